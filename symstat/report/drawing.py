"""Draws a family's sketch."""

import math

import numpy as np
from matplotlib.axes import Axes
from matplotlib.lines import Line2D
from matplotlib.markers import MarkerStyle
from matplotlib.path import Path
from matplotlib.transforms import Affine2D, ScaledTranslation

from symstat.report.labels import Labels
from symstat.structures.common.sketch import Arrow, Dimension, Mark, Point, Sketch, Stroke, Text

INK, LOAD, RESULT, FAINT, DIMENSION = "#22262b", "#b3382c", "#1f5f9e", "#7b838c", "#4b525a"
#: Colour, width and dashes.
_STYLES = {
    "structure": (INK, 2.0, "-"),
    "thin": (FAINT, 0.8, "-"),
    "dashed": (FAINT, 1.2, "--"),
    "load": (LOAD, 1.0, "-"),
    "result": (RESULT, 1.3, "-"),
}
#: The size of a support and the length of an arrow, in points.
_SYMBOL, _ARROW = 9.0, 28.0
_RING = [(4 * math.cos(k), 4 * math.sin(k)) for k in range(8)]


def _ground(level: float) -> list[list[Point]]:
    hatches = [[(at, level), (at - 0.35, level - 0.4)] for at in (-0.8, -0.35, 0.1, 0.55, 1.0)]
    return [[(-1.0, level), (1.0, level)], *hatches]


def _turning(sense: int) -> list[list[Point]]:
    arc = [(-sense * 1.3 * math.cos(k / 6 - 0.6), 1.3 * math.sin(k / 6 - 0.6)) for k in range(24)]
    x, y = arc[-1]
    return [arc, [(x - 0.4, y + 0.5), (x, y), (x + 0.3, y + 0.55)]]


_TRIANGLE: list[Point] = [(0, 0), (-0.65, -1.1), (0.65, -1.1), (0, 0)]
_ZIGZAG: list[Point] = [
    (0, 0),
    (0, -0.3),
    *((0.4 * (-1) ** k, -0.4 - 0.22 * k) for k in range(5)),
    (0, -1.4),
    (0, -1.6),
]
#: Each symbol's strokes, with the ground below.
_OUTLINES: dict[str, list[list[Point]]] = {
    "pinned": [_TRIANGLE, *_ground(-1.1)],
    "roller": [_TRIANGLE, *_ground(-1.4)],
    "clamped": _ground(0),
    "guided": [[(-0.8, 0), (0.8, 0)], *_ground(-0.35)],
    "spring": [_ZIGZAG, *_ground(-1.6)],
    "clockwise": _turning(1),
    "anticlockwise": _turning(-1),
}
_ROUND = {"hinge": (6, "white"), "dot": (5, INK), "force": (8, "white")}


def _mark(ax: Axes, labels: Labels, mark: Mark) -> None:
    colour = LOAD if mark.kind in ("force", "clockwise", "anticlockwise") else INK
    if mark.kind in _ROUND:
        size, face = _ROUND[mark.kind]
        ax.plot(*mark.at, "o", ms=size, mfc=face, mec=colour, zorder=5, clip_on=False)
        if mark.kind == "force":
            ax.plot(*mark.at, "x", ms=5, color=colour, zorder=6, clip_on=False)
        labels.avoid(mark.at, _RING)
        return labels.add(mark.label, mark.at, (4, 4), colour)
    angle = math.atan2(mark.ground[1], mark.ground[0])
    path = Path.make_compound_path(*map(Path, _OUTLINES[mark.kind]))
    path = path.transformed(Affine2D().rotate(angle + math.pi / 2))
    size = 2 * _SYMBOL * np.abs(path.vertices).max()  # matplotlib scales a marker to its largest coordinate
    ax.plot(
        *mark.at, marker=MarkerStyle(path), ms=size, mfc="none", mec=colour, mew=1, zorder=4, clip_on=False
    )
    labels.avoid(mark.at, np.asarray(path.vertices) * _SYMBOL)
    beside = (0.0, 1.5 * _SYMBOL) if colour == LOAD else (1.1 * _SYMBOL, -0.5 * _SYMBOL)
    labels.add(mark.label, mark.at, beside, colour)


def _arrow(ax: Axes, labels: Labels, arrow: Arrow) -> None:
    length = (0.6 * _ARROW if arrow.axis else -_ARROW) / (math.hypot(*arrow.direction) or 1)
    dx, dy = (length * part for part in arrow.direction)
    colour = FAINT if arrow.axis else LOAD
    style = {
        "arrowstyle": "<|-" if arrow.axis else "-|>",
        "color": colour,
        "shrinkA": 0,
        "shrinkB": 0,
        "lw": 1.1,
    }
    ax.annotate("", arrow.at, (dx, dy), textcoords="offset points", arrowprops=style, annotation_clip=False)
    labels.avoid(arrow.at, [(0, 0), (dx, dy)])
    labels.add(arrow.label, arrow.at, (1.08 * dx, 1.08 * dy), colour)


def _dimension(ax: Axes, labels: Labels, dimension: Dimension) -> None:
    ends, away = np.array([dimension.start, dimension.end]), np.array(dimension.away)
    shift = ScaledTranslation(away[0] / 72, away[1] / 72, ax.figure.dpi_scale_trans)
    ticks = MarkerStyle(Path([(-1, -1), (1, 1)]))
    line = Line2D(*ends.T, color=FAINT, lw=0.6, marker=ticks, ms=5, mew=0.9, transform=ax.transData + shift)
    ax.add_artist(line).set_clip_on(False)
    labels.avoid(ends, away)
    labels.add(dimension.label, tuple(ends.mean(axis=0)), tuple(away * (1 + 2 / np.hypot(*away))), DIMENSION)


def _stroke(ax: Axes, stroke: Stroke) -> None:
    colour, width, dashes = _STYLES[stroke.style]
    xs, ys = zip(*stroke.points, strict=True)
    if stroke.filled:
        ax.fill(xs, ys, color=colour, alpha=0.13, lw=0)
    # The curves of a chart take their colours in turn. Those with one label share a colour and an entry.
    label = stroke.label.replace("$", "")
    namesakes = [line.get_color() for line in ax.lines if line.get_label() == label]
    own = namesakes[0] if namesakes else None if label else colour
    ax.plot(xs, ys, color=own, lw=width, ls=dashes, label="" if namesakes else label)


def draw(ax: Axes, sketch: Sketch) -> None:
    labels = Labels(ax)
    for shape in sketch.shapes:
        if isinstance(shape, Stroke):
            _stroke(ax, shape)
            continue
        if isinstance(shape, Dimension):
            _dimension(ax, labels, shape)
            continue
        ax.update_datalim([shape.at])
        if isinstance(shape, Text):
            labels.add(shape.text, shape.at, shape.towards, _STYLES[shape.style][0])
        elif isinstance(shape, Arrow):
            _arrow(ax, labels, shape)
        else:
            _mark(ax, labels, shape)
    if sketch.axes:
        ax.set_xlabel(sketch.axes[0], parse_math=False)
        ax.set_ylabel(sketch.axes[1], parse_math=False)
        ax.set_xscale("log" if sketch.logarithmic else "linear")
        ax.grid(alpha=0.25)
        ax.margins(0.08, 0.16)
        if any(isinstance(shape, Stroke) and shape.label for shape in sketch.shapes):
            ax.legend(frameon=False, loc="lower center", bbox_to_anchor=(0.5, 1), ncols=2)
    else:
        ax.set_aspect("equal")
        ax.set_position((0.06, 0.04, 0.88, 0.92))
        ax.margins(0.04)
        ax.set_axis_off()
    ax.autoscale_view()
    labels.place()
