"""A frame, an arch or a truss under its loads."""

import contextlib
from collections.abc import Callable, Iterator
from functools import cache, partial

import sympy
from sympy import Expr, S, Symbol

from symstat.calculus.algebra.exact import TooLarge
from symstat.calculus.workspace import Workspace
from symstat.formula.model import Coordinate, Decide, Quantity, Step
from symstat.structures.common.base import Derivation, load_symbols
from symstat.structures.common.integrals import ROOT, s
from symstat.structures.common.moving.extremes import Extremes, SearchPath
from symstat.structures.common.moving.train import check_train, train_step
from symstat.structures.common.sketch import Numbers, Sketch
from symstat.structures.frame import sketches, steps
from symstat.structures.frame.axes import GLOBAL, PHI, Parabola
from symstat.structures.frame.checks import SelfCheck
from symstat.structures.frame.fields import DISPLACEMENTS, FORCES, Fields
from symstat.structures.frame.force_method import ForceMethod
from symstat.structures.frame.geometry import warn_if_nearly_degenerate, with_joined_nodes
from symstat.structures.frame.keys import FrameKeys, Temperature
from symstat.structures.frame.loads import Loading
from symstat.structures.frame.naming import Names
from symstat.structures.frame.stiffness_method import StiffnessMethod
from symstat.structures.frame.structure import REACTIONS, Structure

#: Past these numbers of redundants and of unknown forces, nobody would follow the force method.
_MOST_REDUNDANTS, _MOST_UNKNOWNS = 18, 130
#: With more members, their displacements are not among the default quantities.
_MOST_LISTED_MEMBERS = 24
#: If one load's part of a field is longer, the field is shown in the named forces at the member's start.
_MOST_OPERATIONS = 140
_ALONG = (Coordinate(s, S.Zero, S.One),)
_RESERVED = {s, PHI, *GLOBAL}
_MEANINGS = {
    "N": "axial force, tension positive,",
    "V": "shear force",
    "M": "bending moment, tension on the right-hand side positive,",
    "ux": "displacement in x",
    "uy": "displacement in y",
    "uz": "displacement in z",
    "rotation": "rotation, counter-clockwise,",
    "fx": "force in x",
    "fy": "force in y",
    "fz": "force in z",
    "moment": "counter-clockwise moment",
}


def _stiffnesses(spec: FrameKeys) -> list[Expr]:
    return [v for table in (spec, *spec.members) for v in (table.EI, table.EA, table.GA) if v is not None]


def _load_values(spec: FrameKeys) -> list[Expr]:
    values = [wheel.value for wheel in spec.moving.loads] if spec.moving else []
    for load in spec.loads:
        values += [load.value, load.difference] if isinstance(load, Temperature) else [load.value]
    return values + [getattr(support, way) for support in spec.supports for way in REACTIONS]


def _delicate_symbols(spec: FrameKeys) -> Iterator[Symbol]:
    """Those that an integral or a flexibility may divide by: rises, springs, tapers and wave numbers."""
    divisors = [member.rise for member in spec.members if member.rise is not None]
    divisors += [k for support in spec.supports for k in (support.kx, support.ky, support.kz, support.kr)]
    thermal = [
        v for load in spec.loads if isinstance(load, Temperature) for v in (load.alpha, load.depth or S.One)
    ]
    for value in (*_stiffnesses(spec), *thermal):
        divisors += [f for f in sympy.Mul.make_args(value) if f.free_symbols & _RESERVED]
    for value in _load_values(spec):
        curved = value.find(lambda e: e.is_Function or (e.is_Pow and not (e.exp.is_Integer and e.exp > 0)))
        divisors += [part for part in curved if part.free_symbols & _RESERVED]
    return (symbol for value in divisors for symbol in value.free_symbols - _RESERVED)


class FrameDerivation(Derivation):
    keys = FrameKeys
    coordinates = ("s",)
    reserved = ("x", "y", "z", "phi")
    signs = (
        "X points right and Y up (in space, Z up); moments and rotations are counter-clockwise. Along a member s "
        "runs from 0 to 1. N is positive in tension, M with tension on the right-hand side as s grows, and V is "
        "the slope of M. Reactions act on the structure."
    )

    def __init__(self, spec: FrameKeys, work: Workspace) -> None:
        spec = with_joined_nodes(spec, work)
        self.spec, self.work = spec, work
        if spec.moving:
            check_train(spec.moving, spec, work)
        shape = [*_RESERVED, *_stiffnesses(spec), *(part for place in spec.nodes.values() for part in place)]
        self.loads = load_symbols(_load_values(spec), shape)
        self._names = Names(work, self.loads, set(_delicate_symbols(spec)))
        self.structure = Structure(spec, self._names)
        self.loading = Loading(self.structure)
        self.cases = self.loading.cases
        self.method = self._method()
        warn_if_nearly_degenerate(self.structure)
        settled, moved = self.structure.settled(), self.method.displacements
        acting = [(case.condition, case.actions) for case in self.cases]
        self.fields = Fields(
            self.structure,
            acting,
            self.method.forces.__getitem__,
            lambda i: settled.get(i, moved[i]),
            self._names.let,
        )
        self.field = cache(lambda member, name: self._names.nudged(self.fields.member(member, name)))
        SelfCheck(self.fields, self.cases, self.field, moved).run()
        self._is_estimated = any(m.axis.integrator.has_quadratures for m in self.structure.members)
        self._extremes = spec.moving and Extremes(
            work, spec.moving, self.loading.stations, self._plain, self._section
        )
        self.names = list(self._default_names())

    def _method(self) -> ForceMethod | StiffnessMethod:
        if self.structure.degree <= _MOST_REDUNDANTS and len(self.structure.unknowns) <= _MOST_UNKNOWNS:
            with contextlib.suppress(TooLarge):
                return ForceMethod(self.structure, self.cases)
        return StiffnessMethod(self.structure, self.cases)

    @property
    def _ways(self) -> tuple[str, ...]:
        return self.structure.translations if self.structure.is_spatial else DISPLACEMENTS

    @property
    def _member_fields(self) -> tuple[str, ...]:
        return ("N",) if self.structure.is_spatial else (*FORCES, *DISPLACEMENTS)

    def _default_names(self) -> Iterator[str]:
        structure = self.structure
        yield from (f"reaction.{node}.{REACTIONS[way]}" for node in structure.supports for way in self._ways)
        listed = self._member_fields[: 6 if len(structure.members) <= _MOST_LISTED_MEMBERS else 3]
        yield from (f"member.{member.label}.{name}" for member in structure.members for name in listed)
        yield from (f"node.{node}.{way}" for node, way in structure.rows)

    def quantity(self, name: str) -> Quantity | None:
        return self._plain(name) or (self._extremes.quantity(name) if self._extremes else None)

    def _plain(self, name: str) -> Quantity | None:
        structure, ways = self.structure, {REACTIONS[way]: way for way in self._ways}
        match name.split("."):
            case ["reaction", node, part] if node in structure.supports and part in ways:
                return self._number(
                    f"{_MEANINGS[part]} of the support at {node}", lambda f: f.reaction(node, ways[part])
                )
            case ["node", node, way] if node in structure.nodes and way in self._ways:
                meaning = f"{_MEANINGS[way]} of node {node}"
                if (node, way) not in structure.rows:
                    return Quantity(f"{meaning}: undefined, as all its members are hinged", S.NaN)
                return self._number(meaning, lambda fields: fields.node(node, way))
            case ["member", label, part] if label in structure.labels and part in self._member_fields:
                member = structure.member(name, label)
                value = self.field(member, part)
                shown = partial(self._shown, value, lambda f: f.compact(member, part, self._names.compact))
                return Quantity(
                    f"{_MEANINGS[part]} of member {label}", value, _ALONG, shown, estimated=self._is_estimated
                )
        return None

    def _number(self, meaning: str, of: Callable[[Fields], Expr]) -> Quantity:
        value = self._names.nudged(of(self.fields))
        shown = partial(self._shown, value, lambda fields: self._names.compact(of(fields)))
        return Quantity(meaning, value, shown=shown, estimated=self._is_estimated)

    def _shown(self, value: Expr, compact: Callable[[Fields], Expr], decide: Decide) -> Expr:
        """Load by load and factored, as long as that is shorter than the steps that lead to it."""
        if not isinstance(method := self.method, ForceMethod) or method.exact is None:
            return value
        parts = []
        try:
            for k, case in enumerate(self.cases):
                if (condition := decide(case.condition)) != 0:
                    known = partial(method.exact_force, k), partial(method.exact_displacement, k)
                    parts.append(
                        (condition, compact(Fields(self.structure, [(S.One, case.actions)], *known)))
                    )
        except TooLarge:
            return value
        if any(part.has(s) and sympy.count_ops(part) > _MOST_OPERATIONS for _, part in parts):
            return value
        return self._names.by_load(parts)

    def _section(self, name: str) -> SearchPath:
        _, label, part = name.split(".")
        member = self.structure.member(name, label)
        fixed = (
            case.actions[member] for case in self.cases if case.condition == 1 and member in case.actions
        )
        marks = [stretch.start for action in fixed for stretch in action.stretches]
        axis, line = (
            member.axis,
            (member.origin[0], member.axis.chord[0]) if member in self.loading.path else None,
        )
        if not (isinstance(axis, Parabola) and part in ("N", "V")):
            return SearchPath(marks, line)
        numerator = self.fields.unscaled(member, part) * axis.slowness * ROOT
        return SearchPath(marks, line, (self._names.nudged(numerator), axis.slope))

    def steps(self) -> list[Step]:
        train = [train_step(self.spec.moving)] if self.spec.moving else []
        return [*steps.derivation(self.structure, self.method), *train]

    def sketches(self, numbers: Numbers) -> list[Sketch]:
        return sketches.Drawing(self.loading, numbers).sketches(self.fields, self.field)
