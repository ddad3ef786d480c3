"""Reads and writes streams, words and sentences."""
