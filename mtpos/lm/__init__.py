"""Building target-language models."""
