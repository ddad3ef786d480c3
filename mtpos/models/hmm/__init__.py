"""Holds the first-order tagger: a hidden Markov model over the readings of an analyser."""
