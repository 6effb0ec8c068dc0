"""The section: a chain of plates that neither shear nor widen. Here plates and nodes count from 0."""

import itertools
import math
from collections.abc import Sequence

import sympy
from sympy import Add, Expr, S

from symstat.calculus.algebra import exact
from symstat.calculus.rounding import NEARLY, joined_points, square_root
from symstat.calculus.workspace import Workspace
from symstat.errors import ProblemError
from symstat.formula.nodes import Gap
from symstat.structures.folded_plate.keys import FoldedPlateKeys

Vector = tuple[Expr, Expr]
#: With so few symbols, the constants of three plates are short enough to write out.
_READABLE_SYMBOLS = 6


def dot(a: Sequence[Expr], b: Sequence[Expr]) -> Expr:
    return Add(*(p * q for p, q in zip(a, b, strict=True)))


def left_of(direction: Vector) -> Vector:
    return -direction[1], direction[0]


class Chain:
    def __init__(self, spec: FoldedPlateKeys, work: Workspace) -> None:
        self.work, self.hinged = work, spec.joints == "hinged"
        if (spec.plates is None) == (spec.nodes is None):
            raise ProblemError("give the section either as 'plates' or as 'nodes'")
        self.n = len(spec.plates) if spec.plates is not None else len(spec.nodes or ()) - 1
        if self.n < 3:
            raise ProblemError("a folded plate needs at least three plates")
        self.t = [
            work.positive(f"the thickness of plate {i}", t) for i, t in enumerate(self._thicknesses(spec), 1)
        ]
        if spec.nodes:
            numbers = range(1, len(spec.nodes) + 1)
            triples = zip(numbers, numbers[1:], numbers[2:], strict=False)
            joined = joined_points(work, dict(zip(numbers, spec.nodes, strict=True)), triples)
            spec = spec.model_copy(update={"nodes": list(joined.values())})
        self.h, self.e = self._plates(spec)
        given = sympy.Tuple(*self.t, *self.h, *itertools.chain(*self.e))
        self.is_short = self.n == 3 and len(given.free_symbols) <= _READABLE_SYMBOLS
        self.is_short = (
            self.is_short
            and not given.atoms(sympy.Function)
            and all(p.exp.is_Integer for p in given.atoms(sympy.Pow))
        )
        self.h = [self.keep(f"h{i}", h) for i, h in enumerate(self.h, 1)]
        self.e = [(self.keep(f"cos{i}", c), self.keep(f"sin{i}", s)) for i, (c, s) in enumerate(self.e, 1)]
        #: The cosine and the sine of the turn at each inner node.
        self._turns = {j: self._turn(j) for j in range(1, self.n)}
        self.points: list[Vector] = [spec.nodes[0] if spec.nodes else (S.Zero, S.Zero)]
        for j, (h, (c, s)) in enumerate(zip(self.h, self.e, strict=True), 2):
            y, z = self.points[-1]
            self.points.append((self.keep(f"y{j}", y + h * c), self.keep(f"z{j}", z + h * s)))
        self.areas = [
            self.keep(f"A{i}", h * t) for i, (h, t) in enumerate(zip(self.h, self.t, strict=True), 1)
        ]
        self.area = self.keep("A", Add(*self.areas))
        work.poisson(spec.nu)
        #: Width over bending stiffness.
        self.f = [
            self.keep(f"f{i}", 12 * (1 - spec.nu**2) * h / (spec.E * t**3))
            for i, (h, t) in enumerate(zip(self.h, self.t, strict=True), 1)
        ]
        #: The nodes whose moments statics alone does not give.
        self.redundant = range(2, self.n - 1)

    def warn_of_doubtful_shape(self) -> None:
        work = self.work
        if any(work.missing(c) for c in self.points[-1]):
            return
        gap = math.dist(*([work.trial(c) for c in point] for point in (self.points[0], self.points[-1])))
        if gap <= NEARLY * work.trial(Add(*self.h)) / 4:
            state = "nearly closed" if gap > 1e-12 * work.trial(self.h[0]) else "closed"
            work.warn(
                f"the chain of plates is {state}, but this theory is "
                "for open sections: it is solved as a slit tube, which is far weaker in torsion"
            )
        for j, (_, sine) in self._turns.items():
            if abs(work.trial(sine)) < NEARLY:
                work.warn(
                    f"plates {j} and {j + 1} are nearly in line, and the fold between them is taken as a rigid "
                    "support for both; if one plate is meant, join them"
                )

    def keep(self, name: str, value: Expr) -> Expr:
        return exact.tidy(value) if self.is_short else self.work.sheet.let(name, value)

    def _thicknesses(self, spec: FoldedPlateKeys) -> list[Expr]:
        common = spec.thickness if isinstance(spec.thickness, list) else [spec.thickness] * self.n
        if len(common) != self.n:
            raise ProblemError(f"thickness: expected one value, or one for each of the {self.n} plates")
        own = [plate.thickness for plate in spec.plates] if spec.plates else [None] * self.n
        found = [b if a is None else a for a, b in zip(own, common, strict=True)]
        if None in found:
            raise ProblemError(f"plate {found.index(None) + 1} has no 'thickness'")
        return found

    def _plates(self, spec: FoldedPlateKeys) -> tuple[list[Expr], list[Vector]]:
        if spec.plates:
            widths = [self.work.positive(f"plates[{i}].width", p.width) for i, p in enumerate(spec.plates, 1)]
            return widths, [(sympy.cos(p.angle), sympy.sin(p.angle)) for p in spec.plates]
        widths, directions = [], []
        for i, (start, end) in enumerate(itertools.pairwise(spec.nodes or ()), 1):
            dy, dz = (sympy.expand_mul(b - a) for a, b in zip(start, end, strict=True))
            # Along an axis the sign is read from the defaults, which keeps the formulas rational.
            width = (dy + dz) * self.work.likely_sign(dy + dz) if dy * dz == 0 else square_root(dy**2 + dz**2)
            if width.is_Pow and width.base.is_Rational and width.base.q > 10**15:
                width = self.work.sheet.let(f"h{i}", width)
            self.work.require(
                width, ">", f"plate {i} has no width, or has turned round: nodes {i} and {i + 1}"
            )
            widths.append(width)
            directions.append((exact.tidy(dy / width), exact.tidy(dz / width)))
        return widths, directions

    def _turn(self, j: int) -> Vector:
        sine = self.keep(f"sin_turn{j + 1}", dot(left_of(self.e[j - 1]), self.e[j]))
        self.work.require(Gap(sine, 0, 1), "!=", f"plates {j} and {j + 1} are collinear; join them into one")
        return self.keep(f"cos_turn{j + 1}", dot(self.e[j - 1], self.e[j])), sine

    def product(self, a: Sequence[Expr], b: Sequence[Expr], weights: Sequence[Expr] | None = None) -> Expr:
        """The integral over the area of two functions that are linear across each plate."""
        return Add(
            *(
                weight * (a[i] * (2 * b[i] + b[i + 1]) + a[i + 1] * (b[i] + 2 * b[i + 1])) / 6
                for i, weight in enumerate(weights or self.areas)
            )
        )

    def slides(self, phi: Sequence[Expr]) -> list[Expr]:
        """How far each plate moves in its own plane."""
        return [(phi[i] - phi[i + 1]) / h for i, h in enumerate(self.h)]

    def across(self, slides: Sequence[Expr], plate: int, node: int) -> Expr:
        """The displacement of an inner node, at right angles to one of its two plates."""
        (cosine, sine), before, after = self._turns[node], slides[node - 1], slides[node]
        return (after * cosine - before if plate == node else after - before * cosine) / sine

    def chord_rotation(self, slides: Sequence[Expr], i: int) -> Expr:
        """Of an inner plate."""
        return (self.across(slides, i, i + 1) - self.across(slides, i, i)) / self.h[i]

    def kinks(self, j: int) -> dict[int, Expr]:
        """The change of angle at a redundant node, for each ordinate that it depends on."""
        found = {}
        for node in range(j - 2, j + 3):
            slides = self.slides([S(int(k == node)) for k in range(self.n + 1)])
            kink = self.chord_rotation(slides, j) - self.chord_rotation(slides, j - 1)
            found[node] = self.keep(f"R{j + 1}_{node + 1}", kink)
        return found


def tridiagonal(weights: Sequence[Expr], nodes: range) -> list[dict[int, Expr]]:
    """The rows of `Chain.product` for these nodes, counted from the first of them."""
    rows = []
    for j in nodes:
        sides = [(other, weights[min(j, other)]) for other in (j - 1, j + 1) if 0 <= other <= len(weights)]
        row = {other: weight / 6 for other, weight in sides if other in nodes} | {
            j: Add(*(w for _, w in sides)) / 3
        }
        rows.append({k - nodes.start: row[k] for k in sorted(row)})
    return rows
