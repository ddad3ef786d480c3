"""Spends a linguist's time where it improves a tagger most: `suggest` and `review`."""
