"""Recipes: named steps in a TOML file (docs/recipes.md)."""
