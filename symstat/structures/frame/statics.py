"""A frame, an arch or a truss under its loads."""

from collections.abc import Callable, Iterator
from functools import cached_property, partial

from sympy import Add, Expr, S

from symstat.calculus.workspace import Workspace
from symstat.errors import ProblemError
from symstat.formula.model import Decide, Quantity, Step
from symstat.formula.nodes import Gap, IsZero, when
from symstat.structures.common.integrals import ROOT, s
from symstat.structures.common.moving.extremes import Extremes, SearchPath, asks_for_extreme, travel_of
from symstat.structures.common.moving.train import check_train, probe, train_steps
from symstat.structures.common.sketch import Numbers, Sketch, unfactored
from symstat.structures.frame import sketches, steps
from symstat.structures.frame.axes import Parabola
from symstat.structures.frame.contact import Contact
from symstat.structures.frame.family import ALONG, MEANINGS, FrameFamily
from symstat.structures.frame.fields import PLANE_NAMES, SECTION_FORCES, Fields
from symstat.structures.frame.keys import FrameKeys
from symstat.structures.frame.path import Path
from symstat.structures.frame.response import Response
from symstat.structures.frame.supports import REACTIONS

#: With more members, their displacements are not among the default quantities.
_MOST_LISTED_MEMBERS = 24
_INNER_NAMES = {plane: name for name, plane in PLANE_NAMES.items()}


class Statics(FrameFamily):
    def __init__(self, spec: FrameKeys, work: Workspace) -> None:
        if train := spec.moving:
            check_train(train, spec, work)
        super().__init__(spec, work)
        structure, cases = self.structure, list(self.loading.cases)
        self.path = Path(self.loading, train.path) if train else None
        if train and self.path:
            self.travel = travel_of(train, self.path.stations)
            cases += [case for x, value in train.wheels() for case in self.path.wheel(x, value)]
            if structure.one_sided and train.uniform is not None:
                raise ProblemError(
                    "moving.uniform is unsupported together with 'only': the loads do not superpose"
                )
        self.contact = Contact(self.loading, cases) if structure.one_sided else None
        self.superposes = self.contact is None
        self.response = self.contact.response if self.contact else Response(structure, cases)
        self._forces = SECTION_FORCES if structure.is_spatial else ("N", "V", "M")
        self._motions = (*structure.translations, "twist" if structure.is_spatial else "rotation")
        self.names = list(self._default_names())
        self._influence = self._under_probe() if train and train.uniform is not None else None

    def _under_probe(self) -> tuple[Expr, Callable[[str], Quantity | None]]:
        assert self.path
        at = probe(self.work, self.path.stations)
        response = Response(self.structure, list(self.path.wheel(at, S.One)), settles=False)
        return at, partial(self._plain, response)

    @cached_property
    def _extremes(self) -> Extremes:
        assert self.spec.moving and self.path
        plain = partial(self._plain, self.response)
        return Extremes(
            self.work, self.spec.moving, self.path.stations, plain, self._section, self._influence
        )

    def _default_names(self) -> Iterator[str]:
        structure = self.structure
        for node in structure.supports:
            turns = not structure.is_space_truss or len(structure.motions[node]) > 3
            yield from (f"reaction.{node}.{REACTIONS[way]}" for way in structure.ways[: 6 if turns else 3])
        listed = (*self._forces, *(self._motions if len(structure.members) <= _MOST_LISTED_MEMBERS else ()))
        for member in structure.members:
            is_axial = structure.is_space_truss and len(member.axis.headings) == 1
            names = (
                ("N",) if is_axial else (name for name in listed if not (name == "twist" and member.spins))
            )
            yield from (f"member.{member.label}.{name}" for name in names)
        yield from (f"node.{node}.{way}" for node, way in structure.rows if structure.is_defined(node, way))
        yield from (f"{element.path}.gap" for element in structure.one_sided)

    def quantity(self, name: str) -> Quantity | None:
        if self.contact and self.path and asks_for_extreme(name):
            raise ProblemError(f"{name}: extremes are unsupported together with 'only'")
        return self._plain(self.response, name) or (self._extremes.quantity(name) if self.path else None)

    def _plain(self, response: Response, name: str) -> Quantity | None:
        structure, ways = self.structure, {REACTIONS[way]: way for way in self.structure.ways}
        match name.split("."):
            case ["reaction", node, part] if node in structure.supports and part in ways:
                meaning = f"{MEANINGS[part]} of the support at {node}"
                return self._number(response, meaning, lambda f: f.reaction(node, ways[part]), False)
            case ["node", node, way] if node in structure.nodes and way in structure.ways:
                meaning = f"{MEANINGS[way]} of node {node}"
                if not structure.is_defined(node, way):
                    return Quantity(
                        f"{meaning}: undefined, as no member or support passes that couple", S.NaN
                    )
                ends = [(m, end) for m, end in structure.meeting[node] if way == "rotation" and m.passed(end)]
                kink = Add(*(response.kinks.get(end, S.Zero) for end in ends))
                return self._number(response, meaning, lambda fields: fields.node(node, way), True, kink)
            case ["member", label, part] if label in structure.labels and part in (
                *self._forces,
                *self._motions,
            ):
                return self._field(response, label, part)
            case [kind, label, "gap"] if self.contact:
                is_member = kind == "member" and label in structure.labels
                return self.contact.gap(
                    f"{kind}.{structure.member(name, label).label if is_member else label}"
                )
        return None

    def _field(self, response: Response, label: str, part: str) -> Quantity:
        member, name = self.structure.member("", label), _INNER_NAMES.get(part, part)
        meaning = f"{MEANINGS[part]} of member {label}"
        if part == "twist" and member.spins:
            return Quantity(f"{meaning}: undefined, as the member may spin", S.NaN, ALONG)
        ends = (0, 1) if part == "rotation" else ()
        kink = Add(*(when(IsZero(Gap(s, end, 1)), response.kinks.get((member, end), S.Zero)) for end in ends))
        value, moves = response.field(member, name), part in self._motions
        shown = partial(
            self._shown,
            response,
            value,
            lambda f: f.compact(member, name, self.structure.names.compact),
            moves,
            kink,
        )
        value = self.contact.guarded(value, moves) if self.contact else value
        return Quantity(meaning, value + kink, ALONG, shown, estimated=response.is_estimated)

    def _number(
        self, response: Response, meaning: str, of: Callable[[Fields], Expr], moves: bool, kink: Expr = S.Zero
    ) -> Quantity:
        names = self.structure.names
        value = names.nudged(of(response.fields))
        shown = partial(self._shown, response, value, lambda fields: names.compact(of(fields)), moves, kink)
        value = self.contact.guarded(value, moves) if self.contact else value
        return Quantity(meaning, value + kink, shown=shown, estimated=response.is_estimated)

    def _shown(
        self,
        response: Response,
        value: Expr,
        compact: Callable[[Fields], Expr],
        moves: bool,
        kink: Expr,
        decide: Decide,
    ) -> Expr:
        parts = response.closed(compact, decide)
        closed = value if parts is None else self.structure.names.by_load(list(parts.values()))
        return (self.contact.shown(closed, value, moves, decide) if self.contact else closed) + kink

    def _section(self, name: str) -> SearchPath:
        assert self.path
        _, label, part = name.split(".")
        member = self.structure.member(name, label)
        fixed = (case.actions[member] for case in self.loading.cases if member in case.actions)
        marks, axis = [stretch.start for action in fixed for stretch in action.stretches], member.axis
        line = (member.origin[0], axis.chord[0]) if member in self.path.members else None
        if not (isinstance(axis, Parabola) and part in ("N", "V")):
            return SearchPath(marks, line)
        numerator = self.response.fields.unscaled(member, _INNER_NAMES.get(part, part)) * axis.slowness * ROOT
        return SearchPath(marks, line, (self.structure.names.nudged(numerator), axis.slope))

    def steps(self) -> list[Step]:
        *solving, check = steps.derivation(self.structure, self.response.method)
        contact = self.contact.steps() if self.contact else []
        return [*solving, *contact, check, *(train_steps(self.spec.moving) if self.spec.moving else [])]

    def sketches(self, numbers: Numbers) -> list[Sketch]:
        drawing = sketches.Drawing(self.structure, numbers)
        found = [drawing.structure_sketch(self.path), *drawing.diagrams(self.response.field)]
        return [*found, *drawing.deflected("Deflected shape" + unfactored(numbers), self.response.field)]
