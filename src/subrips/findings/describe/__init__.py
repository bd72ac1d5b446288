"""What is neither proven nor calibrated: labels, membership, outliers, angles and layouts."""
