"""Stores word classes that were learned from raw text alone, and tags with them.

An inducer is given a `Text` (text.py) and returns an `Induced` (model.py). saving.py stores that, with counts
for guessing the class of a new word (spelling.py), and `InducedAnnotator` (model.py) tags with the file.
"""
