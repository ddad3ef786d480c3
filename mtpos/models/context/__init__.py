"""What a tagger adds to its first-order model: wide context, guesses for unknown words, and frequent words' habits."""
