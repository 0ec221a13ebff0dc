"""The mean of exp(iνt) over a uniform grid: a Dirichlet kernel, with its zeros decided exactly."""

import math
from dataclasses import dataclass
from functools import lru_cache
from numbers import Real

import numpy as np
import sympy

from mhbsym import InputError, limits
from mhbsym.model.commensurability import rational_coordinates
from mhbsym.reading.values import exact_value, positive_number
from rmhb.problem import Array

_BITS = 256
_MOST_NODES = 10**18
_NODES = sympy.Symbol("M")


@dataclass(frozen=True)
class Grid:
    """The nodes t_i = iT/M, exactly."""

    nodes: int
    period: sympy.Expr

    def turns(self, coordinates: Array, generators: tuple[sympy.Expr, ...]) -> tuple[Array, int]:
        """Return νT/2π for each frequency, as integers over one denominator.

        Rational parts are exact. Irrational ones are rounded once, far below double precision, in
        such a way that they cancel exactly where they truly cancel.
        """
        ratio, rest = self.period.as_coeff_Mul()
        numerators, denominator = _turns_of_generators(generators, rest)
        return coordinates @ np.array(numerators, dtype=object) * ratio.p, denominator * ratio.q

    def means(self, coordinates: Array, generators: tuple[sympy.Expr, ...]) -> tuple[Array, Array]:
        """Return the mean of exp(iνt) for each frequency, and whether ν looks constant here."""
        turns, one = self.turns(coordinates, generators)
        constant = turns % (one * self.nodes) == 0
        means = constant.astype(complex)
        leaks = turns % one != 0
        whole, per_node = (np.pi * _centred(turns[leaks], one * n) for n in (1, self.nodes))
        means[leaks] = np.sin(whole) * np.exp(1j * whole) * (1 / np.tan(per_node) - 1j) / self.nodes
        return means, constant


def read_nodes(nodes: object) -> int:
    """Return a node count given as a number, or as text such as ``5e5``."""
    value = nodes if type(nodes) is int else exact_value(nodes, "the number of nodes")
    count = int(value) if getattr(value, "is_Integer", False) else nodes
    return limits.whole_number("the number of nodes", count, 1, _MOST_NODES, "Use fewer.")


def read_grid(nodes: object, period: object, common: sympy.Expr | None) -> Grid:
    """Read M and T. T may mention M, and defaults to the common period, or else to M."""
    count = read_nodes(nodes)
    if period is None:
        return Grid(count, sympy.Integer(count) if common is None else common)
    if isinstance(period, Real) and common is not None and math.isfinite(period):
        periods = float(period) / float(common)  # 5 * math.pi can only mean 5π
        if round(periods) > 0 and math.isclose(periods, round(periods), rel_tol=4e-15):
            return Grid(count, round(periods) * common)
    value = _read_period(period) if isinstance(period, str) else exact_value(period, "the period")
    if unknown := value.free_symbols - {_NODES}:
        raise InputError(f"the period may mention M and pi, but not {min(map(str, unknown))}.")
    value = value.xreplace({_NODES: sympy.Integer(count)})
    return Grid(count, value if value.is_positive else positive_number(value, "the period"))


@lru_cache(maxsize=64)
def _read_period(text: str) -> sympy.Expr:
    return exact_value(text, "the period", [_NODES.name])


@lru_cache(maxsize=64)
def _turns_of_generators(
    generators: tuple[sympy.Expr, ...], period: sympy.Expr
) -> tuple[list[int], int]:
    turns = [generator * period / (2 * sympy.pi) for generator in generators]
    (_, *rows), atoms = rational_coordinates([sympy.S.One, *turns])
    values = [int((atom * 2**_BITS).evalf(2 * _BITS)) for atom in atoms[1:]]
    scale = 2**_BITS if values else 1
    common = math.lcm(*(entry.q for row in rows for entry in row))
    numerators = [
        sum(int(entry * common) * value for entry, value in zip(row, [scale, *values], strict=True))
        for row in rows
    ]
    return numerators, common * scale


def _centred(numerators: Array, denominator: int) -> Array:
    """Return the fractions less their nearest integers."""
    half = denominator // 2
    return (((numerators + half) % denominator - half) / denominator).astype(float)
