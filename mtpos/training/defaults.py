"""Defaults that the command line shows without loading the training code."""

MAX_WORDS = 1_000_000
GOLD_WEIGHT = 4.0
