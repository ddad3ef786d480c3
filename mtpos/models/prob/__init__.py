"""The HMM files of stock apertium-tagger."""
