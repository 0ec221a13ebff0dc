"""Turn an attempt into a solution that says what happened and what to try next."""

import numpy as np

from rmhb.errors import LimitError
from rmhb.results.solution import Solution
from rmhb.sampling.collocation import Collocation
from rmhb.sampling.grid import UniformGrid
from rmhb.solvers.linear import is_singular
from rmhb.steady.attempts import Attempt
from rmhb.steady.search import Found

_LARGE_ALIASING = 1e-6
_LARGE_SAMPLING_ERROR = 1e-7
_FAR_FROM_GUESS = 0.3
_ROUGH = (
    "A variable is so small that its equation holds only to the rounding of the others. If its "
    "value matters, rescale it, and multiply out differences such as (1 + x)^2 - 1."
)
SINGULAR_GRAM = (
    "E*E is singular on this grid: some retained harmonics cannot be told apart, so the roots "
    "form a continuum. Use other nodes, or keep the linear part exact."
)


@np.errstate(all="ignore")
def report(found: Found, sampling_error: float | None = None) -> Solution:
    """Describe the attempt. Nothing here changes it."""
    attempt = found.attempt
    balance, series = attempt.balance, attempt.series
    setting = balance.setting
    residual = float(np.abs(balance.residual(attempt.end.point)).max())
    status, message = _verdict(attempt, residual)
    warnings = _forcing_warnings(attempt)
    if attempt.rough:
        warnings.append(_ROUGH)
    alias_free = None
    if isinstance(setting.sampling, UniformGrid):
        alias_free, notes = _grid_warnings(attempt)
        warnings += notes
    size = np.abs(series.coefficients).max()
    if sampling_error is not None and not sampling_error <= _LARGE_SAMPLING_ERROR * size:
        warnings.append(
            f"Finer sampling still changed the result by {sampling_error:.1e}. "
            "A term may be discontinuous; a smooth stand-in such as tanh converges faster."
        )
    for tone, guess in zip(setting.free, setting.problem.free_frequencies, strict=False):
        value = series.frequencies[tone]
        if guess and attempt.succeeded and abs(np.log(value / guess)) > _FAR_FROM_GUESS:
            warnings.append(f"The free frequency {value:.6g} is far from its guess, {guess:g}.")
    if found.advice and status == "converged":
        warnings.append(found.advice)
    elif status != "converged":
        message += " " + (found.advice or _general_advice(attempt))
    return Solution(
        tuple(setting.problem.variables),
        series,
        status=status,
        message=message,
        residual=residual,
        nodes=getattr(balance.equations, "nodes", None),
        free=setting.free,
        route=found.route,
        history=attempt.end.history,
        warnings=tuple(warnings),
        alias_free_residual=alias_free,
        sampling_error=sampling_error,
        problem=setting.problem,
    )


def has_singular_gram(equations: Collocation) -> bool:
    """Whether the grid leaves some combination of the unknowns out of the equations."""
    grid = getattr(equations, "sampling", None)
    return isinstance(grid, UniformGrid) and not grid.exact_linear and is_singular(equations._gram)


def _verdict(attempt: Attempt, residual: float) -> tuple[str, str]:
    if not attempt.is_root:
        if not np.isfinite(residual):
            return "no root", "No root: the equations are not finite where the iteration went."
        return "no root", f"No root: the closest try stopped at a residual of {residual:.1e}."
    if attempt.silent:
        tones = " and ".join(str(tone + 1) for tone in attempt.silent)
        return "trivial", f"Only a trivial solution was found, with no motion in tone {tones}."
    return "converged", f"Converged to a residual of {residual:.1e}."


def _general_advice(attempt: Attempt) -> str:
    if attempt.is_root:
        return "The system may not oscillate by itself. If it does, give a closer guess."
    return (
        "Try another order or a guess. If the system oscillates by itself, add a free frequency; "
        "if it is undamped at a resonance, or its motion is chaotic, it has no such steady state."
    )


def _forcing_warnings(attempt: Attempt) -> list[str]:
    basis, reach = attempt.balance.basis, attempt.balance.setting.problem.time_orders[0]
    merged = len(basis.winding[0]) < basis.tones
    if reach > basis.order and not (merged and np.abs(attempt.series.coefficients).any()):
        return [
            f"The forcing reaches order {reach}; what lies above order {basis.order} is left out."
        ]
    return []


def _grid_warnings(attempt: Attempt) -> tuple[float | None, list[str]]:
    balance, series = attempt.balance, attempt.series
    warnings = [SINGULAR_GRAM] if has_singular_gram(balance.equations) else []
    try:
        exact = Collocation(balance.setting.problem, series.basis, frequencies=series.frequencies)
        residual = float(np.abs(exact.residual(series.coefficients.ravel())).max())
    except LimitError:
        return None, warnings
    if attempt.is_root and residual > _LARGE_ALIASING * balance.term_sizes(series)[0].max():
        warnings.append(
            f"This root is aliased: its residual in the alias-free equations is {residual:.1e}. "
            "Leave the nodes out to sample exactly."
        )
    return residual, warnings
