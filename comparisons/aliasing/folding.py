"""The matrix [E*E  E_A], which turns exact Fourier coefficients into sampled ones."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from scipy import sparse

from comparisons.aliasing.content import Content, find
from comparisons.aliasing.kernel import Grid
from rmhb.problem import Array

CAUSES = ("leakage", "aliasing", "singular")
"""Why an entry deviates from the identity, from the mildest to the gravest."""
_ROUNDING = 1e-15
_CANCELLED = 1e-12
_PAIRS_AT_ONCE = 2**20


@dataclass(frozen=True)
class Folding:
    """What one grid does to one system's harmonics. The cost does not depend on M or T."""

    content: Content
    grid: Grid

    @cached_property
    def deviation(self) -> Any:
        """[E*E − I  E_A] as a sparse matrix, in which every stored entry is truly non-zero.

        Sampling turns a coefficient f(l) into f(l)·D(l − k) on each retained k, where D is the
        kernel. D(0) = 1 is the identity; every other gap adds to the deviation.
        """
        content, (gaps, _) = self.content, self.content.gaps
        live = np.flatnonzero((self._kernel[0] != 0) & (gaps != 0))
        length = _PAIRS_AT_ONCE // content.size + 1
        total = sparse.csc_array((content.size, len(content.columns)), dtype=complex)
        for start in range(0, len(live), length):
            chosen = live[start : start + length]
            total += self._entries(gaps[chosen], self._kernel[0][chosen])
        total.data = np.where(abs(total.data.real) > _ROUNDING * total.data.imag, total.data, 0)
        total.eliminate_zeros()
        return sparse.csc_array((total.data.real.copy(), total.indices, total.indptr), total.shape)

    @property
    def gram_matrix(self) -> Array:
        return np.eye(self.content.size) + self.deviation[:, : self.content.size].toarray()

    @property
    def aliasing_matrix(self) -> Array:
        return self.deviation[:, self.content.size :].toarray()

    @property
    def aliasing_entries(self) -> Array:
        """The magnitudes of the non-zero entries of E_A."""
        return np.abs(self.deviation.data[self.deviation.indptr[self.content.size] :])

    @property
    def gram_error(self) -> float:
        """The largest magnitude in E*E − I."""
        entries = self.deviation.data[: self.deviation.indptr[self.content.size]]
        return float(np.abs(entries).max(initial=0))

    @cached_property
    def rank(self) -> int:
        """The rank of E*E. E is a Vandermonde matrix, so it counts what the grid tells apart."""
        own = self._residues(self.content.keys[: self.content.size])
        return min(self.grid.nodes, len({*own[0], *own[1]}))

    @cached_property
    def equivalent(self) -> bool:
        """Whether the sampled equations are the exact ones."""
        witness = self.content.witness.T
        changes, sizes = self.deviation @ witness, abs(self.deviation) @ np.abs(witness)
        return bool((np.abs(changes) <= _CANCELLED * sizes).all())

    @cached_property
    def causes(self) -> Array:
        """For each stored entry of the deviation, its index in ``CAUSES``."""
        content, entries = self.content, self.deviation.tocoo()
        gaps, constant = content.gaps[0], self._kernel[1] & (self.content.gaps[0] != 0)
        source, target = content.keys[entries.col], content.keys[entries.row]
        folds = constant[find(gaps, source - target)[0]] | constant[find(gaps, -source - target)[0]]
        return np.where(folds, np.where(entries.col < content.size, 2, 1), 0)

    @property
    def verdict(self) -> str:
        """``"alias-free"``, or the gravest reason why the equations differ."""
        if self.equivalent:
            return "alias-free"
        if self.rank < self.content.size and not self.content.exact_linear:
            return "singular"
        occurs = self.content.occurs[self.deviation.tocoo().col]
        return CAUSES[self.causes[occurs].max()]

    @cached_property
    def _kernel(self) -> tuple[Array, Array]:
        return self.grid.means(self.content.gaps[1], self.content.generators)

    def _residues(self, keys: Array) -> tuple[list[int], list[int]]:
        coordinates = self.content.harmonics.coordinates(keys)
        turns, one = self.grid.turns(coordinates, self.content.generators)
        circle = one * self.grid.nodes
        return (turns % circle).tolist(), (-turns % circle).tolist()

    def _entries(self, gaps: Array, means: Array) -> Any:
        """Return the gaps' entries as real parts, and the size of what was added as imaginary."""
        content = self.content
        signed, columns, weights = content.exponentials
        places, present = find(signed, np.add.outer(gaps, content.keys[: content.size]))
        gap, row = np.nonzero(present)
        places = places[gap, row]
        amplitudes = means[gap, None] * weights[places] * (1 + (content.keys[row, None] != 0))
        values = np.where(content.sines[row, None], -amplitudes.imag, amplitudes.real)
        where = (np.repeat(row, 2), columns[places].ravel())
        data = (values + 1j * np.abs(amplitudes)).ravel()
        return sparse.csc_array((data, where), (content.size, len(content.columns)))
