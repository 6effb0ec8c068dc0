"""Cuts a patterned load at supports."""

import itertools
from collections.abc import Iterable
from typing import Any

from sympy import Expr, S

from symstat.calculus.workspace import Workspace
from symstat.files.schema import Keys
from symstat.formula.printing import decimals


def cut(
    work: Workspace, load: Any, axis: str, length: Expr, stations: Iterable[Expr]
) -> list[tuple[str, Keys]]:
    """A load without a range along this axis stays whole."""
    if not isinstance(given := getattr(load, axis, S.Zero), tuple | None):
        return [("", load)]
    limits = given or (S.Zero, length)
    places = [work.joined(axis, place, S.Zero, length) for place in (*limits, *stations)]
    nodes, (first, last, *_) = work.order(places, S.Zero, length)
    return [
        (f"from {axis} = {decimals(start)} to {decimals(end)}", load.model_copy(update={axis: (start, end)}))
        for start, end in itertools.pairwise(nodes[first : last + 1])
    ]


def by_span(work: Workspace, spec: Any, load: Any) -> list[tuple[str, Keys]]:
    """For a member along x."""
    return cut(
        work, load, "x", spec.length, (support.at for support in spec.supports if support.type != "free")
    )


def by_panel(work: Workspace, spec: Any, load: Any) -> list[tuple[str, Keys]]:
    """For a slab, at its walls and its rows of columns."""

    def stations(k: int) -> list[Expr]:
        places = (support.at[k] if support.at else (support.x, support.y)[k] for support in spec.supports)
        return [place for place in places if place is not None]

    return [
        (" and ".join(filter(None, (along_x, along_y))), part)
        for along_x, strip in cut(work, load, "x", spec.a, stations(0))
        for along_y, part in cut(work, strip, "y", spec.b, stations(1))
    ]
