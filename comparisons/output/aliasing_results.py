"""Comparisons and sweeps in every output format."""

from typing import Any

import numpy as np

from comparisons.comparison import Comparison
from comparisons.output.aliasing_text import comparison_text, sweep_table, sweep_text, terms_table
from comparisons.output.results import Result
from comparisons.sweeping import Sweep

_MATRIX_ENTRIES = 200_000
_PLAIN_KEYS = (
    "equivalent",
    "nodes",
    "agreement",
    "max_aliasing",
    "rank",
    "bound",
    "smallest_alias_free",
    "alias_free_nodes",
)


def comparison_result(report: Comparison, shown: int, tolerance: float) -> Result:
    """Return the forms of ``compare``."""

    def document() -> dict[str, Any]:
        content, (nodes, period) = report._content, report.grid_for(tolerance)
        small = content.size * len(content.columns) <= _MATRIX_ENTRIES
        return {
            **{key: getattr(report, key) for key in _PLAIN_KEYS},
            "period": float(report.period),
            "lattice": dict(zip(("nodes", "generator"), report.lattice, strict=True)),
            "for_tolerance": {"tolerance": tolerance, "nodes": nodes, "period": float(period)},
            "resonances": [resonance._asdict() for resonance in report.resonances],
            "gram_matrix": report.gram_matrix.to_dict("split") if small else None,
            "aliasing_matrix": report.aliasing_matrix.to_dict("split") if small else None,
            "terms": report.terms.to_dict("records"),
        }

    return Result(
        lambda: comparison_text(report, shown, tolerance),
        document,
        lambda: report.terms,
        lambda: terms_table(report, np.arange(len(report._differences.rows))),
        report.plot,
    )


def sweep_result(result: Sweep, shown: int) -> Result:
    """Return the forms of ``sweep``."""
    return Result(
        lambda: sweep_text(result, shown),
        lambda: {"rows": result.table.to_dict("records")},
        lambda: result.table,
        lambda: sweep_table(result),
        result.plot,
    )
