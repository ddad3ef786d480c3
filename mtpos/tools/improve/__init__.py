"""Goes from raw text to a measured change to a pair, as `mtpos improve` does."""
