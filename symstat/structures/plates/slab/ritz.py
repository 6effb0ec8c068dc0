"""A plate whose stiffness varies, by Ritz's method: the least energy among products of polynomials."""

import itertools

import sympy
from sympy import Add, Dummy, Expr, Function, S

from symstat.calculus.series.profiles import Band, Profile, Spike
from symstat.calculus.workspace import Workspace
from symstat.errors import ProblemError
from symstat.formula.model import Block, Line, Quantity, Step
from symstat.formula.nodes import BITS, If, IsZero, Series
from symstat.structures.plates.common.keys import PlateKeys
from symstat.structures.plates.common.rectangle import CORNERS, MEANINGS, Derivatives, Rigidity, x, y
from symstat.structures.plates.slab import checks
from symstat.structures.plates.slab.columns import Place, limits, profiles
from symstat.structures.plates.slab.corners import ORDERS, Corners
from symstat.structures.plates.slab.family import SlabFamily
from symstat.structures.plates.slab.layout import COORDINATES

_DEGREE, _SETS = 44, 4
#: What the differences between falling degrees weigh in the estimate of the error.
_MULTIPLES = (6, 1, S.One / 64)
#: Third derivatives of a polynomial of this degree magnify rounding at the edges.
_DIGITS = (10, 10, 9, 7)
_U = Dummy("u")
_UNKNOWN = Function("w")(x, y)


class Ritz(SlabFamily):
    def __init__(self, spec: PlateKeys, work: Workspace) -> None:
        super().__init__(spec, work)
        slab = self.slab
        self.corners = Corners(slab, slab.rails)
        if spec.supports:
            raise ProblemError("supports are unsupported with a varying stiffness; try the web")
        if any(
            spot.kind in ("root", "tip") and work.decide(spot.condition) != 0 for spot in self.corners.spots
        ):
            raise ProblemError(
                "a free edge that meets a clamped or a free one is unsupported with a varying stiffness; try the web"
            )
        self.rigidity = Rigidity.isotropic(slab.D, slab.plate.rigidity.D1)
        self._handle = self._solution()
        self._sampled: dict[Place, list[Expr]] = {}
        self.names = [*MEANINGS, *(f"corner.{corner}" for corner in CORNERS)]
        checks.check(slab, lambda name: (self._field(name, (x, y), 0), self._doubt(name, (x, y))), [])

    def _energy(self) -> list[tuple[tuple[int, int], tuple[int, int], Expr]]:
        """The moments' work on the curvatures, for D = 1: two derivatives of w, and their factor."""
        unit = self.slab.plate.rigidity
        pairs = (("Mx", (2, 0), -1), ("My", (0, 2), -1), ("Mxy", (1, 1), -2))
        return [
            (own, other, sign * c) for name, own, sign in pairs for other, c in unit.derivatives(name).items()
        ]

    def _solution(self) -> Expr:
        slab, (a, b) = self.slab, self.slab.lengths
        orders, factors = list[int](), []
        for (own, other, c), ((i, j), d) in itertools.product(self._energy(), slab.powers.items()):
            orders += [own[0], other[0], i, own[1], other[1], j]
            scale = (2 / a) ** (own[0] + other[0] - 1) * (2 / b) ** (own[1] + other[1] - 1)
            factors.append(c * d * a**i * b**j * scale)
        for rail in slab.rails:
            length, width = slab.lengths[:: 1 - 2 * rail.axis]
            for stiffness, t, n in ((rail.edge.k, 0, 0), (rail.edge.kr, 0, 1), (rail.edge.EI, 2, 0)):
                if stiffness != 0:
                    both = [t, t, 0], [n, n, -2 if rail.end else -1]
                    orders += [*both[rail.axis], *both[1 - rail.axis]]
                    factors.append(stiffness * (2 / length) ** (2 * t - 1) * (2 / width) ** (2 * n))
        along = [
            (p, n, f)
            for load in slab.plate.loads
            for p, n, f in zip(profiles(load), (a, b), (load.factor, 1), strict=True)
        ]
        held = [
            int(h)
            for axis in (1, 0)
            for r in slab.edges[axis]
            for h in (r.edge.holds_deflection, r.edge.holds_slope)
        ]
        options = (
            0,
            _DEGREE,
            _SETS,
            len(factors),
            len(along) // 2,
            *held,
            *orders,
            *(int(isinstance(p, Spike)) for p, *_ in along),
        )
        operands = (*factors, *(operand for load in along for operand in _on_square(*load)))
        return self.work.sheet.outputs(Block("galerkin", options, operands, 1, (_U,)), ["solution"])[0]

    def _derivatives(self, name: str) -> Derivatives:
        """The stiffness varies, so the shears hold its derivatives too."""

        def moment(which: str) -> Expr:
            return Add(
                *(c * _UNKNOWN.diff(x, i, y, j) for (i, j), c in self.rigidity.derivatives(which).items())
            )

        if ORDERS[name] < 3:
            return self.rigidity.derivatives(name)
        along, across = (x, y) if name[1] == "x" else (y, x)
        shear = moment(f"M{along}").diff(along) + moment("Mxy").diff(across) * (2 if name[0] == "V" else 1)
        marks = {(i, j): Dummy() for i in range(4) for j in range(4) if 1 < i + j < 4}
        linear = shear.xreplace({_UNKNOWN.diff(x, i, y, j): mark for (i, j), mark in marks.items()})
        return {orders: c for orders, mark in marks.items() if (c := linear.diff(mark)) != 0}

    def _field(self, name: str, at: Place, k: int) -> Expr:
        (a, b), place = self.slab.lengths, dict(zip(COORDINATES, at, strict=True))
        if at not in self._sampled:
            block = Block(
                "galerkin", (1, _SETS), (self._handle, 2 * at[0] / a - 1, 2 * at[1] / b - 1), 16 * _SETS
            )
            self._sampled[at] = self.work.sheet.outputs(
                block, [f"w_{i}{j}" for i in range(4) for j in range(4)] * _SETS
            )
        terms = self._derivatives(name).items()
        found = self._sampled[at][16 * k :]
        return Add(
            *(c.xreplace(place) * (2 / a) ** i * (2 / b) ** j * found[4 * i + j] for (i, j), c in terms)
        )

    def _doubt(self, name: str, at: Place) -> Expr:
        spread = Add(
            *(m * sympy.Abs(self._field(name, at, k), evaluate=False) for k, m in enumerate(_MULTIPLES, 1))
        )
        size = Add(*(sympy.Abs(self._field(name, place, 0), evaluate=False) for place in self._probes()))
        resolution = 2 * Add(*self.slab.lengths) / _DEGREE
        return spread * self.corners.blindness(name, at, resolution) + size / 10 ** (
            _DIGITS[ORDERS[name]] + 3
        )

    def _probes(self) -> list[Place]:
        a, b = self.slab.lengths
        return [(a * 3 / 7, b * 5 / 11), (a / 9, b * 5 / 6)]

    def _quantity(self, meaning: str, name: str, at: Place, factor: int = 1) -> Quantity:
        value = self.corners.at_spots(name, at, self._field(name, at, 0), {})
        for load in self.slab.plate.loads if ORDERS[name] > 1 else ():
            value = self._beside_load(name, at, load.factor, profiles(load), value)
        shown = Add(*(c * _UNKNOWN.diff(x, i, y, j) for (i, j), c in self._derivatives(name).items()))
        return Quantity(
            meaning,
            factor * value,
            self.area if at == (x, y) else (),
            None
            if at != (x, y)
            else lambda decide: self._polynomial() if name == "w" else self._named(shown),
            digits=_DIGITS[ORDERS[name]],
            estimated=True,
            truncation=abs(factor) * self._doubt(name, at),
        )

    def _polynomial(self) -> Expr:
        i, j = Dummy("i"), Dummy("j")
        term = Function("c")(i, j) * Function("X")(i, x) * Function("Y")(j, y)
        return Series(Series(term, j, BITS), i, BITS)

    def _named(self, value: Expr) -> Expr:
        """With the sum in place of w, so that the result stays a node that evaluates itself."""
        return value.xreplace(
            {
                d: sympy.Derivative(self._polynomial(), *d.variable_count)
                for d in value.atoms(sympy.Derivative)
            }
        )

    def _beside_load(
        self, name: str, at: Place, factor: Expr, along: tuple[Profile, Profile], value: Expr
    ) -> Expr:
        """A polynomial is finite under a point load, and has no jump under a line load."""
        on = [self.slab.meets(axis, at[axis], p.at) for axis, p in enumerate(along) if isinstance(p, Spike)]
        if len(on) == 2 or (on and ORDERS[name] == 3):
            return If((1 - IsZero(factor)) * sympy.Mul(*on), S.NaN, value)
        return value

    def quantity(self, name: str) -> Quantity | None:
        return self.of_plate(name, self._quantity)

    def steps(self) -> list[Step]:
        density = Add(
            *(
                c * _UNKNOWN.diff(x, p[0], y, p[1]) * _UNKNOWN.diff(x, q[0], y, q[1])
                for p, q, c in self._energy()
            )
        )
        area = (x, 0, self.slab.plate.a), (y, 0, self.slab.plate.b)
        energy = sympy.Integral(sympy.Symbol("D") * density / 2 - sympy.Symbol("q") * _UNKNOWN, *area)
        return [
            Step(
                "Energy",
                "A varying stiffness has no Lévy series. The deflection makes the energy least, together with "
                "that of any springs and beams on the edges.",
                [Line("D", self.slab.D), Line("energy", energy)],
            ),
            Step(
                "Ritz's method",
                f"X and Y are polynomials up to the degree {_DEGREE} that meet the held conditions of the edges: cubics, "
                "and twice integrated Legendre polynomials. The c solve a linear system, once for each set of values. "
                "The error is an estimate: a multiple of the spread of four degrees that span a factor of 4.",
                [Line("w", self._polynomial())],
            ),
            Step(
                "Self-check",
                "At the defaults, the fields meet both conditions at a point of each edge, within their error.",
            ),
        ]


def _on_square(profile: Profile, length: Expr, factor: Expr) -> tuple[Expr, ...]:
    """Its start, its end and its intensity, in u from -1 to 1."""
    intensity = profile.shape.at((_U + 1) * length / 2) * length / 2 if isinstance(profile, Band) else S.One
    return *(2 * at / length - 1 for at in limits(profile)), factor * intensity
