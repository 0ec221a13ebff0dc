"""Raise the order or the sampling of a root, and measure what that changes."""

from collections.abc import Iterator

import numpy as np

from rmhb.basis import Basis
from rmhb.errors import LimitError
from rmhb.results.series import Series
from rmhb.sampling.lattice import NOMINAL_DEGREE, Lattice
from rmhb.solvers.arclength import blend
from rmhb.solvers.linear import densified, invert
from rmhb.solvers.newton import Functions, newton
from rmhb.steady.attempts import Attempt, from_start, next_order
from rmhb.steady.balance import Balance
from rmhb.steady.setting import Setting
from rmhb.steady.symmetry import odd_part

SAMPLING_TOLERANCE = 1e-11
_MOST_TRACKED = 500
_LINEAR_UP_TO = 0.3
_MOST_NODES = 2**19
_MOST_UNKNOWNS = 24_000


def relative_change(new: Series, old: Series) -> float:
    """Return the largest change of a variable, over the size of the largest variable."""
    return float(new.distance(old).max() / (np.abs(new.amplitudes).sum(axis=1).max() or 1))


def refine_sampling(attempt: Attempt) -> tuple[Attempt, float]:
    """Double the lattice's degree until the root stops moving. Return it and its last change."""
    setting, degree, change = attempt.balance.setting, NOMINAL_DEGREE, np.inf
    growth = 2**attempt.balance.basis.tones
    while change == np.inf or growth * attempt.balance.equations.nodes <= _MOST_NODES:
        degree = 2 * degree + 1
        try:
            finer = from_start(setting.but(sampling=Lattice(degree)), attempt.series)
        except LimitError:
            break
        change, attempt = float(finer.series.distance(attempt.series).max()), finer
        size = np.abs(finer.series.coefficients).max()
        if not finer.succeeded or change <= SAMPLING_TOLERANCE * size:
            break
    return attempt, change


@np.errstate(all="ignore")
def truncation_error(setting: Setting, series: Series) -> float:
    """Estimate max |x − true x| by one Newton step of alias-free equations of higher order."""
    order = series.basis.order
    reach = max(setting.problem.time_orders) + (setting.problem.degree or 3)
    try:
        wider = series.basis.widened(max(2, order // 4, min(reach - order, 2 * order + 8)))
        balance = Balance(*odd_part(setting, series.on(wider)))
        y = balance.start - invert(balance.jacobian(balance.start))(balance.residual(balance.start))
    except LimitError:
        return np.nan
    before = balance.unpack(balance.start)
    if relative_change(before, balance.unpack(y)) > _LINEAR_UP_TO:  # such a step overshoots
        damped = newton(balance, balance.start, iterations=15)
        y = damped.point if damped.settled else y
    return float(balance.unpack(y).distance(before).max())


def higher_orders(setting: Setting, series: Series, patience: int) -> Iterator[Series]:
    """Yield the root that the series leads to at ever higher orders, until some in a row fail."""
    basis, misses = series.basis, 0
    while misses < patience:
        try:
            basis = basis.widened(next_order(basis.order) - basis.order)
            if basis.size * len(series.coefficients) > _MOST_UNKNOWNS:
                return
            attempt = _carried_over(setting, series, basis)
        except LimitError:
            return
        if attempt is None:
            misses += 1
        else:
            series, misses = attempt.series, 0
            yield series


def _carried_over(setting: Setting, series: Series, basis: Basis) -> Attempt | None:
    """Return the root that the series turns into as the new harmonics are coupled to the old.

    Near a fold, Newton's method alone would often land on the neighbouring branch. That shows in
    the sign of the Jacobian's determinant, and then the coupling is turned up gradually.
    """
    balance = Balance(*odd_part(setting, series.on(basis), least=0))
    y = newton(balance, balance.start, cautious=True).point
    if len(balance.start) <= _MOST_TRACKED:
        uncoupled = _uncoupled(balance, series.basis)
        before, after = uncoupled.jacobian(balance.start), densified(balance.jacobian(y))
        with np.errstate(all="ignore"):
            same_side = np.linalg.slogdet(before).sign * np.linalg.slogdet(after).sign >= 0
        if not (same_side and balance.is_root(y)):
            if (end := blend(uncoupled, balance, balance.start)) is None:
                return None
            y = end
    attempt = from_start(setting, balance.unpack(y).on(basis), cautious=True)
    return attempt if attempt.succeeded else None


def _uncoupled(balance: Balance, old: Basis) -> Functions:
    """The old equations for the old unknowns, and linear ones that hold the new at zero."""
    basis, variables = balance.basis, len(balance.setting.problem.variables)
    new = np.zeros(len(balance.start), dtype=bool)
    new[: variables * basis.size] = np.tile(
        old.locate(basis.harmonics)[0][basis.owners] < 0, variables
    )
    holding = densified(balance.jacobian(balance.start)) * np.outer(new, new)
    return Functions(
        lambda y: balance.residual(y * ~new) * ~new + holding @ y,
        lambda y: densified(balance.jacobian(y * ~new)) * np.outer(~new, ~new) + holding,
    )
