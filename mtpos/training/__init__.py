"""What the host prepares for a trainer, and makes of its result."""
