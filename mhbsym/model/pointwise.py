"""A system as plain numbers and NumPy functions: what a sampling engine needs."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from mhbsym.model.tape import Tape
from mhbsym.model.terms import Slot


@dataclass(frozen=True)
class Pointwise:
    """The residual at single instants. The attributes are those of ``rmhb.Problem``."""

    variables: tuple[str, ...]
    derivative_orders: tuple[int, ...]
    free_frequencies: tuple[float | None, ...]
    winding: tuple[tuple[int, ...], ...]
    degree: int | None
    time_orders: tuple[int, ...]
    slots: tuple[Slot, ...]
    residual_tape: Tape
    partial_keys: tuple[tuple[int, int, int], ...]
    partials_tape: Tape
    frequency_tape: Tape
    values: tuple[float, ...] = ()
    """The values of the parameters that the tapes leave open."""

    @property
    def frequencies(self) -> tuple[float, ...]:
        """The fixed base frequencies."""
        return tuple(map(float, self.frequency_tape(self.values)))

    def residual(self, states: NDArray[Any], phases: NDArray[Any]) -> NDArray[Any]:
        """Return each equation's residual, where ``states[n, i]`` is derivative n of variable i."""
        if states.shape[2:] == (1,):  # a time step: plain floats are several times faster
            numbers = states[..., 0].tolist()
            inputs = [numbers[order][index] for index, order in self.slots]
            rows = self.residual_tape([*inputs, *phases[:, 0].tolist(), *self.values])
            return np.array(rows, dtype=float)[:, None]
        rows = self.residual_tape(self._inputs(states, phases))
        result = np.empty((len(rows), *states.shape[2:]))
        for index, row in enumerate(rows):
            result[index] = row
        return result

    def partials(
        self, states: NDArray[Any], phases: NDArray[Any]
    ) -> dict[tuple[int, int, int], Any]:
        """Return the non-zero derivatives of the residual by (equation, variable, derivative)."""
        slopes = self.partials_tape(self._inputs(states, phases))
        return dict(zip(self.partial_keys, slopes, strict=True))

    def _inputs(self, states: NDArray[Any], phases: NDArray[Any]) -> list[Any]:
        inputs = [states[order, index] for index, order in self.slots]
        # Unpacking an array is slow: it ends by raising an error.
        return [*inputs, *map(phases.__getitem__, range(len(phases))), *self.values]
