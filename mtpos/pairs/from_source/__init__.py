"""Runs a pair's XML sources in Python, with no Apertium."""
