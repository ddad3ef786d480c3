"""Reads hand-tagged text as linguists keep it, and matches each word with the analyses that the analyser offers."""
