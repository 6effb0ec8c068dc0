"""The least factor on a longitudinal compression that buckles a section, as a node of the formula."""

import itertools
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from functools import reduce

import sympy
from sympy import Add, Dummy, Expr, Function, Matrix, S, Symbol

from symstat.calculus.series.slow_sums import least
from symstat.formula.model import Block, Line
from symstat.formula.nodes import Above, If
from symstat.structures.common.outline import in_words
from symstat.structures.folded_plate.keys import MAX_WAVES
from symstat.structures.folded_plate.strips import theory
from symstat.structures.folded_plate.strips.section import Section, reached

#: Freedoms, each with its factor.
Motion = Sequence[tuple[int, Expr]]


def greatest(values: Sequence[Expr]) -> Expr:
    return reduce(lambda a, b: If(Above(b - a), b, a), dict.fromkeys(values))


@dataclass
class Assembly:
    """Exact pieces and springs, as the block "spectrum" takes them."""

    freedoms: int
    pieces: list[tuple[Matrix, Sequence[Motion]]] = field(default_factory=list)
    springs: list[tuple[Expr, Motion]] = field(default_factory=list)

    def add_stiffness(self, stiffness: Matrix, motions: Sequence[Motion]) -> None:
        """As a spring on the sum of each two motions, and one on each motion that makes up the diagonal."""
        for (p, first), (q, second) in itertools.combinations(enumerate(motions), 2):
            self.springs.append((stiffness[p, q], [*first, *second]))
        self.springs += [(2 * stiffness[p, p] - Add(*stiffness[p, :]), own) for p, own in enumerate(motions)]

    def block(
        self, searches: bool, variable: Symbol, at: Expr, shown: Callable[[], list[Line]] = list
    ) -> Block:
        options, operands = [int(searches), self.freedoms, len(self.pieces), len(self.springs)], [at, S.One]
        parts = [([2], [S.One, S.One, *H], motions) for H, motions in self.pieces]
        for own, values, motions in [*parts, *(([], [k], [motion]) for k, motion in self.springs)]:
            options += [*own, *(k for motion in motions for k in (len(motion), *(j for j, _ in motion)))]
            operands += [*values, *(factor for motion in motions for _, factor in motion)]
        return Block("spectrum", tuple(options), tuple(operands), 1, (variable,), shown)


class Buckling:
    def __init__(self, section: Section, divisions: Sequence[int] | None) -> None:
        self.section, self.divisions = section, divisions
        self._factor, self._waves, self._trial = Dummy("Lambda"), Dummy("M"), Dummy("trial")
        #: For each plate, its nodes from edge to edge.
        self._rows: list[list[int]] = []
        count = len(section.points)
        for i, (start, end) in enumerate(section.ends):
            inner = divisions[i] - 1 if divisions else 0
            self._rows.append([start, *range(count, count + inner), end])
            count += inner
        order = reached([pair for row in self._rows for pair in itertools.pairwise(row)])
        self._places = {node: place for place, node in enumerate(order)}

    def _motions(self, i: int, bends: bool, nodes: Sequence[int]) -> list[Motion]:
        """A node has ux, uy, uz and the rotation over a."""
        c, s = self.section.e[i]
        shares = [[(1, -s), (2, c)], [(3, S.One)]] if bends else [[(0, S.One)], [(1, c), (2, s)]]
        return [[(4 * self._places[j] + k, f) for k, f in own if f != 0] for j in nodes for own in shares]

    def _assemblies(self, stress: Sequence[Expr], a: Expr) -> tuple[Assembly, Assembly]:
        """The section; and its plates apart, with free edges and each under its greatest compression."""
        section, let = self.section, self.section.work.sheet.let
        whole, apart = Assembly(4 * len(self._places)), Assembly(8 * section.n)
        for (i, row), bends in itertools.product(enumerate(self._rows), (False, True)):
            first, second = (stress[j] for j in section.ends[i])
            width, modulus = (
                let("beta", a * section.h[i]),
                let("k", section.stiffness[i][bends] * a ** (1 + 2 * bends)),
            )
            unit = let("kappa", self._factor * section.t[i] * a / modulus)
            H = theory.action(bends).H.xreplace(
                {theory.NU: section.nu, theory.LOAD: unit * greatest([first, second])}
            )
            H = sympy.diag(1, 1, modulus, modulus) * H * width * sympy.diag(1, 1, 1 / modulus, 1 / modulus)
            apart.pieces.append((H, [[(8 * i + 4 * bends + k, S.One)] for k in range(4)]))
            if not self.divisions:
                whole.pieces.append((H, self._motions(i, bends, row)))
                continue
            rise = let("rise", unit * (second - first) / self.divisions[i])
            own = {theory.NU: section.nu, theory.WIDTH: let("width", width / self.divisions[i])}
            nearest = theory.finite_strip(bends).xreplace(
                own | {theory.LOAD: unit * first, theory.RISE: rise}
            )
            step = theory.finite_strip(bends).diff(theory.LOAD).xreplace(own) * rise
            nearest, step = (
                matrix.applyfunc(lambda v: let("K", v)) for matrix in (nearest * modulus, step * modulus)
            )
            for k, pair in enumerate(itertools.pairwise(row)):
                whole.add_stiffness(nearest + k * step, self._motions(i, bends, pair))
        return whole, apart

    def factor(self, name: str, stress: Sequence[Expr], waves: int, length: Expr) -> Expr:
        """On the stresses at the nodes, in so many half-waves, or with 0 in any number."""
        section, sheet, a = self.section, self.section.work.sheet, (waves or self._waves) * S.Pi / length
        whole, apart = self._assemblies(stress, sheet.let("a", a))
        guess = section.E / (1000 * Add(*(sympy.Abs(v, evaluate=False) for v in dict.fromkeys(stress))))

        def shown() -> list[Line]:
            return [
                Line(Function("det")(Function("K")(a, found)), S.Zero),
                in_words("K", "the stiffness matrix of the section, for a wave number and a load"),
                *[in_words(self._waves, "the number of half-waves that gives the least load")] * (not waves),
            ]

        block = whole.block(True, self._factor, guess if waves else self._trial, shown)
        if not waves:
            # Waves far shorter than the thickness are beyond the theory.
            most = least([S(MAX_WAVES), 16 + 4 * length / least(section.t)])
            inner = [block, *(each.block(False, self._factor, self._trial) for each in (whole, apart))]
            operands = (guess, most, *(sheet.outputs(each, [name])[0] for each in inner))
            block = Block("sweep", (), operands, 1, (self._waves, self._trial), shown)
        found: Expr = sheet.outputs(block, [name])[0]
        return found
