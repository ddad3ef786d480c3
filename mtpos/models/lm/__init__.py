"""Building models of a target language."""
