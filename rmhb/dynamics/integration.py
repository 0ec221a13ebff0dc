"""Integrate a problem in time: the reference that knows nothing of harmonics."""

import warnings
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from rmhb.errors import InputError
from rmhb.problem import Array, Partials, Problem, at_rest, fixed_frequencies

_IMPLICIT_STEPS = 50


class IntegrationError(InputError):
    """The equations cannot be integrated from this state, or for this long."""


@dataclass(frozen=True, eq=False)
class Trajectory:
    """The result of ``integrate``. ``states[n, i]`` is derivative n of variable i at ``times``."""

    variables: tuple[str, ...]
    times: Array
    states: Array

    def __getitem__(self, name: str) -> Array:
        """Return the history of a variable, or of a derivative such as ``"x'"``."""
        return self.states[_slot(name, self.variables, len(self.states))]

    def peak(self, name: str) -> float:
        """Return the largest magnitude, from parabolas through equally spaced samples."""
        x = np.abs(self[name])
        left, middle, right = x[:-2], x[1:-1], x[2:]
        crest = (middle > left) & (middle >= right)
        lift = (right - left)[crest] ** 2 / (8 * (2 * middle - left - right)[crest])
        return float((middle[crest] + lift).max(initial=x.max()))


def integrate(
    problem: Problem,
    times: ArrayLike,
    initial: Mapping[str, float] | Any = None,
    *,
    tolerance: float = 1e-11,
    method: str = "LSODA",
) -> Trajectory:
    """Integrate from t = 0, and return the states at the given rising times.

    Parameters
    ----------
    initial
        Values by name, such as ``{"x": 1, "x'": 0}`` (the others are zero), or a solution to
        start on.
    tolerance, method
        The relative tolerance, and any method of SciPy's ``solve_ivp``, such as ``"DOP853"``.

    Examples
    --------
    >>> from rmhb import Model
    >>> decay = Model(lambda x, dx, θ: dx + x)
    >>> integrate(decay, [0, 1], {"x": 1})["x"].round(8)
    array([1.        , 0.36787944])
    """
    flow = Flow(problem)
    start = at_rest(problem)
    if callable(initial):
        start = np.array([initial(0.0, derivative=order) for order in range(len(start))])
    else:
        for name, value in (initial or {}).items():
            start[_slot(name, tuple(problem.variables), len(start))] = value
    instants = np.atleast_1d(np.asarray(times, dtype=float))
    if not (instants.size and instants[0] >= 0 and instants[-1] > 0 and all(np.diff(instants) > 0)):
        raise InputError("the times must rise, from 0 or later.")
    states = flow.run(start, 0, instants, tolerance, method)
    return Trajectory(tuple(problem.variables), instants, states)


class Flow:
    """The problem as a first-order system, solved for each variable's highest derivative.

    An algebraic variable is its own highest derivative, so index-1 systems work too.
    """

    def __init__(self, problem: Problem, budget: float = np.inf) -> None:
        self.problem, self.budget = problem, budget
        self._frequencies = np.array(fixed_frequencies(problem))
        orders = np.array(problem.derivative_orders)
        self._highest: Any = (orders, np.arange(len(orders)))
        self._lower: Any = np.nonzero(np.arange(orders.max() + 1)[:, None] < orders)
        self.size = len(self._lower[0])
        self._inverse_mass = self._constant_inverse_mass()

    def run(
        self, states: Array, start: float, times: Array, tolerance: float, method: str
    ) -> Array:
        """Return all states at the times, from the states at time ``start``."""
        current = states[..., None].copy()
        flat, rates = current.reshape(-1), self._frequencies[:, None]
        lower = np.ravel_multi_index(self._lower, states.shape)
        raised = lower + states.shape[1]

        def rate(time: float, y: Array) -> Array:
            self.budget -= 1
            flat[lower] = y
            self._complete(current, rates * time)
            slope = flat[raised]
            if self.budget < 0 or not slope @ slope < 1e200:
                cause = "is too stiff" if self.budget < 0 else "grows without bound"
                raise IntegrationError(f"the motion {cause} near t = {time:.6g}.")
            return slope

        result = np.repeat(current, len(times), axis=-1)
        with np.errstate(all="ignore"):
            if self.size:
                y = states[self._lower]
                floor = tolerance * 1e-2 * min(1, np.abs(y).max() or 1e-4)
                result[self._lower] = _run(
                    rate, y, start, times, method, rtol=tolerance, atol=floor
                )
            self._complete(result, np.multiply.outer(self._frequencies, times))
        return result

    def tangent_matrices(self, states: Array, phases: Array) -> Array:
        """Return A at each instant, where small disturbances obey y' = A y."""
        slopes = self._slopes(self.problem.partials(states, phases), states)
        response = -self._solve(slopes[:, :, *self._highest], slopes[:, :, *self._lower])
        matrices = np.zeros((states.shape[-1], *states.shape[:2], self.size))
        matrices[:, *self._lower, np.arange(self.size)] = 1
        matrices[:, *self._highest] = response
        return matrices[:, self._lower[0] + 1, self._lower[1]]

    def _complete(self, states: Array, phases: Array) -> None:
        """Solve in place for the highest derivatives."""
        for _ in range(_IMPLICIT_STEPS):
            residual = self.problem.residual(states, phases)
            if self._inverse_mass is not None:
                states[self._highest] -= self._inverse_mass @ residual
                return
            mass = self._slopes(self.problem.partials(states, phases), states)[:, :, *self._highest]
            step = self._solve(mass, residual.T[..., None])[..., 0].T
            states[self._highest] -= step
            if not np.abs(step).max() > 1e-9 * np.abs(states).max():
                return
        raise IntegrationError("the equations could not be solved for the highest derivatives.")

    def _constant_inverse_mass(self) -> Array | None:
        states = at_rest(self.problem, 2) + np.array([0.3, 0.7])
        with np.errstate(all="ignore"):
            partials = self.problem.partials(states, np.outer(self._frequencies, [0.3, 0.7]))
        orders = self.problem.derivative_orders
        if any(np.ndim(value) for (_, i, order), value in partials.items() if order == orders[i]):
            return None
        mass = self._slopes(partials, states)[0][:, *self._highest]
        return self._solve(mass, np.eye(len(mass)))

    def _slopes(self, partials: Partials, states: Array) -> Array:
        """Arrange partials by instant, equation, derivative and variable."""
        slopes = np.zeros((states.shape[-1], states.shape[1], *states.shape[:2]))
        for (row, index, order), value in partials.items():
            slopes[:, row, order, index] = value
        return slopes

    @staticmethod
    def _solve(mass: Array, right: Array) -> Array:
        try:
            return np.linalg.solve(mass, right)
        except np.linalg.LinAlgError:
            raise IntegrationError(
                "the equations cannot be solved for the highest derivatives (index above 1)."
            ) from None


def _run(
    rate: Callable[..., Array],
    y: Array,
    start: float,
    times: Array,
    method: str,
    **tolerances: float,
) -> Array:
    from scipy.integrate import ODEintWarning, odeint, solve_ivp  # slow to import, seldom needed

    if method == "LSODA":  # the same solver as in solve_ivp, but it steps in compiled code
        with warnings.catch_warnings(action="ignore", category=ODEintWarning):
            values, info = odeint(
                rate,
                y,
                np.append(start, times),
                tfirst=True,
                full_output=True,
                mxstep=10**8,
                **tolerances,
            )
        success, message, values = "successful" in info["message"], info["message"], values[1:].T
    else:
        run = solve_ivp(rate, (start, times[-1]), y, method, times, **tolerances)
        success, message, values = run.success, run.message, run.y
    if not success:
        raise IntegrationError(f"time integration failed: {message}")
    return values


def _slot(name: str, variables: tuple[str, ...], orders: int) -> tuple[int, int]:
    if name.rstrip("'") not in variables or name.count("'") >= orders:
        raise InputError(f"{name} is not a state. The variables are {', '.join(variables)}.")
    return name.count("'"), variables.index(name.rstrip("'"))
