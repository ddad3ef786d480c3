"""Adds to a first-order model: wide context, guesses for unknown words, and the biases of frequent words."""
