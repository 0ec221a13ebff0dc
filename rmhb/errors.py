"""The errors that bad input raises, and the limits behind them. ``docs/limits.md`` lists those."""

import math
from numbers import Integral, Real
from typing import Any

ORDER = 5_000
HARMONICS = 50_000
TONES = 8
SAMPLED_NODES = 10**8
ARRAY_ENTRIES = 10**8
STARTS = 10**6


class InputError(ValueError):
    """The input cannot be used. The message names the cause."""


class LimitError(InputError):
    """The input is valid but too large. The message says what to do instead."""


def whole(name: str, value: Any, least: int, most: float = math.inf, advice: str = "") -> int:
    """Return ``value`` as an int. ``5e5`` will do."""
    integral = isinstance(value, Integral) or (isinstance(value, Real) and value % 1 == 0)
    if isinstance(value, bool) or not integral or value < least:
        raise InputError(f"{name} must be a whole number, {least} or more, not {value!r}.")
    if value > most:
        raise LimitError(f"{name} is {int(value):,}; the limit is {most:,}. {advice}".strip())
    return int(value)


def positive(name: str, value: Any) -> float:
    """Return ``value`` as a finite float above zero."""
    try:
        number = float(value)
    except (TypeError, ValueError):
        raise InputError(f"{name} needs a numeric value, not {value}.") from None
    if not 0 < number < math.inf:
        raise InputError(f"{name} must be a positive number, not {value}.")
    return number


def check_fits(entries: int, what: str, advice: str) -> None:
    """Refuse to build an array that is too large."""
    if entries > ARRAY_ENTRIES:
        raise LimitError(
            f"{what} needs {entries:,} numbers; the limit is {ARRAY_ENTRIES:,}. {advice}"
        )
