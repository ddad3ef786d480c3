"""Reads, writes and runs the HMM files of stock apertium-tagger.

`file` describes and reads one, and `writer` writes one. `matcher` finds the HMM state of an analysis, and
`decoder` offers the model to the tag filter.
"""
