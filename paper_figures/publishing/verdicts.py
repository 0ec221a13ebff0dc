"""The rules that compare a computed value with a printed one."""

import tomllib
from collections.abc import Mapping
from dataclasses import dataclass
from decimal import Decimal
from functools import cache
from importlib.resources import files
from typing import Any

from paper_figures.items import Cell, Item, Measure

RULES = {
    "matches": "Rounded to the printed precision, the value is within one in the last digit.",
    "consistent": (
        "The value depends on the solver or the machine. Either its stated trend holds, or another "
        "root of the same equations matches."
    ),
    "differs": "Neither holds, or the paper's own equations give no such value.",
}


@dataclass(frozen=True)
class Verdict:
    """One entry of ``cells.json``."""

    table: int
    row: str
    column: str
    printed: float
    printed_text: str
    computed: float
    verdict: str
    reason: str


@dataclass(frozen=True)
class ClaimVerdict:
    claim: str
    holds: bool
    finding: str


def matches(computed: float, printed: str) -> bool:
    """Whether a value agrees with a printed one. A whole number is a count, and must be exact."""
    if printed.isdigit():
        return computed == int(printed)
    unit = Decimal(1).scaleb(int(Decimal(printed).as_tuple().exponent))
    return abs(round(Decimal(computed) / unit) - Decimal(printed) / unit) <= 1


def judge(cell: Cell, printed: str, kind: str = "root") -> tuple[str, str]:
    """Return the verdict and its reason."""
    caveats = [cell.changed, cell.remark]
    if kind not in ("", "root"):
        caveats.append(f"this row is no root, but a {kind}")
    root = _matching(cell.other_roots, printed)
    if cell.changed:
        verdict, reason = "differs", "the paper's equation gives no such value"
    elif matches(cell.value, printed):
        verdict, reason = "matches", "agrees to the printed precision"
    elif cell.trend is not None:
        verdict = "consistent" if cell.trend.holds else "differs"
        state = "holds" if cell.trend.holds else "fails"
        reason = f"depends on the solver or machine; the trend {state}: {cell.trend.statement}"
    elif root:
        verdict, reason = "consistent", f"depends on the root; {root}"
    else:
        verdict, reason = "differs", _what_was_tried(cell, printed)
    text = "; ".join(filter(None, [reason, *caveats]))
    return verdict, text[0].upper() + text[1:] + "."


def judge_table(name: str, item: Item) -> list[Verdict]:
    """Judge every cell of a table."""
    if not item.rows:
        return []
    printed = _printed()[name]
    return [
        Verdict(
            int(name[-1]),
            row.label,
            column,
            float(text),
            text,
            cell.value,
            *judge(cell, text, row.kind),
        )
        for row in item.rows
        for column, text, cell in zip(
            printed["columns"], printed["rows"][row.label], row.cells, strict=True
        )
    ]


def judge_claim(name: str, measure: Measure) -> ClaimVerdict:
    """Judge a claim of the paper's text."""
    claim = _printed()["claims"][name]
    holds = (
        claim.get("at_least", measure.value) <= measure.value <= claim.get("at_most", measure.value)
    )
    return ClaimVerdict(claim["says"], bool(holds), measure.finding)


@cache
def _printed() -> dict[str, Any]:
    return tomllib.loads(
        files("paper_figures").joinpath("data/printed.toml").read_text(encoding="utf-8")
    )


def _matching(candidates: Mapping[str, float], printed: str) -> str:
    found = (
        f"{label} gives {value:.5g}"
        for label, value in candidates.items()
        if matches(value, printed)
    )
    return next(found, "")


def _what_was_tried(cell: Cell, printed: str) -> str:
    if match := _matching(cell.alternatives, printed):
        return f"not what the stated choices give, but {match}"
    tried = {**cell.other_roots, **cell.alternatives}
    if not tried:
        return "outside the printed precision"
    label, value = min(tried.items(), key=lambda item: abs(item[1] - float(printed)))
    return f"none of {len(tried)} alternatives matches; the nearest, {label}, gives {value:.5g}"
