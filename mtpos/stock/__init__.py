"""Apertium's own tagger files: HMM .prob models and TSX tagsets."""
