"""The least factor on a longitudinal compression that buckles a section, as a node of the formula."""

from collections.abc import Sequence
from functools import reduce

import sympy
from sympy import Add, Dummy, Expr, Function, Matrix, S

from symstat.calculus.series.slow_sums import least
from symstat.formula.model import Block, Line
from symstat.formula.nodes import Above, If
from symstat.structures.folded_plate.keys import MAX_WAVES
from symstat.structures.folded_plate.strips import theory
from symstat.structures.folded_plate.strips.section import Section


def greatest(values: Sequence[Expr]) -> Expr:
    return reduce(lambda a, b: If(Above(b - a), b, a), dict.fromkeys(values))


class Buckling:
    def __init__(self, section: Section, divisions: Sequence[int] | None) -> None:
        self.section, self.divisions = section, divisions
        self._variables = Dummy("Lambda"), Dummy("M"), Dummy("k")

    def _operands(self, i: int, stress: Sequence[Expr], a: Expr) -> list[Expr]:
        section, let, (factor, _, k) = self.section, self.section.work.sheet.let, self._variables
        first, second = (stress[j] for j in section.ends[i])
        width, count = let("beta", a * section.h[i]), self.divisions[i] if self.divisions else 1
        exact, divided = list[Expr](), list[Expr]()
        for bends in (False, True):
            modulus = let("k", section.stiffness[i][bends] * a ** (3 if bends else 1))
            unit = let("kappa", factor * section.t[i] * a / modulus)
            H = theory.action(bends).H.xreplace(
                {theory.NU: section.nu, theory.LOAD: unit * greatest([first, second])}
            )
            scales = [1, 1, modulus, modulus]
            exact += Matrix(4, 4, lambda p, q, H=H, c=scales: H[p, q] * width * c[p] / c[q])
            if self.divisions:
                rise = let("rise", unit * (second - first) / count)
                own = {theory.NU: section.nu, theory.WIDTH: let("width", width / count), theory.RISE: rise}
                own[theory.LOAD] = let("kappa", unit * first + k * rise)
                divided += modulus * theory.finite_strip(bends).xreplace(own)
        return [*section.e[i], *exact, *divided]

    def factor(self, name: str, stress: Sequence[Expr], waves: int, length: Expr) -> Expr:
        """On the stresses at the nodes, in so many half-waves, or with 0 in any number."""
        section, sheet = self.section, self.section.work.sheet
        a = sheet.let("a", self._variables[1] * S.Pi / length)
        guess = section.E / (1000 * Add(*(sympy.Abs(v, evaluate=False) for v in dict.fromkeys(stress))))
        # Waves far shorter than the thickness are beyond the theory.
        most = least([S(MAX_WAVES), 16 + 4 * length / least(section.t)])
        operands = (guess, most, *(v for i in range(section.n) for v in self._operands(i, stress, a)))
        plates = zip(section.ends, self.divisions or [0] * section.n, strict=True)
        layout = (k for ends, count in plates for k in (*map(section.order.index, ends), count))
        options = (waves, len(section.points), section.n, int(bool(self.divisions)), *layout)

        def shown() -> list[Line]:
            stiffness = Function("K")((waves or Dummy("M")) * S.Pi / length, found)
            return [Line(Function("det")(stiffness), S.Zero)]

        found: Expr = sheet.outputs(Block("strips", options, operands, 1, self._variables, shown), [name])[0]
        return found
