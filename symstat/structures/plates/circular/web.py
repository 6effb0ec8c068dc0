"""Marcus's radial web: the values of his difference model on rings and spokes."""

from collections import defaultdict
from collections.abc import Hashable
from dataclasses import replace

import sympy
from sympy import Add, Dummy, Expr, Function, Rational, S

from symstat.calculus.workspace import Workspace
from symstat.errors import ProblemError, UnknownQuantityError
from symstat.formula.model import Coordinate, Line, Quantity, Step
from symstat.formula.nodes import Above, Gap, when
from symstat.structures.common.base import Derivation, load_symbols
from symstat.structures.common.sketch import Numbers, Sketch
from symstat.structures.plates.circular.disc import MEANINGS, SIGNS, Disc, r, theta
from symstat.structures.plates.circular.drawing import plan, with_web
from symstat.structures.plates.circular.keys import CircleKeys, Distributed
from symstat.structures.plates.common import nodal
from symstat.structures.plates.common.moments import PRINCIPAL

#: A ring and a spoke.
Node = tuple[int, int]


class RadialWeb(Derivation):
    """The unknowns are S/h^2 and w D/h^4, both of them pressures."""

    keys, coordinates, signs = CircleKeys, ("r", "theta"), SIGNS

    def __init__(self, spec: CircleKeys, work: Workspace) -> None:
        assert spec.method
        self.spec, self.work, (self.rings, self.spokes) = spec, work, spec.method.divisions
        if self.spokes % 2:
            raise ProblemError("method.divisions: the number of spokes must be even")
        nodal.require_small(2 * self.rings * self.spokes)
        rim = spec.edges.outer
        if spec.inner_radius or spec.supports or not (rim.type == "clamped" or rim.is_plainly_pinned):
            raise ProblemError(
                "a hole, a ring and any rim but a pinned or clamped one are unsupported in the web"
            )
        self.disc = disc = Disc(spec.model_copy(update={"loads": []}), work)
        for i, load in enumerate(spec.loads, 1):
            message = (
                f"loads[{i}]: any load but a distributed one on the whole plate is unsupported in the web"
            )
            if not isinstance(load, Distributed):
                raise ProblemError(message)
            for limit, end in zip(load.r or (), (0, disc.radius), strict=False):
                work.require(Gap(limit, end, disc.radius), "==", message)
        values = [load.value for load in spec.loads if isinstance(load, Distributed)]
        self._load, let = Add(*values), work.sheet.let
        self.step, self.angle = let("h", disc.radius / self.rings), 2 * S.Pi / self.spokes
        self._chord = let("c", 2 * sympy.sin(self.angle / 2, evaluate=False))
        e = disc.nu / (2 * self.rings)
        self._ghost = S.One if rim.holds_slope else let("ghost", -(1 - e) / (1 + e))
        self._unknowns = self._solve()
        self.names = ["w", "Mr", "Mt", "Qr"]
        self.loads = load_symbols(values, [r, theta, disc.radius])
        self._check()

    def _node(self, i: int, j: int) -> Node:
        """A negative ring lies beyond the centre."""
        return abs(i), (j + (i < 0) * self.spokes // 2) % self.spokes * (i != 0)

    def _pressure(self, i: int, j: int) -> Expr:
        """At the centre it is the mean over the spokes."""
        load = self._load.xreplace({r: i * self.step})
        spokes = [j] if i or not load.has(theta) else range(self.spokes)
        values = Add(*(load.xreplace({theta: self.work.sheet.let("theta", k * self.angle)}) for k in spokes))
        if values.has(S.NaN, S.ComplexInfinity, S.Infinity, -S.Infinity):
            raise ProblemError("loads: a load that is infinite at a node is unsupported in the web")
        return values / len(spokes)

    def _laplacian(self, i: int, j: int) -> dict[Node, Expr]:
        """Times h^2. On the rim it is that of w, with its ghost."""
        if i == 0:
            return {(0, 0): S(-4)} | {(1, k): Rational(4, self.spokes) for k in range(self.spokes)}
        lean, around = Rational(1, 2 * i), 1 / (self._chord * i) ** 2
        outward = ((i - 1, j), (1 + lean) * self._ghost) if i == self.rings else ((i + 1, j), 1 + lean)
        found = defaultdict[Node, Expr](lambda: S.Zero)
        terms = [
            outward,
            ((i - 1, j), 1 - lean),
            ((i, j), -2 - 2 * around),
            ((i, j - 1), around),
            ((i, j + 1), around),
        ]
        for node, c in terms:
            found[self._node(*node)] += c
        return found

    def _solve(self) -> dict[Hashable, Expr]:
        equations: dict[Hashable, tuple[dict[Hashable, Expr], Expr]] = {}
        names = []
        for node in dict.fromkeys(
            self._node(i, j) for i in range(self.rings + 1) for j in range(self.spokes)
        ):
            stencil = self._laplacian(*node).items()
            equations["S", node] = {("w", other): c for other, c in stencil} | {("S", node): S.One}, S.Zero
            if node[0] < self.rings:
                equations["w", node] = {("S", other): c for other, c in stencil}, -self._pressure(*node)
            names += [f"{letter}_{node[0]}_{node[1]}" for letter in "su"[: 1 + (node[0] < self.rings)]]
        return nodal.solved(self.work.sheet, equations, names)

    def _value(self, name: str, i: int, j: int) -> Expr:
        def w(ring: int) -> Expr:
            if ring > self.rings:
                return self._ghost * w(ring - 2)
            return self._unknowns.get(("w", self._node(ring, j)), S.Zero)

        def moment_sum(ring: int) -> Expr:
            return self._unknowns["S", self._node(ring, j)]

        if name == "w":
            return w(i) * self.step**4 / self.disc.D
        if name == "Qr":
            return (moment_sum(i + 1) - moment_sum(i - 1)) * self.step / 2 if 0 < i < self.rings else S.NaN
        if name == "Mr" and i == self.rings and not self.spec.edges.outer.holds_slope:
            return S.Zero
        radial = 2 * w(i) - w(i + 1) - w(i - 1)
        own, other = (radial, moment_sum(i) - radial)[:: 1 if name == "Mr" else -1]
        return (own + self.disc.nu * other) * self.step**2

    def quantity(self, name: str) -> Quantity | None:
        if name not in self.names:
            if name in MEANINGS or name in PRINCIPAL or name.startswith("reaction."):
                raise UnknownQuantityError(
                    f"'{name}' is unsupported in this web, which has {', '.join(self.names)}"
                )
            return None
        i, on_ring = nodal.nearest(self.work, "i", r, self.step, self.disc.radius)
        turned, on_spoke = nodal.nearest(self.work, "k", theta, self.angle, 2 * S.Pi)
        j = self.work.sheet.name(
            "j", turned - self.spokes * sympy.floor((turned + S.Half) / self.spokes, evaluate=False)
        )
        area = [Coordinate(r, S.Zero, self.disc.radius, divisions=self.rings)]
        assumptions = [on_ring]
        # Where all spokes are alike, the angle plays no part.
        if is_round := not self._load.has(theta):
            j = S.Zero
        else:
            area.append(Coordinate(theta, S.Zero, 2 * S.Pi, bounded=False, divisions=self.spokes))
            assumptions.append(replace(on_spoke, value=when(Above(i) if name == "w" else 1, on_spoke.value)))
        spokes = range(1 if is_round else self.spokes)
        table = [[self._value(name, ring, spoke) for spoke in spokes] for ring in range(self.rings + 1)]
        value = nodal.picked(self.work.sheet, name, table, i, j)
        return Quantity(MEANINGS[name], value, tuple(area), assumptions=tuple(assumptions))

    def _check(self) -> None:
        nu, verify, last = self.disc.nu, self.work.verify, self.rings
        if self._ghost != 1:
            radial = -(1 + self._ghost) * self._unknowns["w", self._node(last - 1, 1)]
            verify("the moment on the rim", (1 - nu) * radial, nu * self._unknowns["S", (last, 1)])

        def moment_sum(ring: int) -> Expr:
            moments = (self._value(name, ring, j) for name in ("Mr", "Mt") for j in range(self.spokes))
            return Add(*moments) / ((1 + nu) * self.step**2)

        # Each ring carries the load up to half a step on either side of it.
        loads = [i * self._pressure(i, j) for i in range(1, last) for j in range(self.spokes)]
        loads.append(self._pressure(0, 0) * self.spokes / 8)
        verify("vertical equilibrium", (last - S.Half) * (moment_sum(last) - moment_sum(last - 1)), *loads)

    def steps(self) -> list[Step]:
        (i, j, h, c), f, lap = map(Dummy, "ijhc"), Function("f"), Function("Lap")
        w, moment_sum, q = (Function(name)(i, j) for name in "wSq")
        stencil = (
            f(i + 1, j)
            - 2 * f(i, j)
            + f(i - 1, j)
            + (f(i + 1, j) - f(i - 1, j)) / (2 * i)
            + (f(i, j + 1) - 2 * f(i, j) + f(i, j - 1)) / (c * i) ** 2
        )
        return [
            Step(
                "The radial web",
                f"The nodes lie on {self.rings} rings i and {self.spokes} spokes j. At the centre the Laplacian is "
                "4/h^2 times the mean of the first ring less the centre's value. The values are those of this model, and "
                "differ from the plate's by the square of the mesh size.",
                [
                    Line(lap(f(i, j)), stencil / h**2),
                    Line(h, self.disc.radius / self.rings),
                    Line(c, 2 * sympy.sin(self.angle / 2, evaluate=False)),
                ],
            ),
            Step(
                "Difference equations",
                "On the rim w = 0 and only the second equation holds, with a ghost node outside that makes the slope or "
                "the moment vanish. With A = -D times the second difference of w along a spoke, Mr = A + nu (S - A), "
                "Mt = S - A + nu A, and Qr is the central difference of S.",
                [Line(lap(moment_sum), -q), Line(lap(w), -moment_sum / self.disc.D)],
            ),
            Step(
                "Self-check",
                "At the defaults the finished moments carry the whole load, and a pinned rim has none.",
            ),
        ]

    def sketches(self, numbers: Numbers) -> list[Sketch]:
        return [
            with_web(plan(self.disc, self.spec, numbers), numbers(self.disc.radius), self.rings, self.spokes)
        ]
