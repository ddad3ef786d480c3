"""Makes the HTML page on what a model learned."""
