import math

import numpy as np
import pytest
import sympy
from hypothesis import given
from sympy.simplify.fu import TR8

import rmhb
from mhbsym import System, derive, expand
from tests.examples import (
    VAN_DER_POL,
    assert_close,
    central_differences,
    polynomial_systems,
    random_point,
)


@pytest.mark.parametrize(
    ("order", "retained", "every"),
    [(1, 25, 71), (2, 461, 1309), (3, 3841, 9767), (5, 62_113, 147_129), (7, 409_405, 947_189)],
)
def test_monomial_counts_of_a_two_tone_cube(order, retained, every):
    counts = [expand("x^3", 2, order, all_harmonics=flag).monomial_count for flag in (False, True)]
    assert counts == [retained, every]


def test_an_expansion_with_derivatives_equals_sympys_own():
    result = expand("x^2 x'", 2, 1, all_harmonics=True)
    t = sympy.Symbol("t")

    def wave(harmonic, part):
        return getattr(sympy, part)(sympy.expand(np.dot(harmonic, result.frequencies) * t))

    x = sum(s * wave(*u[1:]) for s, u in zip(result.symbols, result.unknowns, strict=True))
    ours = sum(e * wave(*row[1:]) for e, row in zip(result.expressions, result.rows, strict=True))
    assert sympy.expand(TR8(sympy.expand(x**2 * x.diff(t))) - ours) == 0


def test_coefficients_stay_exact_where_machine_integers_overflow():
    row = expand("x^70", 1, [1], all_harmonics=True).expression(0, "cos")
    c, s = sympy.symbols("x_c_1 x_s_1")
    assert row == sympy.expand(sympy.Rational(math.comb(70, 35), 2**70) * (c**2 + s**2) ** 35)


def test_long_decimal_frequencies_stay_exact():
    w = sympy.Rational(123456789012345678901234567, 10**26)
    row = derive(System("x'''' + x^2 = cos t + cos 1.23456789012345678901234567t"), 1).expression(
        (0, 1), "sin"
    )
    assert row.coeff(sympy.Symbol("x_s_0_1")) == w**4 + 2 * sympy.Symbol("x_c_0_0")


def test_resonant_harmonics_are_merged():
    equations = derive(System("x'' + x^3 = cos t + cos 3t"), 1)
    assert ((3, 0), (0, 1)) in equations.resonances
    assert equations.expression((0, 1), "cos").coeff(
        sympy.Symbol("x_c_1_0") ** 3
    ) == sympy.Rational(1, 4)


def test_the_relation_of_table_1_is_felt_from_order_5():
    system = System("x'' + x^3 = cos 4t + cos 2.8t")
    assert [bool(derive(system, order).resonances) for order in (4, 5)] == [False, True]
    linear = System("x'' = cos 4t + cos 2.8t")
    assert [len(derive(linear, p).harmonics) < p * (p + 1) + 1 for p in (8, 9)] == [False, True]


def test_the_negative_of_a_harmonic_flips_the_sine():
    cube = expand("x^3", 2, 1, all_harmonics=True)
    assert cube.expression((2, -1), "sin") == -cube.expression((-2, 1), "sin") != 0


def test_van_der_pol_is_exact_on_13_lattice_nodes():
    system = System(VAN_DER_POL, free_frequencies=[1])
    sampled, x = rmhb.Collocation(system, 1), random_point(5)
    assert sampled.nodes == 13
    assert_close(sampled.residual(x), derive(system, 1).compile().residual(x), 1e-12)


@given(polynomial_systems())
def test_the_engines_agree_on_residuals_and_jacobians(case):
    system, order = case
    equations, sampled = derive(system, order), rmhb.Collocation(system, order)
    assert list(equations.unknowns) == sampled.unknowns
    exact, x = equations.compile(), random_point(len(sampled.unknowns))
    assert_close(exact.residual(x), sampled.residual(x))
    assert_close(exact.jacobian(x), sampled.jacobian(x))
    assert_close(exact.jacobian(x), central_differences(exact.residual, x), 1e-7)


@pytest.mark.parametrize("order", [2, [(1, 0), (3, -1), (0, 7)]])
def test_box_truncation_and_lists_agree_between_the_engines(order):
    system = System("x'' + x^3 + x x' cos t = cos(sqrt(2) t)")
    sampled = rmhb.Collocation(system, order, truncation="box")
    x = random_point(len(sampled.unknowns))
    assert_close(derive(system, order, truncation="box").compile().residual(x), sampled.residual(x))


def test_compiled_equations_take_symbolic_parameters():
    symbolic = System("x'' + c x' + k x^3 = F cos(w t + phi)")
    values, x = {"c": 0.1, "k": 2.0, "F": 0.5, "w": 1.2, "phi": 0.3}, random_point(7)
    numeric = rmhb.Collocation(symbolic.with_parameters(values), 3)
    assert_close(derive(symbolic, 3).compile().residual(x, **values), numeric.residual(x))
