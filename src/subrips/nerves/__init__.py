"""The explicit nerve: the paper's presentation (G, H), and the bifiltration made from it."""
