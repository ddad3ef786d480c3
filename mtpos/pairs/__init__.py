"""Language pairs: finding them, and running their stages."""
