"""Single tries at a root: from a start, from a lower order, or along a homotopy."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np

from rmhb.basis import Basis
from rmhb.results.series import Series
from rmhb.solvers.arclength import release
from rmhb.solvers.batch import iterate_one
from rmhb.solvers.methods import Method
from rmhb.solvers.newton import ROUNDING, Iterate, newton
from rmhb.steady.balance import Balance
from rmhb.steady.setting import Setting
from rmhb.steady.symmetry import odd_part
from rmhb.steady.units import in_own_units

_GROWTH = 1.5
_GIVE_UP_FROM = 2_000  # unknowns at which a failed order makes higher ones not worth their cost
_ROUGH = 1e-3
_CHEAP_UP_TO = 50  # unknowns at which a step costs little more than the calls that make it
_BOLD: dict[str, Any] = {"iterations": 15, "shortest": 0.5}


@dataclass(frozen=True)
class Attempt:
    """Where one try ended."""

    balance: Balance
    end: Iterate
    watched: tuple[int, ...] = ()
    """Fixed tones that must move, as the free ones must."""
    rough: bool = False
    """Whether a small variable is right only to the rounding of the large ones."""

    @cached_property
    def series(self) -> Series:
        return self.balance.unpack(self.end.point)

    @cached_property
    def is_root(self) -> bool:
        return self.balance.is_root(self.end.point)

    @cached_property
    def silent(self) -> list[int]:
        """The tones that have died out, which makes a root trivial."""
        tones = (*self.watched, *self.balance.setting.free)
        return self.balance.silent_tones(self.end.point, tones)

    @property
    def succeeded(self) -> bool:
        return self.is_root and not self.silent


def finished(attempt: Attempt) -> Attempt:
    """Bring the small variables of a root to the accuracy of the large ones."""
    if len(attempt.balance.setting.problem.variables) == 1 or not attempt.is_root:
        return attempt
    point = in_own_units(attempt.balance, attempt.end.point)
    if point is attempt.end.point:
        return attempt
    if point is None:
        return replace(attempt, rough=True)
    return replace(attempt, end=replace(attempt.end, point=point))


def from_start(setting: Setting, start: Series, iterations: int = 40, **options: Any) -> Attempt:
    """Run Newton's method: on the odd harmonics first if symmetry allows, and then on all."""
    history: tuple[float, ...] = ()
    balance = Balance(setting, start)
    odd_setting, odd = odd_part(setting, start)
    if odd is not start:
        reduced = Balance(odd_setting, odd)
        end = newton(reduced, reduced.start, iterations, **options)
        point = balance.pack(reduced.unpack(end.point))
        attempt = Attempt(balance, Iterate(point, end.history))
        if attempt.is_root or not end.settled:
            return finished(attempt)
        balance, history = Balance(setting, attempt.series), end.history[:-1]
    end = newton(balance, balance.start, iterations, **options)
    return finished(Attempt(balance, Iterate(end.point, history + end.history)))


def from_rest(setting: Setting, zero: Series) -> Attempt:
    """Take nearly full Newton steps from rest, where the first gives the linear response.

    A large basis is begun on its lowest harmonics. If their spectrum fades into rounding and the
    full equations hold, the others need no step at all.
    """
    odd_setting, odd = odd_part(setting, zero)
    low = odd.basis.lowest(_CHEAP_UP_TO // len(zero.coefficients))
    if 2 * max(setting.problem.time_orders) < low.order <= odd.basis.order / 2:
        part = Balance(odd_setting, odd.on(low))
        end = newton(part, part.start, **_BOLD)
        if end.settled:
            series = part.unpack(end.point)
            balance = Balance(setting, series.on(zero.basis))
            attempt = Attempt(balance, Iterate(balance.start, end.history))
            if _fades(series) and attempt.is_root:
                return finished(attempt)
            return from_start(setting, attempt.series, **_BOLD)
    return from_start(setting, zero, **_BOLD)


def _fades(series: Series) -> bool:
    sizes, basis = np.abs(series.coefficients), series.basis
    tail = sizes[:, basis.column_orders > 0.8 * basis.order]
    return bool((tail.max(axis=1) <= ROUNDING * sizes.max(axis=1)).all())


def by_method(setting: Setting, start: Series, method: Method) -> Attempt:
    """Run one chosen method."""
    balance = Balance(setting, start)
    return finished(Attempt(balance, iterate_one(balance, balance.start, method)))


def along_homotopy(setting: Setting, start: Series) -> Attempt | None:
    """Scale the start's residual to zero, passing any folds on the way."""
    balance = Balance(*odd_part(setting, start))
    end = release(balance, balance.start)
    return None if end is None else from_start(setting, balance.unpack(end).on(start.basis))


def order_by_order(setting: Setting, start: Series, basis: Basis, lowest: int = 1) -> Attempt:
    """Solve on ever larger parts of the basis. An order that has no root is passed over."""
    odd_setting, odd = odd_part(setting, start.on(basis))
    rungs = odd.basis
    order = max(lowest, int(rungs.orders.min()))
    while order < rungs.order:
        balance = Balance(odd_setting, start.on(rungs.up_to(order)))
        end = newton(balance, balance.start, tolerance=_ROUGH)
        on_track = end.settled and not balance.silent_tones(end.point, setting.free)
        if not on_track and len(balance.start) > _GIVE_UP_FROM:
            return from_start(setting, start.on(basis), iterations=0)
        if on_track:
            start = balance.unpack(end.point)
            if len(end.history) == 1 and order > lowest:
                break  # further harmonics are mere corrections
        order = next_order(order)
    return from_start(setting, start.on(basis))


def next_order(order: int) -> int:
    """Return the next rung of the ladder 1, 3, 5, 7, 11, 17, 25, …"""
    return max(order + 2, int(order * _GROWTH) | 1)
