"""Assemble the expansions of a system's terms into exact tables of monomials."""

import math
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import combinations_with_replacement, groupby
from typing import Any

import numpy as np
import sympy

from mhbsym import limits
from mhbsym.errors import LimitError
from mhbsym.expansion.harmonics import Harmonics, diamond_size, integer_array
from mhbsym.expansion.labels import waves_of
from mhbsym.expansion.products import Array, Product, Waves, expand_product, sum_by_code
from mhbsym.model.terms import Harmonic, Term


@dataclass(frozen=True)
class Block:
    """Entry i adds ``numerators[i] / denominator * scale * Π unknowns[factors[i]]`` to ``rows[i]``.

    ``scale`` is 1, or a product of parameters, frequencies and irrational numbers. Rows rise, and
    so do the factors of an entry. No row and monomial occur twice with the same scale.
    """

    scale: sympy.Expr
    denominator: int
    rows: Array
    factors: Array
    numerators: Array

    def floats(self) -> Array:
        """Return ``numerators / denominator``, rounded."""
        if self.denominator >= 2**62:
            return (self.numerators.astype(object) / self.denominator).astype(float)
        return (self.numerators / self.denominator).astype(float)


def check_size(
    terms: Sequence[Term],
    harmonics: Harmonics,
    all_harmonics: bool,
    advice: str = limits.SAMPLE_INSTEAD,
) -> None:
    """Refuse, before any work, an expansion that would not fit in memory."""
    size, tones = len(waves_of(harmonics.retained)), len(harmonics.winding)
    order = max(sum(map(abs, k)) for k in harmonics.retained)
    estimate = 0
    for term in terms:
        degree = len(term.factors)
        powers = [len(list(same)) for _, same in groupby(term.factors)]
        monomials = math.prod(math.comb(size + power - 1, power) for power in powers)
        reached = diamond_size(degree * order, tones) // 2 + 1
        waves = min(2 ** max(degree - 1, 0), reached) * (1 + any(term.harmonic))
        pieces = len(sympy.Add.make_args(term.coefficient))
        estimate += monomials * waves * pieces * max(degree, 3) // (3 if all_harmonics else 6)
    if estimate > limits.MONOMIALS:
        raise LimitError(
            f"the expansion would hold about 10^{math.log10(estimate):.1f} monomials; "
            f"the limit is {limits.MONOMIALS:,}. {advice}"
        )


def tabulate(
    terms: Sequence[Term],
    harmonics: Harmonics,
    wanted: Sequence[Harmonic],
    generators: Sequence[sympy.Expr],
) -> list[Block]:
    """Project the terms on the wanted harmonics. Rows run by equation, then by wave."""
    basis_waves, wanted_waves = waves_of(harmonics.retained), waves_of(wanted)
    basis, targets = _waves(harmonics, basis_waves), _waves(harmonics, wanted_waves)
    winding = np.array(harmonics.winding, dtype=object)
    rates = np.array([k for k, _ in basis_waves], dtype=object) @ winding
    products: dict[object, Product] = {}
    pieces = defaultdict(list)
    for term in terms:
        variables = [variable for variable, _ in term.factors]
        pattern = tuple((variables.index(variable), order) for variable, order in term.factors)
        key = (term.harmonic, term.part, pattern)
        if key not in products:
            start = _waves(harmonics, [(term.harmonic, term.part)])
            products[key] = expand_product(start, pattern, basis, targets)
        product = products[key]
        rows = product.waves + np.int32(term.equation * len(wanted_waves))
        factors = product.columns + np.array(variables, np.int32) * np.int32(len(basis_waves))
        mixed = len(set(variables)) < len(set(term.factors))
        factors = np.sort(factors, axis=1) if mixed else factors
        for rate, weights in _with_rates(product, term, rates, generators):
            constant = term.coefficient * rate / 2 ** len(variables)
            constant = constant if constant.is_Atom else sympy.expand(constant)
            for scale, ratio in constant.as_coefficients_dict().items():
                place = (term.equation, tuple(variables), scale)
                pieces[place].append((ratio, rows, factors, weights, mixed))
    ordered = sorted(pieces, key=lambda place: (place[0], len(place[1]), place[1], str(place[2])))
    blocks = (_merged(place[2], pieces[place]) for place in ordered)
    return [block for block in blocks if len(block.rows)]


def number_rows(table: Array) -> tuple[Array, Array]:
    """Number the distinct rows of a table of indices in order. Return one of each, and numbers."""
    code = np.zeros(len(table), np.int64)
    for column in table.T:
        width = int(column.max(initial=0)) + 1
        if int(code.max(initial=0)) * width >= 2**62:
            code = np.unique(code, return_inverse=True)[1]
        code = code * width + column
    _, examples, numbers = np.unique(code, return_index=True, return_inverse=True)
    return table[examples], numbers


def _waves(harmonics: Harmonics, waves: Sequence[tuple[Harmonic, str]]) -> Waves:
    sines = np.array([part == "sin" for _, part in waves], dtype=bool)
    return Waves(harmonics.keys([k for k, _ in waves]), sines)


def _largest(values: Array) -> int:
    return int(abs(values).max(initial=0))


def _with_rates(
    product: Product, term: Term, rates: Array, generators: Sequence[sympy.Expr]
) -> Iterator[tuple[sympy.Expr, Array]]:
    """Multiply in ν^n for each derivative, as a polynomial in the frequency generators."""
    columns = [i for i, (_, order) in enumerate(term.factors) for _ in range(order)]
    if not columns:
        yield sympy.S.One, product.weights
        return
    bound = _largest(product.weights) * (_largest(rates) * len(generators) + 1) ** len(columns)
    rates = integer_array(rates, bound + _largest(rates))
    polynomial: dict[tuple[int, ...], Any] = {(): integer_array(product.weights, bound)}
    for count, column in enumerate(columns, 1):
        rate = rates[product.columns[:, column]]
        polynomial = {
            powers: sum(polynomial[_without(powers, j)] * rate[:, j] for j in set(powers))
            for powers in combinations_with_replacement(range(len(generators)), count)
        }
    for powers, weights in polynomial.items():
        yield sympy.Mul(*(generators[j] for j in powers)), weights


def _without(powers: tuple[int, ...], one: int) -> tuple[int, ...]:
    place = powers.index(one)
    return powers[:place] + powers[place + 1 :]


def _merged(
    scale: sympy.Expr, pieces: list[tuple[sympy.Rational, Array, Array, Array, bool]]
) -> Block:
    """Bring pieces to one denominator, and add the entries of equal row and monomial."""
    ratios, rows, factors, weights, mixed = zip(*pieces, strict=True)
    denominator = math.lcm(*(ratio.q for ratio in ratios))
    times = [int(ratio * denominator) for ratio in ratios]
    repeats = math.factorial(factors[0].shape[1]) if any(mixed) else 1
    bound = repeats * sum(abs(n) * (_largest(w) + 1) for n, w in zip(times, weights, strict=True))
    scaled = [integer_array(w, bound) * n for n, w in zip(times, weights, strict=True)]
    if len(pieces) == 1 and not mixed[0]:
        keep = slice(None) if scaled[0].all() else np.flatnonzero(scaled[0])
        return Block(scale, denominator, rows[0][keep], factors[0][keep], scaled[0][keep])
    distinct, numbers = number_rows(
        np.column_stack([np.concatenate(rows), np.concatenate(factors)])
    )
    kept, numerators = sum_by_code(numbers, np.concatenate(scaled))
    return Block(scale, denominator, distinct[kept, 0], distinct[kept, 1:], numerators)
