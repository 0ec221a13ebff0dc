"""Exact polynomials in the Fourier coefficients, one for each equation, harmonic and part."""

import operator
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import sympy

from mhbsym.errors import InputError
from mhbsym.expansion.harmonics import Harmonics, Resonance, read_harmonic
from mhbsym.expansion.labels import Row, Unknown, harmonic_text, waves_of
from mhbsym.expansion.numeric import NumericEquations
from mhbsym.expansion.tables import Block
from mhbsym.model.form import Form
from mhbsym.model.terms import Harmonic, canonical
from mhbsym.printing.latex import equations_latex, equations_markdown
from mhbsym.printing.text import equations_text

_TERMS_SHOWN = 600


@dataclass(frozen=True, eq=False, repr=False)
class Equations:
    """What ``derive`` and ``expand`` return. SymPy expressions are built only on request.

    Attributes
    ----------
    source
        The equations, or the expression, as written.
    frequencies
        The base frequencies; symbols where they are free.
    rows
        The ``(equation, harmonic, part)`` of each polynomial.

    Examples
    --------
    >>> import mhbsym
    >>> cubic = mhbsym.expand("x^3", tones=1, order=[1], all_harmonics=True)
    >>> cubic.expression(3, "cos")
    x_c_1**3/4 - 3*x_c_1*x_s_1**2/4
    """

    source: tuple[str, ...]
    frequencies: tuple[sympy.Expr, ...]
    rows: tuple[Row, ...]
    _form: Form
    _harmonics: Harmonics
    _blocks: Sequence[Block]
    _guesses: Mapping[str, float]
    _is_balance: bool

    @property
    def variables(self) -> tuple[str, ...]:
        """The names of the variables."""
        return self._form.variables

    @property
    def harmonics(self) -> tuple[Harmonic, ...]:
        """The retained harmonics."""
        return tuple(self._harmonics.retained)

    @property
    def resonances(self) -> tuple[Resonance, ...]:
        """Each ``(harmonic, retained)`` pair that shares a physical frequency, and is merged."""
        return tuple(self._harmonics.resonances)

    @cached_property
    def unknowns(self) -> tuple[Unknown, ...]:
        """The ``(variable, harmonic, part)`` of each unknown, in order; ``.name`` is its name."""
        waves = waves_of(self.harmonics)
        return tuple(Unknown(name, *wave) for name in self.variables for wave in waves)

    @cached_property
    def symbols(self) -> tuple[sympy.Symbol, ...]:
        """The unknowns as SymPy symbols, such as ``x_c_1_0``."""
        return tuple(sympy.Symbol(unknown.name) for unknown in self.unknowns)

    @cached_property
    def parameters(self) -> tuple[sympy.Symbol, ...]:
        """The parameters left symbolic, then the free frequencies."""
        return (*self._form.symbols, *self.frequencies[len(self._form.frequencies) :])

    @property
    def monomial_count(self) -> int:
        """The number of terms in all rows, multiplied out."""
        return sum(len(block.rows) for block in self._blocks)

    @cached_property
    def expressions(self) -> tuple[sympy.Expr, ...]:
        """Every row as a SymPy expression."""
        return tuple(self._expression(index) for index in range(len(self.rows)))

    def expression(self, harmonic: Any, part: str, equation: int = 0) -> sympy.Expr:
        """Return one row. −k, or any harmonic of the same frequency, may stand for k."""
        wanted = read_harmonic(harmonic, len(self.frequencies))
        if part not in ("cos", "sin"):
            raise InputError(f"a part is 'cos' or 'sin', not {part!r}.")
        harmonic, sign = self._locate(wanted)
        if part == "sin" and not any(harmonic):
            return sympy.S.Zero
        if (index := self._row_index.get(Row(equation, harmonic, part))) is not None:
            return self._expression(index) * (sign if part == "sin" else 1)
        raise InputError(
            f"equation {equation} has no row for harmonic {harmonic_text(wanted)}. "
            "Rows above the truncation need all_harmonics=True."
        )

    def text(self) -> str:
        """Return every row as plain text."""
        return equations_text(self)

    def latex(self) -> str:
        """Return every row as LaTeX, in an ``align*`` environment."""
        return equations_latex(self)

    def code(self, language: str, name: str = "mhb") -> str:
        """Return a stand-alone residual and Jacobian in ``"python"``, ``"c"`` or ``"matlab"``.

        ``name`` is the MATLAB function's name, and the prefix of the C functions.
        """
        from mhbsym.export.source import source_code

        return source_code(self, language, name)

    def compile(self) -> NumericEquations:
        """Return an object with fast NumPy ``residual(x)`` and ``jacobian(x)`` methods."""
        shape = (len(self.rows), len(self.unknowns))
        return NumericEquations(self._blocks, shape, self.parameters, self._guesses)

    def __str__(self) -> str:
        return self.text()

    def __repr__(self) -> str:
        return (
            f"<Equations: {len(self.rows):,} rows, {len(self.unknowns):,} unknowns, "
            f"{self.monomial_count:,} monomials>"
        )

    def _repr_latex_(self) -> str | None:
        return equations_markdown(self) if self.monomial_count <= _TERMS_SHOWN else None

    @cached_property
    def _row_index(self) -> dict[Row, int]:
        return {row: index for index, row in enumerate(self.rows)}

    @cached_property
    def _harmonic_at(self) -> dict[tuple[int, ...], Harmonic]:
        return {self._place(row.harmonic): row.harmonic for row in self.rows}

    def _place(self, harmonic: Harmonic) -> tuple[int, ...]:
        columns = zip(*self._harmonics.winding, strict=True)
        return tuple(sum(map(operator.mul, harmonic, column)) for column in columns)

    def _locate(self, harmonic: Harmonic) -> tuple[Harmonic, int]:
        """Return the listed harmonic with the same frequency, and the sign between the two."""
        for sign in (1, -1):
            if listed := self._harmonic_at.get(tuple(sign * n for n in self._place(harmonic))):
                return listed, sign
        return canonical(harmonic)

    def _terms(self, index: int) -> Iterator[tuple[int, int, sympy.Expr, list[int]]]:
        """Yield numerator, denominator, scale and factors for each term of a row."""
        for block in self._blocks_by_equation[self.rows[index].equation]:
            start, end = np.searchsorted(block.rows, np.array([index, index + 1], block.rows.dtype))
            numerators, factors = block.numerators[start:end], block.factors[start:end]
            for numerator, monomial in zip(numerators.tolist(), factors.tolist(), strict=True):
                yield numerator, block.denominator, block.scale, monomial

    @cached_property
    def _blocks_by_equation(self) -> list[list[Block]]:
        groups: list[list[Block]] = [[] for _ in self._form.residuals]
        for block in self._blocks:
            groups[self.rows[block.rows[0]].equation].append(block)
        return groups

    def _expression(self, index: int) -> sympy.Expr:
        return sympy.Add(
            *(
                sympy.Mul(sympy.Rational(above, below), scale, *(self.symbols[i] for i in monomial))
                for above, below, scale, monomial in self._terms(index)
            )
        )
