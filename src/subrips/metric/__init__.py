"""From the caller's data to a space whose distances the kernels can read."""
