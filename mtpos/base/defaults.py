"""Holds the defaults and help that the command line shows without loading the code that uses them."""

LM_MEGABYTES = 1000

# The help of the flags that training shares with the filters.
PAIR_HELP = (
    "an installed mode (spa-cat), a .mode file, a pair's folder (DIR or DIR:MODE), or a .toml pair file"
)
NO_CG_HELP = "leave out the pair's constraint grammar"
ENCODING_HELP = "of any input that is not valid UTF-8"
FORMAT_HELP = "what the texts are, as NAME or FILE=NAME (default: go by their content)"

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
