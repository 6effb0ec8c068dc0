"""The plates and nodes of a section, for either theory. Here both count from 0."""

import itertools
from collections.abc import Callable, Sequence

import sympy
from sympy import Add, Expr, S

from symstat.calculus.algebra import exact
from symstat.calculus.rounding import joined_points, square_root
from symstat.calculus.workspace import Workspace
from symstat.errors import ProblemError
from symstat.structures.folded_plate.keys import FoldedPlateKeys

Vector = tuple[Expr, Expr]


def dot(a: Sequence[Expr], b: Sequence[Expr]) -> Expr:
    return Add(*(p * q for p, q in zip(a, b, strict=True)))


def left_of(direction: Vector) -> Vector:
    return -direction[1], direction[0]


def counted(text: str, most: int) -> int:
    """A number from 1 to `most`, or else 0."""
    return int(text) if text.isascii() and text.isdecimal() and len(text) < 9 and int(text) <= most else 0


class Midline:
    def __init__(self, spec: FoldedPlateKeys, work: Workspace, fewest: int) -> None:
        self.work, self.hinged = work, spec.joints == "hinged"
        #: The first and the second node of each plate.
        self.ends = _ends(spec)
        self.n = len(self.ends)
        if self.n < fewest:
            least = (
                'three plates, or theory = "strips"' if fewest > 1 else "one plate; give 'plates' or 'nodes'"
            )
            raise ProblemError(f"a folded plate needs at least {least}")
        self.t = [
            work.positive(f"the thickness of plate {i}", t) for i, t in enumerate(self._thicknesses(spec), 1)
        ]
        #: As given; a chain of widths and angles starts at the origin, and is yet to be walked.
        self.points: list[Vector] = [(S.Zero, S.Zero)]
        if spec.nodes:
            meeting = itertools.combinations(self.ends, 2)
            triples = (sorted(j + 1 for j in {*a, *b}) for a, b in meeting if len({*a, *b}) == 3)
            joined = joined_points(work, dict(enumerate(spec.nodes, 1)), triples)
            self.points = [(y, z) for y, z in joined.values()]
        self.h, self.e = self._plates(spec)

    def walked(self, keep: Callable[[str, Expr], Expr]) -> list[Vector]:
        """The nodes of a chain."""
        points = self.points[:1]
        for j, (h, (c, s)) in enumerate(zip(self.h, self.e, strict=True), 2):
            y, z = points[-1]
            points.append((keep(f"y{j}", y + h * c), keep(f"z{j}", z + h * s)))
        return points

    def _thicknesses(self, spec: FoldedPlateKeys) -> list[Expr]:
        common = spec.thickness if isinstance(spec.thickness, list) else [spec.thickness] * self.n
        if len(common) != self.n:
            raise ProblemError(f"thickness: expected one value, or one for each of the {self.n} plates")
        own = [plate.thickness for plate in spec.tables] or [None] * self.n
        found = [b if a is None else a for a, b in zip(own, common, strict=True)]
        if None in found:
            raise ProblemError(f"plate {found.index(None) + 1} has no 'thickness'")
        return found

    def _plates(self, spec: FoldedPlateKeys) -> tuple[list[Expr], list[Vector]]:
        if spec.tables:
            widths = [self.work.positive(f"plates[{i}].width", p.width) for i, p in enumerate(spec.tables, 1)]
            return widths, [(sympy.cos(p.angle), sympy.sin(p.angle)) for p in spec.tables]
        widths, directions = [], []
        for i, (start, end) in enumerate(self.ends, 1):
            dy, dz = (
                sympy.expand_mul(b - a) for a, b in zip(self.points[start], self.points[end], strict=True)
            )
            # Along an axis the sign is read from the defaults, which keeps the formulas rational.
            width = (dy + dz) * self.work.likely_sign(dy + dz) if dy * dz == 0 else square_root(dy**2 + dz**2)
            if width.is_Pow and width.base.is_Rational and width.base.q > 10**15:
                width = self.work.sheet.let(f"h{i}", width)
            self.work.require(
                width, ">", f"plate {i} has no width, or has turned round: nodes {start + 1} and {end + 1}"
            )
            widths.append(width)
            directions.append((exact.tidy(dy / width), exact.tidy(dz / width)))
        return widths, directions


def _ends(spec: FoldedPlateKeys) -> list[tuple[int, int]]:
    if not spec.pairs:
        if (spec.plates is None) == (spec.nodes is None):
            raise ProblemError("give the section either as 'plates' or as 'nodes'")
        return list(
            itertools.pairwise(range(len(spec.tables) + 1 if spec.nodes is None else len(spec.nodes)))
        )
    if spec.tables or spec.nodes is None:
        raise ProblemError("plates: give either widths and angles, or pairs of numbers of the 'nodes'")
    for i, pair in enumerate(spec.pairs, 1):
        if outside := [j for j in pair if not 1 <= j <= len(spec.nodes)]:
            raise ProblemError(
                f"plates[{i}]: {outside[0]} is outside the nodes, which count from 1 to {len(spec.nodes)}"
            )
        if {*pair} in map(set, spec.pairs[: i - 1]):
            raise ProblemError(f"plates[{i}]: the nodes {pair[0]} and {pair[1]} are joined twice")
    return [(start - 1, end - 1) for start, end in spec.pairs]
