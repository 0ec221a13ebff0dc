"""What the module of a table or a figure returns."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from itertools import pairwise
from typing import Any

import pandas as pd
from matplotlib.figure import Figure

from rmhb import Solution


@dataclass(frozen=True)
class Trend:
    """What should hold of a quantity that depends on the solver or the machine."""

    statement: str
    holds: bool


@dataclass(frozen=True)
class Cell:
    """A computed value, with what a verdict on it may draw on. It knows no printed value.

    ``other_roots`` solve the same equations. ``alternatives`` change the equations or the
    definition. ``changed`` says how the value itself had to depart from the paper's equations.
    """

    value: float
    trend: Trend | None = None
    other_roots: Mapping[str, float] = field(default_factory=dict)
    alternatives: Mapping[str, float] = field(default_factory=dict)
    changed: str = ""
    remark: str = ""


@dataclass(frozen=True)
class Row:
    """A row of a printed table: its label, its leading columns, and its cells in printed order."""

    label: str
    keys: Mapping[str, Any]
    cells: Sequence[Cell]
    kind: str = ""


@dataclass(frozen=True)
class Measure:
    """The quantity that decides a claim of the paper's text."""

    value: float
    finding: str


@dataclass(frozen=True)
class Item:
    """One table or figure. ``notes`` state the choices; ``extras`` show the alternatives."""

    title: str
    notes: Sequence[str] = ()
    rows: Sequence[Row] = ()
    extras: Mapping[str, pd.DataFrame] = field(default_factory=dict)
    figure: Figure | None = None
    claims: Mapping[str, Measure] = field(default_factory=dict)


def kind_of(solution: Solution) -> str:
    """Say whether a result is a root."""
    return (
        "root" if solution.converged else f"least-squares minimum, residual {solution.residual:.0e}"
    )


def rises(values: Sequence[float]) -> bool:
    """Whether each value is above the one before."""
    return all(first < second for first, second in pairwise(values))
