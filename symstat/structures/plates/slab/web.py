"""Marcus's elastic web: the values of his difference model, at its nodes."""

import itertools
from collections.abc import Callable
from dataclasses import replace
from functools import cache

import sympy
from sympy import Add, Expr, Function, Rational, S

from symstat.calculus.algebra.exact import tidy
from symstat.calculus.workspace import Workspace
from symstat.errors import ProblemError, UnknownQuantityError
from symstat.formula.model import Assumption, Block, Line, Quantity, Step
from symstat.formula.nodes import Gap, If, IsZero
from symstat.structures.common.outline import amplitudes
from symstat.structures.plates.common.keys import PlateKeys
from symstat.structures.plates.common.moments import PRINCIPAL, principal_moment
from symstat.structures.plates.common.rectangle import MEANINGS
from symstat.structures.plates.slab.capitals import Node
from symstat.structures.plates.slab.family import SlabFamily, reaction_meaning
from symstat.structures.plates.slab.layout import COORDINATES
from symstat.structures.plates.slab.mesh import Mesh, mixed_difference, second_difference

#: How far a stencil reaches from its node.
_REACH = 2


class Web(SlabFamily):
    def __init__(self, spec: PlateKeys, work: Workspace) -> None:
        super().__init__(spec, work)
        slab = self.slab
        slab.refuse_extras("the web")
        if any(rail.edge.kr != 0 and not rail.edge.holds_slope for rail in slab.rails):
            raise ProblemError("kr is unsupported together with the web")
        assert spec.method and spec.method.divisions
        self.mesh = mesh = Mesh(slab, spec.method.divisions)
        self.indices = [
            work.sheet.name(name, sympy.floor(c / step + S.Half, evaluate=False))
            for name, c, step in zip("ij", COORDINATES, mesh.steps, strict=True)
        ]
        self._beside = cache(lambda offset: self._picked("w", mesh.deflection, offset))
        self._table = cache(self._tabulated)
        self.fields = ["w", "Mx", "My", "Mxy", *(["Qx", "Qy"] if slab.is_uniform else [])]
        self.names = [*self.fields, *self.reactions]
        self._check()

    def _tabulated(self, values: Callable[[Node], Expr]) -> list[Expr]:
        nx, ny = self.mesh.divisions
        return [
            values((i, j)) for i in range(-_REACH, nx + _REACH + 1) for j in range(-_REACH, ny + _REACH + 1)
        ]

    def _picked(self, name: str, values: Callable[[Node], Expr], offset: Node) -> Expr:
        """The value at a neighbour of the point's node."""
        i, j = (index + step for index, step in zip(self.indices, offset, strict=True))
        row = (i + _REACH) * (self.mesh.divisions[1] + 2 * _REACH + 1) + j + _REACH + 1
        block = Block(
            "pick", (1,), (row, *self._table(values)), 1, shown=lambda: [Line(found, Function(name)(i, j))]
        )
        compass = "W" * -offset[0] + "E" * offset[0] + "S" * -offset[1] + "N" * offset[1]
        (found,) = self.work.sheet.outputs(block, [f"{name}_{compass or 'C'}"])
        return found

    def _curvature(self, axis: int, offset: Node = (0, 0)) -> Expr:
        return (
            Add(*(c * self._beside(n) for n, c in second_difference(offset, axis).items()))
            / self.mesh.steps[axis] ** 2
        )

    def _force_on_edge(self, node: Node) -> Expr:
        mesh = self.mesh
        is_real = all(0 <= k <= count for k, count in zip(node, mesh.divisions, strict=True))
        return mesh.force(node) if is_real and mesh.share(node, 0) * mesh.share(node, 1) < 1 else S.Zero

    def _shear(self, axis: int) -> Expr:
        """On an edge, the moment sum outside follows from the node's equilibrium."""
        along, across = self.mesh.steps[axis], self.mesh.steps[1 - axis]

        def moment(k: int, aside: int = 0) -> Expr:
            offset = (aside, k) if axis else (k, aside)
            return -self.slab.D * (self._curvature(0, offset) + self._curvature(1, offset))

        pressure = 2 * self._picked("F", self._force_on_edge, (0, 0)) / (along * across)
        rest = along * (pressure + (moment(0, 1) - 2 * moment(0) + moment(0, -1)) / across**2) / 2
        near, far = (self._is_on_edge(axis, end) for end in (0, 1))
        inside = If(far, (moment(0) - moment(-1)) / along - rest, (moment(1) - moment(-1)) / (2 * along))
        return If(near, (moment(1) - moment(0)) / along + rest, inside)

    def _is_on_edge(self, axis: int, end: int) -> Expr:
        return IsZero(self.indices[axis] - end * self.mesh.divisions[axis])

    def _field(self, name: str) -> Expr:
        """Twist and shears are undefined at the corners, which lack a diagonal ghost."""
        if name == "w":
            return self._beside((0, 0))
        unit, (hx, hy) = self.slab.plate.rigidity, self.mesh.steps
        twist = Add(*(i * j * self._beside((i, j)) for i in (-1, 1) for j in (-1, 1))) / (4 * hx * hy)
        if name[0] == "Q":
            return self._shear("xy".index(name[1]))
        curvatures = {(2, 0): self._curvature(0), (0, 2): self._curvature(1), (1, 1): twist}
        return (
            self.slab.D
            / unit.Dx
            * Add(*(c * curvatures[orders] for orders, c in unit.derivatives(name).items()))
        )

    def quantity(self, name: str) -> Quantity | None:
        if name in PRINCIPAL:
            return principal_moment(name, [self.quantity(part) for part in ("Mx", "My", "Mxy")])
        if column := self.reacting(name):
            force = self.mesh.forces[self.slab.columns.index(column)]
            words = "an unknown of the difference equations"
            named = cache(
                lambda: amplitudes(self.work, {f"R_{column.label}": force}, words, "at the defaults")
            )
            return Quantity(reaction_meaning(column), force, shown=lambda _: named()[0], rational=True)
        if name not in self.fields:
            if name in MEANINGS or name.startswith("corner."):
                raise UnknownQuantityError(
                    f"'{name}' is unsupported in this web, which has {', '.join(self.fields)}"
                )
            return None
        value = shown = self._field(name)
        if name in ("Mxy", "Qx", "Qy"):
            on_edges = [self._is_on_edge(axis, 0) + self._is_on_edge(axis, 1) for axis in (0, 1)]
            value = If(on_edges[0] * on_edges[1], S.NaN, value)
        mesh = self.mesh
        if mesh.rigid and name != "w":
            value = If(self._picked("rigid", self._is_rigid(name), (0, 0)), S.NaN, value)
        on_node = tuple(
            Assumption(Gap(c, index * step, length), "==", f"{c} must lie on a node of the web")
            for c, index, step, length in zip(
                COORDINATES, self.indices, mesh.steps, self.slab.lengths, strict=True
            )
        )
        area = tuple(replace(c, divisions=count) for c, count in zip(self.area, mesh.divisions, strict=True))
        return Quantity(
            MEANINGS[name],
            value,
            area,
            lambda _: tidy(shown) if name[0] == "M" else shown,
            assumptions=on_node,
            rational=True,
        )

    def _is_rigid(self, name: str) -> Callable[[Node], Expr]:
        """No law gives a moment at a rigid node, and so no shear that is a difference with it."""

        def needs_one(node: Node) -> Expr:
            used = [node]
            if name[0] == "Q":
                axis = "xy".index(name[1])
                on_edge = self.mesh.share(node, axis) < 1
                used += [
                    other for k in (axis, 1 - axis)[: 1 + on_edge] for other in second_difference(node, k)
                ]
            return S(int(not self.mesh.rigid.isdisjoint(used)))

        return needs_one

    def _place(self, node: Node) -> dict[sympy.Symbol, Expr]:
        shares = (Rational(k, count) for k, count in zip(node, self.mesh.divisions, strict=True))
        return {
            c: share * length for c, share, length in zip(COORDINATES, shares, self.slab.lengths, strict=True)
        }

    def _free_node(self) -> Node | None:
        """An inner node off the line supports and rigid capitals, near the centre."""
        mesh, (nx, ny) = self.mesh, self.mesh.divisions
        free = [n for n in mesh.nodes if all(n[1 - rail.axis] != index for rail, index in mesh.lines.items())]
        free = [
            n
            for n in free
            if mesh.rigid.isdisjoint(
                (n[0] + i, n[1] + j) for i, j in ((0, 0), (1, 0), (-1, 0), (0, 1), (0, -1))
            )
        ]
        return min(free, key=lambda n: abs(2 * n[0] - nx) + abs(2 * n[1] - ny), default=None)

    def _check(self) -> None:
        mesh, slab, verify = self.mesh, self.slab, self.work.verify
        for column, node, force in zip(slab.columns, mesh.columns, mesh.forces, strict=True):
            terms = (
                (mesh.deflection(node),) if column.k is None else (column.k * mesh.deflection(node), -force)
            )
            verify(f"the condition of column {column.label}", *terms)
        for node, axis in itertools.product(sorted(mesh.rigid), (0, 1)):
            verify(
                "a rigid capital", *(c * mesh.deflection(n) for n, c in second_difference(node, axis).items())
            )
        if (centre := self._free_node()) is None:
            return
        (hx, hy), nu = mesh.steps, slab.plate.rigidity.D1 / slab.plate.rigidity.Dx
        moments = [
            (c * self._field(name) * hx * hy / mesh.steps[axis] ** 2, self._place(node))
            for axis, name in enumerate(("Mx", "My"))
            for node, c in second_difference(centre, axis).items()
        ]
        twists = []
        for corner, sign in mixed_difference((centre[0] - 1, centre[1] - 1)).items():
            stiffness = Add(*(slab.D.xreplace(self._place(node)) for node in mixed_difference(corner))) / 4
            difference = Add(*(c * mesh.deflection(node) for node, c in mixed_difference(corner).items()))
            twists.append(-2 * sign * (1 - nu) * stiffness * difference / (hx * hy))
        verify("the equilibrium of an inner node", *moments, *twists, mesh.force(centre))

    def steps(self) -> list[Step]:
        mesh, centre = self.mesh, self._free_node()
        return [
            Step(
                "The elastic web",
                f"The plate is cut into {mesh.divisions[0]} by {mesh.divisions[1]} meshes, with a ghost node outside each "
                "node of an edge. The curvatures are second differences, the twist is the mixed difference of a mesh, and "
                "the loads go to the nodes by the lever rule. The values are those of this model, and differ from the "
                "plate's by the square of the mesh size."
                + " Within a rigid capital the curvatures and twists are held at zero, each by a multiplier."
                * bool(mesh.rigid),
            ),
            Step(
                "Difference equations",
                f"The least energy gives {mesh.size} equations, a banded system that is solved for each set of values. "
                "With u = w D/(h_x h_y), this is the equation of a node near the centre.",
                [mesh.equation_at(centre)] if centre else [],
            ),
            Step(
                "Self-check",
                "At the defaults, the finished moments balance that node's load, and each column holds.",
            ),
        ]
