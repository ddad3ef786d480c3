"""A pair run in Python, straight from its XML sources."""
