"""Learns which translation of a word to choose (Tyers, Sánchez-Martínez and Forcada 2015)."""
