"""Reads raw and parallel text in whatever form people have it."""
