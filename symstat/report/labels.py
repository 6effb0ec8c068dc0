"""Places the labels of a drawing where no line and no other label runs through them."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.font_manager import FontProperties
from matplotlib.textpath import text_to_path

from symstat.structures.common.sketch import Point

#: All lengths here are in points.
_SIZE, _CLEAR, _STEP = 8.0, 1.5, 1.5
_MOVES = [
    (reach * math.cos(turn * math.pi / 8), reach * math.sin(turn * math.pi / 8))
    for reach in (0, 4, 8, 13, 19, 26, 35, 48)
    for turn in range(16 if reach else 1)
]
#: A label that had to move farther gets a line to its point.
_FAR = 15
_LONGEST = 60


@dataclass(frozen=True)
class _Label:
    text: str
    at: Point
    offset: Point
    colour: str


class Labels:
    def __init__(self, ax: Axes) -> None:
        self._ax, self._labels = ax, list[_Label]()
        self._symbols: list[tuple[Any, Any]] = []

    def add(self, text: str, at: Point, offset: Point, colour: str) -> None:
        """It would like to stand just beyond the offset from its point."""
        label = _Label(text if len(text) < _LONGEST else text[: _LONGEST - 3] + "...", at, offset, colour)
        if text and label not in self._labels:
            self._labels.append(label)

    def avoid(self, at: Any, offsets: Any) -> None:
        """A stroke that is no line of the axes: its points, each moved by an offset."""
        self._symbols.append((at, offsets))

    def _in_points(self, data: Any) -> Any:
        return self._ax.transData.transform(data) * 72 / self._ax.figure.dpi

    def _ink(self) -> Any:
        strokes = [self._in_points(at) + np.asarray(offsets) for at, offsets in self._symbols]
        strokes += [
            self._in_points(line.get_xydata()) for line in self._ax.lines if line.get_marker() == "None"
        ]
        dots = [np.empty((0, 2))]
        for stroke in strokes:
            if len(stroke := stroke[np.isfinite(stroke).all(axis=1)]):
                along = np.concatenate([[0], np.cumsum(np.hypot(*np.diff(stroke, axis=0).T))])
                steps = np.linspace(0, along[-1], min(int(along[-1] / _STEP) + 2, 5000))
                dots.append(np.transpose([np.interp(steps, along, part) for part in stroke.T]))
        return np.concatenate(dots)

    def place(self) -> None:
        """Call it last, when the limits of the axes are known."""
        self._ax.apply_aspect()
        ink, boxes = self._ink(), np.empty((0, 4))
        for label in self._labels:
            width = text_to_path.get_text_width_height_descent(label.text, FontProperties(size=_SIZE), False)[
                0
            ]
            half, anchor = np.array([width / 2 + _CLEAR, _SIZE / 2 + _CLEAR]), self._in_points(label.at)
            offset = np.array(label.offset if any(label.offset) else (0, 1))
            wanted = anchor + offset + half * np.sign(offset) * (np.abs(offset) > 0.4 * math.hypot(*offset))
            centres = wanted + np.array(_MOVES)
            near = ink[(np.abs(ink - wanted) < half + 50).all(axis=1)]
            crossed = (np.abs(near - centres[:, None]) < half).all(axis=2).sum(axis=1)
            covered = (np.abs(boxes[:, :2] - centres[:, None]) < boxes[:, 2:] + half).all(axis=2).sum(axis=1)
            moved = np.hypot(*(centres - wanted).T)
            best = np.argmin(1000 * covered + 100 * (crossed > 0) + crossed + moved)
            boxes = np.vstack([boxes, [*centres[best], *half]])
            leader = {"arrowstyle": "-", "lw": 0.4, "color": label.colour, "shrinkA": 0}
            self._ax.annotate(
                label.text,
                label.at,
                tuple(centres[best] - anchor),
                textcoords="offset points",
                ha="center",
                va="center",
                color=label.colour,
                fontsize=_SIZE,
                parse_math=False,
                annotation_clip=False,
                zorder=7,
                bbox={"fc": "white", "ec": "none", "pad": 0.5, "alpha": 0.9 if crossed[best] else 0},
                arrowprops=leader if moved[best] > _FAR else None,
            )
