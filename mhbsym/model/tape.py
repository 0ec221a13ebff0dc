"""Record arithmetic once, and replay it on numbers or NumPy arrays with no generated source."""

import operator
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import reduce
from typing import Any

import numpy as np


@dataclass(eq=False, slots=True)
class Node:
    """An input, or the result of one step."""

    function: Any = None
    operands: tuple[Any, ...] = ()


Value = Node | float


class Recorder:
    """Collects steps. It works out constants at once, and records no step twice."""

    def __init__(self, inputs: int) -> None:
        self.inputs = [Node() for _ in range(inputs)]
        self.steps: dict[Any, Node] = {}

    def apply(self, function: Callable[..., Any], first: Value, second: Value | None) -> Value:
        """Record a step. A one-argument NumPy function takes ``None`` as its ``out``."""
        if not isinstance(first, Node) and not isinstance(second, Node):
            with np.errstate(all="ignore"):
                return float(function(first, second))
        return self.steps.setdefault((function, first, second), Node(function, (first, second)))

    def plus(self, first: Value, second: Value) -> Value:
        if isinstance(second, Node) and second.function is operator.mul:
            factor, rest = second.operands
            if factor == -1:
                return self.apply(operator.sub, first, rest)
        return self.apply(operator.add, first, second)

    def times(self, first: Value, second: Value) -> Value:
        """Keep a constant factor in front, where it merges with other constants."""
        if not isinstance(second, Node):
            first, second = second, first
        if isinstance(second, Node) and second.function is operator.mul:
            factor, rest = second.operands
            if not isinstance(first, Node) and not isinstance(factor, Node):
                first, second = first * factor, rest
        return second if first == 1 else self.apply(operator.mul, first, second)

    def product(self, factors: Sequence[Value]) -> Value:
        return reduce(self.times, sorted(factors, key=lambda factor: not isinstance(factor, Node)))

    def power(self, base: Value, exponent: Value) -> Value:
        """Reach a whole power by squaring, which is many times faster than NumPy's ``power``."""
        if isinstance(exponent, Node) or exponent < 1 or not exponent.is_integer():
            return self.apply(np.power, base, exponent)
        half = 1.0 if exponent == 1 else self.power(self.times(base, base), exponent // 2)
        return self.times(half, base) if exponent % 2 else half


class Tape:
    """The recorded steps that some outputs need. An array is dropped after its last use."""

    def __init__(self, recorder: Recorder, outputs: Sequence[Value]) -> None:
        registers: dict[Any, int] = {node: index for index, node in enumerate(recorder.inputs)}
        self._initial: list[Any] = []
        spare: list[int] = []

        def register(value: Value | None) -> int:
            if value not in registers:
                if isinstance(value, Node) and spare:
                    registers[value] = spare.pop()
                else:
                    registers[value] = len(recorder.inputs) + len(self._initial)
                    self._initial.append(None if isinstance(value, Node) else value)
            return registers[value]

        # Seen backwards, a result holds its register from its last use to the step that makes it.
        self._outputs = [register(output) for output in outputs]
        self._steps: list[tuple[Any, ...]] = []
        for node in reversed(recorder.steps.values()):
            if node in registers:
                spare.append(registers[node])
                self._steps.append((node.function, *map(register, node.operands), registers[node]))
        self._steps.reverse()

    def __call__(self, inputs: Sequence[Any]) -> list[Any]:
        """Return the outputs."""
        registers = [*inputs, *self._initial]
        for function, first, second, target in self._steps:
            registers[target] = function(registers[first], registers[second])
        return [registers[index] for index in self._outputs]
