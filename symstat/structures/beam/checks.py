"""The self-check of a loaded member. It reads the finished fields, so it covers the solver's bookkeeping too."""

import functools
import itertools
from collections.abc import Callable, Sequence

from sympy import Add, Expr, Mul, Rational, S

from symstat.calculus.algebra.exppoly import ExpPoly
from symstat.calculus.bvp.joints import Freedom, reaction
from symstat.calculus.bvp.line import Line
from symstat.calculus.bvp.line_parts import Impulse, Spread
from symstat.calculus.workspace import JUST
from symstat.formula.model import Step
from symstat.formula.nodes import Slope, when
from symstat.structures.beam.layout import Layout
from symstat.structures.beam.theory import DEFLECTION, ROTATION, WARPING

_MOST_PLACES = 32
STEP = Step(
    "Self-check",
    "The residuals of the differential equations in every region, of the conditions at the supports and hinges, of the "
    "jumps under the loads, and of the overall equilibrium of forces and of moments all vanish. They are evaluated at "
    f"the default values, in ball arithmetic of more than 100 digits. Past {_MOST_PLACES} loads, the regions and jumps "
    "between the supports are sampled evenly.",
)


def check(
    layout: Layout,
    line: Line,
    actions: Sequence[Impulse | Spread],
    field: Callable[[str], Expr],
    has_quadratures: bool,
) -> None:
    checker = _Checker(layout, line, actions, field)
    checker.equations(has_quadratures)
    for k in checker.sampled:
        checker.jumps(k)
    checker.equilibrium()


class _Checker:
    def __init__(
        self, layout: Layout, line: Line, actions: Sequence[Impulse | Spread], field: Callable[[str], Expr]
    ) -> None:
        self.layout, self.line, self.f, self.verify = layout, line, field, layout.work.verify
        self.spreads = [load for load in actions if isinstance(load, Spread)]
        number = self.number = functools.cache(layout.work.trial)
        impulses = [load for load in actions if isinstance(load, Impulse) and number(load.condition)]
        positions = [
            *(a.at for a in impulses),
            *(at for a in self.spreads for at in (a.start, a.end)),
            *layout.nodes,
        ]
        self.places = sorted({number(at): at for at in positions}.items())
        self.nodes = {number(at): node for node, at in enumerate(layout.nodes)}
        self.nodes |= {number(layout.nodes[node]): node for node in (*layout.supports, *layout.hinges)}
        stride = 1 + len(self.places) // _MOST_PLACES
        #: Each check reads every load, so checking at every one of many loads would take quadratic time.
        self.sampled = [k for k, (at, _) in enumerate(self.places) if k % stride == 0 or at in self.nodes]
        #: For each freedom, the jumps of its force: from supports, and from loads.
        self.acting: dict[Freedom, list[tuple[Expr, Expr]]] = {}
        for freedom in (DEFLECTION, ROTATION, WARPING):
            self.acting[freedom] = [
                (a.at, a.jumps[freedom.force]) for a in impulses if freedom.force in a.jumps
            ]
            for node in layout.supports:
                restraint, at = layout.restraints(node)[freedom], layout.nodes[node]
                if restraint.held or restraint.spring != 0:
                    force = line.value(reaction(node, freedom, line.pieces))
                    self.acting[freedom].append((at, freedom.sign * force))
                    self._support(freedom, node, force)

    def _has(self, freedom: Freedom, node: int) -> bool:
        return all(freedom in u.freedoms for u in self.layout.uniforms[max(node - 1, 0) : node + 1])

    def _support(self, freedom: Freedom, node: int, force: Expr) -> None:
        restraint, at = self.layout.restraints(node)[freedom], self.layout.nodes[node]
        moved = self.f(freedom.displacement) - restraint.ground
        if self._has(freedom, node):
            terms = (
                [(moved, {self.line.x: at})]
                if restraint.held
                else [(restraint.spring * moved, {self.line.x: at}), -force]
            )
            self.verify(f"the condition on {freedom.displacement} at x = {at}", *terms)

    def equations(self, has_quadratures: bool) -> None:
        line, f, x = self.line, self.f, self.line.x

        def of(key: str) -> Expr:
            return line.by_piece([getattr(u, key) for u in self.layout.uniforms])

        def spread(value: Callable[[Spread], Expr]) -> Expr:
            return Add(
                *(when(line.beyond(a.start) * (1 - line.beyond(a.end)), value(a)) for a in self.spreads)
            )

        thermal = spread(
            lambda a: line.by_piece([a.offsets(i).get("M", S.Zero) for i in range(len(line.pieces))])
        )
        equations = {
            "the shear law": (f("slope"), -f("rotation"), -of("flexibility") * (f("V") - f("Vw"))),
            "M' = V": (Slope(f("M"), x), -f("V")),
            "V = R - N w'": (f("V"), -f("R"), of("N") * f("slope")),
            "R' = k w - q": (Slope(f("R"), x), -of("k") * f("w"), spread(lambda a: a.forcing.at(x))),
            "Mw' = Vw": (Slope(f("Mw"), x), -f("Vw")),
        }
        if not has_quadratures:  # which have no derivative
            equations |= {
                "w' = theta + gamma": (Slope(f("w"), x), -f("slope")),
                "the moment-curvature law": (of("EI") * Slope(f("rotation"), x), f("M"), -thermal),
                "the warping law": (of("EIw") * Slope(f("slope") - f("rotation"), x), f("Mw")),
            }
        regions = list(itertools.pairwise(at for _, at in self.places))
        for before, after in (regions[k] for k in self.sampled if k < len(regions)):
            point = {x: before + (after - before) * Rational(3, 7)}
            for claim, terms in equations.items():
                self.verify(claim, *((term, point) for term in terms))

    def jumps(self, k: int) -> None:
        (here, at), x, layout = self.places[k], self.line.x, self.layout
        sides = ([(-1, {x: at - JUST * layout.length})] if k > 0 else []) + (
            [(1, {x: at})] if k < len(self.places) - 1 else []
        )
        node, place = self.nodes.get(here), f"x = {at}"
        for freedom, forces in self.acting.items():
            jumps = [-value for position, value in forces if self.number(position) == here]
            force, moved = self.f(freedom.force), self.f(freedom.displacement)
            self.verify(
                f"the jump of {freedom.force} at {place}",
                *((Mul(sign, force, evaluate=False), p) for sign, p in sides),
                *jumps,
            )
            if node in layout.joint_springs and freedom == ROTATION:
                kink = (
                    (Mul(sign * layout.joint_springs[node], moved, evaluate=False), p) for sign, p in sides
                )
                self.verify(f"the spring in the hinge {place}", (force, {x: at}), *kink)
            elif node is not None and layout.restraints(node)[freedom].released:
                self.verify(f"{freedom.force} at the hinge {place}", (force, {x: at}))
            elif len(sides) == 2 and all(freedom in u.freedoms for u in layout.uniforms):
                self.verify(
                    f"the continuity of {freedom.displacement} at {place}",
                    *((Mul(sign, moved, evaluate=False), p) for sign, p in sides),
                )

    def equilibrium(self) -> None:
        uniforms, forces = self.layout.uniforms, self.acting[DEFLECTION]
        for claim, weight in (("vertical equilibrium", [1]), ("the equilibrium of moments", [0, 1])):
            lever = ExpPoly.polynomial(weight)
            terms = [lever.at(at) * value for at, value in forces]
            terms += [-a.forcing.times(lever).integral(a.start, a.end) for a in self.spreads]
            terms.append(self.line.integral("w", [lever * u.k for u in uniforms]))
            if len(weight) == 2:
                terms += [-value for _, value in self.acting[ROTATION]]
                terms.append(self.line.integral("slope", [ExpPoly.polynomial([u.N]) for u in uniforms]))
            self.verify(claim, *terms)
