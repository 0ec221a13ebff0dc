"""Find the forcing frequencies, and write explicit time in terms of the base phases."""

from collections.abc import Collection, Iterable, Sequence

import sympy

from mhbsym.errors import InputError, shortened
from mhbsym.model.commensurability import harmonic_of
from mhbsym.reading.functions import PERIODIC, TIME


def phase_symbol(tone: int) -> sympy.Symbol:
    """Return the symbol of θ = ωt for a tone, counted from 0. No typed name can equal it."""
    return sympy.Symbol(f"θ{tone + 1}")


def forcing_frequencies(
    angles: Iterable[sympy.Expr], states: Collection[sympy.Symbol]
) -> list[sympy.Expr]:
    """Return the distinct rates of the angles, positive and in order."""
    found: list[sympy.Expr] = []
    for angle in dict.fromkeys(angles):
        rate, _ = _split(angle, states)
        negative = rate.is_negative if rate.is_number else rate.could_extract_minus_sign()
        rate = -rate if negative else rate
        if rate != 0 and not any(_equal(rate, known) for known in found):
            found.append(rate)
    return found


def in_phases(
    expression: sympy.Expr, base: Sequence[sympy.Expr], states: Collection[sympy.Symbol]
) -> sympy.Expr:
    """Replace each ``ν t`` inside sin, cos and tan by ``k·θ``, where ``ν = k·ω``."""
    if not expression.has(TIME):
        return expression
    if expression.func in PERIODIC:
        rate, rest = _split(expression.args[0], states)
        harmonic = harmonic_of(rate, base) if rate != 0 else ()
        if harmonic is None:
            raise InputError(
                f"the frequency of {shortened(expression)} is not an integer combination of the "
                f"base frequencies ({', '.join(map(str, base))}). Add it to them."
            )
        angle = sum(n * phase_symbol(tone) for tone, n in enumerate(harmonic))
        return expression.func(angle + in_phases(rest, base, states))
    if TIME in (expression, *expression.args):
        raise _not_periodic(expression if not expression.is_Add else TIME)
    return expression.func(*(in_phases(part, base, states) for part in expression.args))


def _split(angle: sympy.Expr, states: Collection[sympy.Symbol]) -> tuple[sympy.Expr, sympy.Expr]:
    """Split an angle into ``rate * t`` and a rest in which time appears only periodically."""
    rate, rest = angle.as_independent(TIME, as_Add=False)
    if rest == TIME and rate.free_symbols.isdisjoint(states):
        return rate, sympy.S.Zero
    hidden = {inner: sympy.Dummy() for inner in angle.atoms(*PERIODIC) if inner.has(TIME)}
    masked = angle.xreplace(hidden)
    rate = masked.diff(TIME)
    if not rate.free_symbols.isdisjoint({TIME, *states, *hidden.values()}):
        raise _not_periodic(angle)
    return rate, masked.xreplace({TIME: 0}).xreplace({d: inner for inner, d in hidden.items()})


def _equal(first: sympy.Expr, second: sympy.Expr) -> bool:
    if first.is_Atom and second.is_Atom:
        return bool(first == second)
    return harmonic_of(first, [second]) == (1,)


def _not_periodic(part: sympy.Expr) -> InputError:
    return InputError(
        f"{shortened(part)} is not periodic in time, so there is no steady state. "
        "t may appear only inside sin, cos or tan, times a constant, as in cos(w*t + phi)."
    )
