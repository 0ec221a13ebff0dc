"""Single tries at a root: from a start, from a lower order, or along a homotopy."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from rmhb.basis import Basis
from rmhb.results.series import Series
from rmhb.sampling.grid import UniformGrid
from rmhb.solvers.arclength import release
from rmhb.solvers.batch import iterate_one
from rmhb.solvers.methods import Method
from rmhb.solvers.newton import Iterate, newton
from rmhb.steady.balance import Balance, Setting

_SYMMETRY_PAYS_FROM = 100
_GROWTH = 1.5
_GIVE_UP_FROM = 2_000  # unknowns at which a failed order makes higher ones not worth their cost
_ROUGH = 1e-3


@dataclass(frozen=True)
class Attempt:
    """Where one try ended."""

    balance: Balance
    end: Iterate
    watched: tuple[int, ...] = ()
    """Fixed tones that must move, as the free ones must."""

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


def from_start(setting: Setting, start: Series, iterations: int = 40, **options: Any) -> Attempt:
    """Run Newton's method: on the odd harmonics first if symmetry allows, and then on all."""
    history: tuple[float, ...] = ()
    balance = Balance(setting, start)
    if (reduced := by_symmetry(balance)) is not balance:
        end = newton(reduced, reduced.start, iterations, **options)
        point = balance.pack(reduced.unpack(end.point))
        attempt = Attempt(balance, Iterate(point, end.history))
        if attempt.is_root or not end.settled:
            return attempt
        balance, history = Balance(setting, attempt.series), end.history[:-1]
    end = newton(balance, balance.start, iterations, **options)
    return Attempt(balance, Iterate(end.point, history + end.history))


def by_method(setting: Setting, start: Series, method: Method) -> Attempt:
    """Run one chosen method."""
    balance = Balance(setting, start)
    return Attempt(balance, iterate_one(balance, balance.start, method))


def along_homotopy(setting: Setting, start: Series) -> Attempt | None:
    """Scale the start's residual to zero, passing any folds on the way."""
    balance = by_symmetry(Balance(setting, start))
    end = release(balance, balance.start)
    return None if end is None else from_start(setting, balance.unpack(end).on(start.basis))


def order_by_order(setting: Setting, start: Series, basis: Basis, lowest: int = 1) -> Attempt:
    """Solve on ever larger parts of the basis. An order that has no root is passed over."""
    rungs = by_symmetry(Balance(setting, start.on(basis))).basis
    order = max(lowest, int(rungs.orders.min()))
    while order < rungs.order:
        balance = Balance(setting, start.on(rungs.up_to(order)))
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


def by_symmetry(balance: Balance, least: int = _SYMMETRY_PAYS_FROM) -> Balance:
    """Keep just the odd harmonics if the start has no others and the equations add none."""
    basis, series = balance.basis, balance.unpack(balance.start)
    even = (basis.orders % 2 == 0)[basis.owners]
    if len(balance.start) < least or even.all() or not even.any():
        return balance
    size = np.abs(series.coefficients).max()
    if isinstance(balance.setting.sampling, UniformGrid) or not (
        np.abs(series.coefficients[:, even]).max() <= 1e-9 * size
    ):
        return balance
    noise = np.sin(np.arange(series.coefficients.size) ** 2.0).reshape(-1, basis.size)
    probe = (
        series.coefficients + (size or 1) * noise / (basis.orders[basis.owners] + 1) ** 3
    ) * ~even
    with np.errstate(all="ignore"):
        rows = np.abs(balance.equations.residual(probe.ravel(), series.frequencies))
    rows = rows.reshape(-1, basis.size)
    if not (rows[:, even].max(axis=1) <= 1e-9 * rows.max(axis=1)).all():
        return balance
    odd = basis.where(basis.orders % 2 == 1)
    return Balance(balance.setting, Series(odd, series.coefficients[:, ~even], series.frequencies))
