"""Certified, outlier-robust persistent homology."""
