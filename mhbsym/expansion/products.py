"""Fourier coefficients of a product of truncated series, by product-to-sum rules on tables.

A *wave* is the cosine or sine of one harmonic. The product is built one factor at a time. A
*state* is a monomial so far, one wave that it contains, and an integer weight. Factors of the same
kind take their unknowns in rising order, so each monomial is formed once and gets its multinomial
coefficient at the end. States that cannot reach a wanted wave are never formed.
"""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import groupby, pairwise
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from mhbsym.expansion.harmonics import integer_array

_CHUNK = 1 << 17
Array = NDArray[Any]


class Waves(NamedTuple):
    """Waves by their signed frequency key, and whether each is a sine."""

    keys: Array
    sines: Array


@dataclass(frozen=True)
class Product:
    """Entry i adds ``weights[i] / 2**degree * Π basis[columns[i]]`` to wanted wave ``waves[i]``."""

    waves: Array
    columns: Array
    weights: Array


class _Step(NamedTuple):
    """Where multiplying wave w by basis function j leads: ``[sum or difference, w, j]``."""

    targets: Array
    signs: Array
    width: int


def expand_product(
    start: Waves, factors: Sequence[tuple[int, int]], basis: Waves, wanted: Waves
) -> Product:
    """Expand one wave times sorted (variable, derivative) factors, less the derivatives' ν^n."""
    degree = len(factors)
    steps, finish = _plan(start, [derivative for _, derivative in factors], basis, wanted)
    size = len(basis.keys)
    monomials = np.zeros((1, 0), dtype=np.int32)
    owner, wave = np.zeros(1, np.int64), np.zeros(1, np.int64)
    weight = integer_array([1], 2**degree)
    for level, step in enumerate(steps):
        repeats = level > 0 and factors[level] == factors[level - 1]
        first = monomials[:, -1] if repeats else np.zeros(len(monomials), np.int32)
        pieces = [
            _extend(monomials, first, owner[part], wave[part], weight[part], step, size)
            for part in _chunks(owner, size - first[owner])
        ]
        offsets = np.cumsum([0, *(len(piece[0]) for piece in pieces)])
        owner = np.concatenate([piece[1] + at for piece, at in zip(pieces, offsets, strict=False)])
        monomials, wave, weight = (np.concatenate([p[i] for p in pieces]) for i in (0, 2, 3))
    rows, signs = finish.targets[wave], finish.signs[wave]
    keep = np.flatnonzero((rows >= 0) & (signs != 0))
    keep = keep[np.argsort(rows[keep].astype(np.min_scalar_type(finish.width)), kind="stable")]
    multinomials = _multinomials(monomials, factors)
    weights = multinomials[owner[keep]] * (weight[keep] * signs[keep])
    return Product(rows[keep], monomials[owner[keep]], weights)


def _plan(
    start: Waves, derivatives: Sequence[int], basis: Waves, wanted: Waves
) -> tuple[list[_Step], _Step]:
    """Tabulate every step on waves alone, then strike out those that lead nowhere wanted."""
    waves, steps = start, []
    for derivative in derivatives:
        turned = (derivative - basis.sines) % 4  # the derivative is cos(· + turned·π/2)
        sine = turned % 2 == 1
        sign = np.where((turned == 1) | (turned == 2), -1, 1)
        sign = sign * ((basis.keys != 0) | (derivative == 0))
        left = waves.sines[:, None]
        keys = np.stack([waves.keys[:, None] + basis.keys, waves.keys[:, None] - basis.keys])
        signs = np.stack([np.where(left & sine, -sign, sign), np.where(~left & sine, -sign, sign)])
        codes, signs = _coded(Waves(keys, np.broadcast_to(left ^ sine, keys.shape)), signs)
        distinct, targets = np.unique(codes, return_inverse=True)
        steps.append(_Step(targets.reshape(keys.shape), signs.astype(np.int8), len(distinct)))
        waves = Waves(distinct // 2, (distinct % 2).astype(bool))
    codes, signs = _coded(waves, np.ones(len(waves.keys), np.int8))
    wanted_codes, wanted_signs = _coded(wanted, np.ones(len(wanted.keys), np.int8))
    place = dict(zip(wanted_codes.tolist(), range(len(wanted_codes)), strict=True))
    rows = np.array([place.get(code, -1) for code in codes.tolist()], dtype=np.int32)
    alive: Any = rows >= 0
    for step in reversed(steps):
        step.signs[~alive[step.targets]] = 0
        alive = step.signs.any(axis=(0, 2))
    return steps, _Step(rows, signs * wanted_signs[rows], len(wanted_codes))


def _coded(waves: Waves, signs: Array) -> tuple[Array, Array]:
    """Give each wave one integer, using sin(−a) = −sin(a) and sin(0) = 0."""
    flips = np.where(waves.sines, np.sign(waves.keys).astype(np.int8), np.int8(1))
    return 2 * abs(waves.keys) + waves.sines, signs * flips


def _chunks(owner: Array, counts: Array) -> Iterator[slice]:
    """Cut the states, never within a monomial, so that each part's work fits in the cache."""
    work = np.cumsum(counts)
    cuts = np.searchsorted(work, np.arange(_CHUNK, work[-1] if len(work) else 0, _CHUNK))
    edges = [0, *np.searchsorted(owner, owner[cuts]).tolist(), len(owner)]
    return (slice(a, b) for a, b in pairwise(edges))


def _extend(
    monomials: Array, first: Array, owner: Array, wave: Array, weight: Array, step: _Step, size: int
) -> tuple[Array, Array, Array, Array]:
    """Multiply states by one more factor. Return new monomials, and the states that own them."""
    counts = size - first[owner]
    state = np.repeat(np.arange(len(owner)), counts)
    column = np.arange(len(state)) - np.repeat(np.cumsum(counts) - size, counts)
    cell = wave[state] * size + column
    codes, weights = [], []
    for targets, signs in zip(step.targets, step.signs, strict=True):
        sign = signs.ravel()[cell]
        live = np.flatnonzero(sign)
        parent = state[live]
        codes.append(
            (owner[parent] * size + column[live]) * step.width + targets.ravel()[cell[live]]
        )
        weights.append(weight[parent] * sign[live])
    code, total = sum_by_code(np.concatenate(codes), np.concatenate(weights))
    monomial, new_wave = np.divmod(code, step.width)
    is_new = np.diff(monomial, prepend=-1) != 0
    parents, columns = np.divmod(monomial[is_new], size)
    extended = np.column_stack([monomials[parents], columns.astype(np.int32)])
    return extended, np.cumsum(is_new) - 1, new_wave, total


def sum_by_code(codes: Array, weights: Array) -> tuple[Array, Array]:
    """Add up the weights of equal non-negative codes, and drop the sums that vanish."""
    sequence = np.argsort(codes, kind="stable")
    codes = codes[sequence]
    starts = np.flatnonzero(np.diff(codes, prepend=-1))
    totals = np.add.reduceat(weights[sequence], starts) if len(starts) else weights
    nonzero = np.flatnonzero(totals)
    return codes[starts[nonzero]], totals[nonzero]


def _multinomials(monomials: Array, factors: Sequence[tuple[int, int]]) -> Array:
    """Count the orderings of each monomial among factors of the same kind."""
    degree = len(factors)
    counts = integer_array(np.ones(len(monomials), np.int64), math.factorial(degree) << degree)
    column = 0
    for _, same in groupby(factors):
        run = np.zeros(len(monomials), np.int64)
        for place, _ in enumerate(same, 1):
            repeated = place > 1 and monomials[:, column] == monomials[:, column - 1]
            run = np.where(repeated, run + 1, 1)
            counts = counts * place // run
            column += 1
    return counts
