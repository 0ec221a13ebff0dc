"""Fixed tones that nothing drives, as when the paper fixes a self-excited frequency."""

import dataclasses
from collections.abc import Iterator
from itertools import chain

import numpy as np

from rmhb.basis import Basis
from rmhb.dynamics.spectra import find_frequencies
from rmhb.problem import Problem
from rmhb.results.series import Series
from rmhb.sampling.grid import UniformGrid
from rmhb.solvers.linear import invert
from rmhb.solvers.methods import LevenbergMarquardt, Newton
from rmhb.steady import starts
from rmhb.steady.attempts import Attempt, by_method, from_start
from rmhb.steady.balance import Balance
from rmhb.steady.search import Found, Tries, first_success, forced, from_given, from_history, seeded
from rmhb.steady.setting import Setting
from rmhb.steady.symmetry import idle_tones

_PHASES = 48
_FULL_STEPS = Newton(damped=False, iterations=40)


def search(setting: Setting, zero: Series, idle: tuple[int, ...], guess: Series | None) -> Found:
    """Solve with the frequencies fixed. If an idle tone excites itself, it has to move."""
    if guess is not None:
        first = dataclasses.replace(from_start(setting, guess), watched=idle)
        if first.succeeded:
            return Found(first, ("guess",))
    loose = Setting(setting.problem, idle)
    tries = chain(seeded(loose, zero), _in_time(loose, zero))
    excited = next((attempt for _, attempt in tries if attempt and attempt.succeeded), None)
    if excited is None:
        return explained(first_success(chain(from_given(setting, guess), forced(setting, zero))))
    values = " and ".join(f"{excited.series.frequencies[tone]:.10g}" for tone in idle)
    start = Series(zero.basis, excited.series.coefficients, zero.frequencies)

    def pinned() -> Tries:
        if isinstance(setting.sampling, UniformGrid) and len(idle) == 1:
            for turned in _favoured_phases(setting, excited, start):
                yield "scan of the free phase", by_method(setting, turned, _FULL_STEPS)
        # The free phase makes the Jacobian singular, which regularised steps can bear.
        yield "free frequency, then fixed", by_method(setting, start, LevenbergMarquardt())

    found = first_success(
        (name, a and dataclasses.replace(a, watched=idle)) for name, a in pinned()
    )
    advice = f"The system oscillates by itself at {values}. Use free frequencies to find that."
    return found if found.attempt.succeeded else dataclasses.replace(found, advice=advice)


def explained(found: Found) -> Found:
    """Point out the idle tones. Where all tones are idle, rest is a trivial solution."""
    attempt = found.attempt
    idle = idle_tones(attempt.balance.setting.problem, attempt.balance.basis)
    if not idle:
        return found
    if not attempt.is_root:
        advice = "A tone that nothing drives has its frequency fixed. Make that frequency free."
        return dataclasses.replace(found, advice=advice)
    silent = attempt.balance.silent_tones(attempt.end.point, idle)
    if len(silent) == attempt.balance.basis.tones:
        return dataclasses.replace(found, attempt=Attempt(attempt.balance, attempt.end, idle))
    if silent:
        advice = f"Nothing drives tone {silent[0] + 1}, and it does not move in this solution."
        return dataclasses.replace(found, advice=advice)
    return found


def freed(problem: Problem, series: Series, free: tuple[int, ...]) -> tuple[Setting, Series]:
    """Prepare to refine a root: an idle tone that moves is self-excited, and is set free."""
    moving = np.abs(series.amplitudes).max(axis=0) > 1e-7 * np.abs(series.coefficients).max()
    idle = [t for t in idle_tones(problem, series.basis) if series.basis.harmonics[moving, t].any()]
    if not idle:
        return Setting(problem, free), series
    winding = tuple(
        (*(n * (tone not in idle) for n in row), *(int(tone == other) for other in idle))
        for tone, row in enumerate(series.basis.winding)
    )
    used = [column for column in zip(*winding, strict=True) if any(column)]
    basis = Basis(series.basis.harmonics, tuple(zip(*used, strict=True)))
    return Setting(problem, (*idle, *free)), Series(basis, series.coefficients, series.frequencies)


def _favoured_phases(setting: Setting, excited: Attempt, start: Series) -> Iterator[Series]:
    """Yield the start at the phases where a time grid's error asks for no change of frequency.

    Exact equations leave the phase of an idle tone free. A grid breaks that circle of roots into a
    few, in a valley too narrow and curved for a solver to follow.
    """
    sampled, (tone,) = Balance(setting, start), excited.balance.setting.free
    inverse = invert(excited.balance.jacobian(excited.end.point))
    direction = np.eye(start.basis.tones)[tone]

    def detuning(phase: float) -> float:
        rows = sampled.residual(sampled.pack(start.shifted(phase * direction)))
        turned_back = sampled.unpack(rows).shifted(-phase * direction)
        return float(inverse(np.append(turned_back.coefficients, 0))[-1])

    phases = np.linspace(-np.pi, np.pi, _PHASES + 1)
    values = np.array([detuning(phase) for phase in phases])
    left = np.flatnonzero(values[:-1] * values[1:] < 0)
    zeros = phases[left] + (phases[1] - phases[0]) * values[left] / (
        values[left] - values[left + 1]
    )
    return (start.shifted(phase * direction) for phase in sorted(zeros, key=abs))


def _in_time(loose: Setting, zero: Series) -> Tries:
    """Watch an autonomous system for motion near the given frequencies."""
    if len(loose.free) < zero.basis.tones:
        return
    guesses = zero.frequencies.tolist()
    for times, signals in starts.time_histories(loose.problem, guesses):
        if values := find_frequencies(times, signals, [], guesses):
            yield from from_history(loose, zero.basis, np.array(values), times, signals)
