"""The README's picture, for directions.py."""

import matplotlib
from matplotlib.figure import Figure

# Label, colour, marker, and offset from the direction's row.
SERIES = [("the tagger", "#1f6fb2", "o", 0.17), ("the tagger and lexical selection", "#c96f00", "D", -0.17)]
# Text stays text, and the same figures give the same file.
SETTINGS = {"svg.fonttype": "none", "svg.hashsalt": "mtpos", "font.size": 10}


def draw_gains(gains, path):
    """`gains` has a (gain, low, high) of each series, for each direction."""
    directions = sorted(gains, key=lambda direction: gains[direction][-1][0])
    with matplotlib.rc_context(SETTINGS):
        figure = Figure(figsize=(7.5, 1.2 + 0.27 * len(directions)), layout="constrained")
        axes = figure.add_subplot(xlabel="chrF gained over the shipped pair, with 95 % intervals")
        axes.axvline(0, color="black", linewidth=0.8)
        for number, (label, colour, marker, offset) in enumerate(SERIES):
            middles, lows, highs = zip(*(gains[direction][number] for direction in directions), strict=True)
            rows = [row + offset for row in range(len(directions))]
            axes.hlines(rows, lows, highs, color=colour)
            axes.plot(middles, rows, marker, color=colour, markersize=4, label=label)
        for row in range(0, len(directions), 2):
            axes.axhspan(row - 0.5, row + 0.5, color="#f1f3f6", zorder=0)
        axes.set_yticks(range(len(directions)), directions)
        axes.set_ylim(-0.5, len(directions) - 0.5)
        axes.tick_params(left=False)
        axes.spines[["left", "top", "right"]].set_visible(False)
        axes.legend(loc="lower right")
        figure.savefig(path, metadata={"Date": None, "Creator": None})
