"""The names of unknowns and of equation rows."""

from collections.abc import Iterable
from typing import NamedTuple

from mhbsym.model.terms import Harmonic


class Unknown(NamedTuple):
    """The cosine or sine coefficient of one harmonic of one variable."""

    variable: str
    harmonic: Harmonic
    part: str

    @property
    def name(self) -> str:
        """The symbol's name, such as ``x_s_m2_1``."""
        indices = "_".join(str(n).replace("-", "m") for n in self.harmonic)
        return f"{self.variable}_{self.part[0]}_{indices}"


class Row(NamedTuple):
    """The cosine or sine coefficient of one harmonic of one equation, counted from 0."""

    equation: int
    harmonic: Harmonic
    part: str


def waves_of(harmonics: Iterable[Harmonic]) -> list[tuple[Harmonic, str]]:
    """Return the cosine and the sine of each harmonic; the constant has no sine."""
    return [(k, part) for k in harmonics for part in ("cos", "sin") if part == "cos" or any(k)]


def harmonic_text(harmonic: Iterable[int]) -> str:
    """Return a harmonic as in ``(-2,1)``."""
    return f"({','.join(map(str, harmonic))})"
