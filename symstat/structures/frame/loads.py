"""Each load as a case: what it puts on the nodes, and the gaps that it opens in the members."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field

from sympy import Expr, S

from symstat.errors import ProblemError
from symstat.structures.common.integrals import NoClosedForm, terms
from symstat.structures.common.profiles import reciprocal, require_no_pole, require_smooth
from symstat.structures.frame import supports
from symstat.structures.frame.axes import PHI
from symstat.structures.frame.keys import (
    Distributed,
    Load,
    Misfit,
    Moment,
    Point,
    Temperature,
    Torque,
    Vector,
)
from symstat.structures.frame.member import NOTHING, Action, Member, Stretch
from symstat.structures.frame.members import look_up
from symstat.structures.frame.naming import with_fewer_cosines
from symstat.structures.frame.structure import OneSided, Structure
from symstat.structures.frame.vectors import (
    WAYS,
    ZERO,
    Y,
    Z,
    carried,
    cross,
    inner,
    negated,
    padded,
    plus,
    scaled,
    tidied,
)


@dataclass(eq=False)
class Case:
    """Cases add up, each while its condition holds."""

    condition: Expr = S.One
    #: The wrenches put straight on the nodes.
    nodal: dict[str, Vector] = field(default_factory=dict)
    #: By rows: the whole right side b.
    right_side: dict[int, Expr] = field(default_factory=dict)
    #: By unknowns: the deformation while all unknowns are zero.
    gaps: dict[int, Expr] = field(default_factory=dict)
    actions: dict[Member, Action] = field(default_factory=dict)


def _add(total: dict[int, Expr], more: Mapping[int, Expr]) -> None:
    total.update({k: total.get(k, S.Zero) + value for k, value in more.items() if value != 0})


class Loading:
    def __init__(self, structure: Structure) -> None:
        self.structure, self.work, spec = structure, structure.work, structure.spec
        self.cases = [self._case(f"loads[{i}]", load) for i, load in enumerate(spec.loads, 1)]
        settling = {j: -u.ground for j, u in enumerate(structure.unknowns) if u.ground != 0}
        for node in structure.supports:
            if gaps := {j: gap for j, gap in settling.items() if structure.unknowns[j].node == node}:
                self.cases.append(Case(gaps=gaps))

    def _case(self, key: str, load: Load) -> Case:
        case, structure = Case(), self.structure
        is_space_key = isinstance(load, Torque) or "across" in load.model_fields_set
        if not structure.is_spatial and (is_space_key or (isinstance(load, Moment) and load.direction)):
            raise ProblemError(
                f"{key}: a torque, a moment's 'direction' and 'across' are unsupported in a plane frame"
            )
        if isinstance(load, Point | Moment):
            if (load.node is None) == (load.member is None) or (load.member is None) != (load.at is None):
                raise ProblemError(f"{key}: give either 'node', or 'member' with 'at'")
            for node in load.node or ():
                wrench = self._on_node(key, load, look_up(key, "node", node, structure.nodes))
                case.nodal[node] = plus(case.nodal.get(node, NOTHING), wrench)
                _add(case.right_side, structure.at_node(node, wrench))
        members = [structure.member(key, name) for name in load.member or ()]
        if len(set(members)) < len(members):
            raise ProblemError(f"{key}: a member is listed twice")
        for member in members:
            self.apply(key, case, member, self._action(key, load, member))
        return case

    def opening(self, element: OneSided, gap: Expr) -> Case:
        """A gap in a one-sided element as a load: a misfit, or a settlement that follows the node."""
        scale = self.structure.unknowns[element.unknown].scale
        case = Case(gaps={element.unknown: -element.sign * scale * gap})
        if member := element.member:
            case.actions[member] = _misfit(member, -element.sign * gap)
        return case

    def _unit(self, key: str, load: Point | Moment | Distributed) -> Vector:
        if isinstance(load.direction, str):
            raise ProblemError(f"{key}.direction: '{load.direction}' needs a member; on a node give a vector")
        if load.direction is None:
            return Z if isinstance(load, Moment) else negated(Z if self.structure.is_spatial else Y)
        size = len(self.structure.translations)
        length = supports.direction(self.structure.names, f"{key}.direction", load.direction, size)
        return scaled(1 / length, padded(load.direction))

    def require_zero(self, value: Expr, message: str) -> None:
        """Without defaults, a value that is not zero by itself is refused as well."""
        for part in map(with_fewer_cosines, terms(value).values()):
            if part != 0 and self.work.sign(part) != 0:
                raise ProblemError(message)
            self.work.require(part, "==", message)

    def _on_node(self, key: str, load: Point | Moment, node: str) -> Vector:
        unit = self._unit(key, load)
        if isinstance(load, Point):
            return *scaled(load.value, unit), *ZERO
        turning = [
            (WAYS[way] - 3, m[3:]) for way, m in self.structure.motions[node].items() if WAYS[way] >= 3
        ]
        message = (
            f"{key}: node {node} is a mechanism under a moment: nothing passes that couple, so it can spin"
        )
        for outside in plus(unit, *(scaled(-unit[k], axis) for k, axis in turning)):
            self.require_zero(outside, message)
        return *ZERO, *scaled(load.value, unit)

    def apply(self, key: str, case: Case, member: Member, action: Action) -> None:
        body, structure = member.body, self.structure
        is_loaded = any(stretch.wrench != NOTHING for stretch in action.stretches)
        if is_loaded and any(element.member is member for element in structure.one_sided):
            raise ProblemError(
                f"{key}: a force on the one-sided bar {member.label} is unsupported; put it on the nodes"
            )
        for stretch in action.stretches if member.spins and structure.is_spatial else ():
            message = f"{key}: member {member.label} is a mechanism under a torque, as it is free to spin"
            self.require_zero(inner(stretch.wrench[3:], member.axis.chord), message)
        case.actions[member] = action
        if is_loaded:
            start, end = (tidied(negated(wrench)) for wrench in body.holding(action))
            _add(case.right_side, structure.on_ends(member, (start, end)))
        _add(case.gaps, {j: body.gap(part, action) for part, j in member.unknowns.items()})

    def _action(self, key: str, load: Load, member: Member) -> Action:
        axis = member.axis
        if isinstance(load, Misfit):
            if not axis.is_straight:
                raise ProblemError(f"{key}: a misfit is unsupported on the curved member {member.label}")
            return _misfit(member, load.value)
        if isinstance(load, Temperature):
            return Action(tuple(self._warming(key, load, member)))
        if isinstance(load, Distributed | Torque):
            return Action(tuple(self._spread(key, load, member)))
        at = self.work.within(f"{key}.at", load.at, S.Zero, S.One)
        size = load.value * (axis.slowness if isinstance(load.direction, str) else 1)
        vector = tuple(axis.at(part, at) for part in scaled(size, self._heading(key, load, member)))
        return impulse(member, at, (*ZERO, *vector) if isinstance(load, Moment) else (*vector, *ZERO))

    def _heading(self, key: str, load: Point | Moment | Distributed | Torque, member: Member) -> Vector:
        """A unit vector; but as long as the velocity where it follows the axis."""
        axis = member.axis
        if isinstance(load, Torque) or load.direction == "tangent":
            return axis.velocity
        if load.direction == "normal":
            return scaled(axis.normal.reach, cross(axis.velocity, axis.normal.vector))
        return self._unit(key, load)

    def _ranges(
        self, key: str, load: Distributed | Torque | Temperature, member: Member, directions: list[Vector]
    ) -> list[tuple[Expr, Expr]]:
        follows_slope = any(isinstance(value, Expr) and value.has(PHI) for _, value in load)
        start, end = self.work.stretch(f"{key}.s", load.s, S.Zero, S.One)
        upright = [Y] if follows_slope and not self.structure.is_spatial else []
        return member.axis.ranges([*directions, *upright], start, end)

    def _warming(self, key: str, load: Temperature, member: Member) -> Iterator[Stretch]:
        if load.difference != 0 and load.depth is None:
            raise ProblemError(f"{key}: a difference needs the key 'depth'")
        axis = member.axis
        for start, end in self._ranges(key, load, member, []):
            alpha, warming, difference, depth = (
                require_smooth(key, axis.local(value, member.origin, start, end))
                for value in (
                    load.alpha,
                    load.value,
                    load.difference,
                    S.One if load.depth is None else load.depth,
                )
            )
            for value in (alpha, warming, difference):
                require_no_pole(self.work, key, axis.integrator, value, start, end)
            curvature = alpha * difference * reciprocal(self.work, f"{key}.depth", axis.integrator, depth)
            yield Stretch(
                start, imposed=(("N", alpha * warming), ("My" if load.across == "z" else "Mz", curvature))
            )
        if end != 1:
            yield Stretch(end)

    def _spread(self, key: str, load: Distributed | Torque, member: Member) -> Iterator[Stretch]:
        axis, heading, reached = member.axis, self._heading(key, load, member), NOTHING
        direction, projected = (
            ("tangent", False) if isinstance(load, Torque) else (load.direction, load.projected)
        )
        follows = isinstance(direction, str)
        for start, end in self._ranges(
            key, load, member, axis.kinked_by(heading) if projected and not follows else []
        ):
            if follows:
                measure = S(int(not (projected and direction == "tangent")))
            else:
                measure = axis.across(heading, start, end) if projected else axis.speed
            value = require_smooth(key, axis.local(load.value, member.origin, start, end))
            require_no_pole(self.work, key, axis.integrator, value, start, end)
            vector = scaled(value * measure, heading)
            density = (*ZERO, *vector) if isinstance(load, Torque) else (*vector, *ZERO)
            try:
                rates = negated(carried(density, negated(axis.place)))
                primitives = [axis.integrator.primitive(rate) for rate in rates]
            except NoClosedForm:
                raise ProblemError(
                    f"{key}.value: a load whose resultant has no closed form is unsupported"
                ) from None
            running = tuple(c + p - axis.at(p, start) for c, p in zip(reached, primitives, strict=True))
            if any(part.has(S.ComplexInfinity, S.NaN) for part in running):
                raise ProblemError(f"{key}.value: a load that is infinite somewhere is unsupported")
            yield Stretch(start, running, density=density)
            reached = tuple(axis.at(part, end) for part in running)
        if end != 1:
            yield Stretch(end, reached)


def _misfit(member: Member, value: Expr) -> Action:
    return Action((Stretch(S.Zero, imposed=(("N", value * member.axis.slowness),)),))


def impulse(member: Member, at: Expr, wrench: Vector) -> Action:
    back = tuple(-member.axis.at(part, at) for part in member.axis.place)
    return Action((Stretch(at, negated(carried(wrench, back))),), wrench)
