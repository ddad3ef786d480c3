"""Each kind of model, and its file."""
