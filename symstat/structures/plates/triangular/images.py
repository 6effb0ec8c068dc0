"""A point load on the pinned triangle, as its mirror images on a pinned strip.

Reflected across the sloping edges again and again, the triangle fills the strip 0 <= y <= height. The five
triangles that touch the plate are summed in closed form. All others are half a side away at least.
"""

import sympy
from sympy import Abs, Add, Dummy, Expr, Matrix, Rational, S

from symstat.calculus.algebra import exact
from symstat.calculus.bvp.operators import Operator, Root
from symstat.calculus.series.harmonic_sums import Decay, HarmonicSum, Position, majorant
from symstat.calculus.series.profiles import FourierTerm, Spike, sine_coefficient
from symstat.calculus.workspace import Workspace
from symstat.formula.nodes import BITS, AtLeast, Gap, If, Series, Tail
from symstat.structures.plates.common.rectangle import Rigidity, transposed_name, x, y

#: After this many reflections the pattern repeats, three sides further on.
_PERIOD = 6
_NEAR = 2


def mirrored(point: Matrix, side: Expr, count: int) -> Matrix:
    """The image in the triangle that lies `count` places to the right."""
    if count < 0:
        x_image, y_image = mirrored(Matrix([side - point[0], point[1]]), side, -count)
        return Matrix([side - x_image, y_image])
    for k in range(count):
        normal = Matrix([sympy.sqrt(3), (-1) ** k]) / 2
        foot = Matrix([side * (k // 2 + 1), 0])
        point = (point - 2 * normal * normal.dot(point - foot)).expand()
    return point


class Images:
    def __init__(self, side: Expr, rigidity: Rigidity, at: tuple[Expr, Expr], work: Workspace) -> None:
        self.side, self.rigidity, self.work, self.index = side, rigidity, work, Dummy("m")
        self.height = side * sympy.sqrt(3) / 2
        self.alpha = alpha = work.sheet.name("alpha_m", self.index * S.Pi / self.height)
        strip = Operator(rigidity.equation(alpha), (Root(-alpha, 2, S.One), Root(alpha, 2, S.Zero)))
        self._waves = strip.response([S.Zero] * 3 + [1 / rigidity.Dy], S.Zero)
        self.places = {
            k: tuple(
                work.sheet.let(f"{axis}_{k}", c)
                for axis, c in zip("xy", mirrored(Matrix(at), side, k), strict=True)
            )
            if k
            else at
            for k in range(-_NEAR - _PERIOD, _NEAR + _PERIOD + 1)
        }

    def _coefficient(self, k: int) -> list[FourierTerm]:
        terms = sine_coefficient(Spike(self.places[k][1]), self.height)
        return [FourierTerm(t.factor * (-1) ** (k % 2), t.power, t.phase, t.at) for t in terms]

    def field(self, name: str) -> Expr:
        """Under a unit load."""
        cosine, operator = self.rigidity.across(transposed_name(name), self.alpha)
        # Each side's wave is (c0 + c1 d) exp(-alpha d), at the distance d.
        before, after = (
            [exact.tidy(c.re) * sign**k for _, poly in wave.under(operator) for k, c in enumerate(poly)]
            + [S.Zero] * 2
            for wave, sign in zip(self._waves, (-1, 1), strict=True)
        )
        near = HarmonicSum(Position(self.work, y, self.height, S.Zero), self.alpha, cosine)
        for k in range(-_NEAR, _NEAR + 1):
            gap = Gap(x, self.places[k][0], self.side)
            beyond = AtLeast(gap)
            near.add_decaying(
                self._coefficient(k),
                Decay(If(beyond, gap, -gap), ((beyond, after[:2]), (1 - beyond, before[:2]))),
            )
        far = self._far(-1, after) + self._far(1, before)
        along = (sympy.cos if cosine else sympy.sin)(self.alpha * y)
        count = self.work.sheet.let("N", Rational(2, 5) * BITS + 6)
        return near.total() + Series(far * along, self.index, count) + Tail(self._tail(after, count))

    def _far(self, direction: int, wave: list[Expr]) -> Expr:
        """The images on one side, each with all its repetitions as a geometric series."""
        alpha, period = self.alpha, 3 * self.side
        ratio = sympy.exp(-alpha * period)
        corner = self.side * int(direction > 0)
        constant = slope = S.Zero
        for k in range(direction * (_NEAR + 1), direction * (_NEAR + _PERIOD + 1), direction):
            lag = direction * (self.places[k][0] - corner)
            strength = Add(*(t.value(alpha, self.index, self.height) for t in self._coefficient(k)))
            strength *= sympy.exp(-alpha * lag) / (1 - ratio)
            constant, slope = constant + strength * (lag + period * ratio / (1 - ratio)), slope + strength
        A, B = self.work.sheet.let("A", slope), self.work.sheet.let("B", constant)
        distance = direction * (corner - x)
        return (A * (wave[0] + wave[1] * distance) + B * wave[1]) * sympy.exp(-alpha * distance)

    def _tail(self, wave: list[Expr], count: Expr) -> Expr:
        """Twelve rows of images lie between 1/2 and 5 sides away. From the sixth on, each term is under half the last."""
        alpha, last = self.alpha, (count - 1) * S.Pi / self.height
        each = majorant(wave[0], alpha) + 5 * Abs(self.side) * majorant(wave[1], alpha)
        return (4 * _PERIOD * 2 / self.height * each * sympy.exp(-alpha * self.side / 2)).xreplace(
            {alpha: last}
        )
