"""Build SymPy expressions from the tokens of a statement."""

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any

import sympy
from lark import Token, Tree, UnexpectedToken

from mhbsym import limits
from mhbsym.errors import InputError, LimitError
from mhbsym.reading import functions
from mhbsym.reading.functions import FUNCTIONS, PERIODIC, TIME, state_symbol
from mhbsym.reading.tokens import Statement, grammar, retyped
from mhbsym.reading.words import Vocabulary, classified


@dataclass
class Reading:
    """One equation as left side minus right side, with what SymPy's ordering would forget."""

    text: str
    residual: sympy.Expr = sympy.S.Zero
    names: list[str] = field(default_factory=list)
    """Names in order of appearance, each with its primes."""
    angles: list[sympy.Expr] = field(default_factory=list)
    """The time-dependent arguments of sin, cos and tan, in order of appearance."""
    subject: str | None = None
    """The name that stands alone on the left side, if one does."""


@dataclass(frozen=True)
class _Link:
    """One factor of a chain, with the operator before it ("" for an implied product)."""

    operator: str
    negated: bool
    atom: Any
    exponent: Tree | None
    first: Token
    touches_previous: bool

    @property
    def is_function(self) -> bool:
        return isinstance(self.atom, Token) and self.atom.type == "FUNCTION"


def read_statement(statement: Statement, known: Vocabulary) -> Reading:
    """Parse one equation, or one expression that stands for ``expression = 0``."""
    parser = grammar().parse_interactive()
    try:
        for token in classified(statement, known):
            parser.feed_token(token)
        tree = parser.feed_token(retyped("$END", "", statement.tokens[-1]))
    except UnexpectedToken as error:
        raise statement.error(_syntax_fault(error.token), error.token) from None
    builder = _Builder(statement, known, Reading(statement.text))
    try:
        left, *right = (builder.sum(side) for side in tree.children[::2])
    except RecursionError:
        message = f"this nests deeper than the limit of {limits.NESTING}. Flatten it."
        raise statement.error(message, statement.tokens[0], LimitError) from None
    builder.reading.residual = left - sum(right)
    builder.reading.subject = left.name if left.is_Symbol and right else None
    return builder.reading


def _syntax_fault(token: Token) -> str:
    if token.type == "$END":
        return "something is missing after this."
    if token.type == "PRIMES":
        return "a prime must follow the name of a variable, as in x'^2."
    if token.type == "EQUALS":
        return "an equation has one '=', with an expression on each side. Join equations with ';'."
    return f"a number, a name or a bracket is missing before this '{token}'."


def _edge(node: Any, side: int) -> Token:
    while isinstance(node, Tree):
        node = node.children[side]
    return node


@dataclass
class _Builder:
    statement: Statement
    known: Vocabulary
    reading: Reading
    depth: int = 0

    def sum(self, tree: Tree) -> sympy.Expr:
        terms, negated = [], False
        for child in tree.children:
            if isinstance(child, Token):
                negated ^= child == "-"
            else:
                term = self._chain(self._links(child))
                terms.append(-term if negated else term)
                negated = False
        return self._at(_edge(tree, 0), functions.checked, sympy.Add(*terms))

    def _links(self, chain: Tree) -> list[_Link]:
        links: list[_Link] = []
        operator, negated, previous = "", False, None
        for child in chain.children:
            if isinstance(child, Token):
                operator = str(child) if child.type == "PRODUCT" else operator
                negated ^= child == "-"
                continue
            first = _edge(child, 0)
            touches = previous is not None and (first.start_pos or 0) <= (previous.end_pos or 0)
            atom, *exponent = child.children
            link = _Link(operator, negated, atom, next(iter(exponent), None), first, touches)
            if links and not operator:
                self._check_implied_product(links[-1], link)
            links.append(link)
            operator, negated, previous = "", False, _edge(child, -1)
        return links

    def _check_implied_product(self, left: _Link, right: _Link) -> None:
        if left.is_function:
            return
        if right.first.type == "NUMBER":
            raise self.statement.error("an operator is missing before this number.", right.first)
        if left.operator == "/" and right.touches_previous:
            message = "is this above or below the fraction bar? Write (a/b)c or a/(bc)."
            raise self.statement.error(message, right.first)

    def _chain(self, links: list[_Link]) -> sympy.Expr:
        product = sympy.S.One
        while links:
            link = links.pop(0)
            factor = self._factor(link, links)
            product = self._at(link.first, functions.checked, product * self._signed(link, factor))
        return product

    def _signed(self, link: _Link, factor: sympy.Expr) -> sympy.Expr:
        if link.operator == "/":
            factor = self._at(link.first, functions.power, factor, sympy.S.NegativeOne)
        return -factor if link.negated else factor

    def _factor(self, link: _Link, rest: list[_Link]) -> sympy.Expr:
        """Evaluate a link. A function takes its argument off the front of ``rest``."""
        if not link.is_function:
            return self._raised(self._atom(link.atom), link.exponent)
        if not rest or rest[0].operator:
            message = f"{link.atom} needs an argument, as in {link.atom}(x)."
            raise self.statement.error(message, link.first)
        if link.exponent is not None and "-" in link.exponent.children:
            message = f"write 1/{link.atom}(…) for the reciprocal, or name the inverse function."
            raise self.statement.error(message, link.first)
        outer_exponent = None
        if rest[0].first in ("(", "[", "{"):
            bracket = rest.pop(0)
            argument, outer_exponent = self._atom(bracket.atom), bracket.exponent
        else:
            argument = self._nested(link.first, self._bare_argument, link, rest)
        function = FUNCTIONS[link.atom]
        if function in PERIODIC and argument.has(TIME):
            self.reading.angles.append(argument)
        value = self._at(link.first, functions.apply, function, argument)
        return self._raised(self._raised(value, link.exponent), outer_exponent)

    def _bare_argument(self, function: _Link, rest: list[_Link]) -> sympy.Expr:
        """Read an argument without brackets: constants up to and including t or a variable."""
        argument, count = sympy.S.One, 0
        while rest and (count == 0 or not rest[0].is_function):
            link = rest.pop(0)
            argument *= self._signed(link, self._factor(link, rest))
            count += 1
            names = {symbol.name.rstrip("'") for symbol in argument.free_symbols}
            if "t" in names or names & self.known.variables:
                break
            if function.atom == "sqrt":
                return argument
        more = bool(rest) and not rest[0].is_function and rest[0].operator != "*"
        if argument.has(TIME):
            unclear = more and (rest[0].operator == "/" or rest[0].touches_previous)
        else:
            unclear = more or count > 1 + (argument.as_coeff_Mul()[0] != 1)
        if unclear:
            message = f"where does the argument of {function.atom} end? Put it in brackets."
            raise self.statement.error(message, function.first)
        return argument

    def _raised(self, base: sympy.Expr, exponent: Tree | None) -> sympy.Expr:
        if exponent is None:
            return base
        caret, *parts = exponent.children
        signs = [part for part in parts if isinstance(part, Token) and part.type == "SIGN"]
        atom, *higher = parts[len(signs) :]
        value = self._nested(caret, self._raised, self._atom(atom), next(iter(higher), None))
        value *= (-1) ** sum(sign == "-" for sign in signs)
        if base == sympy.Symbol("e") and "e" not in self.known and not value.is_number:
            self.reading.names.remove("e")
            return self._at(caret, functions.apply, sympy.exp, value)
        return self._at(caret, functions.power, base, value)

    def _atom(self, node: Any) -> sympy.Expr:
        if isinstance(node, Token):
            return self._at(node, functions.decimal, str(node))
        if node.data == "group":
            opening, inside, _ = node.children
            value = self.sum(inside)
            return self._at(opening, functions.apply, sympy.Abs, value) if opening == "|" else value
        name, *primes = node.children
        if primes and name not in self.known.variables:
            raise self.statement.error(f"{name} is not a variable, so it takes no prime.", name)
        if name == "pi":
            return sympy.pi
        symbol = state_symbol(str(name), len(primes[0]) if primes else 0)
        self.reading.names.append(symbol.name)
        return symbol

    def _nested(self, token: Any, build: Callable[..., sympy.Expr], *arguments: Any) -> sympy.Expr:
        self.depth += 1
        if self.depth > limits.NESTING:
            message = f"this nests deeper than the limit of {limits.NESTING}. Flatten it."
            raise self.statement.error(message, token, LimitError)
        value = build(*arguments)
        self.depth -= 1
        return value

    def _at(self, token: Any, operation: Callable[..., sympy.Expr], *operands: Any) -> sympy.Expr:
        """Run a checked operation, and point at ``token`` if it refuses."""
        try:
            return operation(*operands)
        except InputError as error:
            raise self.statement.error(str(error), token, type(error)) from None
