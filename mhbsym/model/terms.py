"""Multiply an equation out into terms: constant × sinusoid × product of variables."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import reduce

import sympy

from mhbsym.model.degrees import sinusoid

Harmonic = tuple[int, ...]
Slot = tuple[int, int]
"""The index of a variable and the order of its derivative."""
_Sum = dict[tuple[tuple[Slot, ...], Harmonic, str], sympy.Expr]


@dataclass(frozen=True)
class Term:
    """``coefficient * part(harmonic·θ) * Π factors`` in one equation."""

    equation: int
    coefficient: sympy.Expr
    factors: tuple[Slot, ...]
    harmonic: Harmonic
    part: str


def canonical(harmonic: Sequence[int]) -> tuple[Harmonic, int]:
    """Return whichever of k and −k has a positive last non-zero entry, and the sign applied."""
    sign = -1 if next((n for n in reversed(harmonic) if n), 0) < 0 else 1
    return tuple(sign * int(n) for n in harmonic), sign


def terms_of(
    equation: int,
    residual: sympy.Expr,
    slots: Mapping[sympy.Symbol, Slot],
    phases: Sequence[sympy.Symbol],
) -> list[Term]:
    """Return the terms of a polynomial residual."""
    zero = (0,) * len(phases)

    def expand(node: sympy.Expr) -> _Sum:
        if node in slots:
            return {((slots[node],), zero, "cos"): sympy.S.One}
        if not any(symbol in slots or symbol in phases for symbol in node.free_symbols):
            return {((), zero, "cos"): node}
        if node.is_Add:
            return _added([item for part in node.args for item in expand(part).items()])
        if node.is_Mul:
            return reduce(_multiplied, map(expand, node.args))
        if node.is_Pow:
            return reduce(_multiplied, [expand(node.base)] * int(node.exp))
        wave = sinusoid(node, slots, phases)
        assert wave is not None, "non-polynomial parts are refused before this"
        harmonic, shift = wave
        cos, sin = sympy.cos(shift), sympy.sin(shift)
        cos, sin = (cos, -sin) if node.func == sympy.cos else (sin, cos)
        return _added([(((), harmonic, "cos"), cos), (((), harmonic, "sin"), sin)])

    return [Term(equation, value, *key) for key, value in expand(residual).items() if value != 0]


def _added(items: Sequence[tuple[tuple[tuple[Slot, ...], Harmonic, str], sympy.Expr]]) -> _Sum:
    gathered = defaultdict(list)
    for (factors, harmonic, part), value in items:
        harmonic, sign = canonical(harmonic)
        if part == "cos" or any(harmonic):
            gathered[factors, harmonic, part].append(value if part == "cos" else sign * value)
    sums = {key: sympy.Add(*values) for key, values in gathered.items()}
    return {key: value for key, value in sums.items() if value != 0}


def _multiplied(first: _Sum, second: _Sum) -> _Sum:
    items = []
    for (left, k, left_part), a in first.items():
        for (right, m, right_part), b in second.items():
            factors = tuple(sorted(left + right))
            part = "cos" if left_part == right_part else "sin"
            plus = tuple(i + j for i, j in zip(k, m, strict=True))
            minus = tuple(i - j for i, j in zip(k, m, strict=True))
            value = a * b if a.is_Atom and b.is_Atom else sympy.expand_mul(a * b, deep=False)
            if not any(k) or not any(m):
                items.append(((factors, plus, part), value))
                continue
            half = value / 2
            items.append(
                ((factors, plus, part), -half if left_part == right_part == "sin" else half)
            )
            flips = (left_part, right_part) == ("cos", "sin")
            items.append(((factors, minus, part), -half if flips else half))
    return _added(items)
