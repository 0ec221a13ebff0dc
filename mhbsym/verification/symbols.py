"""Cut plain formulas into tokens, and recognise the many ways to write a Fourier coefficient."""

import re
from collections.abc import Collection, Iterator, Mapping
from dataclasses import dataclass
from functools import lru_cache
from typing import Any, NamedTuple

import sympy

from mhbsym.errors import InputError
from mhbsym.expansion.labels import Unknown
from mhbsym.reading.functions import FUNCTIONS
from mhbsym.verification.markup import HARD, SOFT, plain_formulas

UNSAID = "?"
"""The part of a coefficient that is written without c or s."""
_INTEGERS = r"[-+]?\s*\d{1,9}(?:\s*,\s*[-+]?\s*\d{1,9})*"
_PART = "(?P<part>cos|sin|c|s)"
_POWER = r"(?:\^\s*(?P<{0}>\{{\s*\d+\s*\}}|\d)\s*)?"
_IN_BRACKETS = r"\s*[(\[]\s*(?P<indices>[^()\[\]=]{1,60}?)\s*[)\]]"
_LISTED = rf"(?P<indices>{_INTEGERS})"
_SUFFIXES = [
    rf"_{_PART}_(?P<indices>m?\d{{1,9}}(?:_m?\d{{1,9}})*)",  # x_c_m2_1
    rf"\s*{_POWER.format('early')}_\s*(?P<b>\{{\s*)?{_PART}\s*(?(b)\}})\s*{_POWER.format('late')}{_IN_BRACKETS}",
    rf"{_PART}\s*[(\[]\s*{_LISTED}\s*[)\]]",  # xc(1,0)
    rf"\s*_\s*\{{\s*{_PART}\s*[,_]?\s*(?P<b>[({{])?\s*{_LISTED}\s*(?(b)[)}}])\s*\}}",  # x_{c,1,0}
    rf"\s*_\s*\{{\s*{_LISTED}\s*(?:,?|(?P<b>\}}\s*\^\s*\{{))\s*{_PART}\s*\}}",  # x_{1,0}^{c}
    rf"\s*_\s*\{{\s*{_LISTED}\s*\}}\s*\^\s*{_PART}(?![a-z])",
    rf"\s*\^\s*(?P<b>\{{\s*)?{_PART}\s*(?(b)\}})\s*_\s*\{{\s*{_LISTED}\s*\}}",  # x^c_{1,0}
    rf"_?{_PART}_?(?P<indices>\d{{1,9}})",  # x_c1
]
_BARE_SUFFIXES = [
    rf"\s*_\s*\{{\s*\(?\s*{_LISTED}\s*\)?\s*\}}",
    rf"\s*_?\(\s*{_LISTED}\s*\)",
    r"\s*_?(?P<indices>\d{1,9})",
]
_ANY_NAME = r"[A-Za-z]+?\d*|[(\[{]?[a-z]\s*\^\s*\{?\d\}?[)\]}]?"
_BREAK_WORD = r"(?:and|where|with|while|for|so|then|thus|hence)\b(?![_(])"
_SIMPLE = re.compile(
    rf"(?P<SPACE>\s+)|(?P<HARD>[{HARD};]|{_BREAK_WORD})|(?P<SOFT>{SOFT})"
    r"|(?P<CONSTANT>\(\{\d{1,18}\}/\{[1-9]\d{0,17}\}\)|\{\d{1,18}\})"  # a shortcut for speed
    r"|(?P<NUMBER>(?:\d+(?:\.\d+)?|\.\d+)(?:e[-+]?\d+)?)|(?P<POWER>\^|\*\*)|(?P<SIGN>[-+])"
    r"|(?P<TIMES>\*)|(?P<OVER>/)|(?P<EQUALS>=)|(?P<STOP>[,.:])"
)
_OTHER = re.compile(
    r"(?P<OPEN>[(\[{])|(?P<CLOSE>[)\]}])|(?P<WORD>\\?[A-Za-z]+(?:_?\d+)?|.)", re.DOTALL
)
_EQUALS = re.compile(r"\s*=")
_INDEX_LETTERS = re.compile(r"(?<![A-Za-z])[ijklmn](?![A-Za-z])")


class Token(NamedTuple):
    """``value`` is an ``Unknown`` for the kinds UNKNOWN and LABEL, and SymPy's for CONSTANT."""

    kind: str
    text: str
    line: int
    value: Any = None


def name_pattern(name: str) -> str:
    """Match a name however its subscript is written: ``a1``, ``a_1`` or ``a_{1}``."""
    stem, subscript = _stem_and_subscript(name)
    if not subscript:
        return re.escape(stem)
    inner = r"\s*".join(map(re.escape, subscript))
    return rf"{re.escape(stem)}\s*(?:_\s*\{{\s*{inner}\s*\}}|_?\s*{re.escape(subscript)}(?!\d))"


@dataclass(frozen=True)
class _Alias:
    """A user's symbol, such as ``a1`` or ``a_{m,n}``, and the text that it stands for."""

    typed: str
    pattern: re.Pattern[str]
    letters: list[str]
    meaning: str

    def resolved(self, match: re.Match[str]) -> str:
        if not self.letters:
            return self.meaning
        numbers = (match["listed"] or match["bracketed"] or match["lone"]).split(",")
        return _filled(self.meaning, dict(zip(self.letters, numbers, strict=False)))


class Lexicon:
    """The variables, constants and notation of one verification."""

    def __init__(
        self,
        variables: Collection[str],
        constants: Mapping[str, sympy.Expr],
        notation: Mapping[str, str],
    ) -> None:
        self._variables = variables
        self._aliases = [_alias(typed, meaning) for typed, meaning in notation.items()]
        self._aliases.sort(key=lambda alias: (bool(alias.letters), -len(alias.typed)))
        self._constants = [
            (re.compile(name_pattern(name)), constants[name])
            for name in sorted(constants, key=len, reverse=True)
        ]
        self._coefficients = [
            (name, re.compile(name_pattern(name) + suffix))
            for name in sorted(variables, key=len, reverse=True)
            for suffix in (*_SUFFIXES, *_BARE_SUFFIXES[:2], r"_(?P<indices>\d)")
        ]
        for name in variables:  # the paper's x_{1c}(m,n), and c(m,n) where there is one variable
            stem, subscript = map(re.escape, _stem_and_subscript(name))
            joined = rf"{stem}\s*_\s*\{{\s*{subscript}\s*,?\s*{_PART}\s*\}}{_IN_BRACKETS}"
            bare = [f"(?P<part>c|s){suffix}" for suffix in _BARE_SUFFIXES if len(variables) == 1]
            self._coefficients += [(name, re.compile(pattern)) for pattern in (joined, *bare)]
        self._labels = [re.compile(f"(?P<name>{_ANY_NAME}){suffix}") for suffix in _SUFFIXES]
        self._labels += [
            re.compile(rf"(?P<name>{_ANY_NAME}){suffix}(?=\s*=)") for suffix in _BARE_SUFFIXES[:2]
        ]
        self._labels.insert(0, re.compile(rf"(?P<name>)(?P<part>cos|sin){_IN_BRACKETS}(?=\s*=)"))
        self._function = re.compile("|".join(sorted(FUNCTIONS, key=len, reverse=True)), re.I)
        for alias in self._aliases:
            example = _INDEX_LETTERS.sub("1", alias.meaning) if alias.letters else alias.meaning
            kinds = {token.kind for token in self.tokens(example, aliases=False)}
            if "WORD" in kinds or not kinds & {"UNKNOWN", "LABEL"}:
                raise InputError(
                    f"{alias.typed} must stand for a coefficient such as x_c(1,0) or f_s(0,1), "
                    f"not {alias.meaning!r}."
                )

    def tokens(self, text: str, line: int = 1, aliases: bool = True) -> Iterator[Token]:
        """Yield the tokens of plain formulas. What is not understood is a WORD."""
        place = 0
        while place < len(text):
            match = _SIMPLE.match(text, place)
            found: list[Token] = []
            if match is None:
                match, found = self._named(text, place, line, aliases)
            elif match.lastgroup == "CONSTANT":
                found = [Token("CONSTANT", match[0], line, _fraction(match[0]))]
            elif match.lastgroup != "SPACE":
                found = [Token(match.lastgroup or "", match[0], line)]
            yield from found
            place, line = match.end(), line + match[0].count("\n")

    def spelling(self, unknown: Unknown) -> str | None:
        """Return the user's own symbol for a coefficient, if there is one."""
        for alias in self._aliases:
            values = dict(zip(alias.letters, map(str, unknown.harmonic), strict=False))
            typed, meaning = (_filled(text, values) for text in (alias.typed, alias.meaning))
            if [token.value for token in self.tokens(meaning, aliases=False)] == [unknown]:
                return re.sub(r"_(-\d+|\d\d+)$", r"_{\1}", typed)
        return None

    def _named(
        self, text: str, place: int, line: int, aliases: bool
    ) -> tuple[re.Match[str], list[Token]]:
        for alias in self._aliases if aliases else ():
            if match := alias.pattern.match(text, place):
                found = list(self.tokens(alias.resolved(match), line, aliases=False))
                if len(found) == 1:
                    return match, [found[0]._replace(text=match[0])]
                return match, [Token("OPEN", "(", line), *found, Token("CLOSE", ")", line)]
        for name, pattern in self._coefficients:
            if match := pattern.match(text, place):
                return match, _coefficient("UNKNOWN", name, match, line)
        for pattern in self._labels:
            match = pattern.match(text, place)
            # ax_c(1,0) is a times an unknown, unless it is being defined.
            if match and (
                not match["name"].endswith(tuple(self._variables))
                or _EQUALS.match(text, match.end())
            ):
                return match, _coefficient("LABEL", match["name"].strip() or "f", match, line)
        function = self._function.match(text, place)
        for pattern, value in self._constants:
            match = pattern.match(text, place)
            if match and not (function and function.end() > match.end()):
                return match, [Token("CONSTANT", match[0], line, value)]
        if function:
            return function, [Token("FUNCTION", function[0], line, FUNCTIONS[function[0].lower()])]
        match = _OTHER.match(text, place)
        assert match is not None, "the pattern takes any character"
        return match, [Token(match.lastgroup or "", match[0], line)]


@lru_cache(maxsize=1024)
def _fraction(text: str) -> sympy.Rational:
    return sympy.Rational(*map(int, re.findall(r"\d+", text)))


def _filled(text: str, values: Mapping[str, str]) -> str:
    return _INDEX_LETTERS.sub(lambda letter: values.get(letter[0], letter[0]), text)


def _stem_and_subscript(name: str) -> tuple[str, str]:
    match = re.fullmatch(r"([A-Za-z]+)_?\{?([^{}_]*)\}?", name.replace(" ", ""))
    return (match[1], match[2]) if match else (name, "")


def _alias(typed: str, meaning: str) -> _Alias:
    name, meaning = (plain_formulas(text).replace(HARD, " ").strip() for text in (typed, meaning))
    if not re.match("[A-Za-z]", name):
        raise InputError(f"{typed!r} cannot be a symbol: it must start with a letter.")
    stem, subscript = _stem_and_subscript(name)
    letters = subscript.strip("()").split(",")
    if all(letter in _INDEX_LETTERS.findall(meaning) for letter in letters):
        indices = (
            rf"\s*_\s*\{{\s*(?P<listed>{_INTEGERS})\s*\}}"
            rf"|\((?P<bracketed>{_INTEGERS})\)|_?(?P<lone>\d{{1,9}})"
        )
        return _Alias(typed, re.compile(f"{re.escape(stem)}(?:{indices})"), letters, meaning)
    return _Alias(typed, re.compile(name_pattern(name)), [], meaning)


def _coefficient(kind: str, name: str, match: re.Match[str], line: int) -> list[Token]:
    groups = match.groupdict()
    written = re.sub(r"[\s{}]", "", groups["indices"])
    if re.fullmatch(r"m?\d+(_m?\d+)*", written):
        written = written.replace("m", "-").replace("_", ",")
    text = " ".join(match[0].split())
    if not re.fullmatch(_INTEGERS, written):
        general = re.fullmatch(r"[-+,'\d]*(?:(?:[ijklmnpq]|phi)[-+,'_\d]*)+", written)
        return [Token("WORD" if general or kind == "UNKNOWN" else "BAD_LABEL", text, line)]
    part = {"c": "cos", "s": "sin"}.get(groups.get("part", UNSAID)[0], UNSAID)
    found = [Token(kind, text, line, Unknown(name, tuple(map(int, written.split(","))), part))]
    if power := groups.get("early") or groups.get("late"):
        found += [Token("POWER", "^", line), Token("NUMBER", power.strip("{} \n"), line)]
    return found
