import pytest
from pytest import approx

import rmhb
from mhbsym import System
from paper_figures import systems
from tests.examples import DUFFING


def amplitudes(solution):
    return solution.amplitude((1, 0)), solution.amplitude((0, 1))


def search(nodes, **options):
    return rmhb.roots(
        System(DUFFING), 1, sampling=rmhb.UniformGrid(nodes, **options), starts=10_000
    )


def test_the_exact_roots_and_their_stability_after_refinement():
    found = search(41)
    expected = [(0.201996, 0.738648), (1.000383, 6.313929), (1.692485, 6.579915)]
    assert [amplitudes(root.solution) for root in found.roots] == [
        approx(pair, abs=1e-6) for pair in expected
    ]
    assert [root.stable for root in found.roots] == [True, False, True]
    exponents = [root.solution.stability.exponents[0].real for root in found.roots]
    assert exponents == approx([-0.1, 0.294183, -0.1], abs=1e-6)
    assert sum(root.share for root in found.roots) + found.failed == approx(1)


def test_forty_nodes_add_eight_spurious_roots():
    found = search(40).roots
    assert [root.physical for root in found] == [True] * 3 + [False] * 8
    assert amplitudes(found[2].solution) == approx((1.7215, 6.566), abs=1e-4)
    assert all(
        8.5 < amplitudes(root.solution)[0] < 12.35 and root.stable is None for root in found[3:]
    )


def test_a_singular_gram_matrix_is_reported_as_a_continuum():
    found = search(20)
    assert found.roots == ()
    assert found.continuum > 0.9
    assert "singular" in found.message
    assert len(search(20, exact_linear=True).roots) == 9


@pytest.mark.parametrize("free", [True, False])
def test_a_free_phase_is_not_counted_as_many_roots(free):
    found = rmhb.roots(systems.van_der_pol(free=free), 1, starts=40)
    moving = [amplitudes(r.solution) for r in found.roots if r.solution.amplitude((0, 1)) > 1e-6]
    assert moving == [approx((0.39606032, 1.91996678))] * free
    assert (found.continuum > 0.5) != free
