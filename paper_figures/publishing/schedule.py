"""Which items there are, and how they are computed side by side."""

import sys
import time
from collections.abc import Sequence
from importlib import import_module
from pathlib import Path
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from paper_figures.publishing.documents import Published

TABLES = ("appendix_a", "table1", "table2", "table3", "table4", "table5")
# Items of a group share cached solutions, so they run in one process. Long groups come first.
GROUPS = (
    ("table2", "table3", "van_der_pol", "newton_and_goia", "against_hdhb"),
    ("table5", "airfoil"),
    ("table1", "monte_carlo"),
    ("table4", "single_frequency", "duffing"),
    ("appendix_a", "index_sets", "aliasing_by_nodes", "aliasing_matrices", "aliasing_by_period"),
)
ITEMS = (*TABLES, *(name for group in reversed(GROUPS) for name in group if name not in TABLES))


def run_group(folder: Path, dpi: int, names: Sequence[str]) -> dict[str, "Published | str"]:
    """Compute and write each item. One that fails gives its error, and does not stop the others."""
    from paper_figures.publishing.documents import publish

    results: dict[str, Published | str] = {}
    for name in names:
        began = time.monotonic()
        try:
            module = import_module(
                f"paper_figures.{'tables' if name in TABLES else 'figures'}.{name}"
            )
            results[name], outcome = publish(name, module.compute(), folder, dpi), "done"
        except Exception as error:
            results[name] = f"{type(error).__name__}: {error}"
            outcome = f"FAILED ({results[name]})"
        print(f"{name}: {outcome} in {time.monotonic() - began:.1f} s", file=sys.stderr)
    return results
