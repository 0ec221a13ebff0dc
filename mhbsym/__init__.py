"""Exact multi-frequency harmonic balance (MHB): read equations, and derive their Galerkin form."""

from mhbsym.errors import InputError, LimitError
from mhbsym.expansion.equations import Equations
from mhbsym.expansion.galerkin import derive, expand
from mhbsym.model.system import System

__all__ = ["Equations", "InputError", "LimitError", "System", "derive", "expand"]
