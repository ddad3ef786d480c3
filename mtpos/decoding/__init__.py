"""Runs the tag filter, for any kind of model. Nothing here imports numpy until a stream proves long."""
