"""Parallel text: alignments, bilingual classes and subsequential transducers."""
