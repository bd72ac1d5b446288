"""Homology of one scale at every density, and the maps from scale to scale."""
