"""One result in every output format."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    import pandas as pd
    from matplotlib.figure import Figure

FORMAT_VERSION = 1


@dataclass(frozen=True)
class Result:
    """Each form is a function, so that only the one asked for is built.

    CSV comes from ``table``. Markdown and LaTeX come from ``typeset``, or else from ``table``.
    ``special`` overrides any format.
    """

    text: Callable[[], str]
    document: Callable[[], Mapping[str, Any]]
    table: Callable[[], "pd.DataFrame"]
    typeset: Callable[[], "pd.DataFrame"] | None = None
    plot: Callable[[], "Figure"] | None = None
    special: Mapping[str, Callable[[], str]] = field(default_factory=dict)

    def render(self, format: str) -> str:
        if format in self.special:
            return self.special[format]()
        if format == "text":
            return self.text()
        if format == "json":
            from rmhb.results.storage import json_text

            return json_text({"format_version": FORMAT_VERSION, **self.document()})
        from comparisons.output.tables import format_table

        table = self.table if format == "csv" else self.typeset or self.table
        return format_table(table(), format)


def frame(records: Any, *columns: str) -> "pd.DataFrame":
    """Return records as a table, importing pandas only now."""
    import pandas as pd

    return pd.DataFrame(records, columns=list(columns) or None)
