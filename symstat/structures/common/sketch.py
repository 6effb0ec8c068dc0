"""What a family draws for the report, as plain shapes. The report decides how they look.

The second coordinate points up. Symbols, such as supports and arrows, have a size of their own.
"""

import itertools
import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, Literal, Protocol

import numpy as np
from sympy import Expr

Point = tuple[float, float]
Style = Literal["structure", "thin", "dashed", "load", "result"]
#: The significant digits of a result.
DIGITS = 4
_MOST_STOPS = 12


@dataclass(frozen=True)
class Stroke:
    points: Sequence[Point]
    style: Style = "structure"
    filled: bool = False
    #: For the legend of a chart.
    label: str = ""


@dataclass(frozen=True)
class Arrow:
    """A force whose tip is at a point; an axis starts there instead."""

    at: Point
    direction: Point
    label: str = ""
    axis: bool = False


@dataclass(frozen=True)
class Mark:
    kind: Literal[
        "pinned",
        "roller",
        "clamped",
        "guided",
        "spring",
        "hinge",
        "dot",
        "force",
        "clockwise",
        "anticlockwise",
    ]
    at: Point
    label: str = ""
    #: Where the ground lies, seen from the structure.
    ground: Point = (0.0, -1.0)


@dataclass(frozen=True)
class Text:
    at: Point
    text: str
    style: Style = "thin"
    #: The side of its point on which it stands.
    towards: Point = (0.0, 1.0)


@dataclass(frozen=True)
class Dimension:
    start: Point
    end: Point
    label: str
    #: From these two to its line, in the points of type, as it must clear the symbols.
    away: Point = (0.0, -26.0)


Shape = Stroke | Arrow | Mark | Text | Dimension


@dataclass(frozen=True)
class Sketch:
    title: str
    shapes: list[Shape] = field(default_factory=list)
    #: With names for its axes it is a chart, and else a drawing to scale.
    axes: tuple[str, str] | None = None
    logarithmic: bool = False

    def extent(self) -> Point:
        points = [point for shape in self.shapes if isinstance(shape, Stroke) for point in shape.points]
        width, height = np.ptp(points or [(0, 0)], axis=0)
        return width, height


class Numbers(Protocol):
    """The problem at its defaults."""

    #: Whether upper.Q and lower.Q are the results to draw.
    has_envelopes: bool

    def __call__(self, value: Expr, /, **coordinates: float) -> float: ...

    def quantity(self, name: str, /, **inputs: Any) -> Any:
        """A default quantity, from the evaluator; inputs may be arrays."""

    def extremes(self, name: str) -> list[tuple[float, Mapping[str, float]]]:
        """Of a field, each with its place, if the report has them."""

    def case_of(self, load: Any) -> str:
        """The case of one of the problem's loads, and whether it is patterned."""

    def unit(self, dimension: str) -> str:
        """Of a dimension in force and length, such as "F/L^2"; empty if the problem has no units."""

    def measured(self, *lengths: float) -> str:
        """Lengths that were taken from the drawing; empty if that is not to scale."""

    def label(self, value: Expr, dimension: str = "") -> str:
        """An input with its number and unit."""


def figure(value: float, digits: int = DIGITS, rounded: bool = False) -> str:
    """A number for people. Unless it is to be `rounded`, it keeps the digits before its point."""
    if not math.isfinite(value) or not value:
        return str(value or 0)
    mantissa, _, power = f"{value:.{digits - 1}e}".partition("e")
    if -5 < int(power) < (digits if rounded else 6):
        mantissa, power = f"{value:.{max(digits - 1 - int(power), 0)}f}", ""
    if "." in mantissa and not rounded:
        mantissa = mantissa.rstrip("0").rstrip(".")
    return f"{mantissa}e{int(power)}" if power else mantissa


def chain(
    places: Sequence[Expr], numbers: Numbers, axis: int = 0, level: float = 0.0, away: float = -26.0
) -> list[Shape]:
    """Dimensions from each place to the next, along an axis at a level of the other."""
    found = {float(f"{numbers(place):.12g}"): place for place in places[::-1]}
    stops = sorted(found) if len(found) <= _MOST_STOPS else [min(found), max(found)]

    def point(along: float, across: float) -> Point:
        return (across, along) if axis else (along, across)

    return [
        Dimension(point(a, level), point(b, level), numbers.label(found[b] - found[a], "L"), point(0, away))
        for a, b in itertools.pairwise(stops)
    ]


def unfactored(numbers: Numbers) -> str:
    """For the title of a result that is no envelope."""
    return " under all loads as they are given, unfactored" if numbers.has_envelopes else ""


def load_label(load: Any, numbers: Numbers, dimension: str) -> str:
    remark = numbers.case_of(load)
    return numbers.label(load.value, dimension) + (f" ({remark})" if remark else "")


def spread_load(
    load: Any,
    limits: tuple[float, float],
    base: float,
    height: float,
    numbers: Numbers,
    dimension: str = "F/L",
) -> list[Shape]:
    along = np.linspace(*limits, 41)
    values = np.array([numbers(load.value, x=at) for at in along])
    scaled = values / (np.abs(values).max() or 1) * height
    top = base - min(scaled.min(), 0)
    outline = [(limits[0], top), *zip(along, top + scaled, strict=True), (limits[1], top)]
    return [
        Stroke(outline, "load", filled=True),
        Text((along[28], base + height), load_label(load, numbers, dimension), "load"),
    ]
