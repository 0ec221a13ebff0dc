"""Reconstruction multiple harmonic balance (RMHB): build the equations by sampling, and solve."""

from rmhb.dynamics.integration import integrate
from rmhb.errors import InputError, LimitError
from rmhb.model import Model
from rmhb.problem import Problem, single_frequency
from rmhb.results.solution import Solution
from rmhb.results.storage import load
from rmhb.sampling.collocation import Collocation
from rmhb.sampling.grid import UniformGrid
from rmhb.sampling.lattice import Lattice
from rmhb.solvers.methods import Dogleg, Goia, LevenbergMarquardt, Newton, Tikhonov
from rmhb.steady.continuation import response
from rmhb.steady.hdhb import hdhb
from rmhb.steady.multistart import roots
from rmhb.steady.solving import solve

__all__ = [
    "Collocation",
    "Dogleg",
    "Goia",
    "InputError",
    "Lattice",
    "LevenbergMarquardt",
    "LimitError",
    "Model",
    "Newton",
    "Problem",
    "Solution",
    "Tikhonov",
    "UniformGrid",
    "hdhb",
    "integrate",
    "load",
    "response",
    "roots",
    "single_frequency",
    "solve",
]
