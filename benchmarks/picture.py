"""Draw the README's picture of the gains that directions.py measures."""

from math import ceil

import matplotlib
from matplotlib.figure import Figure

# Each series has a colour, a marker, and an offset from the direction's row.
STYLES = [("#1f6fb2", "o", -0.17), ("#c96f00", "D", 0.17)]
# Text stays text, and the same figures give the same file.
SETTINGS = {"svg.fonttype": "none", "svg.hashsalt": "mtpos", "font.size": 10}
ROWS_IN_A_PANEL = 30


def draw_panel(axes, gains, labels, rows):
    """Draw each direction's gains and intervals on `axes`, from the top down, leaving room for `rows` directions."""
    axes.axvline(0, color="black", linewidth=0.8)
    for number, (label, (colour, marker, offset)) in enumerate(zip(labels, STYLES, strict=False)):
        middles, lows, highs = zip(*(series[number] for series in gains.values()), strict=True)
        heights = [row + offset for row in range(len(gains))]
        axes.hlines(heights, lows, highs, color=colour)
        axes.plot(middles, heights, marker, color=colour, markersize=3.5, label=label)
    for row in range(0, len(gains), 2):
        axes.axhspan(row - 0.5, row + 0.5, color="#f1f3f6", zorder=0)
    axes.set_yticks(range(len(gains)), gains)
    axes.set_ylim(rows - 0.5, -0.5)
    axes.tick_params(left=False)
    axes.spines[["left", "top", "right"]].set_visible(False)


def draw_gains(gains, labels, path):
    """Write the picture to `path`, best direction first. `gains` maps each to a (gain, low, high) for each label."""
    ranked = sorted(gains.items(), key=lambda item: -item[1][-1][0])
    panel_count = ceil(len(ranked) / ROWS_IN_A_PANEL)
    rows = ceil(len(ranked) / panel_count)
    with matplotlib.rc_context(SETTINGS):
        figure = Figure(figsize=(8.5, 1 + 0.22 * rows), layout="constrained")
        [panels] = figure.subplots(1, panel_count, sharex=True, squeeze=False)
        for number, axes in enumerate(panels):
            draw_panel(axes, dict(ranked[number * rows : (number + 1) * rows]), labels, rows)
        panels[-1].legend(loc="lower right")
        figure.supxlabel("chrF gained over the shipped pair, with 95 % intervals", fontsize="medium")
        figure.savefig(path, metadata={"Date": None, "Creator": None})
