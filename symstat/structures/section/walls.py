"""A section as a network of walls."""

import itertools
import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import sympy
from sympy import Expr, S, Symbol

from symstat.calculus.algebra import exact
from symstat.calculus.algebra.exppoly import ExpPoly, recognise
from symstat.calculus.rounding import NEARLY, joined_points, offset_from_line, square_root
from symstat.calculus.workspace import Workspace
from symstat.errors import ProblemError
from symstat.formula.nodes import Gap
from symstat.formula.printing import decimals
from symstat.structures.common.base import item_names
from symstat.structures.section.keys import FLANGED, NEEDED, Point, SectionKeys, straight_walls

s = Symbol("s")
Line = tuple[Point, Point]
Floats = tuple[float, float]


@dataclass(frozen=True)
class Wall:
    #: The joints at its two ends.
    start: int
    end: int
    length: Expr
    t: Expr
    #: Functions of the distance s along it.
    y: ExpPoly
    z: ExpPoly
    #: A wall as it was drawn is cut where others meet it. This is its index, and its s at the start of this part.
    drawn: int = 0
    offset: Expr = S.Zero


def read_walls(spec: SectionKeys, work: Workspace, path: str) -> tuple[list[Wall], dict[str, int]]:
    """The walls between joints, and the index of the drawn wall for each name. `path` goes before a key in a message."""
    needed = NEEDED.get(spec.shape, FLANGED)
    for key in ("walls", "r", "t", *FLANGED):
        value = getattr(spec, key)
        if key in needed and (value is None or value == []):
            raise ProblemError(f"{path}shape: '{spec.shape}' needs the key '{key}'")
        if key not in needed and value is not None:
            raise ProblemError(
                f"{path}{key}: the shape '{spec.shape}' takes {', '.join(needed)} and no '{key}'"
            )
        if isinstance(value, Expr):
            work.positive(path + key, value)
    if spec.r is not None:
        y, z = (recognise(spec.r * f, s, "r") for f in (sympy.sin(s / spec.r), -sympy.cos(s / spec.r)))
        return [Wall(0, 0, 2 * S.Pi * spec.r, spec.t, y, z)], {"wall": 0, "1": 0}
    listed, joints, walls = straight_walls(spec), list[Point](), list[Wall]()
    lines = _joined(work, [(start, end) for _, start, end, _ in listed])
    places = [[_floats(work, point) for point in line] for line in lines]
    for i, ((start, end), (*_, t)) in enumerate(zip(lines, listed, strict=True)):
        key = f"{path}walls[{i + 1}]"
        length = _length(work, key, start, end)
        slopes = [exact.tidy((b - a) / length) for a, b in zip(start, end, strict=True)]
        stops = [(S.Zero, start), *_junctions(work, key, i, lines, places), (S.One, end)]
        for (before, first), (after, second) in itertools.pairwise(stops):
            ends = [_joint(work, joints, point, length) for point in (first, second)]
            if any({wall.start, wall.end} == set(ends) for wall in walls):
                raise ProblemError(f"{key}: this wall, or a part of it, is given twice")
            y, z = (ExpPoly.polynomial(pair) for pair in zip(first, slopes, strict=True))
            part, offset = (exact.tidy(share) * length for share in (after - before, before))
            walls.append(Wall(ends[0], ends[1], part, work.positive(f"{key}.t", t), y, z, i, offset))
    if spec.walls:
        _warn_of_narrow_gaps(work, path, places)
    _require_connected(walls, path)
    names = item_names(f"{path}walls", [name for name, *_ in listed])
    return walls, names if spec.walls else {name: i for name, i in names.items() if listed[i][0]}


def _joined(work: Workspace, lines: Sequence[Line]) -> list[Line]:
    points = {
        f"{i} ({key})": p
        for i, line in enumerate(lines, 1)
        for key, p in zip(("from", "to"), line, strict=True)
    }
    keys = list(points)
    pairs = list(zip(keys[::2], keys[1::2], strict=True))
    places = {key: _floats(work, point) for key, point in points.items()}
    triples = (
        (a, key, b) for a, b in pairs for key in keys if 0 < _share(places[key], places[a], places[b])[0] < 1
    )
    joined = joined_points(work, points, triples, "wall end")
    return [((joined[a][0], joined[a][1]), (joined[b][0], joined[b][1])) for a, b in pairs]


def _floats(work: Workspace, point: Point) -> Floats:
    """At the defaults; NaN where they lack a value."""
    y, z = (float(c) if c.is_number else math.nan for c in map(work.with_numbers, point))
    return y, z


def _share(point: Floats, start: Floats, end: Floats) -> tuple[float, float]:
    """How far along a wall a point lies and how far beside it, both in lengths of the wall."""
    along, reach = complex(*end) - complex(*start), complex(*point) - complex(*start)
    ratio = reach / along if along else complex(math.nan, math.nan)
    return ratio.real, ratio.imag


def _junctions(
    work: Workspace, key: str, index: int, lines: Sequence[Line], places: Sequence[Sequence[Floats]]
) -> Iterator[tuple[Expr, Point]]:
    """Where other walls end on this one or cross it, by their share of its length."""
    (start, end), found = lines[index], dict[float, tuple[Expr, Point]]()
    along = [b - a for a, b in zip(start, end, strict=True)]

    def beside(point: Point) -> Expr:
        return exact.tidy((point[1] - start[1]) * along[0] - (point[0] - start[0]) * along[1])

    for k, (line, place) in enumerate(zip(lines, places, strict=True)):
        shares = [_share(p, *places[index]) for p in place]
        points = [
            p for p, (u, v) in zip(line, shares, strict=True) if abs(v) < 1e-9 and work.sign(beside(p)) == 0
        ]
        if not points and shares[0][1] * shares[1][1] < 0:
            cut = beside(line[0]) / (beside(line[0]) - beside(line[1]))
            y, z = (exact.tidy(a + cut * (b - a)) for a, b in zip(*line, strict=True))
            points = [(y, z)]
        for point in points:
            if 1e-9 < (at := _share(_floats(work, point), *places[index])[0]) < 1 - 1e-9:
                message = f"wall {k + 1} meets {key} at the defaults, and no longer does; solve again with these values"
                work.require(Gap(beside(point), 0, along[0] ** 2 + along[1] ** 2), "==", message)
                (y0, z0), (y1, z1) = places[index]
                axis = int(abs(z1 - z0) > abs(y1 - y0))
                found[round(at, 12)] = exact.tidy((point[axis] - start[axis]) / along[axis]), point
    shares_in_order = [S.Zero, *(found[at][0] for at in sorted(found)), S.One]
    for before, after in itertools.pairwise(shares_in_order if found else ()):
        work.require(
            after - before,
            ">",
            f"the walls that meet {key} have changed their order; solve again with these values",
        )
    return (found[at] for at in sorted(found))


def _warn_of_narrow_gaps(work: Workspace, path: str, places: Sequence[Sequence[Floats]]) -> None:
    size = max(math.dist(*line) for line in places)
    for (i, line), (k, other) in itertools.permutations(enumerate(places, 1), 2):
        for point in line:
            is_beside = 0 < _share(point, *other)[0] < 1
            gap = (
                offset_from_line(point, *other) if is_beside else min(math.dist(point, end) for end in other)
            )
            if 1e-12 * size < gap < NEARLY * size and (is_beside or i < k) and math.dist(*line) > 10 * gap:
                work.warn(
                    f"{path}walls[{i}] nearly meets wall {k} at [{point[0]:.6g}, {point[1]:.6g}]: the gap of {gap:.2g} "
                    "leaves the section open there, and far weaker in torsion; if they join, give the same point"
                )


def _length(work: Workspace, key: str, start: Point, end: Point) -> Expr:
    dy, dz = (exact.tidy(b - a) for a, b in zip(start, end, strict=True))
    if dy == 0 or dz == 0:
        length = (dy + dz) * work.likely_sign(dy + dz)
        work.require(
            length, ">", f"{key} has no length, or does not run the way that it does at the defaults"
        )
        return length
    work.require(dy**2 + dz**2, ">", f"{key} has no length")
    length = square_root(dy**2 + dz**2)
    return length if length.is_Rational else work.sheet.let("l", length)


def _joint(work: Workspace, joints: list[Point], point: Point, size: Expr) -> int:
    for i, joint in enumerate(joints):
        gaps = [(a, b) for a, b in zip(point, joint, strict=True) if not exact.is_zero(a - b)]
        if all(work.sign(a - b) == 0 for a, b in gaps):
            for a, b in gaps:
                work.require(
                    Gap(a, b, size),
                    "==",
                    f"walls that meet at the defaults are disconnected unless {decimals(a)} = {decimals(b)}",
                )
            return i
    joints.append(point)
    return len(joints) - 1


def _require_connected(walls: list[Wall], path: str) -> None:
    reached = {0}
    for _ in walls:
        reached |= {joint for w in walls if reached & {w.start, w.end} for joint in (w.start, w.end)}
    if loose := [wall.drawn + 1 for wall in walls if wall.start not in reached]:
        raise ProblemError(f"{path}walls[{loose[0]}] is disconnected from the first wall")
