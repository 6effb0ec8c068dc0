"""One rule for all kinds: what coincides or lines up within the rounding of doubles does so.

Only numbers that can have been through a double are moved. A short decimal or a fraction means what is typed.
"""

import itertools
import math
from collections.abc import Iterable, Mapping, Sequence
from typing import TYPE_CHECKING, TypeVar

import numpy as np
from sympy import Add, Expr, Pow, Rational, S

from symstat.formula.printing import decimals, is_computed

if TYPE_CHECKING:
    from symstat.calculus.workspace import Workspace

#: As a share of the structure's size: the rounding of some dozens of operations in doubles.
WITHIN_ROUNDING = 2.0**-45
#: An offset below this share of the size looks like a slip of the pen, if the result hangs on it.
NEARLY = 1e-3
Point = tuple[Expr, ...]
Key = TypeVar("Key")


def is_rounded(value: Expr, size: float = 0.0) -> bool:
    """Whether it holds a number with the digits of a double, or is the trace that a double leaves of a zero."""
    is_trace = (
        value.is_Rational and 0 < abs(float(value)) <= WITHIN_ROUNDING * size and value.p not in (1, -1)
    )
    return bool(is_trace or any(map(is_computed, value.atoms(Rational))))


class Positions:
    """The positions along one axis. A number within rounding of an earlier one becomes that one."""

    def __init__(self, size: float) -> None:
        self._size, self._cells = size, dict[int, list[Expr]]()

    def join(self, position: Expr) -> Expr:
        tolerance = WITHIN_ROUNDING * self._size
        if (
            not position.is_number
            or not 0 < tolerance < math.inf
            or not abs(float(position)) < 1e9 * self._size
        ):
            return position
        cell = math.floor(float(position) / tolerance)
        for other in (p for k in (cell, cell - 1, cell + 1) for p in self._cells.get(k, ())):
            is_close = other == position or abs(float(position - other)) <= tolerance
            if is_close and (other == position or is_rounded(position, self._size) or is_rounded(other)):
                return other
        self._cells.setdefault(cell, []).append(position)
        return position


def joined_points(
    work: "Workspace", points: Mapping[Key, Point], triples: Iterable[Sequence[Key]] = (), what: str = "node"
) -> dict[Key, Point]:
    """With equal coordinates where they differ by rounding, and each of the `triples` in line if it nearly is."""
    size = max((abs(float(c)) for point in points.values() for c in point if c.is_number), default=0.0)
    if not any(is_rounded(c, size) for point in points.values() for c in point):
        return dict(points)
    axes = [Positions(size) for _ in range(max(map(len, points.values())))]
    for k, axis in enumerate(axes):  # exact numbers go first, so that they are the ones that stay
        for value in (S.Zero, *(p[k] for p in points.values() if not is_rounded(p[k], size))):
            axis.join(value)
    joined = {key: tuple(map(Positions.join, axes, point)) for key, point in points.items()}
    levelled = [key for key in points if joined[key] != points[key]]
    if levelled:
        first = levelled[0]
        others = f", and {len(levelled) - 1} more likewise" if levelled[1:] else ""
        work.note(f"Joined within rounding: {what} {first} is taken at {_written(joined[first])}{others}.")
    numeric = {key: point for key, point in joined.items() if all(c.is_Rational for c in point)}
    lines = _lines(numeric, triples, size)
    moved = _on_lines(numeric, lines, size)
    for line in lines:
        if any(key in moved for key in line):
            work.note(
                f"Joined within rounding: the {what}s {', '.join(map(str, line))} are taken as in line."
            )
    return joined | moved


def _written(point: Point) -> str:
    return f"[{', '.join(map(decimals, point))}]"


def offset_from_line(a: Sequence[float], b: Sequence[float], c: Sequence[float]) -> float:
    """The least height of the triangle."""
    u, v = (np.append(np.subtract(p, a), 0.0)[:3] for p in (b, c))
    longest = max(map(float, map(np.linalg.norm, (u, v, u - v))))
    return float(np.linalg.norm(np.cross(u, v))) / longest if longest else 0.0


def _lines(points: Mapping[Key, Point], triples: Iterable[Sequence[Key]], size: float) -> list[list[Key]]:
    """Triples that share two points lie on one line."""
    floats = {key: [float(c) for c in point] for key, point in points.items()}
    lines: list[set[Key]] = []
    for triple in triples:
        if len({points.get(key) for key in triple} - {None}) < 3:
            continue
        is_rounding = any(is_rounded(c) for key in triple for c in points[key])
        if is_rounding and offset_from_line(*(floats[key] for key in triple)) <= WITHIN_ROUNDING * size:
            touching = [line for line in lines if len(line.intersection(triple)) > 1]
            lines = [*(line for line in lines if line not in touching), set(triple).union(*touching)]
    return [sorted(line, key=lambda key: points[key]) for line in lines]


def _on_lines(points: Mapping[Key, Point], lines: Sequence[list[Key]], size: float) -> dict[Key, Point]:
    """The points that move. The ends of lines are settled first, and each later point goes onto the lines known by then."""
    settled: dict[Key, Point] = {}
    for key in dict.fromkeys([*(k for line in lines for k in (line[0], line[-1])), *itertools.chain(*lines)]):
        known = ([settled[k] for k in line if k in settled] for line in lines if key in line)
        chords = [(found[0], found[-1]) for found in known if len(found) > 1]
        point = points[key]
        candidates = [_crossing(*pair) for pair in itertools.combinations(chords[:3], 2)]
        candidates += [_foot(point, *chord) for chord in chords[:1]]
        near = (c for c in candidates if c and math.dist(c, point) <= 64 * WITHIN_ROUNDING * size)
        is_on_all = all(_foot(point, *chord, shortest=False) == point for chord in chords)
        settled[key] = point if is_on_all else next(near, point)
    return {key: point for key, point in settled.items() if point != points[key]}


def _dot(a: Point, b: Point) -> Expr:
    return Add(*(p * q for p, q in zip(a, b, strict=True)))


def _minus(a: Point, b: Point) -> Point:
    return tuple(p - q for p, q in zip(a, b, strict=True))


def _foot(point: Point, start: Point, end: Point, shortest: bool = True) -> Point:
    along = _minus(end, start)
    share = _dot(_minus(point, start), along) / _dot(along, along)
    if shortest:
        simple = share.limit_denominator(10**4)
        share = simple if abs(simple - share) < WITHIN_ROUNDING else share.limit_denominator(10**9)
    return tuple(p + share * d for p, d in zip(start, along, strict=True))


def _crossing(first: tuple[Point, Point], second: tuple[Point, Point]) -> Point | None:
    """In space, the point of the first line that is nearest to the second."""
    u, v, w = _minus(*first[::-1]), _minus(*second[::-1]), _minus(second[0], first[0])
    determinant = _dot(u, u) * _dot(v, v) - _dot(u, v) ** 2
    if determinant == 0:
        return None
    share = (_dot(w, u) * _dot(v, v) - _dot(w, v) * _dot(u, v)) / determinant
    return tuple(p + share * d for p, d in zip(first[0], u, strict=True))


def square_root(value: Expr) -> Expr:
    """SymPy would try to factorise a long number, which takes seconds."""
    if value.is_Rational and max(abs(value.p), value.q) > 10**15:
        top, bottom = math.isqrt(abs(value.p)), math.isqrt(value.q)
        return (
            Rational(top, bottom)
            if Rational(top, bottom) ** 2 == value
            else Pow(value, S.Half, evaluate=False)
        )
    return value**S.Half
