"""Holds what every layer uses: errors, messages, array helpers, and the hooks and registry of plugins."""
