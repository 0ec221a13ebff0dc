"""The order in which ways to a root are tried."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from rmhb.basis import Basis
from rmhb.dynamics.spectra import find_frequencies, fit_series
from rmhb.problem import Array, fixed_frequencies
from rmhb.results.series import Series
from rmhb.steady import starts
from rmhb.steady.attempts import Attempt, along_homotopy, from_rest, from_start, order_by_order
from rmhb.steady.setting import BasisFor, Setting, rest, with_guesses

Tries = Iterator[tuple[str, Attempt | None]]
_LAST_RESORTS_UP_TO = 700  # unknowns
_NEAR_GUESS = 0.25
_DIRECT_UP_TO = 260  # unknowns


@dataclass(frozen=True)
class Found:
    """The attempt to report, and the ways that were tried, the successful one last."""

    attempt: Attempt
    route: tuple[str, ...]
    advice: str = ""


def first_success(tries: Tries) -> Found:
    """Return the first attempt that succeeds, or else the most telling failure."""
    route: tuple[str, ...] = ()
    failures = []
    for name, attempt in tries:
        route = extended(route, name)
        if attempt is not None:
            if attempt.succeeded:
                return Found(attempt, route)
            failures.append(attempt)
    return Found(min(failures, key=_distance_from_success), route)


def extended(route: tuple[str, ...], way: str) -> tuple[str, ...]:
    """Return the route with a way at its end, once."""
    return route if route[-1:] == (way,) else (*route, way)


def _distance_from_success(attempt: Attempt) -> tuple[bool, float]:
    if attempt.is_root:
        return False, len(attempt.silent)
    return True, np.nan_to_num(attempt.end.history[-1], nan=np.inf)


def from_given(setting: Setting, guess: Series | None) -> Tries:
    """Try from a guess, if there is one."""
    if guess is None:
        return
    yield "guess", from_start(setting, guess)
    yield "guess, order by order", order_by_order(setting, guess, guess.basis)
    yield "homotopy from the guess", along_homotopy(setting, guess)


def forced(setting: Setting, zero: Series) -> Tries:
    """Try with all frequencies known."""
    problem, size = setting.problem, zero.coefficients.size
    if problem.degree == 1 or size <= _DIRECT_UP_TO:
        yield "linear response", from_rest(setting, zero)  # mild problems need nothing else
    if problem.degree == 1:
        return
    linear, low = starts.linear_response(setting, zero), starts.forced_basis(problem, zero.basis)
    if low.size == zero.basis.size:
        yield from _from_linear(setting, linear)
        yield from _from_motion(setting, zero)
        return
    yield from _from_low_orders(setting, linear.on(low), zero.basis)
    yield "linear response", from_start(setting, linear)
    if size <= _LAST_RESORTS_UP_TO:
        yield "forcing homotopy", along_homotopy(setting, zero)
    yield from _from_motion(setting, zero)
    if size <= _LAST_RESORTS_UP_TO:
        yield from _from_random(setting, zero)


def unforced(setting: Setting, zero: Series) -> Tries:
    """Try for motion where rest is a root too, as in a parametric resonance."""
    low = zero.basis.up_to(3)
    for start in starts.scattered(zero.on(low)):
        if (first := replace(from_start(setting, start), watched=(0,))).succeeded:
            attempt = order_by_order(setting, first.series, zero.basis, low.order + 2)
            yield "random starts", replace(attempt, watched=(0,))


def _from_linear(setting: Setting, linear: Series) -> Tries:
    first = from_start(setting, linear)
    yield "linear response", first
    # Newton's method stalls where a branch has ended in a fold; the other branch is in antiphase.
    opposite = first.series.shifted(np.full(linear.basis.tones, np.pi))
    yield "opposite phase", from_start(setting, opposite)
    zero = rest(setting.problem, linear.basis, linear.frequencies)
    yield "forcing homotopy", along_homotopy(setting, zero)
    yield from _from_random(setting, zero)


def _from_low_orders(setting: Setting, linear: Series, basis: Basis) -> Tries:
    """Find the way on the few harmonics that the forcing reaches, where steps are cheap."""
    for name, attempt in _from_linear(setting, linear):
        if attempt is not None and attempt.succeeded:
            raised = order_by_order(setting, attempt.series, basis, linear.basis.order + 2)
            yield f"{name}, order by order", raised
            return
        yield name, None


def _from_motion(setting: Setting, zero: Series) -> Tries:
    for times, signals in starts.time_histories(setting.problem, zero.frequencies.tolist()):
        yield from from_history(setting, zero.basis, zero.frequencies, times, signals)


def _from_random(setting: Setting, zero: Series) -> Tries:
    for start in starts.scattered(zero):
        yield "random starts", from_start(setting, start)


def from_history(
    setting: Setting, basis: Basis, frequencies: Array, times: Array, signals: Array
) -> Tries:
    """Try from a fit to a time history."""
    fitted = fit_series(times, signals, starts.fitting_basis(basis), frequencies)
    yield "time integration", order_by_order(setting, fitted, basis, fitted.basis.order)


def seeded(setting: Setting, zero: Series) -> Tries:
    """Try small oscillations at the guessed frequencies."""
    background = starts.linear_response(setting, zero)
    for start in starts.seeded_oscillations(setting, background):
        if np.abs(np.log(start.frequencies / zero.frequencies)).max() < _NEAR_GUESS:
            yield "seeded oscillation", order_by_order(setting, start, zero.basis, lowest=3)
            return


def self_excited(
    setting: Setting, guesses: Sequence[float | None] | None, basis_for: BasisFor
) -> Tries:
    """Try with free frequencies. Without ``guesses``, their number is unknown too."""
    problem = setting.problem
    fixed = fixed_frequencies(problem)
    known = [guess for guess in guesses or () if guess is not None]
    prepared = partial(with_guesses, setting, basis_for)
    if guesses and len(known) == len(guesses):
        yield from seeded(*prepared(known))
    elif not fixed and sum(problem.derivative_orders) == 2:  # a plane holds one tone at most
        yield from seeded(*prepared(starts.natural_frequencies(problem)[:1] * len(guesses or [1])))
    most = max(1, sum(problem.derivative_orders) // 2)  # each tone takes two states
    for times, signals in starts.time_histories(problem, [*fixed, *known]):
        readings = (
            find_frequencies(times, signals, fixed, guesses, most, locked)
            for locked in (True, False)
        )
        for values in dict.fromkeys(tuple(reading) for reading in readings if reading):
            freed, zero = prepared(values)
            yield from from_history(freed, zero.basis, zero.frequencies, times, signals)
    # What is left finds unstable cycles, or shows that only the trivial solution is there.
    natural = starts.natural_frequencies(problem)
    freed, zero = prepared(
        [g or natural[i % len(natural)] for i, g in enumerate(guesses or [None])]
    )
    background = starts.linear_response(freed, zero)
    for start in starts.seeded_oscillations(freed, background):
        yield "seeded oscillation", order_by_order(freed, start, zero.basis, lowest=3)
    still = from_start(freed.but(free=()), background)
    yield "linear response", from_start(freed, still.series, iterations=0)
