"""Edits the build files of a pair's sources, keeping their layout and comments."""
