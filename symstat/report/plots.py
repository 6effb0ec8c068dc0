"""A field as a diagram or as contours."""

import re
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.colors import CenteredNorm
from matplotlib.ticker import MaxNLocator

from symstat.api.doubles import Doubles
from symstat.api.key_values import Domain
from symstat.api.result_units import ResultUnits
from symstat.errors import DomainError
from symstat.reference.arrays import Array
from symstat.report.drawing import FAINT, INK, RESULT
from symstat.report.labels import Labels
from symstat.report.results import Results
from symstat.report.selection import group_of
from symstat.structures.common.sketch import figure

_STEPS = {1: 240, 2: 36}
#: Pairs of coordinates that are lengths at right angles, so that a plot is to scale.
_PLANES = ({"x", "y"}, {"x", "z"}, {"r", "theta"})
_MOST_SLENDER = 6
#: Of the field. Rounding must not draw contours round zero.
_NOISE = 1e-11


def plot(doubles: Doubles, name: str, ax: Axes | None, inputs: Mapping[str, Any]) -> Axes:
    analysis = doubles.analysis
    domain = Domain(analysis, analysis.target(name), inputs)
    if len(domain.axes) not in (1, 2):
        raise DomainError(f"a plot needs one or two free coordinates, and '{name}' has {len(domain.axes)}")
    if ax is None:
        from matplotlib import pyplot

        ax = pyplot.gca()
    draw_field(ax, doubles, ResultUnits(analysis), name, domain)
    return ax


def _sampled(doubles: Doubles, units: ResultUnits, name: str, domain: Domain) -> tuple[dict[str, Array], Any]:
    steps = _STEPS[len(domain.axes)]
    points = domain.points([domain.grid(i, steps) for i in range(len(domain.axes))])
    return points, np.ma.masked_invalid(doubles(name, **domain.given, **points)) * units.factor(name)


def _titled(name: str, unit: str) -> str:
    return f"{name} [{unit}]" if unit else name


def _diagram_axes(ax: Axes, units: ResultUnits, across: str, name: str, title: str) -> None:
    ax.set_xlabel(_titled(across, units.of_input(across)), parse_math=False)
    ax.set_ylabel(_titled(title, units.label(name)), parse_math=False)
    ax.grid(True, alpha=0.25)
    analysis = units.analysis
    is_deflection = re.match("(deflection|displacement).*downward", analysis.quantity(name).meaning)
    if is_deflection or {name.partition(".")[0], name.rpartition(".")[2]} & set(analysis.derivation.downward):
        ax.yaxis.set_inverted(True)


def draw_field(ax: Axes, doubles: Doubles, units: ResultUnits, name: str, domain: Domain) -> None:
    points, values = _sampled(doubles, units, name, domain)
    if len(points) == 1:
        [(across, along)] = points.items()
        [line] = ax.plot(along, values, label=name, lw=1.4, color=None if ax.lines else RESULT)
        ax.fill_between(along, values, color=line.get_color(), alpha=0.12, lw=0)
        return _diagram_axes(ax, units, across, name, name)
    across, upward = _contours(
        ax, _titled(name, units.label(name)), points, values, bool(domain.axes[0].divisions)
    )
    ax.set_xlabel(_titled(across, units.of_input(across.split()[0])), parse_math=False)
    ax.set_ylabel(_titled(upward, units.of_input(upward.split()[0])), parse_math=False)
    if upward in units.analysis.derivation.downward:
        ax.yaxis.set_inverted(True)


def draw_result(ax: Axes, results: Results, name: str) -> None:
    """A diagram or an envelope, with the values of its extremes."""
    analysis, units, labels = results.analysis, results.units, Labels(ax)
    domain = Domain(analysis, analysis.target(name))
    curves = []
    for shown in (f"upper.{name}", f"lower.{name}") if results.varies(name) else (name,):
        points, values = _sampled(results.doubles, units, shown, domain)
        [(across, along)] = points.items()
        ax.plot(along, values, lw=1.4, color=RESULT)
        curves.append(values)
    ax.fill_between(along, curves[0], curves[1] if curves[1:] else 0, color=RESULT, alpha=0.12, lw=0)
    ax.plot(along[[0, -1]], [0, 0], lw=0.8, color=INK)
    _diagram_axes(ax, units, across, name, name)
    ax.margins(0.02, 0.2)
    for result in results.each[name]:
        if result.place and result.value and np.isfinite(result.value):
            at = result.place[across], result.value * units.factor(name)
            ax.plot(*at, "o", ms=3, color=RESULT)
            share = (at[0] - along[0]) / (along[-1] - along[0])
            inward = 3 if share < 0.1 else -3 if share > 0.9 else 0
            up = 3 if (result.side == "max") != ax.yaxis_inverted() else -3
            labels.add(results.value(result), at, (inward, up), RESULT)
    ax.autoscale_view()
    labels.place()


def draw_together(ax: Axes, results: Results, names: Sequence[str]) -> None:
    """The same result of several parts. Those that coincide share a line."""
    analysis = results.analysis
    for name in names:
        points, values = _sampled(
            results.doubles, results.units, name, Domain(analysis, analysis.target(name))
        )
        [(across, along)], label = points.items(), name.split(".")[1]
        for line in ax.lines:
            drawn = np.asarray(line.get_ydata())
            if drawn.shape == values.shape and np.allclose(drawn, values, 0, 1e-9 * np.abs(values).max()):
                line.set_label(f"{line.get_label()}, {label}")
                break
        else:
            ax.plot(along, values, lw=1.2, label=f" {label}")
    ax.legend(
        title=name.split(".")[0], frameon=False, loc="center left", bbox_to_anchor=(1, 0.5), handlelength=1
    )
    _diagram_axes(ax, results.units, across, name, group_of(name))


def _contours(ax: Axes, name: str, points: dict[str, Array], values: Any, is_web: bool) -> tuple[str, str]:
    """Returns the names of the two axes."""
    across, upward = sorted(points, key=lambda axis: axis != "x")
    xs, ys = points[across], points[upward]
    if (across, upward) == ("r", "theta"):
        across, upward, xs, ys = "r cos(theta)", "r sin(theta)", xs * np.cos(ys), xs * np.sin(ys)
    values = values * (abs(values) >= _NOISE * abs(values).max())
    singular, finite = np.ma.getmaskarray(values), values.compressed()
    # Beside a singular point the values say more about the grid than about the field.
    low, high = np.percentile(finite, (0.3, 99.7) if singular.any() else (0, 100)) if finite.size else (0, 0)
    if high - low <= 1e-9 * max(abs(low), abs(high)):
        low, high = (low - abs(low) / 10, high + abs(high) / 10) if high else (-1, 1)
    levels = MaxNLocator(14).tick_values(low, high)
    norm = CenteredNorm(0, max(abs(levels[0]), abs(levels[-1])))
    beyond = (finite < levels[0]).any() + 2 * (finite > levels[-1]).any()
    extend = ("neither", "min", "max", "both")[beyond]
    filled = ax.contourf(xs, ys, values, levels, cmap="RdBu_r", norm=norm, extend=extend)
    if finite.size and np.ptp(finite) > 1e-9 * abs(finite).max():
        ax.contour(xs, ys, values, levels, colors=FAINT, linewidths=0.3, linestyles="-")
    if is_web and finite.size:
        ax.set_xlim(xs[~singular].min(), xs[~singular].max())
    else:
        ax.plot(xs[singular], ys[singular], "x", color=INK, ms=5, clip_on=False)
    if set(points) in _PLANES and 1 / _MOST_SLENDER < np.ptp(xs) / np.ptp(ys) < _MOST_SLENDER:
        ax.set_aspect("equal")
    bar = ax.figure.colorbar(filled, cax=ax.inset_axes((1.04, 0, 0.04, 1)))
    ticks = [tick for tick in MaxNLocator(5).tick_values(low, high) if levels[0] <= tick <= levels[-1]]
    bar.set_ticks(ticks, labels=[figure(tick, 3) for tick in ticks])
    ax.set_title(name, parse_math=False, fontsize="medium")
    return across, upward
