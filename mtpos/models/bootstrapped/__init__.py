"""Holds the analyser and tagger that are made from a word list and a grammar book (docs/bootstrap.md).

    sources, word_list, grammar   what a bootstrapper is given, and how it is read
    lexicon, trigrams             the two halves of what it makes
    model                         both together: their file, and tagging with them
    apertium_tags, dix            the same in Apertium's terms

The learning is done by a plugin, such as `mtpos_bootstrap`.
"""
