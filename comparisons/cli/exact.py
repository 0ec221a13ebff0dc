"""The commands of the symbolic engine."""

import os
from pathlib import Path
from typing import Annotated

from typer import Argument, Exit, Option

from comparisons.cli.options import Names, Problem, Tones, Truncation, assignments
from comparisons.cli.running import NOT_FOUND, UsageError, working
from comparisons.cli.writing import CodeOutput, Output

AllHarmonics = Annotated[bool, Option("--all", help="Add the harmonics above the order.")]


def expand(
    expression: Annotated[str, Argument(metavar="EXPR", help="A polynomial such as x^2*y.")],
    tones: Tones,
    truncation: Truncation,
    names: Names,
    output: Output,
    all_harmonics: AllHarmonics = False,
) -> None:
    """Give the exact Fourier coefficients of a polynomial."""
    import mhbsym
    from comparisons.output.exact_results import equations_result

    keywords = truncation.keywords() | names.keywords()
    with working("Expanding"):
        equations = mhbsym.expand(expression, tones, all_harmonics=all_harmonics, **keywords)
    output.emit(equations_result(equations))


def derive(
    problem: Problem,
    truncation: Truncation,
    output: CodeOutput,
    all_harmonics: AllHarmonics = False,
) -> None:
    """Give the exact Galerkin equations, as formulas or as code."""
    import mhbsym
    from comparisons.output.exact_results import equations_result

    with working("Deriving"):
        equations = mhbsym.derive(
            problem.system(), all_harmonics=all_harmonics, **truncation.keywords()
        )
    target = output.output  # MATLAB calls a function by its file's name
    name = target.stem if target is not None and target.suffix == ".m" else "mhb"
    output.emit(equations_result(equations, name))


def verify(
    file: Annotated[Path, Argument(metavar="FILE", help="LaTeX or plain text with formulas.")],
    of: Annotated[str, Option(metavar="EXPR", help="The polynomial that was expanded.")],
    tones: Tones,
    truncation: Truncation,
    names: Names,
    output: Output,
    notation: Annotated[
        list[str] | None,
        Option(
            "--map",
            metavar="NAME=COEFFICIENT",
            help="Your own notation, as in a1='x_c(1,0)' or 'a_n=x_c(n)'. Repeatable.",
        ),
    ] = None,
) -> None:
    """Check Fourier coefficients that were derived by hand."""
    import mhbsym
    from comparisons.output.exact_results import verification_result

    if output.output is not None and os.path.realpath(output.output) == os.path.realpath(file):
        raise UsageError(f"{file} is the file to check, and would be lost. Write to another name.")
    keywords = truncation.keywords() | names.keywords()
    with working("Checking"):
        report = mhbsym.verify(file, of, tones, notation=assignments(notation, "--map"), **keywords)
    output.emit(verification_result(report))
    raise Exit(0 if report.correct else NOT_FOUND)
