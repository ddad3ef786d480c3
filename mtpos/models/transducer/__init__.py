"""Translates with a transducer that is learned from parallel text."""
