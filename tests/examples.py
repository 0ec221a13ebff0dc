"""Equations that several test modules use, and random polynomial systems."""

import numpy as np
from hypothesis import strategies as st

from mhbsym import System

DUFFING = "x'' + 0.2x' + x + 0.2x³ = 3 cos 4t + 5 cos 2.8t"
VAN_DER_POL = "x'' − 0.1(1 − x²)x' + x = 0.25 cos(4t/π)"
HARDENING = "x'' + 0.1x' + x + x³ = 0.5 cos wt"
ALIAS_FREE_BELOW_41 = [16, 18, 19, 22, 25, 26, 29, 32, 33, 35, 36, 38, 39]

TONES = [
    ["1.3"],
    ["4", "2.8"],
    ["1", "3"],
    ["2", "3"],
    ["4/pi", "1"],
    ["1", "sqrt(2)"],
    ["1", "2", "sqrt(3)"],
    ["1", "sqrt(2)", "1 + sqrt(2)"],
    ["1", "sqrt(2)", "pi", "sqrt(5)"],
]


@st.composite
def polynomial_systems(draw):
    """A system with rational, resonant or irrational tones, and an order that keeps it small."""
    tones = draw(st.sampled_from(TONES))
    names = ["x", "y"][: draw(st.integers(1, 2))]
    states = st.sampled_from(
        [name + primes for name in names for primes in ("", "", "'", "''", "'''")]
    )
    waves = st.builds(
        "{}({}*({})*t + {})".format,
        st.sampled_from(["cos", "sin"]),
        st.integers(1, 2),
        st.sampled_from(tones),
        st.sampled_from([0, 0, 0.4]),
    )
    terms = st.builds(
        lambda size, factors, wave: "*".join([str(size / 4), *factors, *wave]),
        st.integers(-9, 9).filter(bool),
        st.lists(states, max_size=3),
        st.lists(waves, max_size=1),
    )
    equations = [
        f"7.3 {name}' + " + " + ".join(draw(st.lists(terms, min_size=1, max_size=4)))
        for name in names
    ]
    order = draw(st.integers(1, 2 if len(tones) * len(names) <= 2 else 1))
    return System(equations, frequencies=tones), order


def random_point(size, seed=0):
    return np.random.default_rng(seed).uniform(-1, 1, size)


def assert_close(actual, expected, tolerance=1e-11):
    np.testing.assert_allclose(
        actual, expected, rtol=0, atol=tolerance * max(1, np.abs(expected).max())
    )


def central_differences(function, x, step=1e-6):
    return np.transpose(
        [(function(x + h) - function(x - h)) / (2 * step) for h in step * np.eye(len(x))]
    )
