"""The commands that solve for steady states."""

from pathlib import Path
from typing import Annotated, Any, Literal

from typer import Exit, Option

from comparisons.cli.options import Jobs, Problem, Sampling, Shown, Truncation, assignments
from comparisons.cli.running import INTERRUPTED, NOT_FOUND, UsageError, warn, workers, working
from comparisons.cli.writing import PlottedOutput, check_target

MethodName = Annotated[
    Literal["newton", "damped-newton", "dogleg", "levenberg-marquardt", "tikhonov", "goia"] | None,
    Option(case_sensitive=False, help="Use just this solver."),
]
Stability = Annotated[bool, Option(help="Judge stability.")]
_QUICK_STABILITY = 400  # unknowns


def solve(
    problem: Problem,
    truncation: Truncation,
    sampling: Sampling,
    output: PlottedOutput,
    tolerance: Annotated[
        float | None, Option(help="In place of an order: the truncation error to reach.")
    ] = None,
    engine: Annotated[
        Literal["rmhb", "mhb"], Option(case_sensitive=False, help="Sampled or exact equations.")
    ] = "rmhb",
    guess: Annotated[
        Path | None, Option(metavar="FILE", help="Start from a saved solution.")
    ] = None,
    save: Annotated[Path | None, Option(metavar="FILE", help="Save the solution as JSON.")] = None,
    method: MethodName = None,
    stability: Annotated[
        bool | None, Option(help="Judge stability. By default, only for small problems.")
    ] = None,
    shown: Shown = 10,
) -> None:
    """Find one steady state, with no guess needed."""
    check_target(save)
    system = truncation.check(problem.system())
    import comparisons
    import rmhb

    with working("Solving"):
        solution = rmhb.solve(
            system,
            **truncation.keywords(optional=True),
            tolerance=tolerance,
            guess=None if guess is None else rmhb.load(guess),
            sampling=sampling.grid(),
            method=_method(method),
            engine=comparisons.exact_engine(system) if engine == "mhb" else None,
        )
    if save is not None and solution.converged:
        solution.save(save)
    elif save is not None:
        warn(f"{save} is not written, as there is no solution.")
    if stability is None:
        stability = solution.converged and solution.coefficients.size <= _QUICK_STABILITY
    from comparisons.output.steady_results import solution_result

    output.emit(solution_result(solution, stability, shown))
    warn(*solution.warnings)
    if not solution.converged:
        warn(solution.message)
    raise Exit(0 if solution.converged else NOT_FOUND)


def roots(
    problem: Problem,
    truncation: Truncation,
    sampling: Sampling,
    output: PlottedOutput,
    starts: Annotated[int, Option(metavar="N", help="The number of random starts.")] = 1000,
    seed: Annotated[int, Option(metavar="S", help="The seed of the starts.")] = 0,
    spread: Annotated[float, Option(help="Coefficients start within ± this.")] = 5.0,
    method: MethodName = None,
    stability: Stability = True,
    jobs: Jobs = 1,
) -> None:
    """Find the distinct roots from many starts, and tell physical from spurious."""
    system = truncation.check(problem.system())
    import rmhb

    keywords = {"starts": starts, "seed": seed, "spread": spread, "method": _method(method)}
    keywords |= {"sampling": sampling.grid(), **truncation.keywords()}
    with working("Searching") as progress, workers(jobs) as pool:
        found = rmhb.roots(system, executor=pool, progress=progress, **keywords)
    from comparisons.output.steady_results import roots_result

    with working("Judging stability"):
        result = roots_result(found, stability)
    output.emit(result)
    if found.continuum:
        warn(found.message)
    raise Exit(0 if found.roots or found.continuum else NOT_FOUND)


def response(
    problem: Problem,
    vary: Annotated[str, Option(metavar="NAME=FROM:TO", help="The parameter and its range.")],
    truncation: Truncation,
    sampling: Sampling,
    output: PlottedOutput,
    searches: Annotated[
        int | None,
        Option(
            min=0, max=100, metavar="N", help="Seek detached branches at N values; 4 with --nodes."
        ),
    ] = None,
    stability: Stability = True,
) -> None:
    """Follow steady states through their folds as a parameter varies.

    With --nodes, the plot lays the sampled response, ghost branches included, over the exact one.
    """
    from mhbsym.reading.values import exact_value

    ((name, span),) = assignments([vary], "--vary").items()
    ends = [exact_value(end, "--vary") for end in span.split(":")]
    if len(ends) != 2 or not all(end.is_number for end in ends):
        raise UsageError(f"--vary takes NAME=FROM:TO, as in w=0.5:3, not {vary!r}.")
    family = truncation.check(problem.system(**{name: max(ends, key=abs)})).family(name)
    import rmhb

    grid, start, stop = sampling.grid(), float(ends[0]), float(ends[1])
    keywords = {"start": start, "stop": stop, "stability": stability, **truncation.keywords()}
    if searches is None:
        searches = 0 if grid is None else 4
    exact = None
    with working("Following") as progress:
        curve = rmhb.response(
            family, sampling=grid, searches=searches, progress=progress, **keywords
        )
        if grid is not None and not curve.interrupted:
            exact = rmhb.response(family, progress=progress, **keywords)
    from comparisons.output.steady_results import response_result

    output.emit(response_result(curve, exact, name, stability))
    warn(*curve.notes)
    if curve.interrupted or (exact and exact.interrupted):
        raise Exit(INTERRUPTED)
    raise Exit(0 if curve.points else NOT_FOUND)


def _method(name: str | None) -> Any:
    import rmhb

    return {
        None: None,
        "newton": rmhb.Newton(damped=False),
        "damped-newton": rmhb.Newton(),
        "dogleg": rmhb.Dogleg(),
        "levenberg-marquardt": rmhb.LevenbergMarquardt(),
        "tikhonov": rmhb.Tikhonov(),
        "goia": rmhb.Goia(),
    }[name]
