"""Table 2: the Van der Pol oscillator at order 1, as T = M grows."""

from functools import cache

import numpy as np
import pandas as pd

import rmhb
from paper_figures import references, systems
from paper_figures.items import Cell, Item, Row, kind_of

SIZES = (100, 500, 5000, 50_000, 500_000)
COLUMNS = ("first amplitude", "second amplitude", "amplitude error")
VARIANTS = {
    "the forcing exact": {"exact_forcing": True},
    "the linear part exact": {"exact_linear": True},
}


@cache
def exact() -> rmhb.Solution:
    """The MHB solution, from lattice sampling."""
    return rmhb.solve(systems.van_der_pol(free=False), 1)


@cache
def sampled(size: int) -> rmhb.Solution:
    """The root of the paper's equation whose free phase is nearest zero."""
    return rmhb.solve(systems.van_der_pol(free=False), 1, sampling=rmhb.UniformGrid(size))


def values(solution: rmhb.Solution) -> list[float]:
    """Return both amplitudes, and the peak's distance from that of the MHB solution."""
    amplitudes = [solution.amplitude((1, 0)), solution.amplitude((0, 1))]
    return [*amplitudes, abs(solution.peak() - exact().peak())]


def all_roots(grid: rmhb.UniformGrid) -> list[list[float]]:
    """Run Newton's method from the MHB solution, with the second tone at many phases."""
    system, method = systems.van_der_pol(free=False), rmhb.Newton(damped=False, iterations=30)
    found = {}
    for phase in np.linspace(0, 2 * np.pi, 24 if grid.nodes < 10**5 else 8, endpoint=False):
        turned = exact().amplitude((0, 1)) * np.array([np.cos(phase), np.sin(phase)])
        guess = [*exact().coefficients[:3], *turned]
        root = rmhb.solve(system, 1, sampling=grid, guess=guess, method=method)
        if root.converged and root.amplitude((0, 1)) > 1:
            found[tuple(root.coefficients.round(4))] = values(root)
    return sorted(found.values(), key=lambda row: row[1])


def compute() -> Item:
    rows, side_by_side = [], []
    for size in SIZES:
        roots = {"every term sampled": all_roots(rmhb.UniformGrid(size))}
        for name, options in VARIANTS.items() if size < 10**5 else ():
            roots[name] = all_roots(rmhb.UniformGrid(size, **options))
        against_time = references.amplitude_error(sampled(size), references.van_der_pol())
        cells = []
        for index, value in enumerate(values(sampled(size))):
            by_root = {
                name: {f"root {n} with {name}": root[index] for n, root in enumerate(found, 1)}
                for name, found in roots.items()
            }
            same = by_root.pop("every term sampled")
            others = {label: other for group in by_root.values() for label, other in group.items()}
            others |= {"the error against time integration": against_time} if index == 2 else {}
            cells.append(Cell(value, other_roots=same, alternatives=others))
        rows.append(Row(str(size), {"T": size, "M": size}, cells, kind_of(sampled(size))))
        side_by_side += [
            {"T = M": size, "equations": name, "roots": len(found)}
            | {
                c: f"{min(v):.5g} to {max(v):.5g}"
                for c, v in zip(COLUMNS, np.transpose(found), strict=False)
            }
            for name, found in roots.items()
        ]
    toolkit = pd.DataFrame(
        {"second frequency": name, "nodes": solution.nodes}
        | dict(zip(COLUMNS, values(solution), strict=True))
        | {"time (s)": round(solution.seconds, 4)}
        for name, solution in (
            ("fixed", exact()),
            ("free", rmhb.solve(systems.van_der_pol(free=True), 1)),
        )
    )
    notes = [
        "Every term is sampled, and the second frequency is fixed at 1, as in the paper.",
        "The paper does not define its amplitude error. Its conclusion calls this column the error "
        "between RMHB and MHB, so it is read as the difference of their peaks.",
        "The exact equations leave the phase of the second tone free. A grid breaks that freedom "
        "into several roots. The table has the one whose phase is nearest zero, the paper's start.",
    ]
    extras = {
        "Over all roots found, by which terms are sampled": pd.DataFrame(side_by_side),
        "This toolkit, on a lattice": toolkit,
    }
    return Item("Table 2: Van der Pol at order 1", notes, rows, extras)
