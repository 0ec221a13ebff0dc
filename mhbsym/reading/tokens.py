"""Cut text into the tokens of each equation."""

import re
from dataclasses import dataclass
from functools import cache
from importlib.resources import files

from lark import Lark, Token, UnexpectedCharacters

from mhbsym import limits
from mhbsym.errors import InputError, LimitError, Source
from mhbsym.reading.characters import Plain, normalise, plain_name

_PAIRS = {"(": ")", "[": "]", "{": "}", "|": "|"}
_OPERATORS = ("SIGN", "PRODUCT", "POWER", "EQUALS")
_LEIBNIZ = re.compile(r"d\^?\{?(\d*)\}? ?(\w+) */ *dt\^?\{?(\d*)\}?")
_HINTS = {
    ",": "Write decimals with a point, and join equations with a semicolon.",
    "\\": "Write x' and omega rather than LaTeX.",
    ".": "Write a product with * or a space.",
}


@dataclass(frozen=True)
class Statement:
    """The tokens of one equation or expression."""

    plain: Plain
    tokens: tuple[Token, ...]

    def error(self, message: str, token: Token, kind: type[InputError] = InputError) -> InputError:
        """Build an error that points at a token."""
        return self.plain.error(message, token.start_pos or 0, token.end_pos, kind)

    @property
    def text(self) -> str:
        """The statement as it was typed."""
        origins, typed = self.plain.origins, self.plain.source.text
        end = self.tokens[-1].end_pos or 0
        stop = origins[end] if end < len(origins) else len(typed)
        written = typed[origins[self.tokens[0].start_pos or 0] : stop]
        return " ".join(re.sub("#.*", "", written).split())


@cache
def grammar() -> Lark:
    """Return the parser of ``equations.lark``."""
    text = files(__package__).joinpath("equations.lark").read_text(encoding="utf-8")
    return Lark(text, parser="lalr", lexer="basic", postlex=_KeepRawTokens())


class _KeepRawTokens:
    """Lark drops terminals that no rule uses, unless a post-lexer asks for them."""

    always_accept = ("WORD", "LEIBNIZ", "BAR", "SEPARATOR")

    def process(self, stream: object) -> object:
        return stream


def retyped(kind: str, value: str, like: Token) -> Token:
    """Return a token at the same place as another."""
    return Token.new_borrow_pos(kind, value, like)


def statements(source: Source) -> list[Statement]:
    """Split text at semicolons and at line ends that do not continue an expression."""
    plain = normalise(source)
    try:
        stream = list(grammar().lex(plain.text))
    except UnexpectedCharacters as error:
        hint = _HINTS.get(error.char, "")
        message = f"{error.char!r} has no meaning in an equation. {hint}".strip()
        raise plain.error(message, error.pos_in_stream or 0) from None
    groups: list[list[Token]] = [[]]
    depth = 0
    for token in stream:
        depth += (token.type == "OPEN") - (token.type == "CLOSE")
        if token.type != "SEPARATOR":
            groups[-1].append(token)
        elif token == ";" or not (depth or (groups[-1] and groups[-1][-1].type in _OPERATORS)):
            groups.append([])
    found = [Statement(plain, tuple(group)) for group in groups if group]
    if len(found) > 1:
        _check_not_wrapped(found)
    return [_with_brackets_paired(_without_leibniz(statement)) for statement in found]


def _check_not_wrapped(found: list[Statement]) -> None:
    if any("=" in statement.tokens for statement in found):
        for statement in found:
            first, last = statement.tokens[0].start_pos or 0, statement.tokens[-1].end_pos or 0
            before, after = statement.plain.text[:first], statement.plain.text[last:]
            joined = before.rstrip().endswith(";") or after.lstrip().startswith(";")
            if "=" not in statement.tokens and not joined:
                raise statement.error(
                    "this line has no '='. Add '= 0', or end the unfinished line with its sign.",
                    statement.tokens[0],
                )


def _without_leibniz(statement: Statement) -> Statement:
    """Spell ``d²x/dt²`` as ``x''``, and each name in one way."""
    tokens: list[Token] = []
    for token in statement.tokens:
        if token.type == "LEIBNIZ" and (match := _LEIBNIZ.fullmatch(token)):
            above, name, below = match.groups()
            if above != below or len(above) > 2:
                raise statement.error("the two orders of this derivative must agree.", token)
            primes = "'" * int(above or 1)
            tokens += [retyped("NAME", plain_name(name), token), retyped("PRIMES", primes, token)]
        elif token.type == "WORD":
            tokens.append(retyped("WORD", plain_name(re.sub("[{}]", "", token)), token))
        else:
            tokens.append(retyped(token.type, token.replace(" ", ""), token))
    return Statement(statement.plain, tuple(tokens))


def _with_brackets_paired(statement: Statement) -> Statement:
    """Check brackets, length and nesting, and turn each bar into an opening or a closing one."""
    first, last = statement.tokens[0], statement.tokens[-1]
    if (last.end_pos or 0) - (first.start_pos or 0) > limits.EQUATION_LENGTH:
        message = (
            f"this equation is over the limit of {limits.EQUATION_LENGTH:,} characters. "
            "Move parts of it into algebraic equations."
        )
        raise statement.error(message, first, LimitError)
    tokens: list[Token] = []
    opened: list[Token] = []
    for token in statement.tokens:
        if token.type == "BAR":
            closes = opened[-1:] == ["|"] and tokens[-1].type not in (*_OPERATORS, "OPEN")
            token = retyped("CLOSE" if closes else "OPEN", "|", token)
        if token.type == "OPEN":
            opened.append(token)
            if len(opened) > limits.NESTING:
                message = f"brackets nest deeper than the limit of {limits.NESTING}. Flatten them."
                raise statement.error(message, token, LimitError)
        elif token.type == "CLOSE" and (not opened or _PAIRS[opened.pop()] != token):
            raise statement.error(f"this '{token}' closes no matching bracket.", token)
        elif token.type == "PRIMES" and len(token) > limits.DERIVATIVE:
            message = (
                f"the limit is derivative {limits.DERIVATIVE}. Add a variable for a lower one."
            )
            raise statement.error(message, token, LimitError)
        tokens.append(token)
    if opened:
        raise statement.error(f"this '{opened[-1]}' is never closed.", opened[-1])
    return Statement(statement.plain, tuple(tokens))
