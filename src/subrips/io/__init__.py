"""Files in and out: readers, the result file and exports."""
