"""Repeatable experiments (docs/recipes.md).

`reading` turns a recipe into checked `steps`, with its `variables` filled in, and `runner` runs them.
"""
