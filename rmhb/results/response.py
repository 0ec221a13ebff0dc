"""Steady states along a parameter."""

from dataclasses import dataclass
from typing import TYPE_CHECKING

from rmhb.results.solution import Solution

if TYPE_CHECKING:
    from matplotlib.figure import Figure


@dataclass(frozen=True, eq=False)
class Point:
    """A steady state on a branch. ``stable`` is ``None`` where undetermined, as at a fold."""

    parameter: float
    solution: Solution
    stable: bool | None
    branch: int
    is_fold: bool = False


@dataclass(frozen=True, eq=False, repr=False)
class Response:
    """What ``response`` returns: points in their order along each branch, counted from 0."""

    points: tuple[Point, ...]
    notes: tuple[str, ...] = ()
    """Why a branch ended early, if one did."""
    interrupted: bool = False

    @property
    def folds(self) -> list[float]:
        """The parameter values at which a branch turns back."""
        return [point.parameter for point in self.points if point.is_fold]

    def plot(
        self,
        variable: str | None = None,
        *,
        exact: "Response | None" = None,
        label: str = "parameter",
    ) -> "Figure":
        """Draw the peak against the parameter; with ``exact``, over that response."""
        from rmhb.results.plots import plot_response

        return plot_response(self, exact, variable, label)

    def __repr__(self) -> str:
        return f"<Response: {len(self.points)} points, folds at {self.folds}>"
