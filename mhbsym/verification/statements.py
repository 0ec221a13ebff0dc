"""Pick the statements "coefficient = formula" out of a document's tokens."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from itertools import pairwise

from mhbsym.verification.symbols import UNSAID, Token

_OPERATORS = ("SIGN", "TIMES", "OVER", "POWER", "EQUALS")
_LABELS = ("LABEL", "BAD_LABEL")


@dataclass
class Statement:
    """A label, and each formula that a chain of equals signs sets it equal to."""

    label: Token
    sides: list[list[Token]] = field(default_factory=list)
    fault: str = ""


def statements_in(tokens: Iterable[Token]) -> list[Statement]:
    """Return the claims, passing over prose and other equations."""
    found = [statement for passage in _passages(tokens) for statement in _in_passage(passage)]
    # A letter whose formulas never mention an unknown belongs to something else, such as R = 0.
    letters = {_letter(s) for s in found if any(map(_has_unknown, s.sides))}
    sure = {_letter(s) for s in found if s.label.value and s.label.value.part != UNSAID}
    found = [s for s in found if _letter(s) in letters or not letters]
    return [s for s in found if _letter(s) in sure or s.label.kind == "BAD_LABEL"]


def _letter(statement: Statement) -> str:
    label = statement.label
    return label.value.variable if label.value else label.text.split("_")[0].strip()


def _has_unknown(tokens: list[Token]) -> bool:
    return any(token.kind == "UNKNOWN" for token in tokens)


def _heads(tokens: list[Token]) -> list[int]:
    """Return the places of the labels that an equals sign follows."""
    solid = [place for place, token in enumerate(tokens) if token.kind != "SOFT"]
    pairs = pairwise(solid)
    return [a for a, b in pairs if tokens[a].kind in _LABELS and tokens[b].kind == "EQUALS"]


def _solid(tokens: list[Token]) -> list[Token]:
    return [token for token in tokens if token.kind != "SOFT"]


def _passages(tokens: Iterable[Token]) -> list[list[Token]]:
    """Split at hard breaks, except where a formula plainly goes on."""
    pieces: list[list[Token]] = [[]]
    for token in tokens:
        if token.kind == "HARD":
            pieces.append([])
        else:
            pieces[-1].append(token)
    passages: list[list[Token]] = []
    last, depth, is_claim = None, 0, False
    for piece in filter(_solid, pieces):
        solid = _solid(piece)
        if not (is_claim and last and _continues(last, depth, solid)):
            passages.append([])
            depth, is_claim = 0, False
        passages[-1] += [Token("SOFT", " ", piece[0].line), *piece]
        last = solid[-1]
        is_claim |= bool(_heads(piece)) or last.kind in _LABELS
        depth += sum((token.kind == "OPEN") - (token.kind == "CLOSE") for token in solid)
    return passages


def _continues(last: Token, depth: int, piece: list[Token]) -> bool:
    heads, first = _heads(piece), piece[0]
    if heads and heads[0] <= 1:
        return False
    if last.kind in _LABELS:
        return first.kind == "EQUALS"
    if last.kind in _OPERATORS or depth > 0:
        return True
    prose = any(token.kind == "WORD" for token in piece)
    if first.kind in _OPERATORS:  # only a bullet point of several words is not a further term
        sentence = any(a.kind == b.kind == "WORD" for a, b in pairwise(piece))
        return _has_unknown(piece) or not (sentence and first.text in ("-", "*", "**"))
    next_line = first.line == last.line + 1 and last.kind != "STOP"
    return (
        next_line and _has_unknown(piece) and not prose and all(t.kind != "EQUALS" for t in piece)
    )


def _in_passage(tokens: list[Token]) -> Iterator[Statement]:
    heads = _heads(tokens)
    waiting: list[Statement] = []
    for start, end in zip(heads, [*heads[1:], len(tokens)], strict=False):
        statement = Statement(tokens[start])
        before = _since_break(tokens[:start][-3:])
        is_bullet = len(before) == 1 and before[0].text in "-*"
        kinds = [token.kind for token in before]
        after_operator = kinds and kinds[-1] in ("SIGN", "TIMES", "OVER") and not is_bullet
        if after_operator or kinds == ["NUMBER"]:
            statement.fault = "the left side is more than one coefficient"
        statement.sides = _sides(tokens[start + 1 : end])
        if end < len(tokens) and not statement.sides[-1]:  # f_c = f_s = 0
            statement.sides.pop()
            waiting.append(statement)
            continue
        for earlier in waiting:
            earlier.sides += statement.sides
        yield from (*waiting, statement)
        waiting = []


def _since_break(tokens: list[Token]) -> list[Token]:
    breaks = [place for place, token in enumerate(tokens) if token.kind in ("SOFT", "STOP")]
    return tokens[max(breaks, default=-1) + 1 :]


def _sides(tokens: list[Token]) -> list[list[Token]]:
    """Split what follows a label at its equals signs, and stop where something else begins."""
    sides: list[list[Token]] = []
    for place, token in enumerate(tokens):
        if token.kind == "EQUALS":
            tail = _since_break(sides[-1]) if sides else []
            starts_row = tail and len(tail) < len(_solid(sides[-1]))
            if starts_row and tail[0].kind not in _OPERATORS:  # another equation, on its own row
                del sides[-1][-len(tail) :]
                break
            sides.append([])
        elif token.kind == "STOP" and _ends_formula(tokens[place + 1 :]):
            break
        elif sides:
            sides[-1].append(token)
    return [_solid(side) for side in sides]


def _ends_formula(following: list[Token]) -> bool:
    """A comma ends a formula, unless more terms follow it, as after a decimal comma."""
    rest = _solid(following)
    if not rest or rest[0].kind == "WORD":
        return True
    return rest[0].kind in ("UNKNOWN", "CONSTANT", "FUNCTION") and any(
        t.kind == "EQUALS" for t in rest
    )
