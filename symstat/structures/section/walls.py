"""A section as a network of walls."""

from dataclasses import dataclass

import sympy
from sympy import Expr, S, Symbol

from symstat.calculus import exact
from symstat.calculus.exppoly import ExpPoly, recognise
from symstat.calculus.workspace import Workspace
from symstat.errors import ProblemError
from symstat.formula.nodes import Gap
from symstat.structures.base import item_names
from symstat.structures.section.keys import FLANGED, NEEDED, Point, SectionKeys, straight_walls

s = Symbol("s")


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


def read_walls(spec: SectionKeys, work: Workspace, path: str) -> tuple[list[Wall], dict[str, int]]:
    """The walls, and the index for each name. `path` goes before a key in a message."""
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
    for i, (_, start, end, t) in enumerate(listed, 1):
        key = f"{path}walls[{i}]"
        length = _length(work, key, start, end)
        ends = [_joint(work, joints, point, length) for point in (start, end)]
        if any({wall.start, wall.end} == set(ends) for wall in walls):
            raise ProblemError(f"{key}: this wall is given twice")
        y, z = (
            ExpPoly.polynomial([a, exact.tidy((b - a) / length)]) for a, b in zip(start, end, strict=True)
        )
        walls.append(Wall(ends[0], ends[1], length, work.positive(f"{key}.t", t), y, z))
    _require_connected(walls, path)
    names = item_names(f"{path}walls", [name for name, *_ in listed])
    return walls, names if spec.walls else {name: i for name, i in names.items() if listed[i][0]}


def _length(work: Workspace, key: str, start: Point, end: Point) -> Expr:
    dy, dz = (exact.tidy(b - a) for a, b in zip(start, end, strict=True))
    if dy == 0 or dz == 0:
        length = (dy + dz) * work.likely_sign(dy + dz)
        work.require(
            length, ">", f"{key} has no length, or does not run the way that it does at the defaults"
        )
        return length
    work.require(dy**2 + dz**2, ">", f"{key} has no length")
    length = sympy.sqrt(dy**2 + dz**2)
    return length if length.is_Rational else work.sheet.let("l", length)


def _joint(work: Workspace, joints: list[Point], point: Point, size: Expr) -> int:
    for i, joint in enumerate(joints):
        gaps = [(a, b) for a, b in zip(point, joint, strict=True) if not exact.is_zero(a - b)]
        if all(work.sign(a - b) == 0 for a, b in gaps):
            for a, b in gaps:
                work.require(
                    Gap(a, b, size),
                    "==",
                    f"walls that meet at the defaults are disconnected unless {a} = {b}",
                )
            return i
    joints.append(point)
    return len(joints) - 1


def _require_connected(walls: list[Wall], path: str) -> None:
    reached = {0}
    for _ in walls:
        reached |= {joint for w in walls if reached & {w.start, w.end} for joint in (w.start, w.end)}
    if loose := [i for i, wall in enumerate(walls, 1) if wall.start not in reached]:
        raise ProblemError(
            f"{path}walls[{loose[0]}] is disconnected from the first wall; walls join only at their ends"
        )
