"""A beam under its loads."""

from collections.abc import Callable
from dataclasses import replace
from functools import cache, cached_property, partial

from sympy import Add, Expr, S

from symstat.calculus.algebra.exppoly import ExpPoly, recognise
from symstat.calculus.bvp.joints import reaction
from symstat.calculus.bvp.line import Line, NotUnique
from symstat.calculus.bvp.line_forms import Forms
from symstat.calculus.bvp.line_parts import Impulse, Spread
from symstat.calculus.workspace import Workspace
from symstat.errors import ProblemError
from symstat.formula.model import Coordinate, Decide, Quantity, Step
from symstat.formula.printing import decimals
from symstat.structures.beam import checks, theory
from symstat.structures.beam.counting import require_stable
from symstat.structures.beam.family import BeamFamily, equation_step, x
from symstat.structures.beam.keys import BeamKeys, Concentrated, Distributed, Temperature
from symstat.structures.beam.layout import MECHANISM, Layout
from symstat.structures.beam.steps import MemberSteps, Words
from symstat.structures.beam.theory import DEFLECTION, ROTATION, Uniform
from symstat.structures.beam.varying import VaryingLine
from symstat.structures.common.base import load_symbols
from symstat.structures.common.outline import table_row
from symstat.structures.section.constants import Section
from symstat.structures.section.walls import s

FIELDS = {
    "w": "deflection, downward",
    "slope": "slope of the deflection line",
    "rotation": "rotation of the cross-section, clockwise",
    "M": "bending moment, sagging positive",
    "V": "shear force, dM/dx",
    "Mw": "warping moment",
    "Vw": "secondary shear force, dMw/dx",
}
REACTIONS = {"force": (DEFLECTION, "upward force"), "moment": (ROTATION, "counter-clockwise moment")}
_LISTED_SUPPORTS = 24
#: For a piece and one wall of its section: the factor on each state, as a function of s. "1" is no state.
Weights = Callable[[Uniform, Section, int], dict[str, ExpPoly]]


class Statics(BeamFamily):
    def __init__(self, spec: BeamKeys, work: Workspace, layout: Layout | None = None) -> None:
        super().__init__(spec, work, layout)
        layout = self.layout
        layout.require_no_mechanism()
        self.actions = [self._action(f"loads[{i}]", load) for i, load in enumerate(spec.loads, 1)]
        self.actions += self.further_actions()
        require_stable(layout)
        try:
            self.line = VaryingLine(spec, layout, self.actions) if self.is_varying else self._uniform_line()
        except NotUnique:
            raise ProblemError(MECHANISM) from None
        self.pieces = self.line.pieces
        self.forms, self.field = Forms(self.line), cache(self.line.precise_field)
        self.labels = list(layout.names)[: len(spec.supports)]
        fields = list(FIELDS)[: 7 if spec.theory == "warping" else 5]
        self.names = [*fields, *(f"reaction.{label}.{part}" for label in self.labels for part in REACTIONS)]
        values = [load.difference if isinstance(load, Temperature) else load.value for load in spec.loads]
        values += [value for support in spec.supports for value in (support.settlement, support.rotation)]
        self.loads = load_symbols(values, [x, *layout.nodes, *(u.EI for u in layout.uniforms)])
        try:
            checks.check(self.layout, self.line, self.actions, self.field, self._is_estimated)
        except NotUnique:
            raise ProblemError(MECHANISM) from None

    def _uniform_line(self) -> Line:
        layout, work = self.layout, self.work
        resonance = any(
            not wave.is_flat for a in self.actions if isinstance(a, Spread) for wave, _ in a.forcing
        )
        made = {
            u: theory.piece(u, work, layout.length, resonance=resonance)
            for u in dict.fromkeys(layout.uniforms)
        }
        pieces = [made[u] for u in layout.uniforms]
        return Line(work, x, layout.nodes, pieces, layout.conditions(pieces), self.actions)

    @property
    def _is_estimated(self) -> bool:
        return isinstance(self.line, VaryingLine) and self.line.has_quadratures

    def _shown(self, state: str, decide: Decide, general: bool = False) -> Expr:
        if isinstance(self.line, VaryingLine):
            field = self.forms.field(state, decide)
            return self.line.with_tips(state, field, lambda functional: self.forms.value(functional, decide))
        return self._solving.real_field(self.forms, state, decide, general)

    def further_actions(self) -> list[Impulse]:
        """Those that are not among the keys' loads."""
        return []

    def _action(self, key: str, load: Distributed | Concentrated | Temperature) -> Impulse | Spread:
        layout = self.layout
        if isinstance(load, Concentrated):
            at = layout.on_beam(f"{key}.at", load.at)
            if load.type == "point":
                return Impulse(at, {"R": -load.value})
            layout.away_from_hinges(f"{key} is a moment", at)
            return Impulse(at, {"M": load.value})
        start, end = self.work.stretch(f"{key}.x", load.x, S.Zero, layout.length)
        if isinstance(load, Distributed):
            if load.value.has(s):
                raise ProblemError(f"{key}.value: 's' is reserved, and a load cannot depend on it")
            return Spread(
                start, end, self.work.nudged(recognise(load.value, x, f"{key}.value"), layout.length)
            )
        depth = load.depth if load.depth.has(x) else self.work.positive(f"{key}.depth", load.depth)
        curvature = load.alpha * load.difference / depth
        return Spread(start, end, ExpPoly(), lambda i: {"M": -layout.uniforms[i].EI * curvature})

    def state(self, meaning: str, state: str) -> Quantity:
        along, line = (Coordinate(x, S.Zero, self.layout.length),), self.line
        return Quantity(
            meaning,
            self.field(state),
            along,
            partial(self._shown, state),
            partial(line.stable_field, state),
            general=partial(self._shown, state, general=True),
            estimated=self._is_estimated,
        )

    def reaction(self, label: str, part: str, meaning: str) -> Quantity:
        node, freedom = self.layout.support_nodes[self.layout.names[label]], REACTIONS[part][0]
        restraint = self.layout.restraints(node)[freedom]
        functional = reaction(node, freedom, self.pieces) if restraint.held or restraint.spring != 0 else []
        value = (
            self.line.value(functional)
            if self.line.has_waves or self.is_varying
            else self.forms.value(functional)
        )
        return Quantity(
            f"{meaning} of the support at x = {decimals(self.layout.nodes[node])}",
            value,
            shown=lambda decide: self._solving.real_value(self.forms, functional, decide),
            estimated=self._is_estimated,
        )

    def _walls(self, label: str) -> list[tuple[Uniform, Section, int]] | None:
        found = [(u, u.section, u.section.names.get(label, -1)) for u in self.layout.uniforms if u.section]
        return found if len(found) == len(self.pieces) and all(i >= 0 for *_, i in found) else None

    def stress(self, meaning: str, label: str, weights: Weights, effective: bool = False) -> Quantity | None:
        """A combination of states over a wall; or if `effective`, its integral over its value at s = 0."""
        if (walls := self._walls(label)) is None:
            return None
        parts = [{k: weights(u, section, k) for k in section.parts(i)} for u, section, i in walls]
        lengths = [section.length(i) for _, section, i in walls]

        def combined(field: Callable[[str], Expr], at: Expr | None) -> Expr:
            """At a place on the wall, or with None integrated over it."""

            def factor(state: str, piece: int) -> Expr:
                _, section, i = walls[piece]
                of = {k: part.get(state, ExpPoly()) for k, part in parts[piece].items()}.__getitem__
                return section.over(i, of) if at is None else section.along(i, of, at)

            states = dict.fromkeys(state for piece in parts for part in piece.values() for state in part)
            return Add(
                *(
                    self.line.by_piece([factor(state, piece) for piece in range(len(walls))])
                    * (1 if state == "1" else field(state))
                    for state in states
                )
            )

        def value(field: Callable[[str], Expr]) -> Expr:
            return combined(field, None) / combined(field, S.Zero) if effective else combined(field, s)

        axes = (Coordinate(x, S.Zero, self.layout.length), Coordinate(s, S.Zero, self.line.by_piece(lengths)))
        sheet = self.work.sheet
        return Quantity(
            meaning,
            value(self.field),
            axes[: 1 if effective else 2],
            lambda decide: value(lambda state: sheet.let(state, self._shown(state, decide))),
            lambda: value(lambda state: sheet.let(state, self.line.stable_field(state))),
            estimated=self._is_estimated,
        )

    def quantity(self, name: str) -> Quantity | None:
        match name.split("."):
            case [field] if field in FIELDS:
                return self.state(FIELDS[field], field)
            case ["reaction", label, part] if label in self.layout.names and part in REACTIONS:
                return self.reaction(label, part, REACTIONS[part][1])
            case ["sigma", wall]:
                return self.stress("normal stress, tension positive", wall, _normal_stress)
            case ["tau", wall]:
                return self.stress("shear stress, towards growing s", wall, _shear_stress)
            case ["effective_width", wall]:
                found = self.stress("effective width", wall, _normal_stress, effective=True)
                return found and replace(found, is_linear=False)
        return None

    @cached_property
    def _solving(self) -> MemberSteps:
        return MemberSteps(self.layout, self.line, self.actions)

    def steps(self, words: Words | None = None) -> list[Step]:
        solving = MemberSteps(self.layout, self.line, self.actions, words) if words else self._solving
        if self.is_varying:
            return [equation_step(self.layout), *solving.with_varying_stiffness(), checks.STEP]
        return [
            *[equation_step(self.layout)] * (solving.unknown == "F"),
            solving.equation(),
            *solving.steps(),
            *solving.result(solving.names["w"], partial(self._shown, "w")),
            *([self._support_table(solving.names["M"])] if solving.is_large else []),
            checks.STEP,
        ]

    def _support_table(self, moment: str) -> Step:
        layout, lines = self.layout, []
        for label in self.labels[:_LISTED_SUPPORTS]:
            node = layout.support_nodes[layout.names[label]]
            end = int(node == len(self.pieces))
            entries = {
                "x": layout.nodes[node],
                moment: self.line.value([(S.One, node - end, end, "M")]),
                "reaction": self.reaction(label, "force", "").value,
            }
            lines += table_row(self.work, f"support {label}", entries)
        return Step(
            "Redundants",
            "With these at the supports, each span follows from its own loads. At the defaults:"
            * bool(lines),
            lines,
        )


def _normal_stress(u: Uniform, section: Section, wall: int) -> dict[str, ExpPoly]:
    weights = {"1": ExpPoly.polynomial([u.N / section.A]), "M": section.z[wall] * (1 / section.Iy)}
    return weights | (
        {"Mw": section.omega[wall] * (1 / section.Iw)} if u.EIw != 0 and section.Iw != 0 else {}
    )


def _shear_stress(u: Uniform, section: Section, wall: int) -> dict[str, ExpPoly]:
    return {"V": section.t1[wall]} | ({"Vw": section.t2[wall]} if u.EIw != 0 and section.Iw != 0 else {})
