"""Marcus's triangular web: the values of his difference model at its nodes."""

from collections.abc import Hashable

import sympy
from sympy import Add, Dummy, Expr, Function, Rational, S

from symstat.calculus.workspace import Workspace
from symstat.errors import ProblemError, UnknownQuantityError
from symstat.formula.model import Coordinate, Line, Quantity, Step
from symstat.structures.common.base import Derivation, load_symbols
from symstat.structures.common.sketch import Numbers, Sketch
from symstat.structures.plates.common import nodal
from symstat.structures.plates.common.moments import PRINCIPAL, principal_moment
from symstat.structures.plates.common.rectangle import MEANINGS, Rigidity, isotropic_stiffness, x, y
from symstat.structures.plates.triangular.drawing import plan
from symstat.structures.plates.triangular.keys import SIGNS, TriangleKeys, Uniform

#: Steps along the base, and along the edge at 60 degrees.
Node = tuple[int, int]
_DIRECTIONS = ((1, 0), (0, 1), (-1, 1))
_RISE = sympy.sqrt(3) / 2


def _second_difference(node: Node, direction: Node) -> dict[Node, int]:
    return {(node[0] + k * direction[0], node[1] + k * direction[1]): 1 if k else -2 for k in (-1, 0, 1)}


def _laplacian(node: Node) -> dict[Node, Expr]:
    """Times h^2."""
    around = {other: Rational(2, 3) for d in _DIRECTIONS for other in _second_difference(node, d)}
    return around | {node: S(-4)}


class TriangularWeb(Derivation):
    keys, coordinates, signs = TriangleKeys, ("x", "y"), SIGNS

    def __init__(self, spec: TriangleKeys, work: Workspace) -> None:
        assert spec.method
        self.spec, self.work, self.count = spec, work, spec.method.divisions
        nodal.require_small((self.count - 1) * (self.count - 2) // 2)
        for i, load in enumerate(spec.loads, 1):
            if not isinstance(load, Uniform) or load.type != "distributed" or load.is_partial:
                raise ProblemError(
                    f"loads[{i}]: any load but a distributed one on the whole plate is unsupported in the web"
                )
        self.D, self.nu = isotropic_stiffness(work, spec.D, spec.E, spec.thickness, spec.nu)
        self.step = work.sheet.let("h", work.positive("side", spec.side) / self.count)
        self.inner = [(i, j) for j in range(1, self.count) for i in range(1, self.count - j)]
        self._values = self._solve("u", self._solve("s", {node: self._pressure(node) for node in self.inner}))
        self.names = ["w", "Mx", "My", "Mxy"]
        self.loads = load_symbols(
            [load.value for load in spec.loads if isinstance(load, Uniform)], [x, y, spec.side]
        )
        self._check()

    def _pressure(self, node: Node) -> Expr:
        place = {x: (node[0] + S.Half * node[1]) * self.step, y: node[1] * _RISE * self.step}
        return Add(*(load.value.xreplace(place) for load in self.spec.loads if isinstance(load, Uniform)))

    def _solve(self, letter: str, loads: dict[Hashable, Expr]) -> dict[Hashable, Expr]:
        """A membrane of unit meshes."""
        equations = {node: (_laplacian(node), -loads[node]) for node in self.inner}
        return nodal.solved(self.work.sheet, equations, [f"{letter}_{i}_{j}" for i, j in self.inner])  # type: ignore[arg-type]

    def _value(self, name: str, node: Node) -> Expr:
        if name == "w":
            return S.NaN if sum(node) > self.count else self._values.get(node, S.Zero) * self.step**4 / self.D
        if node not in self._values:
            return S.NaN
        k0, k60, k120 = (
            Add(*(c * self._values.get(other, 0) for other, c in _second_difference(node, d).items()))
            for d in _DIRECTIONS
        )
        curvatures = {(2, 0): k0, (0, 2): (2 * k60 + 2 * k120 - k0) / 3, (1, 1): (k60 - k120) / (2 * _RISE)}
        law = Rigidity.isotropic(S.One, self.nu).derivatives(name)
        return self.step**2 * Add(*(c * curvatures[orders] for orders, c in law.items()))

    def quantity(self, name: str) -> Quantity | None:
        if name in PRINCIPAL:
            return principal_moment(name, [self.quantity(part) for part in ("Mx", "My", "Mxy")])
        if name not in self.names:
            if name in MEANINGS:
                raise UnknownQuantityError(
                    f"'{name}' is unsupported in this web, which has {', '.join(self.names)}"
                )
            return None
        side, count = self.spec.side, self.count
        j, on_row = nodal.nearest(self.work, "j", y, _RISE * self.step, side)
        i, on_node = nodal.nearest(self.work, "i", x - j * self.step / 2, self.step, side)
        # Samples and plots take equally many nodes in each row. So they run over a rhombus, whose far half is undefined.
        left = y / (2 * _RISE)
        area = (
            Coordinate(y, S.Zero, side * _RISE, divisions=count),
            Coordinate(x, left, left + side, divisions=count),
        )
        table = [[self._value(name, (p, q)) for q in range(count + 1)] for p in range(count + 1)]
        return Quantity(
            MEANINGS[name],
            nodal.picked(self.work.sheet, name, table, i, j),
            area,
            assumptions=(on_row, on_node),
        )

    def _check(self) -> None:
        for node in dict.fromkeys([self.inner[0], self.inner[len(self.inner) // 2]]):
            moments = (
                c * self._value(name, other) / ((1 + self.nu) * self.step**2)
                for other, c in _laplacian(node).items()
                for name in ("Mx", "My")
                if other in self._values
            )
            self.work.verify("the equilibrium of an inner node", *moments, self._pressure(node))

    def steps(self) -> list[Step]:
        (i, j, h), f, lap = map(Dummy, "ijh"), Function("f"), Function("Lap")
        w, moment_sum, q = (Function(name)(i, j) for name in "wSq")
        stencil = Add(*(c * f(i + p, j + q) for (p, q), c in _laplacian((0, 0)).items()))
        return [
            Step(
                "The triangular web",
                "The node (i, j) lies i steps along the base and j steps along the edge at 60 degrees. The values are "
                "those of this model, and differ from the plate's by the square of the mesh size.",
                [
                    Line(lap(f(i, j)), sympy.factor_terms(stencil) / h**2),
                    Line(h, self.spec.side / self.count),
                ],
            ),
            Step(
                "Difference equations",
                "Both w and the moment sum S are 0 on the edges, so two banded systems are solved in turn. The curvatures "
                "follow from the second differences of w along the three directions.",
                [Line(lap(moment_sum), -q), Line(lap(w), -moment_sum / self.D)],
            ),
            Step("Self-check", "At the defaults, the finished moments balance the load at inner nodes."),
        ]

    def sketches(self, numbers: Numbers) -> list[Sketch]:
        return [plan(self.spec, numbers)]
