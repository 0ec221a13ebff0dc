"""Solve linear systems with a Jacobian that is dense, sparse or implicit."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy import linalg, sparse
from scipy.sparse.linalg import LinearOperator, gmres, lsmr, splu

from rmhb.problem import Array

_SINGULAR = 1e-12
_KRYLOV_TOLERANCE = 1e-6
_KRYLOV_VECTORS = 400
_DENSE_RESCUE_UP_TO = 6_000


@dataclass(frozen=True)
class Implicit:
    """A matrix known by its product with a vector, and a sparse one near it."""

    multiply: Callable[[Array], Array]
    approximation: Any
    dense: Callable[[], Array]


Jacobian = Any
"""A NumPy array, a SciPy sparse array, or an ``Implicit``."""
Inverse = Callable[[Array], Array]


def invert(jacobian: Jacobian) -> Inverse:
    """Factorise once. Where the matrix is singular, solutions are the shortest that fit best."""
    if isinstance(jacobian, Implicit):
        return _Krylov(jacobian)
    if sparse.issparse(jacobian):
        try:
            return splu(sparse.csc_array(jacobian)).solve
        except RuntimeError:
            return lambda right: lsmr(jacobian, right, atol=1e-12, btol=1e-12)[0]
    if not np.isfinite(jacobian).all():
        return lambda right: np.full_like(right, np.nan)
    factors, pivots, _ = linalg.lapack.dgetrf(jacobian.T)
    diagonal = np.abs(factors.diagonal())
    if diagonal.min() > _SINGULAR * diagonal.max():
        return lambda right: linalg.lapack.dgetrs(factors, pivots, right, trans=1)[0]
    # Small pivots may only reflect the units of the equations, so take those out first.
    rows, columns = _units(jacobian)
    inverse = np.linalg.pinv(jacobian / rows[:, None] / columns, rtol=_SINGULAR)
    return lambda right: inverse @ (right / rows) / columns


def is_singular(matrix: Array) -> bool:
    """Whether a dense matrix loses rank, within the accuracy of a root."""
    values = linalg.svdvals(matrix)
    return bool(values[-1] <= 1e-10 * values[0])


def bordered(jacobian: Jacobian, columns: Array, rows: Array) -> Jacobian:
    """Append columns on the right, and then full rows below."""
    if isinstance(jacobian, Implicit):
        size = len(columns)

        def multiply(vector: Array) -> Array:
            top = jacobian.multiply(vector[:size]) + columns @ vector[size:]
            return np.concatenate([top, rows @ vector])

        approximation = bordered(jacobian.approximation, columns, rows)
        return Implicit(multiply, approximation, lambda: bordered(jacobian.dense(), columns, rows))
    if sparse.issparse(jacobian):
        top = sparse.hstack([jacobian, sparse.csc_array(columns)])
        return sparse.vstack([top, sparse.csc_array(rows)], format="csc")
    return np.concatenate([np.concatenate([jacobian, columns], axis=-1), rows], axis=-2)


def rescaled(jacobian: Jacobian, rows: Array, columns: Array) -> Jacobian:
    """Multiply each row and each column by a factor."""
    if isinstance(jacobian, Implicit):
        return Implicit(
            lambda vector: rows * jacobian.multiply(columns * vector),
            rescaled(jacobian.approximation, rows, columns),
            lambda: rescaled(jacobian.dense(), rows, columns),
        )
    if sparse.issparse(jacobian):
        return sparse.diags_array(rows) @ jacobian @ sparse.diags_array(columns)
    return rows[:, None] * jacobian * columns


def densified(jacobian: Jacobian) -> Array:
    """Return any Jacobian as a NumPy array."""
    if isinstance(jacobian, Implicit):
        return jacobian.dense()
    return jacobian.toarray() if sparse.issparse(jacobian) else jacobian


def _units(matrix: Array) -> tuple[Array, Array]:
    """Return sizes of rows and columns. One that holds only rounding is not blown up."""

    def floored(sizes: Array) -> Array:
        return np.where(sizes > 1e-15 * sizes.max(), np.maximum(sizes, 1e-6 * sizes.max()), 0)

    rows = floored(np.abs(matrix).max(axis=1))
    rows[rows == 0] = rows.max() or 1
    columns = floored(np.abs(matrix / rows[:, None]).max(axis=0))
    return rows, np.where(columns == 0, 1, columns)


class _Krylov:
    """GMRES, preconditioned from the right, with LU as a rescue where that is affordable."""

    def __init__(self, jacobian: Implicit) -> None:
        self._jacobian = jacobian
        near = jacobian.approximation
        nudge = 1e-10 * abs(near).max(axis=1).toarray().ravel()
        self._precondition = invert(near + sparse.diags_array(np.where(nudge > 0, nudge, 1)))
        self._rescue: Inverse | None = None

    def __call__(self, right: Array) -> Array:
        if self._rescue is None:
            size = len(right)
            operator = LinearOperator(
                (size, size), lambda v: self._jacobian.multiply(self._precondition(v)), dtype=float
            )
            # Stop about where the iterations have cost as much as the rescue would.
            can_rescue = size <= _DENSE_RESCUE_UP_TO
            vectors, cycles = (80 + size // 25, 1) if can_rescue else (_KRYLOV_VECTORS, 2)
            solution, failed = gmres(
                operator, right, rtol=_KRYLOV_TOLERANCE, restart=vectors, maxiter=cycles
            )
            if not (failed and can_rescue):
                return self._precondition(solution)
            self._rescue = invert(self._jacobian.dense())
        return self._rescue(right)
