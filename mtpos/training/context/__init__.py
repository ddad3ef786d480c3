"""Learns the context model, after any trainer."""
