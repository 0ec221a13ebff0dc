"""Reports on comparisons and sweeps. They lead with the verdict, and stay short."""

from collections.abc import Sequence
from itertools import groupby
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from comparisons.aliasing.content import Content
from comparisons.aliasing.folding import CAUSES
from comparisons.aliasing.remedies import SafeNodes
from comparisons.output.tables import Formula, format_table, paragraphs
from mhbsym.expansion.labels import harmonic_text
from mhbsym.printing.latex import LatexNotation
from mhbsym.printing.notation import abridged
from mhbsym.printing.text import TextNotation, resonance_note

if TYPE_CHECKING:
    from comparisons.comparison import Comparison
    from comparisons.sweeping import Sweep

TERMS_SHOWN = 24
TOLERANCE = 1e-4
_RUNS_SHOWN = 40
_ROWS_SHOWN = 40
_AGREES = 1e-8
_MEANINGS = {
    "leakage": "T is not a period of the motion, so every harmonic leaks into the others.",
    "aliasing": "a higher harmonic takes the same values at the nodes as a retained one.",
    "singular": "retained harmonics take the same values at the nodes as each other, or vanish.",
}


def runs(numbers: Sequence[int]) -> str:
    """Spell rising integers briefly: 16, 18, 19, 41–120."""
    groups = [[n for _, n in run] for _, run in groupby(enumerate(numbers), lambda p: p[1] - p[0])]
    texts = [f"{g[0]}–{g[-1]}" if len(g) > 2 else ", ".join(map(str, g)) for g in groups]
    return abridged(texts[:_RUNS_SHOWN], sum(map(len, groups[_RUNS_SHOWN:])))


def comparison_verdict(report: "Comparison") -> str:
    """Return the one-line result of a comparison."""
    grid = f"M = {report.nodes:,}, T = {report.period}"
    if report.equivalent:
        return f"EQUIVALENT at {grid}: the sampled equations are the exact ones."
    count, absent = len(report._differences.rows), int((report._differences.exact == 0).sum())
    new = f"; the exact equations lack {absent:,} of them" if absent else ""
    return f"NOT EQUIVALENT at {grid}: {count:,} term(s) have a spurious part{new}."


def comparison_text(
    report: "Comparison", shown: int = TERMS_SHOWN, tolerance: float = TOLERANCE
) -> str:
    """Return the verdict, the largest differences, and what would be exact."""
    found, content = report._differences, report._content
    counts = np.bincount(found.causes, minlength=len(CAUSES))
    causes = [
        f"{cause.capitalize()} in {count:,}: {_MEANINGS[cause]}"
        for cause, count in reversed(list(zip(CAUSES, counts, strict=True)))
        if count
    ]
    blocks = [paragraphs(comparison_verdict(report), *causes)]
    if not report.equivalent:
        largest = np.sort(np.argsort(-np.abs(found.change), kind="stable")[: shown or None])
        blocks.append(format_table(terms_table(report, largest)))
        if rest := len(found.rows) - len(largest):
            blocks[-1] += (
                f"… and {rest:,} smaller differences. --show 0 or --format csv lists all.\n"
            )
    remedies = safe_nodes_text(report._safe) if report._safe else _without_period(report, tolerance)
    nodes, turns = report.lattice
    lattice = f"a lattice of {nodes:,} nodes, z = {harmonic_text(turns)}"
    closing = paragraphs(
        _matrices(report),
        _resonances(content),
        *remedies,
        f"Without --nodes, sampling is exact on {lattice}.",
        _agreement(report.agreement),
    )
    return "\n".join([*blocks, closing])


def terms_table(report: "Comparison", chosen: Sequence[int] | np.ndarray) -> pd.DataFrame:
    """Return some of the differing terms, spelled for people."""
    found, content = report._differences, report._content
    unknowns, monomials = found.expansion.equations.unknowns, found.monomials[chosen]
    spellings = (
        found.expansion.spelled(n(unknowns), monomials) for n in (TextNotation, LatexNotation)
    )
    equations, rows = np.divmod(found.rows[chosen], content.size)
    table = pd.DataFrame(
        {
            "equation": equations + 1,
            "row": [content.labels[row] for row in rows],
            "monomial": list(map(Formula, *spellings)),
            "exact": found.exact[chosen],
            "sampled": found.sampled[chosen],
            "source": found.sources[chosen],
            "cause": [CAUSES[cause] for cause in found.causes[chosen]],
        }
    )
    return table if len(content.system.variables) > 1 else table.drop(columns="equation")


def safe_nodes_text(safe: SafeNodes) -> list[str]:
    """Say which M are alias-free over the common period."""
    lines = [f"With T = {safe.content.system.period}, Theorem 2 asks for M > {safe.bound:,}."]
    if safe.all_from > safe.bound + 1:
        lines[0] += f" That overlooks explicit time; here all M from {safe.all_from:,} are safe."
    if safe.smallest is not None:
        lines[0] += f" The smallest alias-free M is {safe.smallest:,}."
    if safe.listed:
        lines.append(f"Also alias-free: M = {runs(safe.listed)}.")
    return lines


def sweep_text(result: "Sweep", shown: int = _ROWS_SHOWN) -> str:
    """Return the alias-free M, then the table; in a long one, equal neighbours share a row."""
    table, free = result.table, result.alias_free_nodes
    verdict = f"ALIAS-FREE on {table['equivalent'].sum():,} of {len(table):,} grids"
    verdict += f": M = {runs(free)}." if free else "."
    if not free and len(best := table.nsmallest(1, "max_aliasing")):
        nodes, period, size = (best[key].item() for key in ("nodes", "period", "max_aliasing"))
        verdict += (
            f" The aliasing matrix is smallest at M = {nodes:,}, T = {period:.7g}: {size:.4g}."
        )
    periodic = result._content.system.period is not None
    notes = safe_nodes_text(SafeNodes(result._content))[:1] if periodic else []
    rows = sweep_table(result)
    if shown and len(rows) > shown:
        rest = rows.drop(columns="M")
        starts = (rest != rest.shift()).any(axis=1)
        rows = rows[starts].assign(
            M=[runs(run.tolist()) for _, run in rows["M"].groupby(starts.cumsum())]
        )
    body = format_table(rows[: shown or None])
    if 0 < shown < len(rows):
        body += f"… and {len(rows) - shown:,} more rows. --show 0 or --format csv lists all.\n"
    return paragraphs(verdict, *notes, _resonances(result._content)) + "\n" + body


def sweep_table(result: "Sweep") -> pd.DataFrame:
    """Return the sweep with the paper's symbols as headings."""
    headings = {
        "period": "T",
        "nodes": "M",
        "verdict": "verdict",
        "max_aliasing": Formula("max |E_A|", r"\max\lvert E_A\rvert"),
        "nonzero_share": "non-zero in E_A (%)",
        "gram_error": Formula("max |E*E - I|", r"\max\lvert E^{*}E-I\rvert"),
    }
    table = result.table.assign(nonzero_share=(100 * result.table["nonzero_share"]).round(1))
    return table[list(headings)].rename(columns=headings)


def _matrices(report: "Comparison") -> str:
    size, error = report._content.size, report._folding.gram_error
    if not error:
        gram = "the identity"
    elif report.rank < size:
        gram = f"singular, of rank {report.rank} in {size}"
    else:
        gram = f"off the identity by {error:.3e}"
    return f"E*E is {gram}. The largest entry of the aliasing matrix is {report.max_aliasing:.4g}."


def _resonances(content: Content) -> str:
    note = resonance_note(content.harmonics.resonances)
    return note and f"{note}. These are true terms of both equations at every M, not aliasing."


def _without_period(report: "Comparison", tolerance: float) -> list[str]:
    nodes, period = report.grid_for(tolerance)
    return [
        "The frequencies have no common period, so no time grid is exact. The entries of both "
        f"matrices stay within {tolerance:g} of exact from M = {nodes:,}, T = {period} on."
    ]


def _agreement(agreement: float | None) -> str:
    if agreement is None:
        return "Not cross-checked: these are too many nodes to sample."
    if agreement > _AGREES:
        return f"WARNING: the real sampled residual differs from this report by {agreement:.1e}."
    return f"Cross-check: the real sampled residual at random points agrees to {agreement:.1e}."
