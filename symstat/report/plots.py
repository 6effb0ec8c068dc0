"""A field as a diagram or as contours."""

from collections.abc import Callable, Mapping
from functools import partial
from typing import TYPE_CHECKING, Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.colors import CenteredNorm
from matplotlib.ticker import MaxNLocator

from symstat.api.doubles import Doubles
from symstat.api.key_values import Domain
from symstat.errors import DomainError
from symstat.reference.arrays import Array
from symstat.report.drawing import FAINT, INK, RESULT

if TYPE_CHECKING:
    from symstat.api.analysis import Analysis

_STEPS = {1: 400, 2: 48}
#: Pairs of coordinates that are lengths at right angles, so that a plot is to scale.
_PLANES = ({"x", "y"}, {"x", "z"}, {"r", "theta"})
_MOST_SLENDER = 6


def plot(doubles: Doubles, name: str, ax: Axes | None, inputs: Mapping[str, Any]) -> Axes:
    analysis = doubles.analysis
    domain = Domain(analysis, analysis.target(name), inputs)
    if len(domain.axes) not in (1, 2):
        raise DomainError(f"a plot needs one or two free coordinates, and '{name}' has {len(domain.axes)}")
    if ax is None:
        from matplotlib import pyplot

        ax = pyplot.gca()
    draw_field(ax, analysis, name, domain, partial(doubles, name))
    return ax


def draw_field(
    ax: Axes, analysis: "Analysis", name: str, domain: Domain, function: Callable[..., Array]
) -> None:
    steps = _STEPS[len(domain.axes)]
    points = domain.points([domain.grid(i, steps) for i in range(len(domain.axes))])
    values = np.ma.masked_invalid(function(**domain.given, **points))
    if len(points) == 1:
        [(across, along)], upward = points.items(), name
        [line] = ax.plot(along, values, label=name, lw=1.4, color=None if ax.lines else RESULT)
        ax.fill_between(along, values, color=line.get_color(), alpha=0.12, lw=0)
        ax.grid(True, alpha=0.25)
    else:
        across, upward = _contours(ax, name, points, values)
    ax.set_xlabel(across, parse_math=False)
    ax.set_ylabel(upward, parse_math=False)
    if upward.partition(".")[0] in analysis.derivation.downward:
        ax.yaxis.set_inverted(True)


def _contours(ax: Axes, name: str, points: dict[str, Array], values: Any) -> tuple[str, str]:
    """Returns the names of the two axes."""
    across, upward = sorted(points, key=lambda axis: axis != "x")
    xs, ys = points[across], points[upward]
    if (across, upward) == ("r", "theta"):
        across, upward, xs, ys = "r cos(theta)", "r sin(theta)", xs * np.cos(ys), xs * np.sin(ys)
    singular, finite = np.ma.getmaskarray(values), values.compressed()
    # Beside a singular point the values say more about the grid than about the field.
    low, high = np.percentile(finite, (0.3, 99.7) if singular.any() else (0, 100)) if finite.size else (0, 0)
    if high - low <= 1e-9 * max(abs(low), abs(high)):
        low, high = (low - abs(low) / 10, high + abs(high) / 10) if high else (-1, 1)
    levels = MaxNLocator(14).tick_values(low, high)
    norm = CenteredNorm(0, max(abs(levels[0]), abs(levels[-1])))
    filled = ax.contourf(
        xs, ys, values, levels, cmap="RdBu_r", norm=norm, extend="both" if singular.any() else "neither"
    )
    if finite.size and np.ptp(finite) > 1e-9 * abs(finite).max():
        ax.contour(xs, ys, values, levels, colors=FAINT, linewidths=0.3, linestyles="-")
    ax.plot(xs[singular], ys[singular], "x", color=INK, ms=5, clip_on=False)
    if set(points) in _PLANES and 1 / _MOST_SLENDER < np.ptp(xs) / np.ptp(ys) < _MOST_SLENDER:
        ax.set_aspect("equal")
    bar = ax.figure.colorbar(filled, cax=ax.inset_axes((1.04, 0, 0.04, 1)))
    bar.set_label(name, parse_math=False)
    return across, upward
