"""Equally spaced points on the torus of phases. Both kinds of sampling come down to these."""

from dataclasses import dataclass

import numpy as np

from rmhb.problem import Array


@dataclass(frozen=True)
class Nodes:
    """The phases θ_j = 2π j · turns / count, for j = 0 … count − 1."""

    count: int
    turns: tuple[int, ...] | tuple[float, ...]
    alias_free: bool = False

    @property
    def closes(self) -> bool:
        """Whether every tone makes whole turns, so that one FFT is the whole transform."""
        return all(isinstance(turns, int) for turns in self.turns)

    def phases(self, start: int = 0, stop: int | None = None) -> Array:
        """Return a row of phases for each tone."""
        steps = np.arange(start, self.count if stop is None else min(stop, self.count))
        turns = np.array([turns % self.count for turns in self.turns])
        return np.multiply.outer(turns, steps) % self.count * (2 * np.pi / self.count)

    def bins(self, harmonics: Array) -> Array:
        """Return the FFT bin on which each harmonic falls."""
        return harmonics @ np.array([turns % self.count for turns in self.turns]) % self.count
