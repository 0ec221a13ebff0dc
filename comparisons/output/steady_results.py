"""Solutions, sets of roots and responses in every output format."""

from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from comparisons.output.results import Result
from comparisons.output.tables import format_table, paragraphs
from mhbsym.expansion.labels import harmonic_text
from rmhb import Solution
from rmhb.dynamics.stability import VERDICTS
from rmhb.results.response import Response
from rmhb.results.storage import document_of, variable_records
from rmhb.steady.multistart import Roots

_VARIABLES_SHOWN = 8
_POINTS_SHOWN = 30
_IF_UNSTABLE = (
    "For what the system does instead, try `mhb roots`, --free-frequency auto, or a subharmonic "
    "--frequency."
)


def solution_result(solution: Solution, stability: bool, shown: int) -> Result:
    """Return the forms of ``solve``."""

    def document() -> dict[str, Any]:
        if not stability:
            return document_of(solution)
        judged = solution.stability
        exponents = [[value.real, value.imag] for value in judged.exponents.tolist()]
        details = {"kind": judged.kind, "reason": judged.reason, "exponents": exponents}
        return {"stable": judged.stable, "stability": details, **document_of(solution)}

    text = partial(_solution_text, solution, stability, shown)
    return Result(text, document, solution.spectrum, plot=solution.plot)


def roots_result(found: Roots, stability: bool) -> Result:
    """Return the forms of ``roots``."""
    verdicts = [root.stable if stability else None for root in found.roots]
    pairs = list(zip(found.roots, verdicts, strict=True))

    def table() -> pd.DataFrame:
        rows = [
            {
                "share": root.share,
                "physical": root.physical,
                "stability": VERDICTS[stable] if root.physical and stability else "",
                **_summary(root.solution),
            }
            for root, stable in pairs
        ]
        return pd.DataFrame(rows, columns=None if rows else ["share", "physical", "stability"])

    def document() -> dict[str, Any]:
        roots = [
            {
                "share": root.share,
                "physical": root.physical,
                "stable": stable,
                **_motion(root.solution),
            }
            for root, stable in pairs
        ]
        keys = ("message", "starts", "failed", "continuum")
        return {**{key: getattr(found, key) for key in keys}, "roots": roots}

    def text() -> str:
        return paragraphs(found.message) + ("\n" + format_table(table()) if pairs else "")

    def plot() -> Any:
        from comparisons.output.plots import plot_roots

        return plot_roots(found)

    return Result(text, document, table, plot=plot)


def response_result(curve: Response, exact: Response | None, name: str, stability: bool) -> Result:
    """Return the forms of ``response``. ``exact`` is the alias-free twin of a sampled one."""
    verdicts = VERDICTS if stability else dict.fromkeys(VERDICTS, "")

    def table(points: Any = curve.points) -> pd.DataFrame:
        return pd.DataFrame(
            {
                "branch": point.branch,
                "parameter": point.parameter,
                "stability": "fold" if point.is_fold else verdicts[point.stable],
                **_summary(point.solution),
            }
            for point in points
        )

    def text() -> str:
        branches = len({point.branch for point in curve.points})
        lines = [f"{len(curve.points):,} points on {branches} branch(es). {_folds(curve, name)}"]
        lines += [f"Without aliasing: {_folds(exact, name)}"] if exact else []
        step = -(-len(curve.points) // _POINTS_SHOWN)
        some = [p for i, p in enumerate(curve.points) if p.is_fold or i % step == 0]
        body = format_table(table(some).rename(columns={"parameter": name})) if some else ""
        rest = f"One point in {step} is shown. --format csv lists all.\n" if step > 1 else ""
        return paragraphs(*lines) + "\n" + body + rest

    def document() -> dict[str, Any]:
        return {**_curve(curve), **({"alias_free": _curve(exact)} if exact else {})}

    plot = partial(curve.plot, exact=exact, label=name) if curve.points else None
    return Result(text, document, table, plot=plot)


def _motion(solution: Solution) -> dict[str, Any]:
    return {"frequencies": solution.frequencies, "variables": variable_records(solution)}


def _curve(curve: Response) -> dict[str, Any]:
    points = [
        {"parameter": p.parameter, "stable": p.stable, "branch": p.branch, **_motion(p.solution)}
        for p in curve.points
    ]
    return {
        "folds": curve.folds,
        "interrupted": curve.interrupted,
        "notes": curve.notes,
        "points": points,
    }


def _folds(curve: Response, name: str) -> str:
    values = ", ".join(f"{fold:.8g}" for fold in curve.folds)
    return f"Folds at {name} = {values}." if values else "No folds."


def _summary(solution: Solution) -> dict[str, float]:
    """Return the peaks, the first variable's amplitude at each tone, and the free frequencies."""
    tones = np.eye(len(solution.frequencies), dtype=int)
    return {
        **{f"peak {name}": solution.peak(name) for name in solution.variables[:_VARIABLES_SHOWN]},
        **{f"amplitude {harmonic_text(k)}": solution.amplitude(k) for k in tones},
        **{f"frequency {tone + 1}": solution.frequencies[tone] for tone in solution.free},
    }


def _solution_text(solution: Solution, stability: bool, shown: int) -> str:
    source = "the exact equations" if solution.nodes is None else f"{solution.nodes:,} nodes"
    frequencies = [
        f"{value:.10g} (free)" if tone in solution.free else f"{value:.10g}"
        for tone, value in enumerate(solution.frequencies)
    ]
    errors = {
        "Estimated truncation error": solution.truncation_error,
        "Residual in the alias-free equations": solution.alias_free_residual,
        "Change at the last refinement of the sampling": solution.sampling_error,
    }
    judged = solution.stability if stability and solution.converged else None
    head = paragraphs(
        solution.message,
        f"Order {solution.order} on {source}, in {solution.seconds:.3g} s. "
        f"{'Found by' if solution.converged else 'Last tried'}: {solution.route[-1]}.",
        f"Base frequencies: {', '.join(frequencies)}.",
        *(
            f"{name}: {value:.1e}."
            for name, value in errors.items()
            if value and np.isfinite(value)
        ),
        f"The motion is {judged}" if judged else "",
        _IF_UNSTABLE if judged and judged.stable is False else "",
    )
    if not solution.converged:
        return head
    blocks, spectrum = [head], solution.spectrum()
    for name in solution.variables[: _VARIABLES_SHOWN if shown else None]:
        rows = spectrum[spectrum["variable"] == name].drop(columns="variable")
        if shown:
            rows = rows[rows["amplitude"] >= 1e-13 * rows["amplitude"].max()]
            rows = rows.nlargest(shown, "amplitude")
        blocks.append(f"{name}: peak {solution.peak(name):.9g}\n{format_table(rows)}")
    if shown:
        blocks.append(
            "The largest harmonics are shown. --show 0 or --format csv lists everything.\n"
        )
    return "\n".join(blocks)
