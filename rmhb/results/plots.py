"""Draw a solution or a response curve."""

from itertools import groupby, pairwise
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from rmhb.dynamics.integration import IntegrationError, integrate
from rmhb.dynamics.spectra import spectral_lines
from rmhb.dynamics.stability import VERDICTS
from rmhb.errors import InputError
from rmhb.problem import Array
from rmhb.results.response import Point, Response
from rmhb.results.solution import Solution
from rmhb.results.style import BALANCE, BLUE, GREY, INTEGRATION, RED, literal, new_figure

_PERIODS = 120
_SAMPLES = 64
_MOST_PERIODS = 600
_DASHES: dict[bool | None, Any] = {True: "-", False: "--", None: ":"}


def plot_solution(solution: Solution, index: int) -> Figure:
    """Draw four views of one variable. The integration starts on the solution, at t = 0."""
    name, frequencies = literal(solution.variables[index]), np.array(solution.frequencies)
    samples = _SAMPLES * int(np.ceil(min(frequencies.max() / frequencies[0], 20)))
    slowest = frequencies[0] / solution._series.slowest_beat
    periods = int(min(_MOST_PERIODS, _PERIODS * slowest**0.5)) if len(frequencies) > 1 else 30
    times = np.arange(periods * samples) * 2 * np.pi / (frequencies[0] * samples)
    curves = [(solution(times)[index], solution(times, 1)[index], BALANCE)]
    if (motion := _integrated(solution, times, index)) is not None:
        curves.insert(0, (*motion, INTEGRATION))
    figure, (history, portrait, spectrum, section) = new_figure(2, 2, (10, 7))
    shown = slice(-int(samples * min(3 * slowest, 30)), None)
    for x, velocity, style in curves:
        history.plot(times[shown], x[shown], **style)
        portrait.plot(x[shown], velocity[shown], **style)
        dots = {"color": style["color"], "markersize": 2 + 2.5 * style["linewidth"]}
        section.plot(x[::samples], velocity[::samples], ".", **dots)
    _draw_spectrum(spectrum, solution, index, times, None if motion is None else motion[0])
    history.set(title="Time history", xlabel="t", ylabel=name)
    portrait.set(title="Phase portrait", xlabel=name, ylabel=f"{name}′")
    title = f"Poincaré section, once per 2π/{frequencies[0]:.4g}"
    section.set(title=title, xlabel=name, ylabel=f"{name}′")
    section.set(xlim=portrait.get_xlim(), ylim=portrait.get_ylim())
    figure.legend(*history.get_legend_handles_labels(), loc="outside lower center", ncols=2)
    heading = getattr(solution.problem, "title", "") or "Steady state"
    figure.suptitle(f"{literal(heading)}, order {solution.order} ({solution.status})")
    return figure


def plot_response(
    response: Response, exact: Response | None, variable: str | None, label: str
) -> Figure:
    """Draw peaks against the parameter: solid if stable, dashed if not, dotted if undetermined."""
    points = [*response.points, *(exact.points if exact else ())]
    if not points:
        raise InputError("the response has no points to plot.")
    figure, (axes,) = new_figure(size=(8, 5))
    layers = [(response, BLUE, 1.8, "")]
    if exact is not None:
        layers = [(exact, BLUE, 3.0, "alias-free"), (response, RED, 1.5, "sampled")]
    for curve, colour, width, _ in layers:
        _draw_branches(axes, curve.points, variable, color=colour, linewidth=width)
    handles = [Line2D([], [], color=c, linewidth=w, label=name) for _, c, w, name in layers if name]
    names = {**VERDICTS, None: "undetermined or spurious"}
    present = {point.stable for point in points if not point.is_fold}
    handles += [
        Line2D([], [], color=GREY, linestyle=_DASHES[key], label=names[key])
        for key in names
        if key in present
    ]
    if any(point.is_fold for point in points):
        handles.append(Line2D([], [], color=GREY, marker="o", linestyle="", label="fold"))
    axes.legend(handles=handles, frameon=False)
    name = variable or points[0].solution.variables[0]
    axes.set(xlabel=literal(label), ylabel=f"peak |{literal(name)}|")
    axes.set_ylim(bottom=0)
    return figure


def _draw_branches(
    axes: Axes, points: tuple[Point, ...], variable: str | None, **style: Any
) -> None:
    places = {point: (point.parameter, point.solution.peak(variable)) for point in points}
    for _, branch in groupby(points, lambda point: point.branch):
        segments = pairwise(branch)
        for stable, run in groupby(segments, lambda ends: ends[not ends[1].is_fold].stable):
            pairs = list(run)
            line = [places[point] for point in (pairs[0][0], *(end for _, end in pairs))]
            axes.plot(*np.transpose(line), linestyle=_DASHES[stable], **style)
    for point in points:
        if point.is_fold:
            axes.plot(*places[point], "o", color=style["color"], markersize=3 + style["linewidth"])


def _integrated(solution: Solution, times: Array, index: int) -> tuple[Array, Array] | None:
    if solution.problem is None or not np.isfinite(solution.coefficients).all():
        return None
    try:
        states = integrate(solution.problem, times, solution, tolerance=1e-8).states
    except IntegrationError:
        return None
    has_velocity = solution.problem.derivative_orders[index] > 0
    x = states[0, index]
    return x, states[1, index] if has_velocity else np.gradient(x, times)


def _draw_spectrum(
    axes: Axes, solution: Solution, index: int, times: Array, x: Array | None
) -> None:
    series = solution._series
    amplitudes, rates = np.abs(series.amplitudes[index]), np.abs(series.rates)
    floor = 1e-7 * (np.nan_to_num(amplitudes).max() or 1)
    heard = amplitudes > floor
    axes.vlines(rates[heard], floor, amplitudes[heard], color=BLUE, linewidth=1)
    if x is not None:
        late = slice(len(times) // 3, None)
        lines, _ = spectral_lines(times[late], x[None, late])
        window = np.hanning(len(x[late])) ** 2
        heights = 2 * np.abs(np.exp(-1j * np.outer(lines, times[late])) @ (x[late] * window))
        axes.plot(lines, heights / window.sum(), "o", color=INTEGRATION["color"], zorder=1)
    axes.set(yscale="log", ylim=(floor, 3e7 * floor))
    axes.set(title="Spectrum", xlabel="angular frequency", ylabel="amplitude")
