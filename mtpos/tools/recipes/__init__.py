"""Runs repeatable experiments (docs/recipes.md).

`reading` turns a recipe into checked `steps`, and `runner` runs them.
"""
