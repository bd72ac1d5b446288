"""From certified bars along density to an answer: what stands clear, labels and angles."""
