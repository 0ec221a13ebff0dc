"""Table 3: the Van der Pol oscillator's amplitude error by order."""

from functools import cache

import pandas as pd

import rmhb
from paper_figures import references, systems
from paper_figures.items import Cell, Item, Row, kind_of

CASES = ((1, 10**3), (1, 10**5), (3, 10**3), (3, 10**5), (5, 10**5), (6, 10**5))
START = {((1, 0), "cos"): 0.3, ((0, 1), "cos"): 1.9}


@cache
def sampled(
    order: int, size: int, damped_newton: bool = False, exact_forcing: bool = False
) -> rmhb.Solution:
    """The paper's equation with T = M, from the paper's start. Order 1 is solved as in Table 2."""
    system = systems.van_der_pol(free=False)
    grid = rmhb.UniformGrid(size, exact_forcing=exact_forcing)
    if order == 1 and not damped_newton:
        return rmhb.solve(system, order, sampling=grid)
    method = (rmhb.Newton if damped_newton else rmhb.LevenbergMarquardt)(iterations=30)
    return rmhb.solve(system, order, sampling=grid, guess=START, method=method)


@cache
def free(order: int) -> rmhb.Solution:
    """Lattice sampling, with the second frequency unknown."""
    return rmhb.solve(systems.van_der_pol(free=True), order)


def error(solution: rmhb.Solution) -> float:
    return references.amplitude_error(solution, references.van_der_pol())


def compute() -> Item:
    rows, side_by_side = [], []
    for order, size in CASES:
        main, newton = sampled(order, size), sampled(order, size, damped_newton=True)
        others = {"damped Newton": error(newton)}
        alternatives = {
            "the forcing exact": error(sampled(order, size, exact_forcing=True)),
            "the error against MHB of the same order": abs(main.peak() - free(order).peak()),
            "the error in the second tone's amplitude": abs(
                main.amplitude((0, 1)) - free(9).amplitude((0, 1))
            ),
        }
        roots, rest = (others, alternatives) if newton.converged else ({}, others | alternatives)
        cell = Cell(error(main), other_roots=roots, alternatives=rest)
        rows.append(
            Row(f"{order}, {size}", {"Order": order, "M": size, "T": size}, [cell], kind_of(main))
        )
        side_by_side.append(
            {"order": order, "T = M": size, "the table": error(main), **others}
            | {"Newton's result": kind_of(newton), **alternatives}
        )
    toolkit = pd.DataFrame(
        {
            "order": order,
            "nodes": free(order).nodes,
            "second frequency": f"{free(order).frequencies[1]:.10f}",
            "amplitude error": error(free(order)),
            "time (s)": round(free(order).seconds, 4),
        }
        for order in (1, 3, 5, 6, 9)
    )
    notes = [
        "The amplitude error is the difference of peaks from time integration, whose peak is "
        f"{references.van_der_pol().peak('x'):.6f}. Order 1 is solved as in Table 2; the others "
        "take 30 Levenberg–Marquardt steps from the paper's start.",
        f"The second frequency is {free(9).frequencies[1]:.10f}, not 1. Fixed at 1, the exact "
        "equations have no root from order 3 on. That is the ill-conditioning that the paper "
        "reports. A coarse grid can hide it, because its leakage makes roots of its own.",
    ]
    extras = {
        "By solver and by definition": pd.DataFrame(side_by_side),
        "This toolkit, on a lattice with the second frequency free": toolkit,
    }
    return Item("Table 3: Van der Pol by order", notes, rows, extras)
