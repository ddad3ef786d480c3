"""Two taggers in one pair, compared by their translations of the same text."""
