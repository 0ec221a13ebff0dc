"""Find the distinct roots of the equations from many random starts."""

from concurrent.futures import Executor
from dataclasses import dataclass
from functools import partial

import numpy as np

from rmhb import errors
from rmhb.basis import Order
from rmhb.errors import positive, whole
from rmhb.parallel import Progress, run_jobs
from rmhb.problem import Array, Problem
from rmhb.results.series import Series
from rmhb.results.solution import Solution
from rmhb.sampling.collocation import Sampling
from rmhb.sampling.grid import UniformGrid
from rmhb.solvers.arclength import blend
from rmhb.solvers.batch import iterate_all
from rmhb.solvers.methods import Dogleg, Method
from rmhb.solvers.newton import Equations
from rmhb.solvers.polynomial import tabulated
from rmhb.steady.attempts import Attempt, from_start
from rmhb.steady.balance import Balance
from rmhb.steady.report import SINGULAR_GRAM, has_singular_gram, report
from rmhb.steady.search import Found
from rmhb.steady.setting import Setting, fine_lattice, prepared

_SAME_ROOT = 1e-6
_BATCH = 5_000
_BATCH_ENTRIES = 2**21
_MOST_UNKNOWNS = 600
_CREEP = 2e-3  # as in MINPACK: a start that gains less than this has met a local minimum


@dataclass(frozen=True, eq=False)
class Root:
    """A distinct root, with the share of starts that reached it.

    It is ``physical`` if it carries over to a root of the alias-free equations as the aliasing
    terms are scaled to zero, and spurious otherwise. ``counterpart`` is that alias-free root.
    """

    solution: Solution
    share: float
    counterpart: Solution | None

    @property
    def physical(self) -> bool:
        return self.counterpart is not None

    @property
    def stable(self) -> bool | None:
        """The stability of the motion that a physical root stands for; else ``None``."""
        return None if self.counterpart is None else self.counterpart.stability.stable


@dataclass(frozen=True, eq=False, repr=False)
class Roots:
    """What ``roots`` returns.

    Attributes
    ----------
    roots
        The isolated roots, smallest first.
    failed
        The share of starts that found no root.
    continuum
        The share that found roots which are not isolated, and so cannot be counted.
    points
        The coefficients at which each start that found a root ended.
    """

    roots: tuple[Root, ...]
    starts: int
    failed: float
    continuum: float
    points: Array
    message: str

    def __repr__(self) -> str:
        return f"<Roots: {self.message}>"


def roots(
    problem: Problem,
    order: Order,
    *,
    sampling: Sampling | None = None,
    starts: int = 1000,
    seed: int = 0,
    spread: float = 5.0,
    truncation: str = "diamond",
    method: Method | None = None,
    executor: Executor | None = None,
    progress: Progress | None = None,
) -> Roots:
    """Solve from seeded starts, whose coefficients are uniform in ±``spread`` / max(1, |k|₁)³.

    The shares describe the ``method`` (by default ``Dogleg``) as much as the equations. The result
    is the same with any ``executor``, or with none.

    Examples
    --------
    >>> from rmhb import Model
    >>> f = lambda x, dx, ddx, θ: ddx + 0.1 * dx + x + x**3 - 0.5 * np.cos(θ[0])
    >>> [root.stable for root in roots(Model(f, [1.8], degree=3), order=1, starts=200).roots]
    [True, False, True]
    """
    setting, zero = prepared(problem, order, truncation, sampling)
    count = whole("the number of starts", starts, 1, errors.STARTS, "Use several seeds.")
    random = np.random.default_rng(whole("the seed", seed, 0))
    points = converged_points(
        setting, zero, count, positive("the spread", spread), random, method, executor, progress
    )
    singular = has_singular_gram(setting.equations(zero.basis, zero.frequencies))
    found, loose = ([], len(points)) if singular else distinct(setting, zero, points)
    listed = tuple(_root(attempt, hits / count) for attempt, hits in found)
    failed = (count - loose - sum(hits for _, hits in found)) / count
    spurious = sum(not root.physical for root in listed)
    message = f"{len(listed)} root(s) from {count:,} starts: {len(listed) - spurious} physical"
    message += f", {spurious} spurious. {failed:.1%} of the starts failed."
    if singular:
        message = f"{SINGULAR_GRAM} {failed:.1%} of the starts failed."
    elif loose:
        message += (
            f" {loose / count:.1%} reached roots that are not isolated, as with a free phase."
        )
    size = zero.coefficients.size
    return Roots(listed, count, failed, loose / count, points[:, :size], message)


def converged_points(
    setting: Setting,
    zero: Series,
    count: int,
    spread: float,
    random: np.random.Generator,
    method: Method | None = None,
    executor: Executor | None = None,
    progress: Progress | None = None,
) -> Array:
    """Return the unknown vectors at which starts converged. Batches are of fixed size."""
    size = zero.coefficients.size
    whole("the number of unknowns", size, 1, _MOST_UNKNOWNS, "Search at a lower order.")
    errors.check_fits(count * size, "the starts", "Use fewer, with several seeds.")
    equations: Equations = Balance(setting, zero)
    sampled = setting.equations(zero.basis, zero.frequencies)
    # A table's rounding would blur a singular E*E into a merely ill-conditioned one.
    if setting.problem.degree is not None and not setting.free and not has_singular_gram(sampled):
        equations = tabulated(equations, size, setting.problem.degree, spread)
    width = max(size, sampled.nodes if isinstance(equations, Balance) else 1)
    length = int(np.clip(_BATCH_ENTRIES // (size * width), 1, _BATCH))
    fading = np.resize(np.maximum(zero.basis.column_orders, 1) ** 3, size)
    guesses = np.tile(zero.frequencies[list(setting.free)], (count, 1))
    points = np.hstack([random.uniform(-spread, spread, (count, size)) / fading, guesses])
    job = partial(_solve_batch, equations, method or Dogleg())
    batches = [points[start : start + length] for start in range(0, count, length)]
    return np.concatenate(run_jobs(job, batches, executor, progress))


def distinct(
    setting: Setting, zero: Series, points: Array
) -> tuple[list[tuple[Attempt, int]], int]:
    """Return each isolated root with its count, and the count of points on a continuum."""
    balance = Balance(setting, zero)
    found, loose, size = [], 0, zero.coefficients.size
    floor = 1e-6 * np.abs(points[:, :size]).max(initial=0) + 1e-12 * bool(setting.free)
    while len(points):
        y = points[0]
        same = np.abs(points - y).max(axis=1) <= _SAME_ROOT * np.abs(y).max() + 1e-3 * floor
        points, hits = points[~same], int(same.sum())
        if not balance.is_isolated(y):
            loose += hits
        elif (attempt := from_start(setting, balance.unpack(y), cautious=True)).succeeded:
            found.append((attempt, hits))
    return sorted(found, key=lambda item: np.linalg.norm(item[0].series.coefficients)), loose


def _solve_batch(equations: Equations, method: Method, starts: Array) -> Array:
    batch = iterate_all(equations, starts, method, _CREEP)
    points = batch.points[batch.converged]
    if not (isinstance(equations, Balance) and equations.setting.free):
        return points
    # Give each root one phase, and leave out the trivial ones.
    size, free = float(np.abs(starts).max()), equations.setting.free
    moving = [equations.unpack(y) for y in points if not equations.silent_tones(y, free, size)]
    return np.reshape([equations.pack(series) for series in moving], (-1, starts.shape[1]))


def _described(attempt: Attempt) -> Solution:
    return report(Found(attempt, ("random starts",)))


def _root(attempt: Attempt, share: float) -> Root:
    solution, exact = _described(attempt), carried_to_exact(attempt)
    if exact is attempt:  # one solution, so that its stability is computed once
        return Root(solution, share, solution)
    return Root(solution, share, None if exact is None else _described(exact))


def carried_to_exact(attempt: Attempt) -> Attempt | None:
    """Follow a root of the sampled equations while their aliasing terms fade out."""
    sampled = attempt.balance
    if not isinstance(sampled.setting.sampling, UniformGrid):
        return attempt
    setting = sampled.setting.but(sampling=fine_lattice(sampled.setting.problem))
    exact = Balance(setting, attempt.series, sampled.anchors)

    y = attempt.end.point
    end = y if exact.is_root(y) else blend(sampled, exact, y)
    if end is None:
        return None
    carried = from_start(setting, exact.unpack(end), cautious=True)
    return carried if carried.succeeded else None
