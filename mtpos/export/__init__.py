"""Turns a model of ours into files for stock Apertium."""
