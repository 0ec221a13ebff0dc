"""Strip LaTeX down to plain formulas. Every step keeps the line ends, and so the line numbers."""

import re
from collections.abc import Callable

from mhbsym.errors import LimitError, Source
from mhbsym.reading.characters import GREEK, normalise

HARD = "\x01"
"""Marks where a formula ends, unless what follows plainly continues it."""
SOFT = "\x02"
"""Marks a new row or a wide space, which may as well fall within a formula."""

_GROUP = r"\{(?:[^{}]|\{(?:[^{}]|\{(?:[^{}]|\{[^{}]*\})*\})*\})*\}"
_END = "(?![A-Za-z])"
_DISPLAYS = "equation|align|alignat|flalign|gather|multline|eqnarray|displaymath|math|dmath"
_DELIMITER = re.compile(
    rf"\\\\|\\\$|(\$\$?)|(\\[\[(]|\\begin\{{(?:{_DISPLAYS})\*?\}})|(\\[\])]|\\end\{{(?:{_DISPLAYS})\*?\}})"
)
_HIDDEN = re.compile(
    rf"\\[\\%]|(%[^\n]*|\\begin\{{comment\}}.*?\\end\{{comment\}}|\\iffalse.*?\\fi{_END}|\\end\{{document\}}.*)",
    re.DOTALL,
)
_MACRO = re.compile(
    rf"\\(?:(?:re)?newcommand\*?\s*\{{?\\([A-Za-z]+)\}}?\s*(?:\[(\d)\])?|def\s*\\([A-Za-z]+)((?:#\d)*))\s*({_GROUP})"
)
_DECORATIONS = "(?:wide)?(?:hat|tilde)|bar|overline|math(?:bf|rm|it|sf)|boldsymbol|bm|operatorname"
_ONE_TOKEN = rf"{_GROUP}|\\[A-Za-z]+|[^\s{{}}\\]"
_MACRO_ROUNDS = 6
_MACRO_GROWTH = 20
_REWRITES = [
    (rf"\\\\\*?(?:\[[-\d. ]*[a-z]{{2}}\])?|\\q?quad{_END}|\\hspace\*?{_GROUP}", SOFT),
    (rf"\\(?:label|tag\*?|[hv]?phantom|color|textcolor){_GROUP}", " "),
    (
        r"\\(?:begin|end)\{(?:array|alignedat)\}(?:\{[lcr|\d ]*\})?|\\(?:begin|end)\{[A-Za-z*]+\}",
        SOFT,
    ),
    (r"\\left\|([^|]*)\\right\|", r" abs(\1)"),
    (rf"\\(?:left|right|[bB]igg?[lr]?){_END}\.?", ""),
    (rf"\\(?:nonumber|notag|displaystyle|textstyle|allowbreak|boxed|rm|it|bf){_END}", " "),
    (r"\\[,;:!> ]|\\(?=\n)|~|\{\}", " "),
    (r"\\text(?:rm|it)?\{\s*([cs]|cos|sin)\s*\}", r"\1"),
    (rf"\\(?:text|textrm|textit|mbox|intertext)\s*{_GROUP}", HARD),
    (rf"\\(?:cdot|times|ast){_END}", "*"),
    (rf"\\(?:equiv|coloneqq|triangleq){_END}|:=", "="),
    (rf"\{{([^{{}}]*)\\over{_END}([^{{}}]*)\}}", r"{(\1)/(\2)}"),
    (rf"\\[dtc]?frac{_END}(\s*)({_ONE_TOKEN})(\s*)({_ONE_TOKEN})", r" ({\2}/{\4})\1\3"),
    (r"\\([_{}])", r"\1"),
    (r"&(?=\s*[-+=*])|(?<=[-+=*])(\s*)&", r"\1"),
    ("&", SOFT),
    (
        rf"\\(?:var)?({'|'.join(GREEK.values())}|cos|sin|tan|sqrt|log|ln|exp|[a-z]{{3}}h){_END}",
        r" \1 ",
    ),
]


def is_latex(text: str) -> bool:
    """Whether the text has LaTeX commands, outside lines that are plain comments."""
    return bool(re.search(r"^[^#\n]*?(?:\\[A-Za-z\[(]|\$.*\$|\$\$)", text, re.MULTILINE))


def plain_formulas(text: str) -> str:
    """Return the text with its markup resolved, and with marks where formulas may end."""
    text = re.sub("[\x01\x02]", " ", text)
    if not is_latex(text):
        return _characters(re.sub("[#%].*", "", text).replace("`", " ").replace("\n", HARD + "\n"))
    text = _HIDDEN.sub(lambda match: _blank(match) if match[1] else match[0], text)
    return _characters(without_commands(_with_ends_marked(_with_macros_expanded(text))))


def without_commands(text: str) -> str:
    """Resolve the commands that formulas use. Others stay, and make their formula unreadable."""
    decoration = re.compile(rf"\\(?:{_DECORATIONS}){_END}(\s*)({_ONE_TOKEN})")
    text = _repeatedly(text, lambda t: decoration.sub(lambda m: f" {m[1]}{_inside(m[2])} ", t))
    for pattern, replacement in _REWRITES:
        rewrite = _rewriter(pattern, replacement)
        text = _repeatedly(text, rewrite) if "frac" in pattern else rewrite(text)
    return text


def _rewriter(pattern: str, replacement: str) -> Callable[[str], str]:
    def replaced(match: re.Match[str]) -> str:
        new = match.expand(replacement) if "\\" in replacement else replacement
        return new + "\n" * (match[0].count("\n") - new.count("\n"))

    return lambda text: re.sub(pattern, replaced, text)


def _characters(text: str) -> str:
    """Spell typeset characters plainly, as in equations."""

    def plain(match: re.Match[str]) -> str:
        typed = re.sub("[\u0302˙¨]", "", match[0])
        return "".join(f" {GREEK[c]}" if c in GREEK else c for c in normalise(Source(typed)).text)

    return re.sub(r"[^\x00-\x7f]+", plain, text)


def _repeatedly(text: str, rewrite: Callable[[str], str]) -> str:
    for _ in range(_MACRO_ROUNDS):
        text, before = rewrite(text), text
        if text == before:
            break
    return text


def _inside(group: str) -> str:
    return group[1:-1] if group.startswith("{") else group


def _blank(match: re.Match[str]) -> str:
    return "\n" * match[0].count("\n")


def _with_macros_expanded(text: str) -> str:
    macros = {
        match[1] or match[3]: (int(match[2] or len(match[4] or "") // 2), _inside(match[5]))
        for match in _MACRO.finditer(text)
    }
    room = _MACRO_GROWTH * len(text)

    def expanded(match: re.Match[str]) -> str:
        nonlocal room
        body = " ".join(macros[match[1]][1].split())
        body = re.sub(r"#([1-9])", lambda n: _inside((*match.groups(), *[""] * 9)[int(n[1])]), body)
        if (room := room - len(body)) < 0:
            raise LimitError(f"the macro \\{match[1]} expands without end. Write it out.")
        return f" {' '.join(body.split())} {_blank(match)}"

    def expand_all(text: str) -> str:
        for name, (count, _) in macros.items():
            text = re.sub(rf"\\({name}){_END}" + rf"\s*({_ONE_TOKEN})" * count, expanded, text)
        return text

    return _repeatedly(_MACRO.sub(_blank, text), expand_all)


def _with_ends_marked(text: str) -> str:
    """Mark the ends of math, and the line ends outside it. In math, ``^23`` is ``^{2}3``."""
    text = re.sub(r"(\\begin\{alignat\*?\})\{\d+\}", r"\1", text)
    pieces, place, in_math = [], 0, False
    for match in [*_DELIMITER.finditer(text), None]:
        if match is None or match.lastindex:
            piece = text[place : match.start() if match else None]
            if in_math:
                pieces.append(re.sub(r"\^(\d)", r"^{\1}", piece))
            else:
                pieces.append(piece.replace("\n", HARD + "\n"))
            if match:
                place, in_math = match.end(), not in_math if match[1] else bool(match[2])
    return HARD.join(pieces)
