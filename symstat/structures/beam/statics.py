"""A beam under its loads."""

import itertools
from functools import partial

from sympy import Add, Expr, Rational, S, Symbol

from symstat.calculus.exppoly import ExpPoly, recognise
from symstat.calculus.joints import joint, reaction
from symstat.calculus.line import Impulse, Line, NotUnique, Spread
from symstat.calculus.workspace import JUST, Workspace
from symstat.errors import ProblemError
from symstat.formula import model
from symstat.formula.model import Coordinate, Quantity, Step
from symstat.formula.nodes import Slope, when
from symstat.structures.base import Derivation, load_symbols
from symstat.structures.beam import theory
from symstat.structures.beam.keys import BeamKeys, Concentrated, Distributed, Temperature
from symstat.structures.beam.layout import MECHANISM, Layout
from symstat.structures.beam.theory import DEFLECTION, ROTATION

x = Symbol("x")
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


class Statics(Derivation):
    keys = BeamKeys
    coordinates = ("x", "s")
    signs = (
        "x runs to the right; w and loads point down. Rotations and moment loads are clockwise, M is positive "
        "when sagging, and V = dM/dx. Reactions are upward and counter-clockwise."
    )

    def __init__(self, spec: BeamKeys, work: Workspace) -> None:
        self.spec, self.work, self.layout = spec, work, Layout(spec, work)
        later = {
            "theory": spec.theory != "bernoulli",
            "analysis": spec.analysis != "static",
            "moving": spec.moving,
        }
        for key in ("foundation", "axial_force", "section"):
            later[key] = any(getattr(table, key) not in (None, 0) for table in (spec, *spec.segments))
        if unsupported := [key for key, used in later.items() if used]:
            raise ProblemError(f"{unsupported[0]}: this is unsupported")
        self.stiffness = [self._stiffness(i) for i in range(len(self.layout.tables))]
        self.layout.require_no_mechanism()
        self.pieces = [theory.piece(s) for s in self.stiffness]
        self.actions = [self._action(f"loads[{i}]", load) for i, load in enumerate(spec.loads, 1)]
        nodes = self.layout.nodes
        conditions = [
            c for node in range(len(nodes)) for c in joint(node, self.layout.restraints(node), self.pieces)
        ]
        try:
            self.line = Line(work, x, nodes, self.pieces, conditions, self.actions)
        except NotUnique:
            raise ProblemError(MECHANISM) from None
        self._fields: dict[str, Expr] = {}
        labels = list(self.layout.names)[: len(spec.supports)]
        self.names = [
            *list(FIELDS)[:5],
            *(f"reaction.{label}.{part}" for label in labels for part in REACTIONS),
        ]
        values = [load.difference if isinstance(load, Temperature) else load.value for load in spec.loads]
        values += [value for support in spec.supports for value in (support.settlement, support.rotation)]
        self.loads = load_symbols(values, [x, *nodes, *(s.EI for s in self.stiffness)])
        self._check()

    def _stiffness(self, piece: int) -> theory.Stiffness:
        if (bending := self.layout.setting(piece, "EI")) is None:
            raise ProblemError("the key 'EI' is missing")
        return theory.Stiffness(self.work.positive("EI", bending))

    def _action(self, key: str, load: Distributed | Concentrated | Temperature) -> Impulse | Spread:
        if isinstance(load, Concentrated):
            at = self.layout.on_beam(f"{key}.at", load.at)
            if load.type == "point":
                return Impulse(at, {"R": -load.value})
            self.layout.away_from_hinges(f"{key} is a moment", at)
            return Impulse(at, {"M": load.value})
        start, end = self.work.stretch(f"{key}.x", load.x, S.Zero, self.layout.length)
        if isinstance(load, Distributed):
            if load.value.has(Symbol("s")):
                raise ProblemError(f"{key}.value: 's' is reserved, and a load cannot depend on it")
            return Spread(start, end, recognise(load.value, x, f"{key}.value"))
        curvature = load.alpha * load.difference / self.work.positive(f"{key}.depth", load.depth)
        return Spread(start, end, ExpPoly(), lambda i: {"M": -self.stiffness[i].EI * curvature})

    def field(self, state: str) -> Expr:
        if state not in self._fields:
            self._fields[state] = self.line.field(state)
        return self._fields[state]

    def _reaction(self, node: int, part: str) -> Quantity:
        freedom, meaning = REACTIONS[part]
        restraint = self.layout.restraints(node)[freedom]
        functional = reaction(node, freedom, self.pieces) if restraint.held or restraint.spring != 0 else []
        meaning = f"{meaning} of the support at x = {self.layout.nodes[node]}"
        return Quantity(
            meaning, self.line.value(functional), shown=partial(self.line.shown_value, functional)
        )

    def quantity(self, name: str) -> Quantity | None:
        if name in FIELDS:
            along = (Coordinate(x, S.Zero, self.layout.length),)
            return Quantity(FIELDS[name], self.field(name), along, partial(self.line.shown_field, name))
        match name.split("."):
            case ["reaction", label, part] if label in self.layout.names and part in REACTIONS:
                return self._reaction(self.layout.support_nodes[self.layout.names[label]], part)
        return None

    def _window(self, load: Spread) -> Expr:
        return self.line.beyond(load.start) * (1 - self.line.beyond(load.end))

    def _check(self) -> None:
        """On the finished fields, so that it covers the solver's bookkeeping as well as its algebra."""
        verify, layout, f = self.work.verify, self.layout, self.field
        spreads = [load for load in self.actions if isinstance(load, Spread)]
        impulses = [load for load in self.actions if isinstance(load, Impulse)]
        q = Add(
            *(
                when(self._window(a), load.value)
                for a, load in zip(self.actions, self.spec.loads, strict=True)
                if isinstance(a, Spread) and isinstance(load, Distributed)
            )
        )
        places = {
            self.work.trial(at): at
            for at in (
                *(a.at for a in impulses),
                *(at for a in spreads for at in (a.start, a.end)),
                *layout.nodes,
            )
        }
        ordered = [places[number] for number in sorted(places)]
        bending = self.line.by_piece([s.EI for s in self.stiffness])
        thermal = Add(
            *(
                when(
                    self._window(a),
                    self.line.by_piece([a.offsets(i).get("M", S.Zero) for i in range(len(self.pieces))]),
                )
                for a in spreads
            )
        )
        equations = {
            "w' = rotation": (Slope(f("w"), x), -f("rotation")),
            "the moment-curvature law": (bending * Slope(f("rotation"), x), f("M"), -thermal),
            "M' = V": (Slope(f("M"), x), -f("V")),
            "V' = -q": (Slope(f("R"), x), q),
        }
        for before, after in itertools.pairwise(ordered):
            point = {x: before + (after - before) * Rational(3, 7)}
            for claim, terms in equations.items():
                verify(claim, *((term, point) for term in terms))
        reactions = {
            part: [(layout.nodes[n], self._reaction(n, part).value) for n in layout.supports]
            for part in REACTIONS
        }
        acting = {
            "R": [*reactions["force"], *((a.at, a.jumps.get("R", S.Zero)) for a in impulses)],
            "M": [
                *((at, -value) for at, value in reactions["moment"]),
                *((a.at, a.jumps.get("M", S.Zero)) for a in impulses),
            ],
        }
        hinges = {self.work.trial(layout.nodes[hinge]) for hinge in layout.hinges}
        for k, at in enumerate(ordered):
            here, ends = self.work.trial(at), (k == 0, k == len(ordered) - 1)
            sides = [(-1, {x: at - JUST * layout.length})] * (not ends[0]) + [(1, {x: at})] * (not ends[1])
            for state, forces in acting.items():
                jumps = [-value for position, value in forces if self.work.trial(position) == here]
                verify(
                    f"the jump of {state} at x = {at}", *((sign * f(state), p) for sign, p in sides), *jumps
                )
            for state in () if any(ends) else ("w",) if here in hinges else ("w", "rotation"):
                verify(f"the continuity of {state} at x = {at}", *((sign * f(state), p) for sign, p in sides))
        for node in layout.supports:
            for part, (freedom, _) in REACTIONS.items():
                restraint, moved = (
                    layout.restraints(node)[freedom],
                    (f(freedom.displacement), {x: layout.nodes[node]}),
                )
                claim = f"the condition on {freedom.displacement} at x = {layout.nodes[node]}"
                if restraint.held:
                    verify(claim, moved, -restraint.ground)
                else:
                    verify(
                        claim,
                        (restraint.spring * (moved[0] - restraint.ground), moved[1]),
                        -self._reaction(node, part).value,
                    )
        for hinge in layout.hinges:
            verify("the moment at a hinge", (f("M"), {x: layout.nodes[hinge]}))
        lever = ExpPoly.polynomial([0, 1])
        verify(
            "vertical equilibrium",
            *(value for _, value in acting["R"]),
            *(-a.forcing.integral(a.start, a.end) for a in spreads),
        )
        turning = [-a.forcing.times(lever).integral(a.start, a.end) for a in spreads]
        verify(
            "the equilibrium of moments",
            *(at * value for at, value in acting["R"]),
            *(-value for _, value in acting["M"]),
            *turning,
        )

    def steps(self) -> list[Step]:
        return [
            Step("Equation", "On each piece between supports, hinges and changes of section, EI w'''' = q."),
            Step("Constants", "", [model.Line(f"C{j + 1}", c) for j, c in enumerate(self.line.constants)]),
        ]
