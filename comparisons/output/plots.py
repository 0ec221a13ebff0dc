"""Draw comparisons, sweeps and sets of roots."""

from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.image import AxesImage

from comparisons.aliasing.remedies import SafeNodes
from rmhb.results.style import BLUE, GREEN, GREY, ORANGE, PURPLE, RED, literal, new_figure
from rmhb.steady.multistart import Roots

if TYPE_CHECKING:
    from comparisons.comparison import Comparison
    from comparisons.sweeping import Sweep

_LABELS = 26
_STYLES = {
    "alias-free": (GREEN, "o"),
    "aliasing": (RED, "s"),
    "singular": (PURPLE, "X"),
    "leakage": (ORANGE, "D"),
}


def draw_matrix(axes: Axes, matrix: pd.DataFrame, limit: float) -> AxesImage:
    """Draw a labelled heat map, white at zero."""
    values = matrix.to_numpy() if matrix.size else np.zeros((len(matrix), 1))
    image = axes.imshow(values, cmap="RdBu_r", vmin=-limit, vmax=limit, aspect="auto")
    across, down = (max(1, -(-count // _LABELS)) for count in matrix.shape[::-1])
    axes.set_xticks(range(0, matrix.shape[1], across), matrix.columns[::across], rotation=90)
    axes.set_yticks(range(0, len(matrix), down), matrix.index[::down])
    axes.tick_params(labelsize=8, length=0)
    axes.spines[:].set(visible=True, color=GREY)
    axes.grid(False)
    return image


def plot_matrices(report: "Comparison") -> Figure:
    """Draw E*E beside the aliasing matrix."""
    figure, (left, right) = new_figure(1, 2, (11, 4.2), width_ratios=(1, 2))
    gram = report.gram_matrix
    figure.colorbar(draw_matrix(left, gram, np.abs(gram.to_numpy()).max()))
    figure.colorbar(draw_matrix(right, report.aliasing_matrix, report.max_aliasing or 1))
    left.set(title="E*E", ylabel="retained row")
    right.set(title="Aliasing matrix", xlabel="higher harmonic")
    figure.suptitle(f"M = {report.nodes:,}, T = {report.period}")
    return figure


def plot_sweep(result: "Sweep") -> Figure:
    """Draw the largest entry of E_A and the share of non-zero entries, over M or over T."""
    table, system = result.table, result._content.system
    along = "nodes" if table["nodes"].nunique() > 1 else "period"
    figure, (top, bottom) = new_figure(2, 1, (8, 5.5), sharex=True)
    tied = table["period"].nunique() > table.groupby("nodes").size().max()
    for _, line in [(None, table)] if tied or along == "period" else table.groupby("period"):
        line = line.sort_values(along)
        top.plot(line[along], line["max_aliasing"], color=GREY, linewidth=0.6)
        bottom.plot(line[along], 100 * line["nonzero_share"], color=GREY, linewidth=0.6)
    for verdict, (colour, marker) in _STYLES.items():
        if len(rows := table[table["verdict"] == verdict]):
            dots: dict[str, Any] = {"s": 18, "c": colour, "marker": marker, "zorder": 3}
            top.scatter(rows[along], rows["max_aliasing"], label=verdict, **dots)
            bottom.scatter(rows[along], 100 * rows["nonzero_share"], **dots)
    if along == "nodes" and system.period is not None:
        bound = SafeNodes(result._content).bound
        if table["nodes"].min() <= bound <= table["nodes"].max():
            top.axvline(bound + 0.5, color=BLUE, linestyle="--", label="bound of Theorem 2")
            bottom.axvline(bound + 0.5, color=BLUE, linestyle="--")
    if (table["max_aliasing"] > 0).all():
        top.set_yscale("log")
    if table[along].max() > 50 * table[along].min():
        top.set_xscale("log")
    top.set(ylabel="largest entry of $E_A$", title=literal(system.title))
    bottom.set(xlabel="nodes M" if along == "nodes" else "period T", ylabel="non-zero entries (%)")
    top.legend(frameon=False)
    return figure


def draw_roots(axes: Axes, found: Roots) -> None:
    """Draw each root's share of the starts at its peak."""
    for physical, colour, marker, label in (
        (True, BLUE, "o", "physical"),
        (False, RED, "X", "spurious"),
    ):
        chosen = [root for root in found.roots if root.physical == physical]
        if chosen:
            peaks, shares = [r.solution.peak() for r in chosen], [100 * r.share for r in chosen]
            axes.vlines(peaks, 50 / found.starts, shares, color=colour)
            axes.plot(peaks, shares, marker, color=colour, label=label)
    axes.set(xlabel="peak of the root", ylabel="share of starts (%)")
    axes.set(yscale="log", ylim=(50 / found.starts, 150))
    if found.roots:
        axes.legend(frameon=False)


def plot_roots(found: Roots) -> Figure:
    """Draw the roots that many starts found."""
    figure, (axes,) = new_figure()
    draw_roots(axes, found)
    axes.set_title(f"{len(found.roots)} root(s) from {found.starts:,} starts")
    return figure
