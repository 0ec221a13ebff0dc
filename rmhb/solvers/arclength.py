"""Follow the solutions of F(y, λ) = 0 through their folds, by pseudo-arclength."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass

import numpy as np

from rmhb.problem import Array
from rmhb.solvers.linear import Inverse, bordered, densified, invert
from rmhb.solvers.newton import Equations, Functions

_DIFFERENCE = 1e-6
_CORRECTIONS = 12
_SHORTEST = 1e-9
_HOMOTOPY_STEPS = 300


@dataclass(frozen=True)
class PathPoint:
    """A solution and its parameter. ``kind`` is "start", "step", "fold", "end" or "closed"."""

    y: Array
    parameter: float
    kind: str


@dataclass
class Path:
    """A curve of solutions between two bounds of the parameter.

    Lengths are measured with y in units of its largest norm so far, and λ in units of its range.
    """

    equations: Callable[[float], Equations]
    bounds: tuple[float, float]
    longest: float = 0.25
    largest_turn: float = 0.3
    locate_folds: bool = False
    tolerance: float = 1e-10

    def follow(self, y: Array, parameter: float, direction: float) -> Iterator[PathPoint]:
        """Yield points until a bound is met, the curve closes, or no step succeeds."""
        origin = z = np.append(y, parameter)
        self._units = np.full(len(z), np.linalg.norm(y))
        self._units[-1] = self.bounds[1] - self.bounds[0]
        forward = np.zeros(len(z))
        forward[-1] = direction
        yield PathPoint(y, parameter, "start")
        with np.errstate(all="ignore"):
            tangent = self._inverse(z, forward)(np.abs(forward))
        self._units[:-1] = (
            self._units[0] or np.linalg.norm(tangent[:-1]) * self._units[-1] / 10 or 1
        )
        length, count = self.longest / 4, 0
        while length > _SHORTEST and np.isfinite(tangent).all():
            self._units[:-1] = max(self._units[0], float(np.linalg.norm(z[:-1])))
            tangent = tangent / self._length(tangent)
            landed = self._step(z, tangent, length)
            turn = np.inf if landed is None else self._length(landed[1] - tangent)
            if landed is None or not turn <= self.largest_turn:
                length /= 2
                continue
            new, new_tangent = landed
            if self.locate_folds and tangent[-1] * new_tangent[-1] < 0:
                fold = self._where(z, tangent, length, lambda _, slope: slope[-1])
                if fold is not None and self.bounds[0] <= fold[-1] <= self.bounds[1]:
                    yield PathPoint(fold[:-1], float(fold[-1]), "fold")
            if not self.bounds[0] < new[-1] < self.bounds[1]:
                bound = self.bounds[int(new[-1] >= self.bounds[1])]
                end = self._where(z, tangent, length, lambda at, _: at[-1] - bound)  # noqa: B023
                if end is None:
                    length /= 2
                    continue
                yield PathPoint(end[:-1], bound, "end")
                return
            detour = self._length(origin - z) + self._length(new - origin)
            if (count := count + 1) > 3 and detour < 1.01 * self._length(new - z):
                yield PathPoint(origin[:-1], parameter, "closed")
                return
            z, tangent = new, new_tangent
            yield PathPoint(z[:-1], float(z[-1]), "step")
            length = min(self.longest, length * (1.6 if turn < self.largest_turn / 2 else 1))

    def _length(self, vector: Array) -> float:
        return float(np.linalg.norm(vector / self._units))

    def _inverse(self, z: Array, normal: Array) -> Inverse:
        y, parameter, shift = z[:-1], z[-1], _DIFFERENCE * self._units[-1]
        ahead, behind = (self.equations(parameter + s).residual(y) for s in (shift, -shift))
        slope = (ahead - behind)[:, None] / (2 * shift)
        return invert(bordered(self.equations(parameter).jacobian(y), slope, normal[None]))

    @np.errstate(all="ignore")
    def _step(self, z: Array, tangent: Array, length: float) -> tuple[Array, Array] | None:
        """Predict along the tangent and correct across it. Return the point and its tangent."""
        normal, new, previous = tangent / self._units**2, z + length * tangent, length
        inverse = None
        for _ in range(_CORRECTIONS):
            residual = self.equations(new[-1]).residual(new[:-1])
            if not np.isfinite(residual).all():
                return None
            if inverse is None or self.locate_folds:  # a fold needs the tangent at the very point
                inverse = self._inverse(new, normal)
            correction = inverse(np.append(residual, 0))
            new, size = new - correction, self._length(correction)
            if size <= self.tolerance:
                new_tangent = inverse(np.append(np.zeros_like(residual), 1))
                return new, new_tangent / self._length(new_tangent)
            if not size < previous / 2:
                return None
            previous = size
        return None

    def _where(
        self, z: Array, tangent: Array, length: float, test: Callable[[Array, Array], float]
    ) -> Array | None:
        """Return the point within a step at which ``test(point, tangent)`` changes sign."""
        from scipy.optimize import brentq  # slow to import, seldom needed

        points = {}

        def value(distance: float) -> float:
            landed = self._step(z, tangent, distance) if distance else (z, tangent)
            if landed is None:
                raise ValueError
            points[distance] = landed[0]
            return test(*landed)

        try:
            return points[brentq(value, 0, length, xtol=self.tolerance)]
        except (ValueError, RuntimeError):
            return None


def _deform(equations: Callable[[float], Equations], start: Array) -> Array | None:
    """Carry a root of ``equations(0)`` to one of ``equations(1)``, if the path gets there."""
    size = np.linalg.norm(start)
    for count, point in enumerate(
        Path(equations, (0, 1), largest_turn=0.45, tolerance=1e-4).follow(start, 0, 1)
    ):
        if point.kind == "end":
            return point.y if point.parameter == 1 else None
        if count > _HOMOTOPY_STEPS or (size and np.linalg.norm(point.y) > 1e4 * size):
            break
    return None


def blend(first: Equations, second: Equations, start: Array) -> Array | None:
    """Carry a root of the first equations to the second, through their weighted means."""

    def mean(share: float) -> Equations:
        return Functions(
            lambda y: (1 - share) * first.residual(y) + share * second.residual(y),
            lambda y: (
                (1 - share) * densified(first.jacobian(y)) + share * densified(second.jacobian(y))
            ),
        )

    return _deform(mean, start)


def release(equations: Equations, start: Array) -> Array | None:
    """Follow F(y) = (1 − λ) F(start) to a root. From rest, this turns the forcing up from zero."""
    offset = equations.residual(start)

    def relieved(share: float) -> Equations:
        return Functions(lambda y: equations.residual(y) - (1 - share) * offset, equations.jacobian)

    return _deform(relieved, start)
