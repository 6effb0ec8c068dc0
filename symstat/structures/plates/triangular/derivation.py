"""kind = "triangular-plate": an equilateral Kirchhoff plate, pinned on all three edges."""

import sympy
from sympy import Add, Dummy, Expr, Function, Mul, Rational, S

from symstat.calculus.algebra import exact
from symstat.calculus.workspace import Workspace
from symstat.errors import ProblemError, VerificationError
from symstat.formula.model import Coordinate, Line, Quantity, Step
from symstat.formula.nodes import Gap, If, IsZero, switched
from symstat.structures.common.base import Derivation, load_symbols
from symstat.structures.common.sketch import Numbers, Sketch
from symstat.structures.plates.common.keys import Point, Temperature
from symstat.structures.plates.common.moments import PRINCIPAL, principal_moment
from symstat.structures.plates.common.rectangle import (
    MEANINGS,
    Rigidity,
    free_curvature,
    isotropic_stiffness,
    refuse_anisotropy,
    x,
    y,
)
from symstat.structures.plates.triangular.drawing import plan
from symstat.structures.plates.triangular.images import Images
from symstat.structures.plates.triangular.keys import SIGNS, TriangleKeys
from symstat.structures.plates.triangular.web import TriangularWeb

_ROOT = sympy.sqrt(3)


def _laplacian(value: Expr) -> Expr:
    return value.diff(x, 2) + value.diff(y, 2)


class TriangularPlateDerivation(Derivation):
    keys = TriangleKeys
    coordinates = ("x", "y")
    signs = SIGNS

    @classmethod
    def derive(cls, spec: TriangleKeys, work: Workspace) -> Derivation:
        refuse_anisotropy(spec.foundation, spec.orthotropic)
        if spec.edges is not None:
            raise ProblemError("edges: this is unsupported, as a triangle is pinned all round")
        return TriangularWeb(spec, work) if spec.method else cls(spec, work)

    def __init__(self, spec: TriangleKeys, work: Workspace) -> None:
        self.work, self.spec, self.side = work, spec, work.positive("side", spec.side)
        self.D, nu = isotropic_stiffness(work, spec.D, spec.E, spec.thickness, spec.nu)
        self.rigidity = Rigidity.isotropic(self.D, nu)
        self.uniform = {"distributed": S.Zero, "moment": S.Zero}
        self.thermal_moment = S.Zero
        self.forces: list[tuple[Point, Images]] = []
        for i, load in enumerate(spec.loads, 1):
            if isinstance(load, Temperature):
                self.thermal_moment += self.D * (1 + nu) * free_curvature(f"loads[{i}]", load, spec.thickness)
            elif isinstance(load, Point):
                load = load.model_copy(update={"at": self._joined(f"loads[{i}].at", *load.at)})
                for distance in self._clearances(*load.at):
                    work.require(distance, ">=", f"loads[{i}].at is outside the triangle")
                self.forces.append((load, Images(self.side, self.rigidity, load.at, work)))
            elif load.value.has(x, y):
                raise ProblemError(
                    f"loads[{i}].value: a load that depends on a coordinate is unsupported, except in the web"
                )
            elif load.is_partial:
                raise ProblemError(
                    f"loads[{i}]: a load on a part of the triangle or on one edge is unsupported"
                )
            else:
                self.uniform[load.type] += load.value
        self.shapes = self._shapes()
        self.names = list(MEANINGS)
        values = [load.difference if isinstance(load, Temperature) else load.value for load in spec.loads]
        self.loads = load_symbols(values, [self.side])
        self._check()

    def _joined(self, key: str, at_x: Expr, at_y: Expr) -> tuple[Expr, Expr]:
        """Within rounding of an edge, a place is on it."""
        side, joined = self.side, self.work.joined
        for run in (side / 2, at_x, side - at_x):
            at_y = joined(key, at_y, S.Zero, run * _ROOT, side)
        return joined(key, at_x, at_y / _ROOT, side - at_y / _ROOT, side), at_y

    def _clearances(self, at_x: Expr, at_y: Expr) -> list[Expr]:
        """Proportional to the distances from the three edges."""
        side = self.side
        return [Gap(at_y, 0, side), Gap(at_x, at_y / _ROOT, side), Gap(side - at_y / _ROOT, at_x, side)]

    def _shapes(self) -> list[tuple[Expr, Expr]]:
        """The load and the edge moment, each with the deflection per unit.

        That is the product of the distances from the edges times a quadratic with the triangle's symmetry.
        """
        side = Dummy("side")
        product = y * (_ROOT * x - y) * (_ROOT * (side - x) - y)
        trials = [product, product * ((x - side / 2) ** 2 + (y - side * _ROOT / 6) ** 2)]
        sums = [sympy.expand(-self.D * _laplacian(trial)) for trial in trials]
        states = [(sympy.expand(-_laplacian(s)), s.xreplace({y: 0})) for s in sums]
        rows = [{k: state[i].xreplace({x: 0, y: 0}) for k, state in enumerate(states)} for i in (0, 1)]
        shapes = []
        for i, (a, b) in enumerate(exact.solve(rows, [[S.One, S.Zero], [S.Zero, S.One]]) or ()):
            if any(sympy.expand(a * states[0][k] + b * states[1][k]) != int(i == k) for k in (0, 1)):
                raise VerificationError("the derivation fails its self-check: the polynomial is off")
            quadratic = exact.tidy(sympy.expand(a + b * trials[1] / product))
            shapes.append((product * quadratic).xreplace({side: self.side}))
        loads = self.uniform["distributed"], self.uniform["moment"] + self.thermal_moment
        return list(zip(loads, shapes, strict=True))

    def field(self, name: str) -> Expr:
        terms = [-self.thermal_moment] if name in ("Mx", "My") else []
        for load, shape in self.shapes:
            if load != 0:
                derivatives = self.rigidity.derivatives(name).items()
                value = Add(*(c * shape.diff(x, i, y, j) for (i, j), c in derivatives))
                terms.append(load * (shape if name == "w" else exact.tidy(sympy.expand(value))))
        for force, images in self.forces:
            is_on_edge = IsZero(Mul(*self._clearances(*force.at)))
            terms.append(If(is_on_edge, 0, switched(force.value, images.field(name))))
        return Add(*terms)

    def quantity(self, name: str) -> Quantity | None:
        if name in PRINCIPAL:
            return principal_moment(name, [self.quantity(part) for part in ("Mx", "My", "Mxy")])
        if name not in MEANINGS:
            return None
        area = Coordinate(y, S.Zero, self.side * _ROOT / 2), Coordinate(x, y / _ROOT, self.side - y / _ROOT)
        return Quantity(MEANINGS[name], self.field(name), area)

    def _check(self) -> None:
        w, Mx, My, Mxy = map(self.field, ("w", "Mx", "My", "Mxy"))
        along = self.side * Rational(389, 1009)
        for point, (nx, ny) in (
            ({x: along, y: S.Zero}, (S.Zero, S.One)),
            ({x: along / 2, y: along * _ROOT / 2}, (_ROOT / 2, -S.Half)),
            ({x: self.side - along / 2, y: along * _ROOT / 2}, (_ROOT / 2, S.Half)),
        ):
            self.work.verify("w on an edge", (w, point))
            moments = ((value, point) for value in (nx**2 * Mx, ny**2 * My, 2 * nx * ny * Mxy))
            self.work.verify("the moment on an edge", *moments, -self.uniform["moment"])

    def steps(self) -> list[Step]:
        w = Function("w")(x, y)
        images = Step(
            "Point loads",
            "Reflected across the sloping edges with alternating signs, a load fills a pinned strip with six images in "
            "every three sides. The sine series of the five nearest sum to polylogarithms, and the rest falls "
            "geometrically.",
            [Line("w", self.field("w"))] if self.forces else [],
        )
        return [
            Step("The equation", "", [Line(self.D * _laplacian(_laplacian(w)), Function("q")(x, y))]),
            Step(
                "Uniform loads",
                "On a straight pinned edge -D times the Laplacian of w is the edge moment; heat adds D (1 + nu) kappa. "
                "The product of the distances from the edges times a quadratic meets that and the equation. "
                "Per unit load and per unit edge moment:",
                [Line(name, shape) for name, (_, shape) in zip(("w_q", "w_m"), self.shapes, strict=True)],
            ),
            *([images] if self.forces else []),
            Step(
                "Self-check",
                "The polynomials meet the equation identically. The finished fields meet both conditions of each edge, "
                "at a point of it, within the bounds of ball arithmetic.",
            ),
        ]

    def sketches(self, numbers: Numbers) -> list[Sketch]:
        return [plan(self.spec, numbers)]
