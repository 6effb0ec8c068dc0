"""What a load does to a slice of the section, and its share in each mode."""

from collections.abc import Sequence

from sympy import Abs, Add, Expr, S, Symbol

from symstat.calculus.algebra.exppoly import ExpPoly, recognise
from symstat.calculus.bvp.line_parts import Impulse, Spread
from symstat.errors import ProblemError
from symstat.formula.nodes import Gap, Needs, switched, when
from symstat.structures.folded_plate.chain import Chain, tridiagonal
from symstat.structures.folded_plate.keys import Distributed, LineLoad, Load, Point, SelfWeight
from symstat.structures.folded_plate.midline import Midline, Vector, dot, left_of
from symstat.structures.folded_plate.modes import Mode

x = Symbol("x")


class Pattern:
    """A pattern over the section, times the load's `value` along the span."""

    def __init__(self, number: int, load: Load, chain: Midline, length: Expr) -> None:
        self.number, self.load, self.chain, self.length = number, load, chain, length
        self.key, work = f"loads[{number}]", chain.work
        #: Forces on nodes, and forces per area on plates.
        self.forces: dict[int, Vector] = {}
        self.pressures: dict[int, Vector] = {}
        if isinstance(load, LineLoad | Point):
            self.forces[self._counted("node", load.node, len(chain.points))] = self._unit(load.direction)
        else:
            listed = range(1, chain.n + 1) if load.plates is None else load.plates
            plates = [self._counted("plates", number, chain.n) for number in listed]
            if not plates or len(set(plates)) < len(plates):
                raise ProblemError(f"{self.key}.plates: name one plate or more, each once")
            self.pressures = {i: self._pressure(load, i) for i in plates}
        if isinstance(load, Point):
            self.range = (work.within(f"{self.key}.at", load.at, S.Zero, length),) * 2
        else:
            self.range = work.stretch(f"{self.key}.x", load.x, S.Zero, length)
            self.along: ExpPoly = work.nudged(recognise(load.value, x, f"{self.key}.value"), length)

    def _counted(self, key: str, number: int, count: int) -> int:
        if not 1 <= number <= count:
            raise ProblemError(
                f"{self.key}.{key}: {number} is outside the section, which counts from 1 to {count}"
            )
        return number - 1

    def _unit(self, direction: Vector) -> Vector:
        return self.chain.work.unit_vector(f"{self.key}.direction", direction)

    def _pressure(self, load: SelfWeight | Distributed, i: int) -> Vector:
        if isinstance(load, SelfWeight):
            return S.Zero, -self.chain.t[i]
        normal = left_of(self.chain.e[i])
        if load.direction == "normal":
            return -normal[0], -normal[1]
        y, z = self._unit(load.direction)
        share = Abs(dot(normal, (y, z))) if load.projected else 1
        return share * y, share * z


class Loading(Pattern):
    """In Schardt's theory."""

    chain: Chain

    def __init__(self, number: int, load: Load, chain: Chain, length: Expr) -> None:
        super().__init__(number, load, chain, length)
        self.moments = self._held_moments()

    def _across(self, force: Vector | None, i: int) -> Expr:
        """The part at right angles to a plate; exactly 0 for a force in its plane."""
        if force is None or (part := dot(force, left_of(self.chain.e[i]))).is_Rational:
            return S.Zero if force is None else part
        return self.chain.work.sheet.let(
            f"p{self.number}_{i + 1}", Gap(part, 0, Abs(force[0]) + Abs(force[1]))
        )

    def _held_moments(self) -> list[Expr]:
        """Of the slice as a continuous beam over its inner nodes, with the end plates as cantilevers."""
        chain, n = self.chain, self.chain.n
        self.normal = [self._across(self.pressures.get(i), i) for i in range(n)]
        self.tips = [self._across(self.forces.get(node), i) for node, i in ((0, 0), (n, n - 1))]
        first, last = (
            self.normal[i] * chain.h[i] ** 2 / 2 + tip * chain.h[i]
            for i, tip in zip((0, -1), self.tips, strict=True)
        )
        if chain.hinged:
            for moment in (first, last):
                chain.work.require(moment, "==", f"it is a mechanism: {self.key} turns a hinged end plate")
            return [S.Zero] * (n + 1)
        turned = [p * h**2 * f / 24 for p, h, f in zip(self.normal, chain.h, chain.f, strict=True)]
        right = [
            turned[j - 1]
            + turned[j]
            - (first * chain.f[1] if j == 2 else 0) / S(6)
            - (last * chain.f[-2] if j == n - 2 else 0) / S(6)
            for j in chain.redundant
        ]
        names = [f"m0_{self.number}_{j + 1}" for j in chain.redundant]
        inner = (
            chain.work.sheet.solve(tridiagonal(chain.f, chain.redundant), [right], names)[0]
            if any(right)
            else right
        )
        return [S.Zero, first, *inner, last, S.Zero]

    def share(self, mode: Mode) -> Expr:
        """The work of the pattern in a mode, whose plates bend between their nodes."""
        h, f = self.chain.h, self.chain.f
        work = [dot(force, mode.d[j]) for j, force in self.forces.items()]
        for i, pressure in self.pressures.items():
            work.append(h[i] * (dot(pressure, mode.d[i]) + dot(pressure, mode.d[i + 1])) / 2)
            work.append(-self.normal[i] * h[i] ** 2 * f[i] * (mode.m[i] + mode.m[i + 1]) / 24)
        return self.chain.keep(f"q{self.number}_{mode.label}", Add(*work))

    def work_of_node_forces(self, mode: Mode) -> Sequence[Expr]:
        """The same by statics, for the self-check: what the held slice puts on its inner nodes."""
        chain, terms = self.chain, []
        for node, force in self.forces.items():
            terms.append(dot(force, mode.d[min(max(node, 1), chain.n - 1)]))
        for i in range(chain.n):
            start, end = (mode.d[min(max(j, 1), chain.n - 1)] for j in (i, i + 1))
            if i in self.pressures:
                terms += [chain.h[i] * dot(self.pressures[i], moved) / 2 for moved in (start, end)]
            shear = (self.moments[i] - self.moments[i + 1]) / chain.h[i]
            terms += [shear * dot(left_of(chain.e[i]), start), -shear * dot(left_of(chain.e[i]), end)]
        return terms

    def action(self, share: Expr) -> Impulse | Spread:
        if isinstance(self.load, Point):
            return Impulse(self.range[0], {"R": -share * self.load.value})
        return Spread(*self.range, self.along * share)

    def intensity(self, factor: Expr) -> Expr:
        """The value at x times a factor. A point load has none."""
        if isinstance(self.load, Point) or factor == 0:
            return S.Zero
        begun, ended = (self.chain.work.beyond(x, at, S.Zero, self.length) for at in self.range)
        return when(begun * (1 - ended), factor * self.load.value)

    def held_moment(self, node: int) -> Expr:
        """Under a point load it is a pulse."""
        if isinstance(self.load, Point) and self.moments[node] != 0:
            pulse = Needs(0, 1 / Gap(x, self.range[0], self.length))
            return switched(self.moments[node] * self.load.value, pulse)
        return self.intensity(self.moments[node])
