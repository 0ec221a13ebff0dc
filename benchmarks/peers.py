"""Other harmonic balance packages from PyPI, each used as its documentation shows."""

from functools import partial
from typing import Any

import numpy as np

import mhbsym
import rmhb
from benchmarks.measuring import Job, Work
from benchmarks.sampling import our_slow_duffing

HARMONICS = 100
ONE_TONE = "One-tone Duffing, 100 harmonics"


def our_one_tone(cubic: float = 0.1, from_text: bool = False) -> Work:
    """An oscillator that every peer solves from a zero start."""
    text = f"x'' + 0.1x' + x + {cubic}x^3 = sin 0.1t"
    system = mhbsym.System(text)

    def work() -> rmhb.Solution:
        return rmhb.solve(mhbsym.System(text) if from_text else system, HARMONICS)

    return work, lambda solution: solution.amplitude(1)


def with_harmonicbalance(
    count: int,
    base: float,
    damping: float,
    cubic: float,
    forces: dict[int, float],
    start: dict[int, float],
) -> Work:
    from harmonicbalance.fourier import Fourier
    from harmonicbalance.solvers import fouriersolve

    def series(cosines: dict[int, float]) -> Any:
        result = Fourier(omega=base, n=count)
        for harmonic, value in cosines.items():
            result[harmonic] = value
        return result

    def work() -> Any:
        force = series(forces)
        return fouriersolve(
            lambda x: x.dt().dt() + damping * x.dt() + x + cubic * x**3 - force, series(start)
        )[0]

    return work, lambda x: [np.hypot(x.coeffs_cos[k - 1], x.coeffs_sin[k - 1]) for k in forces]


def one_tone_with_harmonicbalance(cubic: float = 0.1) -> Work:
    return with_harmonicbalance(HARMONICS, 0.1, 0.1, cubic, {1: 1}, {})


def with_mousai() -> Work:
    import mousai

    def acceleration(x: np.ndarray, v: np.ndarray, params: dict[str, Any]) -> np.ndarray:
        return np.array([np.sin(0.1 * params["cur_time"]) - 0.1 * v - x - 0.1 * x**3])

    work = partial(
        mousai.hb_time, acceleration, omega=0.1, num_harmonics=HARMONICS, num_variables=1
    )
    return work, lambda result: result[3][0]


def with_pyharm() -> Work:
    import pyHarm

    attached = {"connect": {"mass": [0]}, "dirs": [0]}
    matrices = {"M": np.eye(1), "C": 0.1 * np.eye(1), "K": np.eye(1), "G": np.zeros((1, 1))}
    analysis = {"study": "frf", "puls_inf": 0.1, "puls_sup": 0.1, "corrector": "nocontinuation"}

    def work() -> np.ndarray:
        maestro = pyHarm.Maestro(
            {
                "analysis": {"one": {**analysis, "verbose": False}},
                "system": {"type": "Base", "nh": HARMONICS, "nti": 512},
                "substructures": {"mass": {"matrix": matrices, "ndofs": 1}},
                "connectors": {
                    "force": {**attached, "type": "SinusForcing", "amp": 1.0},
                    "spring": {**attached, "type": "CubicSpring", "k": 0.1},
                },
            }
        )
        maestro.nls["one"].initialise(x0="null")
        return maestro.nls["one"].SolList[0].x

    return work, lambda x: np.hypot(x[1], x[2])


JOBS = [
    Job(
        "Table 4's Duffing, amplitudes to 0.1%",
        partial(our_slow_duffing, 13),
        "harmonicbalance, 600 harmonics",
        partial(
            with_harmonicbalance, 600, 0.005, 0.05, 1, {200: 0.3, 23: 1.5}, {200: 0.2, 23: 0.8}
        ),
        200,
        tolerance=1e-2,
        needs="harmonicbalance",
    ),
    Job(
        ONE_TONE,
        our_one_tone,
        "harmonicbalance",
        one_tone_with_harmonicbalance,
        50,
        tolerance=1e-6,
        needs="harmonicbalance",
    ),
    Job(ONE_TONE, our_one_tone, "mousai", with_mousai, 50, tolerance=1e-5, needs="mousai"),
    Job(ONE_TONE, our_one_tone, "pyharm-os", with_pyharm, 10, tolerance=1e-6, needs="pyHarm"),
    *(
        Job(name, ours, "harmonicbalance", baseline, None, 1e-6, "harmonicbalance")
        for name, ours, baseline in (
            (
                "One-tone Duffing, from its text",
                partial(our_one_tone, from_text=True),
                one_tone_with_harmonicbalance,
            ),
            (
                "One-tone Duffing, with x³ for 0.1x³",
                partial(our_one_tone, 1),
                partial(one_tone_with_harmonicbalance, 1),
            ),
        )
    ),
]
