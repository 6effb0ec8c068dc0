"""A beam whose stiffness or temperature varies along x.

Without a foundation or an axial force, equilibrium knows no stiffness. So M and R are those of a uniform beam's
potential, and the rotation and the deflection are integrals of them.
"""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from functools import cache

import sympy
from sympy import Add, Expr, Mul, S, Symbol

from symstat.calculus.algebra.exact import tidy
from symstat.calculus.algebra.exppoly import ExpPoly
from symstat.calculus.bvp.line import Line
from symstat.calculus.bvp.line_parts import Functional, Impulse, Part, Spread, State
from symstat.calculus.rebinding import Rebinding
from symstat.errors import ProblemError
from symstat.formula.nodes import Gap, If, IsZero
from symstat.structures.beam import theory
from symstat.structures.beam.keys import BeamKeys, Temperature
from symstat.structures.beam.layout import Layout
from symstat.structures.common import profiles
from symstat.structures.common.integrals import Integrator, s

x = Symbol("x")
_MOTIONS = ("w", "rotation", "slope")


def _thermal(spec: BeamKeys) -> Iterator[Expr]:
    for load in spec.loads if spec.analysis == "static" else ():
        yield from (load.difference, load.alpha, load.depth) if isinstance(load, Temperature) else ()


def _profiles(spec: BeamKeys, layout: Layout) -> list[Expr]:
    return [*(v for u in layout.uniforms for v in (u.EI, u.GA) if v is not None), *_thermal(spec)]


def is_varying(spec: BeamKeys, layout: Layout) -> bool:
    """Refuses what cannot go with it."""
    values = _profiles(spec, layout)
    if any(value.has(s) for value in values):
        raise ProblemError(
            "'s' is a coordinate, and a stiffness or temperature that depends on it is unsupported"
        )
    if not any(value.has(x) for value in values):
        return False
    if spec.analysis != "static" or any(u.k != 0 or u.N != 0 or u.EIw != 0 for u in layout.uniforms):
        raise ProblemError(
            "a stiffness or temperature that depends on x is unsupported here: it needs a static analysis without "
            "foundation, axial force or warping; use 'segments' instead"
        )
    return True


class _Function(ExpPoly):
    """Any function of x. To the solver's sums and multiples it is a constant, which happens to hold x."""

    def __init__(self, of: Callable[[Expr], Expr]) -> None:
        super().__init__(ExpPoly.polynomial([of(x)]))
        self._of = of

    def at(self, x: Expr, extent: Expr | None = None) -> Expr:
        return self._of(x)


class VaryingLine(Line):
    def __init__(self, spec: BeamKeys, layout: Layout, loads: Sequence[Impulse | Spread]) -> None:
        work, self._layout = layout.work, layout
        self.work, self.nodes = work, layout.nodes
        self._integrator = Integrator(work.sheet)
        self._tips: list[list[profiles.Tip]] = [[] for _ in layout.uniforms]
        self._bending, self._shearing = zip(*map(self._compliances, range(len(layout.uniforms))), strict=True)
        for k, load in enumerate(spec.loads):
            if isinstance(load, Temperature) and isinstance(spread := loads[k], Spread):
                self._require_bounded(f"loads[{k + 1}]", load, spread)
        # A taper or a wave number may be zero, where the integrals are 0/0.
        factors = [f for value in _profiles(spec, layout) for f in Mul.make_args(value) if f.has(x)]
        delicate = set[Symbol]().union(*(f.free_symbols for f in factors)) - {x}
        delicate -= set[Symbol]().union(*(node.free_symbols for node in layout.nodes))
        self.nudged = Rebinding(work.sheet, {v: v + work.nudge() for v in sorted(delicate, key=str)})
        pieces = [theory.piece(theory.Uniform(S.One), work, layout.length)] * len(layout.uniforms)
        self._whole = cache(self._assemble)
        super().__init__(work, x, layout.nodes, pieces, layout.conditions(pieces), loads)
        #: At each tip: its piece, its end, and what the rotation gains there.
        self._ends = [
            (i, tip.end, self._converged(i, tip)) for i, own in enumerate(self._tips) for tip in own
        ]

    @property
    def has_quadratures(self) -> bool:
        return self._integrator.has_quadratures

    def _local(self, i: int, value: Expr) -> Expr:
        return value.xreplace({x: self.nodes[i] + s * (self.nodes[i + 1] - self.nodes[i])})

    def _share(self, i: int, at: Expr) -> Expr:
        return tidy((at - self.nodes[i]) / (self.nodes[i + 1] - self.nodes[i]))

    def _compliances(self, i: int) -> Iterator[Expr]:
        u, length = self._layout.uniforms[i], Gap(self.nodes[i + 1], self.nodes[i], self._layout.length)
        self.work.require(
            length, ">", "two supports, hinges or ends of segments meet; solve again with these values"
        )
        for key, value in (("EI", u.EI), ("GA", u.GA)):
            tips = self._tips[i] if 0 in (i, len(self._tips) - 1 - i) else None
            if value is None:
                yield S.Zero
            else:
                local = profiles.require_smooth(key, self._local(i, value))
                yield profiles.reciprocal(self.work, key, self._integrator, local, tips)
        if any(0 < i + tip.end < len(self._tips) for tip in self._tips[i]):
            raise ProblemError(
                "a stiffness must be positive inside the beam; it may vanish at the two ends alone"
            )

    def _require_bounded(self, key: str, load: Temperature, spread: Spread) -> None:
        on_range = {x: spread.start + s * (spread.end - spread.start)}
        for value in (load.alpha, load.difference, load.depth):
            value = profiles.require_smooth(key, value.xreplace(on_range))
            profiles.require_no_pole(self.work, key, self._integrator, value, S.Zero, S.One)
        profiles.reciprocal(self.work, f"{key}.depth", self._integrator, load.depth.xreplace(on_range))

    def _converged(self, i: int, tip: profiles.Tip) -> Expr:
        force = self._whole("M" if tip.key == "EI" else "V")
        if self.has_quadratures:
            raise ProblemError(
                f"{tip.key} vanishes at an end, which is unsupported where an integral has no closed form"
            )
        return profiles.require_convergence(
            self.work, tip, force, x, self.nodes[i + tip.end], tip.key == "EI"
        )

    def state(self, part: Part, state: State) -> ExpPoly:
        """A part's offset is the moment that would undo its free curvature."""
        unit = self.pieces[part.piece].states
        if not isinstance(state, str) or state not in _MOTIONS:
            return super().state(replace(part, offsets={}), state)
        i, length = part.piece, self.nodes[part.piece + 1] - self.nodes[part.piece]
        w, rotation, moment, shear = (
            part.potential.under(unit[name]) for name in ("w", "rotation", "M", "V")
        )
        free = tidy(-part.offsets.get("M", S.Zero) / self._layout.uniforms[i].EI)
        curvature = self._local(i, moment.at(x)) * self._bending[i] + self._local(i, free)
        slip, start = self._local(i, shear.at(x)) * self._shearing[i], self._share(i, part.at)

        def of(at: Expr) -> Expr:
            end = self._share(i, at)

            def integral(rate: Expr) -> Expr:
                value = self._integrator.between(rate, start, end)
                return value.xreplace({f: sympy.log(tidy(f.args[0])) for f in value.atoms(sympy.log)})

            turned = rotation.at(part.at) - length * integral(curvature)
            if state != "w":
                return turned + (self._integrator.at(slip, end) if state == "slope" else 0)
            bent = length**2 * (integral(curvature * s) - end * integral(curvature))
            return w.at(part.at) + rotation.at(part.at) * (at - part.at) + bent + length * integral(slip)

        return _Function(of)

    def row(self, functional: Functional) -> dict[int, Expr]:
        row: dict[int, Expr] = {}
        for factor, i, end, state in functional:
            for j, mode in enumerate(self.bases[i], sum(map(len, self.bases[:i]))):
                value = self.state(Part(i, "all", self.nodes[i], mode), state).at(self.nodes[i + end])
                row[j] = row.get(j, S.Zero) + factor * value
        return {j: value for j, value in row.items() if value != 0}

    def value(self, functional: Functional) -> Expr:
        return self.nudged(super().value(functional))

    def _assemble(self, state: State) -> Expr:
        whole = self.assembled(lambda i: self.stretches(i, state), lambda value, *_: value.at(x, self.extent))
        return self.nudged(whole)

    def with_tips(self, state: State, field: Expr, value: Callable[[Functional], Expr]) -> Expr:
        """On a tip itself the formula of a displacement may be 0 log(0)."""
        for i, end in dict.fromkeys((i, end) for i, end, _ in self._ends) if state in _MOTIONS else ():
            there = value([(S.One, i, end, str(state))])
            if state != "w":
                there += Add(*(gain for *place, gain in self._ends if place == [i, end]))
            field = If(IsZero(Gap(x, self.nodes[i + end], self.extent)), there, field)
        return field

    def field(self, state: State) -> Expr:
        return self.with_tips(state, self._whole(state), self.value)

    precise_field = field
