"""Harmonic balance equations built by sampling."""

import copy
from collections.abc import Iterable
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from rmhb import errors
from rmhb.basis import Basis, Harmonic, Order, basis_of
from rmhb.errors import InputError
from rmhb.problem import Array, Partials, Problem, at_rest, fixed_frequencies, full_winding
from rmhb.sampling.grid import UniformGrid
from rmhb.sampling.jacobians import Linearisation
from rmhb.sampling.lattice import Lattice
from rmhb.sampling.transforms import Panel, Signals, analysis_weights, panels_of, wave_values

Sampling = Lattice | UniformGrid


class _Last(NamedTuple):
    tones: bytes
    point: bytes
    signals: Signals


class Collocation:
    """The equations ``E* r(E x̂, E∇x̂, …, θ) = 0`` for the Fourier coefficients x̂.

    Parameters
    ----------
    problem
        The equations in time.
    order
        The truncation order p, or a list of harmonics.
    sampling
        A ``Lattice`` (the default), or the paper's ``UniformGrid``.
    truncation
        ``"diamond"`` keeps |k|₁ ≤ p, and ``"box"`` keeps every |kᵢ| ≤ p.
    frequencies
        All base frequencies, the free ones last. By default, the problem's values and guesses.

    Examples
    --------
    >>> from rmhb import Model
    >>> cube = Collocation(Model(lambda x, θ: x**3, [1], degree=3), order=1)
    >>> cube.residual([0, 1, 0]).round(12) + 0  # cos³θ = (3/4) cos θ + …
    array([0.  , 0.75, 0.  ])
    """

    def __init__(
        self,
        problem: Problem,
        order: Order | Basis,
        *,
        sampling: Sampling | None = None,
        truncation: str = "diamond",
        frequencies: ArrayLike | None = None,
    ) -> None:
        fixed = fixed_frequencies(problem)
        given: Any = [*fixed, *problem.free_frequencies] if frequencies is None else frequencies
        if not len(given) or any(frequency is None for frequency in given):
            raise InputError("sampling needs a value or a guess for every base frequency.")
        if not isinstance(sampling, Sampling | None):
            raise InputError(f"sampling must be a Lattice or a UniformGrid, not {sampling!r}.")
        self.problem, self.sampling = problem, sampling or Lattice()
        self.frequencies = np.array(given, dtype=float)
        winding = full_winding(problem, len(given) - len(fixed))
        self._basis = order if isinstance(order, Basis) else basis_of(order, winding, truncation)
        self._nodes = self.sampling.place(problem, self._basis, self.frequencies)
        self._fixed, self._count = len(fixed), len(problem.variables)
        self._derivatives = max(problem.derivative_orders) + 1
        self._last: _Last | None = None

    @property
    def nodes(self) -> int:
        """The number of nodes, M or N."""
        return self._nodes.count

    @property
    def turns(self) -> tuple[float, ...]:
        """How often each tone goes round over all nodes: the lattice's z, or ωT/2π."""
        return self._nodes.turns

    @property
    def unknowns(self) -> list[tuple[str, Harmonic, str]]:
        """The variable, harmonic and part of each unknown. Rows follow the same layout."""
        return [(name, *wave) for name in self.problem.variables for wave in self._basis.waves]

    def collocation_matrix(self) -> Array:
        """Return E for one variable: values at the nodes from coefficients."""
        errors.check_fits(2 * self.nodes * self._basis.size, "E", "`residual` does without it.")
        return wave_values(self._basis, self._nodes.phases())

    def transformation_matrix(self) -> Array:
        """Return E* for one variable: coefficients from values at the nodes."""
        return (self.collocation_matrix() * analysis_weights(self._basis, self.nodes)).T

    def derivative_matrix(self) -> Array:
        """Return ∇ for one variable: the coefficients of x' from those of x."""
        columns, weights = self._basis.derivatives(self.frequencies, 2)
        return weights[1][:, None] * np.eye(self._basis.size)[columns[1]]

    def gram_matrix(self) -> Array:
        """Return E*E for one variable, as sampled."""
        return self._gram.copy()

    def residual(self, x: ArrayLike, frequencies: ArrayLike | None = None) -> Array:
        """Return the residual. Leading axes of ``x`` are a batch.

        Other ``frequencies`` change ∇ alone: the nodes keep their phases.
        """
        signals = self._signals(x, frequencies)
        total: Any = None
        for panel in self._panels:
            values = self.problem.residual(signals.at(panel), panel.phases[: self._fixed])
            total = panel.analyse(values) if total is None else total + panel.analyse(values)
        if self._forcing_defect is not None:
            total += self._forcing_defect.reshape(self._count, *[1] * (total.ndim - 2), -1)
        for (row, index, order), constant in self._exact_constants.items():
            total[row] += constant * signals.derivatives[order, index] @ self._gram_defect.T
        if total.ndim == 2:
            return total.ravel()
        return np.moveaxis(total, 0, -2).reshape(*total.shape[1:-1], -1)

    def jacobian(self, x: ArrayLike, frequencies: ArrayLike | None = None) -> Array:
        """Return the derivative of the residual by the unknowns, as a dense matrix."""
        return self._linearise(x, frequencies).dense()

    def _for(self, problem: Problem) -> "Collocation":
        """Return the equations of a neighbouring problem, on the same nodes and transforms."""
        _ = self._panels
        neighbour = copy.copy(self)
        neighbour.problem = problem
        for name in ("_exact_constants", "_forcing_defect"):
            neighbour.__dict__.pop(name, None)
        return neighbour

    def _linearise(self, x: ArrayLike, frequencies: ArrayLike | None) -> Linearisation:
        signals = self._signals(x, frequencies)

        def partials(panel: Panel) -> Partials:
            return self.problem.partials(signals.at(panel), panel.phases[: self._fixed])

        return Linearisation(
            self._panels,
            partials,
            signals.nabla,
            (*signals.derivatives.shape[2:-1], self._count, self._basis.size),
            gram=None if self._nodes.alias_free else self._gram,
            exact=self._exact_constants,
        )

    @cached_property
    def _panels(self) -> Iterable[Panel]:
        return panels_of(self._basis, self._nodes, self._count * self._derivatives)

    def _signals(self, x: ArrayLike, frequencies: ArrayLike | None) -> Signals:
        """Reuse the last point if it comes again, as when a Jacobian follows the residual."""
        x, last = np.asarray(x, dtype=float), self._last
        if x.shape[-1:] != (size := self._count * self._basis.size,):
            raise InputError(f"expected {size} unknowns, not an array of shape {x.shape}.")
        rates = self.frequencies if frequencies is None else np.asarray(frequencies, dtype=float)
        tones, point = rates.tobytes(), x.tobytes() if x.ndim == 1 else None
        if last is None or last.tones != tones:
            nabla = self._basis.derivatives(rates, self._derivatives)
        elif point is not None and last.point == point:
            return last.signals
        else:
            nabla = last.signals.nabla
        signals = Signals(x.reshape(*x.shape[:-1], self._count, self._basis.size), nabla)
        if point is not None:
            self._last = _Last(tones, point, signals)
        return signals

    @cached_property
    def _gram(self) -> Array:
        errors.check_fits(2 * self._basis.size**2, "E*E", "Lower the order, or use a lattice.")
        parts = (panel.multiplication(np.ones(panel.phases.shape[1])) for panel in self._panels)
        return sum(parts, np.zeros(()))

    @cached_property
    def _gram_defect(self) -> Array:
        return np.eye(self._basis.size) - self._gram

    def _resampled(self, sampling: Sampling) -> "Collocation":
        return Collocation(
            self.problem, self._basis, sampling=sampling, frequencies=self.frequencies
        )

    @cached_property
    def _exact_constants(self) -> dict[tuple[int, int, int], float]:
        """The linear part to keep exact: the mean over time of each partial derivative at rest."""
        if not getattr(self.sampling, "exact_linear", False):
            return {}
        phases = self._resampled(Lattice())._nodes.phases()[: self._fixed]
        with np.errstate(all="ignore"):
            partials = self.problem.partials(at_rest(self.problem, phases.shape[1]), phases)
        means = {key: float(np.mean(value)) for key, value in partials.items()}
        return {key: _finite(mean, "linear part") for key, mean in means.items() if mean}

    @cached_property
    def _forcing_defect(self) -> Array | None:
        """The exact minus the sampled projection of the residual at rest."""
        grid = self.sampling
        if not (isinstance(grid, UniformGrid) and grid.exact_forcing):
            return None
        fine = Lattice(
            None if self.problem.degree is not None else 8 * 2 ** (3 // self._basis.tones)
        )
        zero = np.zeros(self._count * self._basis.size)
        with np.errstate(all="ignore"):
            exact, sampled = (
                self._resampled(s).residual(zero)
                for s in (fine, UniformGrid(grid.nodes, grid.period))
            )
        return _finite(exact - sampled, "forcing")


def _finite(value: Any, what: str) -> Any:
    if not np.isfinite(value).all():
        raise InputError(f"the equations are not defined at rest, so they have no exact {what}.")
    return value
