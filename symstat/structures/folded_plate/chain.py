"""The section: a chain of plates that neither shear nor widen. Here plates and nodes count from 0."""

import itertools
import math
from collections.abc import Sequence

import sympy
from sympy import Add, Expr, S

from symstat.calculus.algebra import exact
from symstat.calculus.rounding import NEARLY
from symstat.calculus.workspace import Workspace
from symstat.errors import ProblemError
from symstat.formula.nodes import Gap
from symstat.structures.folded_plate.keys import FoldedPlateKeys
from symstat.structures.folded_plate.midline import Midline, Vector, dot, left_of

#: With so few symbols, the constants of three plates are short enough to write out.
_READABLE_SYMBOLS = 6


class Chain(Midline):
    def __init__(self, spec: FoldedPlateKeys, work: Workspace) -> None:
        given_keys = [key for key in ("divisions", "stress", "harmonics") if getattr(spec, key) is not None]
        if spec.pairs or given_keys:
            what = "plates: a pair of nodes" if spec.pairs else f"the key '{given_keys[0]}'"
            raise ProblemError(f'{what} needs theory = "strips"')
        super().__init__(spec, work, 3)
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
        self.points = self.walked(self.keep)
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
                "for open sections: it is solved as a slit tube, which is far weaker in torsion; "
                'for a closed one use theory = "strips", and end the last plate at node 1'
            )
        for j, (_, sine) in self._turns.items():
            if abs(work.trial(sine)) < NEARLY:
                work.warn(
                    f"plates {j} and {j + 1} are nearly in line, and the fold between them is taken as a rigid "
                    "support for both; if one plate is meant, join them"
                )

    def keep(self, name: str, value: Expr) -> Expr:
        return exact.tidy(value) if self.is_short else self.work.sheet.let(name, value)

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
