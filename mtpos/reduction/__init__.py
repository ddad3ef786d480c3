"""Derives a smaller tagset from a trained model."""
