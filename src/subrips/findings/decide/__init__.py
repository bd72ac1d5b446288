"""What is calibrated: the statistic, its null, and the tree of findings."""
