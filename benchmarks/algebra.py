"""Exact expansion and generated code, against SymPy and FLINT.

Answers are the coefficients at one point, in the order of ``mhbsym.expand``.
"""

from collections import defaultdict
from functools import partial
from typing import Any

import numpy as np
import sympy
from sympy.simplify.fu import TR8

import mhbsym
from benchmarks.measuring import Job, Work
from paper_figures.systems import aliasing_duffing


def point(size: int) -> np.ndarray:
    return np.random.default_rng(0).integers(-9, 10, size)


def our_cube(order: int, all_harmonics: bool = False) -> Work:
    work = partial(mhbsym.expand, "x^3", 2, order, all_harmonics=all_harmonics)
    return work, lambda cube: cube.compile().residual(
        point(len(cube.unknowns)), omega_1=1, omega_2=1
    )


def our_cube_checked(order: int) -> Work:
    """The answer is 1 if, at one point, the rows are the Fourier coefficients of x³."""
    work, values = our_cube(order)

    def read(cube: mhbsym.Equations) -> float:
        x, angles = point(len(cube.unknowns)), np.indices((4 * order + 1,) * 2).reshape(2, -1)
        phases = (
            2 * np.pi / (4 * order + 1) * np.array([u.harmonic for u in cube.unknowns]) @ angles
        )
        waves = np.where([[u.part == "cos"] for u in cube.unknowns], np.cos(phases), np.sin(phases))
        return float(np.allclose(values(cube), waves @ (x @ waves) ** 3 / (waves**2).sum(axis=1)))

    return work, read


def sympy_cube(order: int) -> Work:
    layout = mhbsym.expand("x^3", 2, order, all_harmonics=True)
    angles = sympy.symbols("a b")

    def wave(harmonic: tuple[int, ...], part: str) -> sympy.Expr:
        return getattr(sympy, part)(harmonic[0] * angles[0] + harmonic[1] * angles[1])

    def work() -> dict[sympy.Expr, list[sympy.Expr]]:
        x = sum(s * wave(*u[1:]) for s, u in zip(layout.symbols, layout.unknowns, strict=True))
        coefficients = defaultdict(list)
        for term in sympy.Add.make_args(sympy.expand(TR8(sympy.expand(x**3)))):
            coefficient, function = term.as_independent(*angles, as_Add=False)
            coefficients[function].append(coefficient)
        return coefficients

    def read(coefficients: dict[sympy.Expr, list[sympy.Expr]]) -> list[float]:
        values = dict(
            zip(layout.symbols, map(sympy.Integer, point(len(layout.symbols))), strict=True)
        )
        signed = (wave(*row[1:]).as_coeff_Mul() for row in layout.rows)
        return [float(sign * sympy.Add(*coefficients[f]).xreplace(values)) for sign, f in signed]

    return work, read


def flint_cube(order: int) -> Work:
    """Convolve spectra whose entries are pairs of integer polynomials: square, then multiply."""
    from flint import fmpz_mpoly_ctx

    unknowns = mhbsym.expand("x", 2, order).unknowns

    def work() -> list[Any]:
        ring = fmpz_mpoly_ctx.get(("u", len(unknowns)), "lex")
        symbols, zero = (
            dict(zip((u[1:] for u in unknowns), ring.gens(), strict=True)),
            ring.constant(0),
        )
        x = {(0, 0): (2 * symbols[(0, 0), "cos"], zero)}  # twice each complex amplitude
        for (m, n), _ in list(symbols)[1::2]:
            c, s = symbols[(m, n), "cos"], symbols[(m, n), "sin"]
            x[m, n], x[-m, -n] = (c, -s), (c, s)

        def convolved(other: dict[Any, Any], m: int, n: int) -> tuple[Any, Any]:
            real, imaginary = zero, zero
            for (i, j), (a, b) in x.items():
                if (m - i, n - j) in other:
                    c, d = other[m - i, n - j]
                    real, imaginary = real + (a * c - b * d), imaginary + (a * d + b * c)
            return real, imaginary

        square = {}
        for m, n in {(i + k, j + h) for i, j in x for k, h in x if (j + h, i + k) >= (0, 0)}:
            square[m, n] = real, imaginary = convolved(x, m, n)
            square[-m, -n] = real, -imaginary
        cube = {
            harmonic: convolved(square, *harmonic) for harmonic, part in symbols if part == "cos"
        }
        return [cube[k][0] if part == "cos" else -cube[k][1] for k, part in symbols]

    def read(rows: list[Any]) -> list[float]:
        values = point(len(unknowns)).tolist()
        return [int(row(*values)) / (4 if index else 8) for index, row in enumerate(rows)]

    return work, read


def _compiled() -> Any:
    numeric = mhbsym.derive(aliasing_duffing(), 3).compile()
    evaluate = lambda x: (numeric.residual(x), numeric.jacobian(x))  # noqa: E731
    evaluate(np.ones(25))  # the tables are sorted on first use
    return evaluate


def _lambdifier() -> Any:
    equations = mhbsym.derive(aliasing_duffing(), 3)
    rows, symbols = sympy.Matrix(equations.expressions), equations.symbols
    return lambda: sympy.lambdify([symbols], (rows, rows.jacobian(symbols)), cse=True)


def _flat(values: tuple[np.ndarray, np.ndarray]) -> np.ndarray:
    return np.concatenate([np.ravel(part) for part in values]).astype(float)


def building(ours: bool) -> Work:
    return _compiled if ours else _lambdifier(), lambda evaluate: _flat(evaluate(point(25) / 10))


def calling(ours: bool) -> Work:
    evaluate, x = _compiled() if ours else _lambdifier()(), point(25) / 10
    return lambda: [evaluate(x) for _ in range(100)][-1], _flat


JOBS = [
    Job(
        "Two-tone x³, order 3, all harmonics",
        partial(our_cube, 3, True),
        "SymPy expand + TR8",
        partial(sympy_cube, 3),
        1000,
    ),
    Job(
        "Two-tone x³, order 7, retained",
        partial(our_cube, 7),
        "python-flint convolution",
        partial(flint_cube, 7),
        3,
        needs="flint",
    ),
    Job(
        "Two-tone x³, order 10, per monomial",
        partial(our_cube_checked, 10),
        "the same at order 5",
        partial(our_cube_checked, 5),
        0.5,
        per=(3_127_789, 62_113),
    ),
    Job(
        "Residual and Jacobian, order 3: build",
        partial(building, True),
        "jacobian + lambdify",
        partial(building, False),
        100,
    ),
    Job(
        "Residual and Jacobian, order 3: call",
        partial(calling, True),
        "lambdify with cse",
        partial(calling, False),
        3,
        per=(100, 100),
    ),
]
