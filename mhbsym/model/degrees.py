"""Bound an expression's degree, time content and number of terms without expanding it."""

import math
from collections.abc import Collection, Iterable, Sequence
from dataclasses import dataclass

import sympy

from mhbsym import limits
from mhbsym.errors import LimitError, shortened


@dataclass(frozen=True)
class Shape:
    """For each degree in the variables, the highest order |k|₁ of explicit time beside it."""

    time_orders: dict[int, int]
    obstacle: sympy.Expr | None = None
    """The first part that is not a polynomial with sinusoidal coefficients."""


def sinusoid(
    node: sympy.Expr, states: Collection[sympy.Symbol], phases: Sequence[sympy.Symbol]
) -> tuple[tuple[int, ...], sympy.Expr] | None:
    """Return k and φ if the node is the sine or cosine of ``k·θ + φ`` with φ constant."""
    if node.func not in (sympy.sin, sympy.cos) or not node.free_symbols.isdisjoint(states):
        return None
    shift, moving = node.args[0].as_independent(*phases, as_Add=True)
    weights = moving.as_coefficients_dict()
    if not all(key in phases and weight.is_Integer for key, weight in weights.items()):
        return None
    return tuple(int(weights.get(phase, 0)) for phase in phases), shift


def shape_of(
    node: sympy.Expr, states: Collection[sympy.Symbol], phases: Sequence[sympy.Symbol]
) -> Shape:
    """Return the shape of an expression in the state symbols and phases."""
    if node.is_Atom:
        return Shape({int(node in states): 0}, node if node in phases else None)
    if node.is_Function and node.has(*phases) and (wave := sinusoid(node, states, phases)):
        return Shape({0: sum(map(abs, wave[0]))})
    parts = [shape_of(part, states, phases) for part in node.args]
    if node.is_Add:
        return widest(parts)
    if node.is_Mul:
        return _product(node, parts)
    if all(part == Shape({0: 0}) for part in parts):
        return Shape({0: 0})
    if node.is_Pow and node.exp.is_Integer and node.exp > 0:
        return _product(node, [parts[0]] * min(int(node.exp), limits.EXPONENT + 1))
    weights = (n for term in sympy.Add.make_args(node.args[0]) for n in _phase_weight(term, phases))
    inner = widest([*parts, Shape({0: sum(weights)})])
    return Shape(inner.time_orders, node)


def widest(shapes: Iterable[Shape]) -> Shape:
    """Return the shape of a sum."""
    orders: dict[int, int] = {}
    obstacle = None
    for shape in shapes:
        obstacle = shape.obstacle if obstacle is None else obstacle
        for degree, order in shape.time_orders.items():
            orders[degree] = max(order, orders.get(degree, 0))
    return Shape(orders, obstacle)


def term_bound(node: sympy.Expr) -> int:
    """Return an upper bound on the work of expanding an expression fully, in terms."""
    counts = [term_bound(part) for part in node.args]
    if node.is_Add:
        count = sum(counts)
    elif node.is_Mul:
        count = math.prod(counts)
    elif node.is_Pow and node.exp.is_Rational:
        times = max(1, abs(node.exp.p) // node.exp.q)
        count = math.comb(counts[0] + times - 1, min(times, counts[0] - 1))
    else:
        count = max(counts, default=1) + (node.func in (sympy.sin, sympy.cos))
    return min(count, limits.POLYNOMIAL_TERMS + 1)


def _phase_weight(term: sympy.Expr, phases: Sequence[sympy.Symbol]) -> list[int]:
    weight, rest = term.as_coeff_Mul()
    return [abs(int(weight))] if rest in phases else []


def _product(node: sympy.Expr, parts: list[Shape]) -> Shape:
    if sum(max(part.time_orders) for part in parts) > limits.EXPONENT:
        raise LimitError(
            f"the degree of {shortened(node)} is over the limit of {limits.EXPONENT}. "
            "Use a lower power, or give rmhb.Model a NumPy function."
        )
    orders = {0: 0}
    for part in parts:
        shifted = (
            Shape({degree + d: order + o for d, o in orders.items()})
            for degree, order in part.time_orders.items()
        )
        orders = widest(shifted).time_orders
    return Shape(orders, widest(parts).obstacle)
