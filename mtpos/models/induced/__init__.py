"""Word classes learned from raw text alone."""
