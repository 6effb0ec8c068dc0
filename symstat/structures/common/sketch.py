"""What a family draws for the report, as plain shapes. The report decides how they look.

The second coordinate points up. Symbols, such as supports and arrows, have a size of their own.
"""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any, Literal, Protocol

import numpy as np
from sympy import Expr

from symstat.formula import printing

Point = tuple[float, float]
Style = Literal["structure", "thin", "dashed", "load", "result"]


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


Shape = Stroke | Arrow | Mark | Text


@dataclass(frozen=True)
class Sketch:
    title: str
    shapes: list[Shape] = field(default_factory=list)
    #: With names for its axes it is a chart, and else a drawing to scale.
    axes: tuple[str, str] | None = None
    logarithmic: bool = False


class Numbers(Protocol):
    """The problem at its defaults."""

    def __call__(self, value: Expr, /, **coordinates: float) -> float: ...

    def quantity(self, name: str, /, **inputs: Any) -> Any:
        """A default quantity, from the evaluator; inputs may be arrays."""


def spread_load(
    value: Expr, limits: tuple[float, float], base: float, height: float, numbers: Numbers
) -> list[Shape]:
    along = np.linspace(*limits, 41)
    values = np.array([numbers(value, x=at) for at in along])
    scaled = values / (np.abs(values).max() or 1) * height
    top = base - min(scaled.min(), 0)
    outline = [(limits[0], top), *zip(along, top + scaled, strict=True), (limits[1], top)]
    return [
        Stroke(outline, "load", filled=True),
        Text((along[30], base + height * 1.1), printing.text(value), "load"),
    ]
