"""Compare the exact and the sampled equations, term by term."""

from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd
import sympy

import rmhb
from comparisons.aliasing.content import Content
from comparisons.aliasing.differences import Differences, Expansion
from comparisons.aliasing.folding import CAUSES, Folding
from comparisons.aliasing.kernel import read_grid
from comparisons.aliasing.remedies import SafeNodes, grid_for
from comparisons.engine import positions
from comparisons.output.aliasing_text import comparison_text
from mhbsym import System
from mhbsym.expansion.harmonics import Order, Resonance
from mhbsym.printing.text import SympyNotation
from rmhb.errors import positive

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_CHECK_POINTS = 3
_MOST_CHECK_WORK = 5 * 10**8


def compare(
    system: System,
    order: Order,
    nodes: object,
    period: object = None,
    *,
    truncation: str = "diamond",
    exact_linear: bool = False,
    exact_forcing: bool = False,
) -> "Comparison":
    """Predict how sampling at t_i = iT/M changes the Galerkin equations of a polynomial system.

    Parameters
    ----------
    system
        The equations. A free frequency is taken at its guess.
    order, truncation
        As for ``mhbsym.derive``.
    nodes, period
        M and T, as numbers or as text such as ``"400*pi"``. T defaults to the common period, or
        to M where there is none.
    exact_linear, exact_forcing
        As for ``rmhb.UniformGrid``.

    Examples
    --------
    >>> duffing = System("x'' + 0.2x' + x + 0.2x^3 = 3 cos 4t + 5 cos 2.8t")
    >>> compare(duffing, order=1, nodes=40).terms[["monomial", "exact", "sampled", "sources"]][:1]
         monomial  exact  sampled    sources
    0  x_c_1_0**3   0.15      0.2  ((3, 0),)
    >>> compare(duffing, order=1, nodes=41).equivalent
    True
    """
    content = Content(system, order, truncation, exact_linear, exact_forcing)
    grid = read_grid(nodes, period, content.system.period)
    return Comparison(Expansion(content), Folding(content, grid))


class Comparison:
    """What ``compare`` returns. Print it for a report.

    Attributes
    ----------
    agreement
        How far the real ``rmhb`` residual at random points is from the exact equations plus the
        listed differences, relative to its size; ``None`` if there are too many nodes to sample.
    """

    def __init__(self, expansion: Expansion, folding: Folding) -> None:
        self._content, self._folding = folding.content, folding
        self._differences = Differences(expansion, folding)
        self._safe = SafeNodes(self._content) if self._content.system.period is not None else None
        self.agreement = self._cross_check()

    @property
    def nodes(self) -> int:
        """The number of nodes M."""
        return self._folding.grid.nodes

    @property
    def period(self) -> sympy.Expr:
        """The sampling period T, exactly."""
        return self._folding.grid.period

    @property
    def equivalent(self) -> bool:
        """Whether no term differs."""
        return not len(self._differences.rows)

    @cached_property
    def terms(self) -> pd.DataFrame:
        """What differs: equation, harmonic, part, monomial, exact, sampled, sources, cause.

        The cause is ``"aliasing"`` (a higher harmonic folds onto the row), ``"singular"`` (a
        retained one does, so that E*E is singular) or ``"leakage"`` (T is not a period).
        """
        found, content = self._differences, self._content
        equations, rows = np.divmod(found.rows, content.size)
        harmonics, parts = (
            np.fromiter(part, object) for part in zip(*content.columns, strict=True)
        )
        distinct, numbers = np.unique(found.monomials, return_inverse=True)
        notation = SympyNotation(found.expansion.equations.unknowns)
        return pd.DataFrame(
            {
                "equation": equations,
                "harmonic": harmonics[rows],
                "part": parts[rows],
                "monomial": np.array(found.expansion.spelled(notation, distinct), object)[numbers],
                "exact": found.exact,
                "sampled": found.sampled,
                "sources": found.sources,
                "cause": np.array(CAUSES, dtype=object)[found.causes],
            }
        )

    @property
    def resonances(self) -> tuple[Resonance, ...]:
        """Harmonics with the very frequency of a retained one. Both equations hold these alike."""
        return tuple(self._content.harmonics.resonances)

    @property
    def gram_matrix(self) -> pd.DataFrame:
        """E*E for one variable."""
        labels = self._content.labels[: self._content.size]
        return pd.DataFrame(self._folding.gram_matrix, labels, labels)

    @property
    def rank(self) -> int:
        """The rank of E*E."""
        return self._folding.rank

    @property
    def aliasing_matrix(self) -> pd.DataFrame:
        """E_A for one variable: what each higher harmonic adds to each retained one."""
        labels, size = self._content.labels, self._content.size
        return pd.DataFrame(self._folding.aliasing_matrix, labels[:size], labels[size:])

    @property
    def max_aliasing(self) -> float:
        """The largest magnitude in E_A."""
        return float(self._folding.aliasing_entries.max(initial=0))

    @property
    def bound(self) -> int | None:
        """Theorem 2 asks for M above this. ``None`` if there is no common period."""
        return self._safe.bound if self._safe else None

    @property
    def alias_free_nodes(self) -> list[int] | None:
        """Every alias-free M up to the bound, for T equal to the common period.

        ``None`` if there is no common period, or the bound is over ten million.
        """
        return self._safe.listed if self._safe else None

    @property
    def smallest_alias_free(self) -> int | None:
        """The smallest alias-free M, for T equal to the common period."""
        return self._safe.smallest if self._safe else None

    @cached_property
    def lattice(self) -> tuple[int, tuple[int, ...]]:
        """N and z of the lattice θ_j = 2πj·z/N on which sampling is exact."""
        exact = self._collocation(rmhb.Lattice())
        return exact.nodes, tuple(int(turns) % exact.nodes for turns in exact.turns)

    def grid_for(self, tolerance: float) -> tuple[int, sympy.Expr]:
        """Return M and T from which on no entry of E_A or E*E − I exceeds the tolerance."""
        grid = grid_for(self._folding, positive("the tolerance", tolerance))
        return grid.nodes, grid.period

    def plot(self) -> "Figure":
        """Draw E*E and the aliasing matrix as heat maps."""
        from comparisons.output.plots import plot_matrices

        return plot_matrices(self)

    def __repr__(self) -> str:
        return comparison_text(self)

    def _collocation(self, sampling: rmhb.Lattice | rmhb.UniformGrid) -> rmhb.Collocation:
        content = self._content
        system = content.system.with_parameters(content.parameter_values)
        return rmhb.Collocation(
            system, content.order, sampling=sampling, truncation=content.truncation
        )

    def _cross_check(self) -> float | None:
        content = self._content
        if self.nodes * max(content.size * len(content.system.variables), 5) > _MOST_CHECK_WORK:
            return None
        options = {"exact_linear": content.exact_linear, "exact_forcing": content.exact_forcing}
        sampled = self._collocation(rmhb.UniformGrid(self.nodes, float(self.period), **options))
        places = positions(sampled.unknowns, self._differences.expansion.equations.unknowns)
        points = np.random.default_rng(0).uniform(-1, 1, (_CHECK_POINTS, len(places)))
        points /= np.sqrt(content.size)
        measured = sampled.residual(points[:, places])
        predicted = np.array([self._differences.predicted_residual(x)[places] for x in points])
        return float(np.abs(measured - predicted).max() / max(np.abs(measured).max(), 1e-3))
