"""Turns a Universal Dependencies treebank into gold in the analyser's tags."""
