"""Clustering algorithms that several methods share."""
