"""The public functions and the objects that they return, thin over the rest."""
