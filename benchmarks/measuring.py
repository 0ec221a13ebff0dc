"""Time one side of a comparison in a process of its own."""

import contextlib
import io
import logging
import multiprocessing
import resource
import statistics
import time
import warnings
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
from sympy.core.cache import clear_cache

from comparisons.aliasing import kernel
from rmhb import problem
from rmhb.sampling import lattice

_SECONDS = 2.0
_FEWEST_RUNS, _MOST_RUNS = 3, 200
_LONG = 10.0

Side = Callable[[], tuple[Callable[[], Any], Callable[[Any], Any]]]
"""Untimed preparation. It returns the work, and a function that reads the answer off its result."""


@dataclass(frozen=True)
class Measurement:
    seconds: float
    megabytes: float
    answer: Any


@dataclass(frozen=True)
class Job:
    """``target`` is the least ratio of the baseline's time to ours. ``needs`` names a peer."""

    name: str
    ours: Side
    baseline_name: str
    baseline: Side
    target: float
    tolerance: float = 1e-9
    needs: str = "numpy"
    per: tuple[float, float] = (1, 1)
    """The amounts of work by which the two times are divided."""

    def agree(self, ours: Measurement, baseline: Measurement) -> bool:
        gap = np.abs(np.subtract(ours.answer, baseline.answer)).max()
        return bool(gap <= self.tolerance * np.abs(ours.answer).max())


def measure(side: Side) -> Measurement:
    """Return the median time, the process's peak memory with its imports, and the answer."""
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
        return pool.submit(_measure, side).result()


def _measure(side: Side) -> Measurement:
    logging.disable()
    warnings.simplefilter("ignore")
    with contextlib.redirect_stdout(io.StringIO()):
        work, read = side()
        times: list[float] = []
        # The first run pays for imports and compilation. It counts only if it is long anyway.
        while len(times) <= _FEWEST_RUNS or (sum(times) < _SECONDS and len(times) < _MOST_RUNS):
            result = None
            _forget()
            began = time.perf_counter()
            result = work()
            times.append(time.perf_counter() - began)
            if min(times) > _LONG and len(times) > 1:
                break
        return Measurement(statistics.median(times[1:]), _peak_megabytes(), read(result))


def _peak_megabytes() -> float:
    status = Path("/proc/self/status")  # on Linux, getrusage would count the parent's peak too
    if status.exists():
        return int(status.read_text().partition("VmHWM:")[2].split()[0]) / 1e3
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1e6


def _forget() -> None:
    """Empty the caches that would let a run profit from the one before."""
    clear_cache()
    problem._as_number.cache_clear()
    lattice._lattice.cache_clear()
    kernel._turns_of_generators.cache_clear()
