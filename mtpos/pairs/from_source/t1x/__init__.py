"""Compiles the rules of a one-level .t1x file into Python functions.

Each element becomes a function of the `RuleMatch` that its rule is working on: `values` give text,
`conditions` give true or false, and `actions` change the match or write to it. `rules` reads a whole file.
"""
