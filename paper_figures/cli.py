"""The ``mhb-paper`` command."""

import sys
import time
from importlib import import_module
from pathlib import Path
from typing import Annotated

import typer

from comparisons.cli.running import NOT_FOUND, UsageError, run, working

TABLES = ("appendix_a", "table1", "table2", "table3", "table4", "table5")
FIGURES = (
    "index_sets",
    "monte_carlo",
    "aliasing_by_nodes",
    "aliasing_matrices",
    "aliasing_by_period",
    "against_hdhb",
    "newton_and_goia",
    "van_der_pol",
    "single_frequency",
    "duffing",
    "airfoil",
)
ITEMS = (*TABLES, *FIGURES)

app = typer.Typer(add_completion=False, pretty_exceptions_enable=False, rich_markup_mode=None)


@app.command()
def recompute(
    out: Annotated[Path, typer.Option(metavar="DIR", help="The folder to write to.")],
    only: Annotated[
        list[str] | None, typer.Option(metavar="ITEM", help=f"Repeatable: {', '.join(ITEMS)}.")
    ] = None,
    dpi: Annotated[int, typer.Option(min=30, max=600, help="The resolution of the PNGs.")] = 130,
) -> None:
    """Recompute the paper's appendix, tables and figures, and judge every printed number."""
    if unknown := set(only or ()) - set(ITEMS):
        raise UsageError(f"there is no item {min(unknown)}. The items are {', '.join(ITEMS)}.")
    try:
        out.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise UsageError(f"cannot make the folder {out}: {error.strerror}.") from None
    from paper_figures.publishing.documents import publish, write_report

    names = [name for name in ITEMS if not only or name in only]
    done, failures = [], {}
    try:
        for number, name in enumerate(names, 1):
            began, task = time.monotonic(), f"[{number}/{len(names)}] {name}"
            try:
                with working(task):
                    module = import_module(
                        f"paper_figures.{'tables' if name in TABLES else 'figures'}.{name}"
                    )
                    done.append(publish(name, module.compute(), out, dpi))
            except Exception as error:  # one failure must not lose the other items
                failures[name] = f"{type(error).__name__}: {error}"
            outcome = f"FAILED: {failures[name]}" if name in failures else "done"
            print(f"{task}: {outcome} in {time.monotonic() - began:.1f} s", file=sys.stderr)
    finally:
        write_report(done, failures, out)
    for claim in (claim for published in done for claim in published.claims):
        print(f"{'holds' if claim.holds else 'FAILS'}  {claim.claim}")
    print(f"Wrote {out / 'report.html'}.")
    raise typer.Exit(NOT_FOUND if failures else 0)


def main() -> None:
    """Run ``mhb-paper``."""
    run(app)
