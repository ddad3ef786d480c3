"""Algorithms that know only numbers: arrays in, arrays out."""
