"""Translation by a transducer learned from parallel text."""
