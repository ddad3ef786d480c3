"""An analyser and tagger made from a word list and a grammar book."""
