"""Exact equations and verification reports in every output format."""

from functools import partial
from typing import Any

from comparisons.output.results import Result, frame
from mhbsym import Equations, Verification
from mhbsym.printing.latex import equations_markdown
from mhbsym.printing.text import SympyNotation, sympy_text

LANGUAGES = ("python", "c", "matlab")


def equations_result(equations: Equations, name: str = "mhb") -> Result:
    """Return the forms of ``derive`` or ``expand``."""

    def records() -> list[dict[str, Any]]:
        notation = SympyNotation(equations.unknowns)
        return [
            {
                **({"equation": row.equation} if equations._is_balance else {}),
                "harmonic": row.harmonic,
                "part": row.part,
                "expression": " ".join(notation.terms(equations, index)),
            }
            for index, row in enumerate(equations.rows)
        ]

    def document() -> dict[str, Any]:
        return {
            "frequencies": [sympy_text(frequency) for frequency in equations.frequencies],
            "unknowns": [unknown.name for unknown in equations.unknowns],
            "parameters": [symbol.name for symbol in equations.parameters],
            "resonances": [resonance._asdict() for resonance in equations.resonances],
            "equations" if equations._is_balance else "coefficients": records(),
        }

    code = {language: partial(equations.code, language, name) for language in LANGUAGES}
    special: dict[str, Any] = {
        "latex": equations.latex,
        "markdown": partial(equations_markdown, equations),
        **code,
    }
    return Result(equations.text, document, lambda: frame(records()), special=special)


def verification_result(report: Verification) -> Result:
    """Return the forms of ``verify``."""
    keys = ("harmonic", "part", "line", "correct", "expected", "diagnosis")

    def records() -> list[dict[str, Any]]:
        return [
            {**{key: getattr(claim, key) for key in keys}, "expected": claim._expected_text}
            for claim in report.claims
        ]

    def document() -> dict[str, Any]:
        details = ("missing", "extra", "misscaled", "notes", "correction")
        return {
            "correct": report.correct,
            "claims": [
                {**record, **{key: getattr(claim, key) for key in details}}
                for record, claim in zip(records(), report.claims, strict=True)
            ],
            "omitted": [{"harmonic": harmonic, "part": part} for harmonic, part in report.omitted],
        }

    def typeset() -> Any:
        from comparisons.output.tables import Formula

        rows = [
            (
                c.line,
                c.label,
                c.verdict,
                c.diagnosis,
                "" if c.correct else Formula("", c.expected_latex),
            )
            for c in report.claims
        ]
        return frame(rows, "line", "coefficient", "verdict", "diagnosis", "corrected")

    return Result(report.__str__, document, lambda: frame(records(), *keys), typeset)
