"""Hand-tagged text, as linguists keep it, set beside what the analyser offers for each of its words."""
