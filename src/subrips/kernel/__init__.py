"""Compiling and its cache, budgets, and the data structures that kernels share."""
