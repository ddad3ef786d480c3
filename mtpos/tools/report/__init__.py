"""The HTML page on what a model learned."""
