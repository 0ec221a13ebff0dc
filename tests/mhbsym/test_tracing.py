import pickle

import numpy as np
import sympy
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx

from mhbsym import System
from mhbsym.model.tracing import Trace

X, Y, A = sympy.symbols("x y a")
LEAVES = st.sampled_from([X, Y, A, sympy.Integer(-1), sympy.Rational(2, 3), sympy.sqrt(2)])


def compounds(parts):
    return st.one_of(
        st.builds(lambda u, v: u + v, parts, parts),
        st.builds(lambda u, v: u - v, parts, parts),
        st.builds(lambda u, v: u * v, parts, parts),
        st.builds(lambda u, n: u**n, parts, st.integers(2, 5)),
        st.builds(lambda u, v: (2 + sympy.sin(u)) ** sympy.cos(v), parts, parts),
        st.builds(lambda u, v: u / (1 + v**2), parts, parts),
        st.builds(lambda u: sympy.cot(2 + sympy.tanh(u)), parts),
    )


@given(st.lists(st.recursive(LEAVES, compounds, max_leaves=8), min_size=1, max_size=3))
def test_tapes_agree_with_sympy(outputs):
    point = {X: 0.37, Y: -0.81, A: 0.59}
    trace = Trace(outputs, list(point))
    pairs, slopes = trace.slopes(2)
    inputs = [np.full(2, value) for value in point.values()]
    found = dict(zip(pairs, pickle.loads(pickle.dumps(slopes))(inputs), strict=True))
    for row, (output, value) in enumerate(zip(outputs, trace.values()(inputs), strict=True)):
        assert value == approx(float(output.subs(point)))
        for index, symbol in enumerate((X, Y)):
            assert found.get((row, index), 0) == approx(float(output.diff(symbol).subs(point)))


def test_constant_partials_are_numbers_and_absent_ones_are_left_out():
    system = System("x'' + 2(x - y) + sign(x') = cos t; y' = x^2")
    partials = system.partials(np.full((3, 2, 4), 3.0), np.zeros((1, 4)))
    constants = {key: value for key, value in partials.items() if isinstance(value, float)}
    assert constants == {(0, 0, 2): 1, (0, 0, 0): 2, (0, 1, 0): -2, (1, 1, 1): 1}
    assert {key: partials[key][0] for key in partials.keys() - constants} == {
        (0, 0, 1): 0,
        (1, 0, 0): -6,
    }
