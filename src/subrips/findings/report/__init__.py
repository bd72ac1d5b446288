"""Sentences and tables, from plain values."""
