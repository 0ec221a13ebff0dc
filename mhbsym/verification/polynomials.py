"""Multiply written formulas out, exactly."""

from collections.abc import Callable, Iterable, Sequence
from functools import cache, reduce
from importlib.resources import files
from typing import Any

import lark
import sympy

from mhbsym import limits
from mhbsym.errors import InputError, shortened
from mhbsym.expansion.labels import Unknown
from mhbsym.model.degrees import term_bound
from mhbsym.reading import functions
from mhbsym.verification.symbols import Token

Monomial = tuple[Unknown, ...]
Polynomial = dict[Monomial, sympy.Expr]
_MOST_PAIRS = 200_000
_BRACKETS = {"(": ")", "[": "]", "{": "}"}


def constant(value: sympy.Expr) -> Polynomial:
    """Return a polynomial of degree zero."""
    return {(): value} if value != 0 else {}


def collected(
    terms: Iterable[tuple[Monomial, sympy.Expr]], total: Polynomial | None = None
) -> Polynomial:
    """Add terms up, into ``total`` if it is given."""
    total = {} if total is None else total
    for monomial, value in terms:
        total[monomial] = total[monomial] + value if monomial in total else value
        if total[monomial] == 0:
            del total[monomial]
    return total


def scaled(polynomial: Polynomial, factor: Any) -> Polynomial:
    """Return a multiple of a polynomial."""
    return {monomial: factor * value for monomial, value in polynomial.items() if factor != 0}


def multiplied(first: Polynomial, second: Polynomial) -> Polynomial:
    """Return a product."""
    if len(first) * len(second) > _MOST_PAIRS:
        raise InputError("it multiplies out to too many terms")
    pairs = (
        (m + n, a if b is sympy.S.One else a * b)
        for m, a in first.items()
        for n, b in second.items()
    )
    return collected((tuple(sorted(monomial)), value) for monomial, value in pairs)


def raised(base: Polynomial, exponent: Polynomial) -> Polynomial:
    """Return a power."""
    power = _constant_in(exponent, "an exponent holds an unknown")
    if not any(base):
        return constant(functions.power(base.get((), sympy.S.Zero), power))
    if not (power.is_Integer and 0 <= power * max(map(len, base)) <= limits.EXPONENT):
        raise InputError(f"an unknown has the exponent {shortened(power, 20)}")
    return reduce(multiplied, [base] * int(power) or [constant(sympy.S.One)])


def same(first: sympy.Expr, second: sympy.Expr) -> bool:
    """Whether two constants are equal."""
    difference = first - second
    if difference.is_Rational or term_bound(difference) > limits.EXPONENT:
        return bool(difference == 0)
    return bool(sympy.expand(difference) == 0 or sympy.simplify(difference) == 0)


def from_tokens(tokens: Sequence[Token], meaning: Callable[[Token], Polynomial]) -> Polynomial:
    """Parse a formula. ``meaning`` gives the polynomial that an UNKNOWN token stands for."""
    parser, opened, previous = _grammar().parse_interactive(), [], ""
    if not tokens:
        raise InputError("nothing follows the equals sign")
    for token in tokens:
        if token.kind == "OPEN":
            opened.append(_BRACKETS[token.text])
        elif token.kind == "CLOSE" and opened[-1:] != [token.text]:
            raise InputError(f"the '{token.text}' on line {token.line} closes no matching bracket")
        elif token.kind == "CLOSE":
            opened.pop()
        try:
            if previous == token.kind == "NUMBER":
                raise lark.UnexpectedInput
            parser.feed_token(_for_parser(token, meaning))
        except lark.UnexpectedInput:
            what = "is not known" if token.kind in ("WORD", "LABEL") else "is out of place"
            raise InputError(f"'{shortened(token.text, 30)}' on line {token.line} {what}") from None
        previous = token.kind
    try:
        return parser.feed_token(lark.Token("$END", ""))
    except lark.UnexpectedInput:
        cause = "a bracket is never closed" if opened else "it ends too early"
        raise InputError(f"{cause}, on line {tokens[-1].line}") from None


def from_sympy(node: sympy.Expr, meaning: Callable[[sympy.Symbol], Polynomial]) -> Polynomial:
    """Multiply a SymPy expression out. ``meaning`` gives the polynomial of each symbol."""
    if node.is_Symbol:
        return meaning(node)
    if node.is_Atom:
        return constant(functions.decimal(repr(float(node))) if node.is_Float else node)
    parts = [from_sympy(argument, meaning) for argument in node.args]
    if node.is_Add:
        return collected(term for part in parts for term in part.items())
    if node.is_Mul:
        return reduce(multiplied, parts)
    if node.is_Pow:
        return raised(*parts)
    return constant(
        node.func(*(_constant_in(part, f"{node} is not a polynomial") for part in parts))
    )


def _constant_in(polynomial: Polynomial, otherwise: str) -> sympy.Expr:
    if any(polynomial):
        raise InputError(otherwise)
    return polynomial.get((), sympy.S.Zero)


def _for_parser(token: Token, meaning: Callable[[Token], Polynomial]) -> lark.Token:
    if token.kind in ("SIGN", "FUNCTION"):
        kind, value = token.kind, token.value
    elif token.kind in ("NUMBER", "CONSTANT"):
        number = functions.decimal(token.text) if token.value is None else token.value
        kind, value = "VALUE", constant(number)
    elif token.kind == "UNKNOWN":
        kind, value = "VALUE", meaning(token)
    else:
        kind, value = f"_{token.kind}", None
    result = lark.Token(kind, token.text)
    result.value = value
    return result


@lark.v_args(inline=True)
class _Arithmetic(lark.Transformer):
    """Each rule of the grammar computes its polynomial as soon as it is parsed."""

    def value(self, token: lark.Token) -> Polynomial:
        return dict(token.value)

    def sign(self, sign: lark.Token, operand: Polynomial) -> Polynomial:
        return scaled(operand, -1) if str(sign) == "-" else operand

    def add(self, total: Polynomial, sign: lark.Token, term: Polynomial) -> Polynomial:
        return collected(self.sign(sign, term).items(), total)

    def multiply(self, first: Polynomial, second: Polynomial) -> Polynomial:
        return multiplied(first, second)

    def divide(self, first: Polynomial, second: Polynomial) -> Polynomial:
        divisor = _constant_in(second, "it divides by an unknown")
        return scaled(first, functions.power(divisor, sympy.S.NegativeOne))

    def raise_to(self, base: Polynomial, exponent: Polynomial) -> Polynomial:
        return raised(base, exponent)

    def call(self, function: lark.Token, argument: Polynomial) -> Polynomial:
        value = _constant_in(argument, f"it takes {function!s} of an unknown")
        return constant(functions.apply(function.value, value))

    def call_then_raise(
        self, function: lark.Token, argument: Polynomial, power: Polynomial
    ) -> Polynomial:
        return raised(self.call(function, argument), power)

    def raise_call(
        self, function: lark.Token, power: Polynomial, argument: Polynomial
    ) -> Polynomial:
        return self.call_then_raise(function, argument, power)


@cache
def _grammar() -> lark.Lark:
    text = files(__package__).joinpath("formulas.lark").read_text(encoding="utf-8")
    return lark.Lark(text, parser="lalr", lexer="basic", transformer=_Arithmetic())
