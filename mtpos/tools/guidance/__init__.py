"""Spends a linguist's time where it teaches a tagger most: `suggest` and `review`."""
