"""The high-dimensional harmonic balance method, which the paper compares itself with."""

import time
from typing import Any

import numpy as np

from rmhb.basis import Order
from rmhb.errors import InputError, whole
from rmhb.problem import Array, Problem
from rmhb.results.series import Series
from rmhb.results.solution import Solution
from rmhb.sampling.collocation import Collocation
from rmhb.sampling.grid import UniformGrid
from rmhb.solvers.batch import iterate_all
from rmhb.solvers.methods import Dogleg, Method
from rmhb.solvers.newton import Functions
from rmhb.steady import starts
from rmhb.steady.setting import prepared

_MOST_UNKNOWNS = 4_000


def hdhb(
    problem: Problem,
    order: Order,
    grid: UniformGrid,
    *,
    guess: Any = None,
    method: Method | None = None,
) -> Solution:
    """Solve for the values x̃ at the M nodes, with the derivative E∇E⁺x̃.

    E⁺ is the pseudo-inverse of E, and the coefficients returned are E⁺x̃. The cost grows as M³.
    ``guess`` and ``method`` are as for ``solve``.

    Examples
    --------
    >>> from rmhb import Model
    >>> lag = Model(lambda x, dx, θ: dx + x - np.cos(θ[0]), [1])
    >>> round(hdhb(lag, 1, UniformGrid(5)).amplitude(1), 6)
    0.707107
    """
    began = time.perf_counter()
    if problem.free_frequencies:
        raise InputError("HDHB needs every frequency fixed.")
    count, nodes = len(problem.variables), grid.nodes
    whole("the number of node values", count * nodes, 1, _MOST_UNKNOWNS, "Use `solve`.")
    setting, zero = prepared(problem, order, "diamond", grid)
    sampled = Collocation(problem, zero.basis, sampling=grid)
    waves, phases = sampled.collocation_matrix(), sampled._nodes.phases()
    inverse = np.linalg.pinv(waves)
    powers = [np.eye(nodes)] + [
        waves @ np.linalg.matrix_power(sampled.derivative_matrix(), n) @ inverse
        for n in range(1, max(problem.derivative_orders) + 1)
    ]

    def states(values: Array) -> Array:
        return np.array([values.reshape(count, nodes) @ power.T for power in powers])

    def jacobian(values: Array) -> Array:
        blocks = np.zeros((count, nodes, count, nodes))
        for (row, index, n), slope in problem.partials(states(values), phases).items():
            blocks[row, :, index] += np.reshape(slope, (-1, 1)) * powers[n]
        return blocks.reshape(1, count * nodes, -1)

    equations = Functions(lambda y: problem.residual(states(y), phases).reshape(1, -1), jacobian)
    start = starts.first_point(setting, zero, guess)
    end = iterate_all(equations, (start.coefficients @ waves.T).reshape(1, -1), method or Dogleg())
    residual = float(np.abs(equations.residual(end.points)).max())
    status = "converged" if end.converged[0] else "no root"
    return Solution(
        tuple(problem.variables),
        Series(zero.basis, end.points.reshape(count, nodes) @ inverse.T, zero.frequencies),
        status=status,
        message=f"{status.capitalize()}: the residual at the nodes is {residual:.1e}.",
        residual=residual,
        nodes=nodes,
        seconds=time.perf_counter() - began,
        route=("HDHB",),
        history=end.history,
        problem=problem,
    )
