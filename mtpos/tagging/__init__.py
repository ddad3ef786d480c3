"""The tag filter. Nothing here imports numpy until a stream proves long."""
