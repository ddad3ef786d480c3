"""Gold text, and the measures of each kind of model."""
