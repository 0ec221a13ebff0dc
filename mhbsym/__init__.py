"""Exact multi-frequency harmonic balance (MHB): read equations, and derive their Galerkin form."""

from mhbsym.errors import InputError, LimitError
from mhbsym.expansion.equations import Equations
from mhbsym.expansion.galerkin import derive, expand
from mhbsym.model.system import System
from mhbsym.verification.checking import verify
from mhbsym.verification.report import Verification

__all__ = [
    "Equations",
    "InputError",
    "LimitError",
    "System",
    "Verification",
    "derive",
    "expand",
    "verify",
]
