"""Large problems, from the text of their equations, and the same at about ten times the size."""

from functools import partial
from typing import Any

import mhbsym
import rmhb
from benchmarks.measuring import Work
from paper_figures.systems import slow_duffing

SLOW_DUFFING = slow_duffing().equations
THREE_TONES = "x'' + 0.2 x' + x + 0.5 x^3 = 0.4 cos 0.7t + 0.3 cos(sqrt(2) t) + 0.3 cos(pi t/5)"


def chain(masses: int) -> list[str]:
    """Masses between two walls, joined by cubic springs, and driven at both ends."""
    names = ["0", *(f"x{i}" for i in range(1, masses + 1)), "0"]
    forces = {1: "0.5 cos 0.9t", masses: "0.4 cos(sqrt(2) t)"}
    return [
        f"{x}'' + 0.1 {x}' + 2 {x} - {left} - {right}"
        f" + 0.5 ({x} - {left})^3 + 0.5 ({x} - {right})^3 = {forces.get(i, 0)}"
        for i, (left, x, right) in enumerate(zip(names, names[1:], names[2:], strict=False), 1)
    ]


def solving(equations: Any, order: int) -> Work:
    def read(solution: rmhb.Solution) -> int:
        assert solution.converged, solution.message
        return solution.coefficients.size

    return lambda: rmhb.solve(mhbsym.System(equations), order), read


CASES = {
    "Table 4's Duffing, order 50": partial(solving, SLOW_DUFFING, 50),
    "The same, order 158": partial(solving, SLOW_DUFFING, 158),
    "Three incommensurate tones, order 10": partial(solving, THREE_TONES, 10),
    "The same, order 22": partial(solving, THREE_TONES, 22),
    "A chain of 200 masses, order 5": partial(solving, chain(200), 5),
    "The same, 2,000 masses": partial(solving, chain(2000), 5),
}
