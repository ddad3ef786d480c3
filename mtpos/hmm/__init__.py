"""Hidden Markov models over lattices of analyses."""
