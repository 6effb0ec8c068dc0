"""A field on a grid, as a product of tables.
In each product one factor waves, and the other may decay with the index. The errors are charged to the lines
of the second: a line that is too close to an edge or a load is left to the kernels for single points.
"""

import itertools
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .constants import SIZE_PER_TOLERANCE

Array = NDArray[np.float64]
#: The tables of a tile have about this many entries at most, and a matrix product takes so many lines at a time.
_ENTRIES, _LINES = 3_000_000, 32
_MAX_TERMS = 40_000


@dataclass(frozen=True)
class Grid:
    """The session has just evaluated the quantity."""

    session: Any
    quantity: int
    #: For each product, the axis along which its second factor runs.
    sides: Sequence[int]
    points: tuple[Array, Array]
    #: The error allowed.
    budget: float
    #: Evaluates the points with these two indices one by one.
    crossed: Callable[[Any, Any], Array]

    def fill(self, out: Array) -> bool:
        """Returns False if the tables cannot be made."""
        heights = [self.session.table_height(self.quantity, pair) for pair in range(len(self.sides))]
        if min(heights) < 0 or not 0 < sum(heights) < _MAX_TERMS:
            return False
        step = _ENTRIES // sum(heights)
        for corner in itertools.product(*(range(0, length, step) for length in out.shape)):
            parts = tuple(slice(start, start + step) for start in corner)
            along = [
                np.ascontiguousarray(points[part]) for points, part in zip(self.points, parts, strict=True)
            ]
            tile, doubtful = out[parts], [np.zeros(len(points), bool) for points in along]
            used = sorted({side for side, height in zip(self.sides, heights, strict=True) if height})
            for side in used:
                pairs = {
                    pair: height for pair, height in enumerate(heights) if height and self.sides[pair] == side
                }
                target = tile if side == used[0] else np.empty_like(tile)
                with np.errstate(all="ignore"):
                    share = self.budget / len(used)
                    doubtful[side] = self._multiply(
                        pairs, along[side], along[1 - side], share, target.T if side else target
                    )
                    if target is not tile:
                        tile += target
            rows, columns = (
                start + np.arange(len(points)) for start, points in zip(corner, along, strict=True)
            )
            for again in ((rows[doubtful[0]], columns), (rows[~doubtful[0]], columns[doubtful[1]])):
                if again[0].size and again[1].size:
                    out[np.ix_(*again)] = self.crossed(*again)
        return True

    def _multiply(self, pairs: dict[int, int], lines: Array, across: Array, budget: float, out: Array) -> Any:
        """Returns which lines are in doubt. Each run of lines leaves out the terms that are negligible on all of them."""
        negligible, bounds, lasts = (
            budget / (50 * sum(pairs.values())),
            np.zeros(len(lines)),
            np.zeros(len(lines)),
        )
        # The terms stand in the order of their index, so that those that a run needs lie together.
        order = np.argsort(np.concatenate([np.arange(height) for height in pairs.values()]), kind="stable")
        rows = np.split(np.argsort(order).astype(np.int64), np.cumsum(list(pairs.values()))[:-1])
        waving, decaying = np.empty((len(order), len(across))), np.empty((len(order), len(lines)))
        for pair, places in zip(pairs, rows, strict=True):
            waves = np.zeros((len(places), 2))
            self.session.tabulate(self.quantity, pair, across, places, waving, waves)
            self.session.tabulate(
                self.quantity, pair, lines, places, decaying, waves, negligible, bounds, lasts
            )
        doubtful, starts = ~(bounds <= SIZE_PER_TOLERANCE * budget), np.arange(0, len(lines), _LINES)
        deepest = np.maximum.reduceat(np.where(doubtful, 0, lasts), starts)
        for start, depth in zip(starts, deepest.astype(int), strict=True):
            count, run = sum(min(depth, height) for height in pairs.values()), slice(start, start + _LINES)
            if out.strides[0] > out.strides[1]:
                np.matmul(decaying[:count, run].T, waving[:count], out=out[run])
            else:
                np.matmul(waving[:count].T, decaying[:count, run], out=out[run].T)
        return doubtful
