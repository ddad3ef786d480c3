"""Streams, words and sentences."""
