"""Builds models of a target language from its text."""
