"""The files that subrips writes."""
