"""An analyser and tagger from a word list and a grammar book."""
