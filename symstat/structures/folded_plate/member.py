"""Each mode as a beam of its own: E C V'''' - G D V'' + B V = q."""

import itertools
from collections.abc import Sequence
from functools import cache

from sympy import Add, Expr, Rational, S

from symstat.calculus.bvp.joints import Restraint, joint
from symstat.calculus.bvp.line import Line
from symstat.calculus.bvp.line_forms import Forms
from symstat.calculus.bvp.line_parts import Impulse
from symstat.calculus.workspace import JUST, Workspace
from symstat.errors import ProblemError
from symstat.formula.nodes import Slope
from symstat.structures.beam import theory
from symstat.structures.beam.theory import DEFLECTION, ROTATION, Uniform
from symstat.structures.folded_plate.keys import FoldedPlateKeys
from symstat.structures.folded_plate.loading import Loading, x
from symstat.structures.folded_plate.modes import Mode, Modes


class Span:
    def __init__(self, spec: FoldedPlateKeys, work: Workspace) -> None:
        self.work, self.length = work, work.positive("length", spec.length)
        self.E = work.positive("E", spec.E)
        self.G = spec.E / (2 + 2 * spec.nu) if spec.G is None else work.nonnegative("G", spec.G)
        places = [
            work.within(f"supports[{i}].at", s.at, S.Zero, self.length)
            for i, s in enumerate(spec.supports, 1)
        ]
        self.nodes, where = work.order(places, S.Zero, self.length)
        self.supports = [
            (node, s.type) for node, s in zip(where, spec.supports, strict=True) if s.type != "free"
        ]
        held, guided = self.held(distorts=False)
        if len(held) + bool(guided) < 2:
            raise ProblemError(
                "it is a mechanism: the supports let the member move as a whole; a diaphragm holds nothing up"
            )

    def held(self, distorts: bool) -> tuple[set[int], set[int]]:
        """The nodes where V is held, and those where V' is."""
        holding = {"pinned", "clamped", *(["diaphragm"] if distorts else [])}
        return (
            {node for node, kind in self.supports if kind in holding},
            {node for node, kind in self.supports if kind in ("clamped", "guided")},
        )


class Amplitude:
    """V(x) of a mode. Its states are those of the analogous beam: w is V, rotation V', and M is W."""

    def __init__(
        self, span: Span, modes: Modes, mode: Mode, loads: Sequence[Loading], as_beam: bool = False
    ) -> None:
        """`as_beam` drops D and B."""
        self.span, self.modes, self.mode, self.loads, work = span, modes, mode, loads, span.work
        let = work.sheet.let
        named = [span.E * mode.C, S.Zero if as_beam else span.G * mode.D, S.Zero if as_beam else mode.B]
        self.EC, self.GD, self.B = named[0], let(f"GD_{mode.label}", named[1]), named[2]
        if self.GD != 0 or self.B != 0:
            self.EC = let(f"EC_{mode.label}", self.EC)
            work.signs.assume(self.EC, True)
            work.signs.assume(self.GD, False)
        self.shares = [load.share(mode) for load in loads]
        self.actions = [
            load.action(share) for load, share in zip(loads, self.shares, strict=True) if share != 0
        ]
        self.held, self.guided = span.held(distorts=mode.count > 0)
        pieces = [theory.piece(Uniform(self.EC, k=self.B, N=self.GD), work, span.length)] * (
            len(span.nodes) - 1
        )
        conditions = [
            condition
            for node in range(len(span.nodes))
            for condition in joint(
                node,
                {DEFLECTION: Restraint(node in self.held), ROTATION: Restraint(node in self.guided)},
                pieces,
            )
        ]
        self.line = Line(work, x, span.nodes, pieces, conditions, self.actions, f"c{mode.label}_")
        self.state = cache(self._state)

    def _state(self, state: str, form: str = "precise") -> Expr:
        """As a name, so that all nodes share it. The form is "precise", "stable" or "shown"."""
        if not self.actions:
            return S.Zero
        if form == "shown":
            value = Forms(self.line).field(state)
        else:
            value = self.line.stable_field(state) if form == "stable" else self.line.precise_field(state)
        symbol = {"w": "V", "rotation": "dV", "M": "W"}.get(state, state)
        return self.span.work.sheet.let(f"{symbol}_{self.mode.label}", value)

    def load(self) -> Expr:
        return Add(*(load.intensity(share) for load, share in zip(self.loads, self.shares, strict=True)))

    def verify(self, claim: str, *terms: tuple[Expr, Expr]) -> None:
        """Each term with its x. Several modes are checked at once, each with a weight of its own."""
        weight = 1 / (self.modes.index + Rational(1, 3)) if self.mode.count else 1
        placed = ((self.modes.summed(self.mode, weight * term), {x: at}) for term, at in terms)
        self.span.work.verify(f"{claim} in mode {self.mode.label}", *placed)

    def check(self) -> None:
        span, number = self.span, self.span.work.trial
        v, slope, w, force = map(self.state, ("w", "rotation", "M", "R"))
        for load, share in zip(self.loads, self.shares, strict=True):
            terms = [*load.work_of_node_forces(self.mode), -share]
            self.verify(f"the share of {load.key}", *((term, S.Zero) for term in terms))
        positions = [*(at for load in self.loads for at in load.range), *span.nodes]
        places = sorted({number(at): at for at in positions}.items())
        equations = [
            (Slope(v, x), -slope),
            (self.EC * Slope(slope, x), w),
            (Slope(w, x), self.GD * slope, -force),
            (Slope(force, x), -self.B * v, self.load()),
        ]
        for (_, before), (_, after) in itertools.pairwise(places):
            for terms_of in equations:
                self.verify(
                    "the equation", *((term, before + (after - before) * Rational(3, 7)) for term in terms_of)
                )
        for k, (here, at) in enumerate(places):
            sides = ([(-1, at - JUST * span.length)] if k > 0 else []) + (
                [(1, at)] if k < len(places) - 1 else []
            )
            jumps = [
                (-a.jumps["R"], at) for a in self.actions if isinstance(a, Impulse) and number(a.at) == here
            ]
            for moved, partner, holders, given in ((v, force, self.held, jumps), (slope, w, self.guided, [])):
                if any(number(span.nodes[node]) == here for node in holders):
                    self.verify(f"the support at x = {at}", (moved, at))
                else:
                    self.verify(
                        f"equilibrium at x = {at}", *((sign * partner, p) for sign, p in sides), *given
                    )
                if len(sides) == 2:
                    self.verify(f"continuity at x = {at}", *((sign * moved, p) for sign, p in sides))
