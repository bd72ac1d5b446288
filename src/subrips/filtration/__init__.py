"""The approximation A(X): its contract and its two constructions."""
