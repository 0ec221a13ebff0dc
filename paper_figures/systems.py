"""The paper's example systems."""

import sympy

from mhbsym import System
from rmhb import Problem


def critical_nodes(problem: Problem, order: int) -> int:
    """The fewest nodes that Theorem 2 allows: above (φ + 1) p max(ω) / gcd(ω)."""
    return ((problem.degree or 1) + 1) * order * max(problem.winding)[0] + 1


def aliasing_duffing() -> System:
    """The Duffing oscillator of Table 1, whose two tones have the common period 5π."""
    return System("x'' + 0.2 x' + x + 0.2 x^3 = 3 cos 4t + 5 cos 2.8t")


def slow_duffing() -> System:
    """The Duffing oscillator of Table 4, whose two tones have the common period 400π."""
    return System("x'' + 0.05 x' + x + x^3 = 0.3 cos t + 1.5 cos 0.115t")


def van_der_pol(*, free: bool) -> System:
    """The forced Van der Pol oscillator of Tables 2 and 3. The paper fixes the second tone at 1."""
    system = System("x'' - 0.1 (1 - x^2) x' + x = 0.25 cos(4t/pi)")
    return system.with_frequencies(None, [1]) if free else system.with_frequencies(["4/pi", 1])


def airfoil(*, free: bool, x_beta: float = 0.2) -> System:
    """The airfoil with a store of Table 5.

    The paper omits x_β; 0.2 is the value that gives its two frequencies. It fixes these at
    0.0685 and 0.0873 cycles per unit time. Free, they start from two-digit guesses.
    """
    t = sympy.Symbol("t")
    q = sympy.Matrix([sympy.Function(name)(t) for name in ("h", "alpha", "beta")])
    mu, mu_b, x_a, x_b, r2_a, r2_b, L, a, Q, w_h, w_a, w_b = names = sympy.symbols(
        "mu mu_b x_a x_b r2_a r2_b L a Q w_h w_a w_b"
    )
    values = (12.8, 4, 0.15, x_beta, 0.3, 0.89, 0.18, -0.41, 8, 34.6, 88, 60)
    plunge_pitch = mu * x_a + mu_b * (x_b - L)
    pitch_store = mu_b * (r2_b - x_b * L)
    M = sympy.Matrix(
        [
            [mu + mu_b, plunge_pitch, mu_b * x_b],
            [plunge_pitch, mu * r2_a + mu_b * (r2_b + L**2 - 2 * x_b * L), pitch_store],
            [mu_b * x_b, pitch_store, mu_b * r2_b],
        ]
    )
    C = sympy.diag(0.2, 0.2, 0)
    K = sympy.diag(
        mu * (w_h / w_a) ** 2, mu * r2_a - 2 * (L + a) * Q, mu_b * r2_b * (w_b / w_a) ** 2
    )
    K[0, 1] = 2 * Q
    f = sympy.Matrix([0, 0, 10 * q[2] ** 3])
    return System(
        M * q.diff(t, 2) + C * q.diff(t) + K * q + f,
        dict(zip(names, values, strict=True)),
        variables=list(q),
        frequencies=None if free else ["2*pi*0.0685", "2*pi*0.0873"],
        free_frequencies=[0.43, 0.55] if free else [],
    )
