"""Word classes from raw text alone."""
