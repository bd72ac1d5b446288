"""Figures and the explorer. Nothing here is imported until something is drawn."""
