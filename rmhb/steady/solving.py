"""Solve for one steady state."""

import dataclasses
import time
from collections.abc import Callable
from itertools import chain
from typing import Any

import numpy as np

from rmhb.basis import Order
from rmhb.errors import InputError, LimitError, positive
from rmhb.problem import Problem, fixed_frequencies
from rmhb.results.series import Series
from rmhb.results.solution import Solution
from rmhb.sampling.collocation import Sampling
from rmhb.sampling.grid import UniformGrid
from rmhb.sampling.lattice import Lattice
from rmhb.solvers.methods import Method
from rmhb.steady import idle, search, starts
from rmhb.steady.attempts import by_method, from_start, next_order
from rmhb.steady.refinement import refine_sampling
from rmhb.steady.report import report
from rmhb.steady.search import Found, extended, first_success
from rmhb.steady.setting import BasisFor, Engine, Setting, bases, with_guesses
from rmhb.steady.symmetry import idle_tones

_MOST_UNKNOWNS_FOR_TOLERANCE = 30_000
_AT_REST = (
    "This is the zero solution, and no other was found. A parametric resonance may move at a "
    "fraction of the driving frequency; if so, make that the base frequency."
)


def solve(
    problem: Problem,
    order: Order | None = None,
    *,
    tolerance: float | None = None,
    guess: Any = None,
    sampling: Sampling | None = None,
    truncation: str = "diamond",
    method: Method | None = None,
    engine: Engine | None = None,
) -> Solution:
    """Find a steady state. Check ``converged`` on the result: a failure is not an exception.

    Parameters
    ----------
    problem
        A ``mhbsym.System`` or an ``rmhb.Model``. One with no base frequency gets as many free
        ones as its time history shows.
    order
        The truncation order p, or a list of harmonics.
    tolerance
        In place of the order: raise it until the estimated truncation error is below this.
    guess
        A solution of any order, a mapping such as ``{("x", (1, 0), "cos"): 0.3}``, or a vector.
    sampling
        An alias-free ``Lattice`` (the default), or the paper's ``UniformGrid``.
    truncation
        ``"diamond"`` keeps |k|₁ ≤ p, and ``"box"`` keeps every |kᵢ| ≤ p.
    method
        Run just this method, from the guess or the linear response, with nothing to fall back on.
    engine
        Another source of the equations, such as ``comparisons.exact_engine(system)``.

    Examples
    --------
    >>> from rmhb import Model
    >>> van_der_pol = Model(lambda x, dx, ddx, θ: ddx - (1 - x**2) * dx + x, degree=3)
    >>> cycle = solve(van_der_pol, order=35)
    >>> round(2 * np.pi / cycle.frequencies[0], 8), round(cycle.peak(), 6)
    (6.66328686, 2.00862)
    """
    began = time.perf_counter()
    fixed_frequencies(problem)
    if (order is None) == (tolerance is None):
        raise InputError("give either an order or a tolerance.")
    if engine is not None and sampling is not None:
        raise InputError("exact equations have no nodes. Leave out either the engine or the nodes.")
    if not isinstance(method, Method | None):
        raise InputError(f"a method is an object such as rmhb.Newton(), not {method!r}.")
    setting = Setting(problem, (), sampling, engine)

    def at_order(order: Order, guess: Any) -> Solution:
        return _solve(setting, bases(problem, order, truncation), guess, method)

    if order is not None:
        solution = at_order(order, guess)
    else:
        solution = _to_tolerance(at_order, positive("the tolerance", tolerance), guess)
    return dataclasses.replace(solution, seconds=time.perf_counter() - began)


def _solve(setting: Setting, basis_for: BasisFor, guess: Any, method: Method | None) -> Solution:
    found = _search(setting, basis_for, guess, method)
    smooth = setting.problem.degree is not None or setting.engine is not None
    if smooth or setting.sampling not in (None, Lattice()) or not found.attempt.succeeded:
        return report(found)
    attempt, change = refine_sampling(found.attempt)
    return report(dataclasses.replace(found, attempt=attempt), change)


def _search(setting: Setting, basis_for: BasisFor, guess: Any, method: Method | None) -> Found:
    """Choose the tries by what is known: of the frequencies, of the start and of the method."""
    guesses = _free_guesses(setting.problem, guess)
    if guesses is None or None in guesses:
        if guess is not None or method is not None:
            raise InputError("a guess or a method needs a first value for each free frequency.")
        own = search.self_excited(setting, guesses, basis_for)
        return first_success(chain(_from_alias_free(setting, basis_for), own))
    setting, zero = with_guesses(setting, basis_for, guesses)
    if method is not None:
        attempt = by_method(setting, starts.first_point(setting, zero, guess), method)
        return idle.explained(Found(attempt, (type(method).__name__,)))
    start = None if guess is None else starts.first_point(setting, zero, guess)
    if not guesses and (tones := idle_tones(setting.problem, zero.basis)):
        return idle.search(setting, zero, tones, start)
    first = chain(search.from_given(setting, start), _from_alias_free(setting, basis_for))
    if guesses:
        return first_success(chain(first, search.self_excited(setting, guesses, basis_for)))
    return _beyond_rest(first_success(chain(first, search.forced(setting, zero))), setting, zero)


def _free_guesses(problem: Problem, guess: Any) -> list[float | None] | None:
    """Return a guess or ``None`` for each free frequency; ``None`` if their number is unknown."""
    earlier = guess.frequencies[len(problem.frequencies) :] if isinstance(guess, Solution) else ()
    guesses = [*earlier, *problem.free_frequencies[len(earlier) :]]
    return guesses if guesses or problem.frequencies else None


def _from_alias_free(setting: Setting, basis_for: BasisFor) -> search.Tries:
    """On a grid, the root that users mean is the one next to the alias-free root."""
    if isinstance(setting.sampling, UniformGrid):
        exact = _search(setting.but(sampling=None), basis_for, None, None).attempt
        if exact.succeeded:
            on_grid = setting.but(free=exact.balance.setting.free)
            yield "alias-free root", from_start(on_grid, exact.series)


def _beyond_rest(found: Found, setting: Setting, zero: Series) -> Found:
    """If the root is rest itself, look for one that moves."""
    if not found.attempt.succeeded or found.attempt.series.coefficients.any():
        return found
    for way, attempt in search.unforced(setting, zero):
        if attempt is not None and attempt.succeeded:
            return Found(attempt, (way,))
    return dataclasses.replace(found, advice=_AT_REST)


def _to_tolerance(
    at_order: Callable[[int, Any], Solution], tolerance: float, guess: Any
) -> Solution:
    order, best, failures = 1, None, 0
    while failures < 4:
        try:
            solution = at_order(order, best or guess)
        except LimitError:
            if order == 1:
                raise
            break
        if solution.converged:
            if best is not None and "guess" in solution.route[-1]:  # the guess was our own
                solution = dataclasses.replace(
                    solution, route=extended(best.route, "order by order")
                )
            error, best, failures = solution.truncation_error, solution, 0
            if error <= tolerance:
                return dataclasses.replace(solution, _stored_error=error)
            if not error > 1e-13 * np.abs(solution.coefficients).max():
                break
        else:
            failures += 1
        next_size = solution.coefficients.size * 2 ** len(solution.frequencies)
        if next_size > _MOST_UNKNOWNS_FOR_TOLERANCE:
            break
        order = next_order(order)
    if best is None:
        return solution
    warning = (
        f"The tolerance {tolerance:g} was not reached: the estimated error is "
        f"{best.truncation_error:.1e} at order {best.order}."
    )
    return dataclasses.replace(best, warnings=(*best.warnings, warning))
