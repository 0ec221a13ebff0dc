"""The errors that bad input raises."""

from collections.abc import Iterable
from dataclasses import dataclass
from difflib import get_close_matches

_CONTEXT = 40


class InputError(ValueError):
    """The input cannot be used. The message names the cause and the place."""


class LimitError(InputError):
    """The input is valid but too large. The message says what to do instead."""


@dataclass(frozen=True)
class Source:
    """Text that a user typed, and what to call it in a message."""

    text: str
    label: str = ""

    def error(
        self, message: str, start: int, end: int | None = None, kind: type[InputError] = InputError
    ) -> InputError:
        """Build an error that shows the line and underlines ``text[start:end]``."""
        start = min(start, len(self.text))
        line_start = self.text.rfind("\n", 0, start) + 1
        line = self.text[line_start:].split("\n", 1)[0]
        column = start - line_start
        place = [self.label] if self.label else []
        if "\n" in self.text.strip():
            place.append("line " + str(self.text.count("\n", 0, start) + 1))
        place.append(f"column {column + 1}")
        left = max(0, column - _CONTEXT)
        shown = "".join(c if c.isprintable() else " " for c in line[left : column + _CONTEXT])
        width = max(1, min((end or start) - start, len(shown) - column + left))
        marker = " " * (column - left) + "^" * width
        return kind(f"{', '.join(place)}: {message}\n    {shown}\n    {marker}")


def suggestion(word: str, choices: Iterable[str]) -> str:
    """Return a sentence that offers the nearest choice, or nothing if none is near."""
    by_case = {choice.lower(): choice for choice in choices}
    near = get_close_matches(word.lower(), by_case, n=1)
    return f" Did you mean {by_case[near[0]]}?" if near else ""


def shortened(value: object, width: int = 60) -> str:
    """Return ``str(value)``, cut to fit in a message."""
    text = str(value)
    return text if len(text) <= width else text[: width - 1] + "…"
