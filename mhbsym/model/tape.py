"""Evaluate expressions and their derivatives on NumPy arrays, with no generated source."""

from collections.abc import Callable, Hashable, Mapping, Sequence
from typing import Any

import numpy as np
import sympy

_Rule = Callable[[Any], Any]
_FUNCTIONS: dict[str, tuple[_Rule, _Rule]] = {
    "sin": (np.sin, np.cos),
    "cos": (np.cos, lambda u: -np.sin(u)),
    "tan": (np.tan, lambda u: 1 + np.tan(u) ** 2),
    "cot": (lambda u: 1 / np.tan(u), lambda u: -1 / np.sin(u) ** 2),
    "sinh": (np.sinh, np.cosh),
    "cosh": (np.cosh, np.sinh),
    "tanh": (np.tanh, lambda u: 1 - np.tanh(u) ** 2),
    "asin": (np.arcsin, lambda u: 1 / np.sqrt(1 - u * u)),
    "acos": (np.arccos, lambda u: -1 / np.sqrt(1 - u * u)),
    "atan": (np.arctan, lambda u: 1 / (1 + u * u)),
    "asinh": (np.arcsinh, lambda u: 1 / np.sqrt(1 + u * u)),
    "exp": (np.exp, np.exp),
    "log": (np.log, lambda u: np.divide(1, u)),
    "Abs": (np.abs, np.sign),
    "sign": (np.sign, lambda u: 0 * u),
}


class Tape:
    """A list of arithmetic steps in which every repeated subexpression is computed once.

    ``inputs`` names the symbols. Registers start with their values, in that order.
    """

    def __init__(self, outputs: Sequence[sympy.Expr], inputs: Sequence[sympy.Symbol]) -> None:
        registers = {symbol: index for index, symbol in enumerate(inputs)}
        self._steps: list[tuple[str, tuple[int, ...], Any]] = []
        self._outputs = [self._record(output, registers) for output in outputs]

    def values(self, inputs: Sequence[Any]) -> list[Any]:
        """Return the outputs."""
        registers = list(inputs)
        for operation, operands, constant in self._steps:
            registers.append(_value(operation, registers, operands, constant))
        return [registers[index] for index in self._outputs]

    def gradients(self, inputs: Sequence[Any], keys: Sequence[Hashable]) -> list[dict[Any, Any]]:
        """Return each output's derivatives by the first inputs, which ``keys`` label.

        A derivative that is constant comes back as a number, and one that is zero is left out.
        """
        registers = list(inputs)
        slopes: list[Mapping[Hashable, Any]] = [{key: 1.0} for key in keys]
        slopes += [{}] * (len(inputs) - len(keys))
        for operation, operands, constant in self._steps:
            arguments = [registers[i] for i in operands]
            registers.append(_value(operation, registers, operands, constant))
            gradient: dict[Hashable, Any] = {}
            for place, operand in enumerate(operands):
                if slopes[operand]:
                    outer = _slope(operation, arguments, constant, place)
                    for key, inner in slopes[operand].items():
                        term = _times(outer, inner)
                        gradient[key] = gradient[key] + term if key in gradient else term
            slopes.append(gradient)
        return [dict(slopes[index]) for index in self._outputs]

    def _record(self, node: sympy.Expr, registers: dict[sympy.Expr, int]) -> int:
        if node in registers:
            return registers[node]
        parts: Sequence[sympy.Expr]
        constant: Any
        if node.is_number:
            operation, parts, constant = "number", (), float(node)
        elif node.is_Add:
            operation, parts, constant = "add", node.args, None
        elif node.is_Mul:
            operation, parts = "multiply", [part for part in node.args if not part.is_number]
            constant = float(sympy.Mul(*(part for part in node.args if part.is_number)))
        elif node.is_Pow and node.exp.is_Integer and node.exp > 0:
            operation, parts, constant = "whole power", (node.base,), int(node.exp)
        elif node.is_Pow:
            operation, parts, constant = "power", node.args, None
        else:
            operation, parts, constant = node.func.__name__, node.args, None
        self._steps.append((operation, tuple(self._record(p, registers) for p in parts), constant))
        registers[node] = len(registers)
        return registers[node]


def _times(first: Any, second: Any) -> Any:
    if isinstance(first, float) and first == 1:
        return second
    return first if isinstance(second, float) and second == 1 else first * second


def _product(factors: Sequence[Any], constant: Any) -> Any:
    for factor in factors:
        constant = _times(constant, factor)
    return constant


def _whole_power(base: Any, exponent: int) -> Any:
    """Multiply by squaring, which is many times faster than NumPy's ``power``."""
    if exponent < 2:
        return base
    half = _whole_power(base * base, exponent // 2)
    return half * base if exponent % 2 else half


def _value(operation: str, registers: list[Any], operands: tuple[int, ...], constant: Any) -> Any:
    if operation == "number":
        return constant
    value = registers[operands[0]]
    if operation == "multiply":
        for index in operands[1:]:
            value = value * registers[index]
        return value if constant == 1 else constant * value
    if operation == "add":
        for index in operands[1:]:
            value = value + registers[index]
        return value
    if operation == "whole power":
        return _whole_power(value, constant)
    if operation == "power":
        return np.power(value, registers[operands[1]])
    return _FUNCTIONS[operation][0](value)


def _slope(operation: str, arguments: list[Any], constant: Any, place: int) -> Any:
    if operation == "multiply":
        return _product(arguments[:place] + arguments[place + 1 :], constant)
    if operation == "add":
        return 1.0
    if operation == "whole power":
        return constant * _whole_power(arguments[0], constant - 1)
    if operation == "power":
        base, exponent = arguments
        if place == 0:
            return exponent * np.power(base, exponent - 1)
        return np.power(base, exponent) * np.log(base)
    return _FUNCTIONS[operation][1](arguments[0])
