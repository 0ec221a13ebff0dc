"""Solutions as versioned JSON. ``docs/formats.md`` describes the document."""

import json
import math
from os import PathLike
from pathlib import Path
from typing import Any

import numpy as np

from rmhb.basis import basis_of, harmonic_array
from rmhb.errors import InputError, positive
from rmhb.files import write_atomically
from rmhb.problem import Problem
from rmhb.results.series import Series
from rmhb.results.solution import Solution

FORMAT_VERSION = 1
_PLAIN = ("status", "message", "nodes", "seconds")
_LISTS = ("free", "route", "warnings")
_OPTIONAL_NUMBERS = ("alias_free_residual", "sampling_error")


def harmonic_records(series: Series, index: int) -> list[dict[str, Any]]:
    """Return one variable's spectrum, a record for each harmonic."""
    amplitudes = series.basis.to_complex(series.coefficients[index]).tolist()
    rows = zip(series.basis.harmonics.tolist(), series.rates.tolist(), amplitudes, strict=True)
    return [
        {"harmonic": k, "frequency": rate, "cos": z.real, "sin": 0.0 - z.imag, "amplitude": abs(z)}
        for k, rate, z in rows
    ]


def variable_records(solution: Solution) -> dict[str, Any]:
    """Return the peak and the spectrum of each variable."""
    series = solution._series
    return {
        name: {"peak": series.peak(index), "harmonics": harmonic_records(series, index)}
        for index, name in enumerate(solution.variables)
    }


def document_of(solution: Solution) -> dict[str, Any]:
    """Return everything that ``load`` needs."""
    return {
        "format_version": FORMAT_VERSION,
        "converged": solution.converged,
        "residual": solution.residual,
        "truncation_error": solution.truncation_error,
        **{key: getattr(solution, key) for key in (*_PLAIN, *_OPTIONAL_NUMBERS, *_LISTS)},
        "history": solution.history,
        "order": solution.order,
        "frequencies": solution.frequencies,
        "winding": solution._series.basis.winding,
        "variables": variable_records(solution),
    }


def json_text(document: Any) -> str:
    """Return strict JSON, in which a number that is not finite is ``null``."""
    try:
        return json.dumps(document, allow_nan=False, ensure_ascii=False) + "\n"
    except ValueError:
        return json_text(json.loads(json.dumps(document), parse_constant=lambda _: None))


def save(solution: Solution, path: str | PathLike[str]) -> None:
    """Write a solution."""
    write_atomically(path, json_text(document_of(solution)))


def load(path: str | PathLike[str], problem: Problem | None = None) -> Solution:
    """Read a solution that ``Solution.save`` or ``mhb solve --format json`` wrote.

    Pass its ``problem`` to judge its stability, or to plot it over a time integration.

    Examples
    --------
    >>> import rmhb
    >>> path = getfixture("tmp_path") / "lag.json"
    >>> rmhb.solve(rmhb.Model(lambda x, dx, θ: dx + x - np.cos(θ[0]), [1]), 1).save(path)
    >>> round(load(path).coefficient(1, "sin"), 9)
    0.5
    """
    try:
        document = json.loads(Path(path).read_bytes())
    except OSError as error:
        raise InputError(f"cannot read {path}: {error.strerror}.") from None
    except (ValueError, RecursionError) as error:
        raise InputError(f"{path} is not valid JSON: {error}.") from None
    version = document.get("format_version") if isinstance(document, dict) else None
    if isinstance(version, int) and version > FORMAT_VERSION:
        raise InputError(f"{path} has format version {version}. Upgrade mhbsym to read it.")
    try:
        solution = _solution(document, problem)
    except KeyError as error:
        raise InputError(f"{path} is not a saved solution: it lacks the key {error}.") from None
    except (TypeError, ValueError, AttributeError, IndexError) as error:
        raise InputError(f"{path} is not a saved solution: {error}") from None
    if problem is not None and tuple(problem.variables) != solution.variables:
        raise InputError(f"{path} has other variables than the problem.")
    return solution


def _solution(document: dict[str, Any], problem: Problem | None) -> Solution:
    if document["format_version"] != FORMAT_VERSION:
        raise ValueError("its format version is unknown.")
    winding = tuple(tuple(map(int, row)) for row in document["winding"])
    frequencies = np.array([positive("a frequency", value) for value in document["frequencies"]])
    if len(frequencies) != len(winding) or not document["variables"]:
        raise ValueError("its frequencies, winding and variables do not fit together.")
    spectra = [variable["harmonics"] for variable in document["variables"].values()]
    basis = basis_of([record["harmonic"] for records in spectra for record in records], winding)
    coefficients = [
        basis.gather(
            np.array([_number(r["cos"]) - 1j * _number(r["sin"]) for r in records]),
            harmonic_array([record["harmonic"] for record in records], len(winding)),
        )
        for records in spectra
    ]
    fields: dict[str, Any] = {
        **{key: document[key] for key in (*_PLAIN, *_OPTIONAL_NUMBERS)},
        **{key: tuple(document[key]) for key in _LISTS},
    }
    return Solution(
        tuple(document["variables"]),
        Series(basis, np.array(coefficients), frequencies),
        residual=_number(document["residual"]),
        history=tuple(map(_number, document["history"])),
        problem=problem,
        _stored_error=_number(document["truncation_error"]),
        **fields,
    )


def _number(value: Any) -> float:
    return math.nan if value is None else float(value)
