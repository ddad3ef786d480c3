"""Defaults that the command line shows without loading the code that uses them."""

MAX_WORDS = 600_000
MAX_TARGET_WORDS = 1_000_000
# About as many as the default trainer translates.
GRAMMAR_WORDS = 170_000
MAX_SELECTION_WORDS = 400_000
GOLD_WEIGHT = 4.0
LM_MEGABYTES = 1000

# The method of each kind that runs unless the user names another. The host knows plugins in no other way.
TRAINER = "target"
SCORER = "kenlm"
SELECTOR = "votes"
REDUCER = "likelihood"
INDUCER = "combined"
DERIVER = "e-cluster"
LEARNER = "omega"
BOOTSTRAPPER = "minimal"
# What `mtpos reduce --tsx FILE` is short for: a reducer, and its option that takes the file.
TSX_REDUCER, TSX_REDUCER_OPTION = "tsx", "tsx_file"
