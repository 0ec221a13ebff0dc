"""The default solver: Newton's method with a line search, for Jacobians of any form."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Protocol

import numpy as np

from rmhb.problem import Array
from rmhb.solvers.linear import Implicit, Jacobian, invert

_NEAR = 1e-11
_KEEP_FACTORS_BELOW = 0.05
_ROUNDING = 1e-15


class Equations(Protocol):
    """Any square system."""

    def residual(self, y: Array) -> Array: ...

    def jacobian(self, y: Array) -> Jacobian: ...


@dataclass(frozen=True)
class Functions:
    """A square system given by two functions."""

    residual: Callable[..., Array]
    jacobian: Callable[..., Jacobian]


@dataclass(frozen=True)
class Iterate:
    """Where an iteration stopped, and the norm of the residual at each step.

    Whether this is a root is for the caller to judge.
    """

    point: Array
    history: tuple[float, ...]
    settled: bool = False
    """Whether it stopped because the step was below the tolerance."""


@np.errstate(all="ignore")
def newton(
    equations: Equations,
    start: Array,
    iterations: int = 40,
    *,
    cautious: bool = False,
    shortest: float = 2.0**-12,
    tolerance: float = _ROUNDING,
) -> Iterate:
    """Iterate until the relative step is below the tolerance, or no step helps.

    ``shortest`` is the smallest share of a step that the line search tries.

    A cautious run takes full steps only, and stops unless each is under half the one before. What
    it converges to is then the root next to the start, not one that it happened to jump to.
    """
    y, residual = start, equations.residual(start)
    history = [float(np.linalg.norm(residual))]
    inverse, fresh, previous = None, False, np.inf
    while 0 < history[-1] < np.inf and len(history) <= iterations:
        if inverse is None:
            jacobian = equations.jacobian(y)
            inverse, fresh = invert(jacobian), True
        step = -inverse(residual)
        size, scale = np.abs(step).max(), np.abs(y).max()
        if size <= tolerance * scale:
            return Iterate(y, tuple(history), settled=True)
        if not size < np.inf or (cautious and fresh and size > previous / 2):
            break
        if np.abs(y + step).max() < _NEAR * scale:
            step = -y  # a root at zero has no scale, and would be approached for ever
        # Near a root, or with an old Jacobian, a full step works or nothing does.
        least = 1 if cautious or not fresh or size < _NEAR * scale else shortest
        length = 1.0
        while length >= least:
            trial = equations.residual(y + length * step)
            norm = float(np.linalg.norm(trial))
            if norm < (1 - 1e-4 * length) * history[-1] or (cautious and fresh and norm < np.inf):
                break
            length /= 2
        else:
            if fresh or size < _NEAR * scale:
                break
            inverse = None
            continue
        y, residual, previous, fresh = y + length * step, trial, size, False
        history.append(norm)
        if norm > _KEEP_FACTORS_BELOW * history[-2] or isinstance(jacobian, Implicit):
            inverse = None
    return Iterate(y, tuple(history), settled=history[-1] == 0)
