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
    frequency_tape: Tape
    values: tuple[float, ...] = ()
    """The values of the parameters that the tapes leave open."""

    @property
    def frequencies(self) -> tuple[float, ...]:
        """The fixed base frequencies."""
        return tuple(map(float, self.frequency_tape.values(self.values)))

    def residual(self, states: NDArray[Any], phases: NDArray[Any]) -> NDArray[Any]:
        """Return each equation's residual, where ``states[n, i]`` is derivative n of variable i."""
        if states.shape[2:] == (1,):  # a time step: plain floats are several times faster
            rows = self.residual_tape.values(self._inputs(states[..., 0], phases[:, 0], True))
            return np.array(rows, dtype=float)[:, None]
        rows = self.residual_tape.values(self._inputs(states, phases))
        result = np.empty((len(rows), *states.shape[2:]))
        for index, row in enumerate(rows):
            result[index] = row
        return result

    def partials(
        self, states: NDArray[Any], phases: NDArray[Any]
    ) -> dict[tuple[int, int, int], Any]:
        """Return the non-zero derivatives of the residual by (equation, variable, derivative)."""
        gradients = self.residual_tape.gradients(self._inputs(states, phases), self.slots)
        return {
            (equation, index, order): value
            for equation, gradient in enumerate(gradients)
            for (index, order), value in gradient.items()
        }

    def _inputs(self, states: Any, phases: Any, plain: bool = False) -> list[Any]:
        if plain:
            states, phases = states.tolist(), phases.tolist()
        return [*(states[order][index] for index, order in self.slots), *phases, *self.values]
