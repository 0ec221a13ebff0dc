"""Write polynomials in the notation of the file that is being checked."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import sympy

from mhbsym.expansion.labels import Unknown
from mhbsym.printing.latex import LatexNotation
from mhbsym.printing.notation import Notation, wrapped
from mhbsym.verification.polynomials import Polynomial

_WIDTH = 92


@dataclass
class Writer:
    """``own`` gives the user's symbol for a coefficient, where there is one."""

    kind: type[Notation]
    own: Callable[[Unknown], str | None] = lambda unknown: None

    @cached_property
    def _notation(self) -> Notation:
        return self.kind([])

    @cached_property
    def _numbers(self) -> dict[Unknown, int]:
        return {}

    def name(self, unknown: Unknown) -> str:
        return self.own(unknown) or self._notation.unknown(unknown)

    def terms(self, polynomial: Polynomial) -> list[str]:
        entries = [
            (
                ratio.p,
                ratio.q,
                scale,
                [self._number(unknown) for unknown in sorted(monomial, key=_paper_order)],
            )
            for monomial, value in polynomial.items()
            for scale, ratio in _pieces(value).items()
        ]
        return list(self._notation.spell(entries))

    def text(self, polynomial: Polynomial) -> str:
        return " ".join(self.terms(polynomial))

    def formula(self, label: Unknown, polynomial: Polynomial) -> str:
        """Return ``label = polynomial``, wrapped so that it can be pasted and read again."""
        terms = self.terms(polynomial)
        width = _WIDTH * (2 if self.kind is LatexNotation else 1)
        lines = wrapped(terms, (len(term) + 1 for term in terms), width)
        return f"{self.name(label)} = " + "\n    ".join(lines)

    def _number(self, unknown: Unknown) -> int:
        if unknown not in self._numbers:
            self._numbers[unknown] = self._notation.add_name(self.name(unknown))
        return self._numbers[unknown]


def _paper_order(unknown: Unknown) -> tuple[object, ...]:
    return unknown.variable, unknown.harmonic[::-1], unknown.part


def _pieces(value: sympy.Expr) -> dict[sympy.Expr, sympy.Rational]:
    return {sympy.S.One: value} if value.is_Rational else value.as_coefficients_dict()
