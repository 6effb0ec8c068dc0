"""Each load as a case: what it puts on the nodes, and the gaps that it opens in the members."""

import itertools
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field

from sympy import Expr, S

from symstat.calculus.algebra.exact import is_zero, tidy
from symstat.errors import ProblemError
from symstat.formula.nodes import AtLeast, Gap
from symstat.structures.common.integrals import NoClosedForm
from symstat.structures.common.moving.keys import PathTrain
from symstat.structures.common.profiles import reciprocal, require_no_pole, require_smooth
from symstat.structures.frame.axes import PHI, UP, inner, plus, scaled, to_right
from symstat.structures.frame.keys import Distributed, Load, Misfit, Moment, Point, Temperature, Vector
from symstat.structures.frame.member import NO_FORCE, Action, Member, Stretch
from symstat.structures.frame.structure import Structure, look_up


@dataclass(eq=False)
class Case:
    """Cases add up, each while its condition holds."""

    condition: Expr = S.One
    #: By rows: the loads put straight on the nodes, and the whole right side b.
    nodal: dict[int, Expr] = field(default_factory=dict)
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
        #: The members that carry the wheels from left to right, and the x of their ends.
        self.path: list[Member] = []
        self.stations: list[Expr] = []
        if spec.moving:
            self._lay_path(spec.moving)
            self.cases += self._wheels(spec.moving)

    def _case(self, key: str, load: Load) -> Case:
        case = Case()
        if self.structure.is_spatial:
            self._check_in_space(key, load)
        if isinstance(load, Point | Moment):
            if (load.node is None) == (load.member is None) or (load.member is None) != (load.at is None):
                raise ProblemError(f"{key}: give either 'node', or 'member' with 'at'")
            for node in load.node or ():
                _add(case.nodal, self._on_node(key, load, look_up(key, "node", node, self.structure.nodes)))
            _add(case.right_side, case.nodal)
        members = [self.structure.member(key, name) for name in load.member or ()]
        if len(set(members)) < len(members):
            raise ProblemError(f"{key}: a member is listed twice")
        for member in members:
            self._apply(case, member, self._action(key, load, member))
        return case

    def _check_in_space(self, key: str, load: Load) -> None:
        is_uniform = isinstance(load, Temperature) and load.difference == 0 and load.s is None
        if not (is_uniform or isinstance(load, Misfit) or (isinstance(load, Point) and load.member is None)):
            raise ProblemError(
                f"{key}: this is unsupported in a space truss, which takes point loads on nodes, "
                "uniform temperatures and misfits"
            )

    def _unit(self, key: str, direction: Vector | None) -> Vector:
        if direction is None:
            return (*[S.Zero] * (len(self.structure.translations) - 1), S.NegativeOne)
        return scaled(1 / self.structure.direction(key, direction), direction)

    def _on_node(self, key: str, load: Point | Moment, node: str) -> dict[int, Expr]:
        if isinstance(load, Moment):
            if (node, "rotation") not in self.structure.rows:
                raise ProblemError(
                    f"{key}: node {node} is a mechanism under a moment: all its members are hinged, so it can spin"
                )
            return {self.structure.rows[node, "rotation"]: load.value}
        if isinstance(load.direction, str):
            raise ProblemError(f"{key}.direction: '{load.direction}' needs a member; on a node give a vector")
        return self.structure.at_node(node, scaled(load.value, self._unit(key, load.direction)))

    def _apply(self, case: Case, member: Member, action: Action) -> None:
        body, structure = member.body, self.structure
        if structure.is_spatial:
            strain = member.axis.integrator.between(action.stretches[0].strain, S.Zero, S.One)
            _add(case.gaps, {member.unknowns["N"]: tidy(member.axis.square * strain)})
            return
        case.actions[member] = action
        start = body.holding(action)[:2]
        end = scaled(S.NegativeOne, plus(start, body.effect(action).end[:2]))
        for node, force in zip(member.nodes, (start, end), strict=True):
            _add(case.right_side, structure.at_node(node, tuple(map(tidy, force))))
        _add(case.gaps, {j: body.gap(part, action) for part, j in member.unknowns.items()})

    def _action(self, key: str, load: Load, member: Member) -> Action:
        axis = member.axis
        if isinstance(load, Misfit):
            if not axis.is_straight:
                raise ProblemError(f"{key}: a misfit is unsupported on the curved member {member.label}")
            return Action((Stretch(S.Zero, strain=load.value * axis.slowness),))
        if isinstance(load, Temperature):
            return Action(tuple(self._warming(key, load, member)))
        if isinstance(load, Distributed):
            return Action(tuple(self._spread(key, load, member)))
        at = self.work.within(f"{key}.at", load.at, S.Zero, S.One)
        if isinstance(load, Moment):
            return _impulse(member, at, NO_FORCE, load.value)
        heading = self._heading(key, load.direction, member)
        force = scaled(load.value * (axis.slowness if isinstance(load.direction, str) else 1), heading)
        return _impulse(member, at, tuple(axis.at(part, at) for part in force), S.Zero)

    def _heading(self, key: str, direction: Vector | str | None, member: Member) -> Vector:
        """A unit vector; but as long as the velocity where it follows the axis."""
        if isinstance(direction, str):
            return member.axis.velocity if direction == "tangent" else to_right(member.axis.velocity)
        return self._unit(key, direction)

    def _ranges(
        self, key: str, load: Distributed | Temperature, member: Member, directions: list[Vector]
    ) -> list[tuple[Expr, Expr]]:
        follows_slope = any(isinstance(value, Expr) and value.has(PHI) for _, value in load)
        start, end = self.work.stretch(f"{key}.s", load.s, S.Zero, S.One)
        return member.axis.ranges([*directions, *([UP] if follows_slope else [])], start, end)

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
            yield Stretch(start, strain=alpha * warming, curvature=curvature)
        if end != 1:
            yield Stretch(end)

    def _spread(self, key: str, load: Distributed, member: Member) -> Iterator[Stretch]:
        axis, heading = member.axis, self._heading(key, load.direction, member)
        follows = isinstance(load.direction, str)
        carried: Vector = (S.Zero,) * 3
        for start, end in self._ranges(
            key, load, member, ([heading] if load.projected and (not follows) else [])
        ):
            if follows:
                measure = S(int(not (load.projected and load.direction == "tangent")))
            else:
                measure = axis.across(heading, start, end) if load.projected else axis.speed
            value = require_smooth(key, axis.local(load.value, member.origin, start, end))
            require_no_pole(self.work, key, axis.integrator, value, start, end)
            density = scaled(value * measure, heading)
            try:
                rates = (-density[0], -density[1], inner(density, to_right(axis.place)))
                primitives = [axis.integrator.primitive(rate) for rate in rates]
            except NoClosedForm:
                raise ProblemError(
                    f"{key}.value: a load whose resultant has no closed form is unsupported"
                ) from None
            running = tuple(c + p - axis.at(p, start) for c, p in zip(carried, primitives, strict=True))
            if any(part.has(S.ComplexInfinity, S.NaN) for part in running):
                raise ProblemError(f"{key}.value: a load that is infinite somewhere is unsupported")
            yield Stretch(start, running[:2], running[2], density=density)
            carried = tuple(axis.at(part, end) for part in running)
        if end != 1:
            yield Stretch(end, carried[:2], carried[2])

    def _lay_path(self, train: PathTrain) -> None:
        if self.structure.is_spatial:
            raise ProblemError("moving: wheels on a space truss are unsupported")
        spans = []
        for member in (self.structure.member("moving.path", name) for name in train.path):
            sign = self.structure.names.kept_sign(
                member.axis.chord[0], f"the direction of member {member.label}"
            )
            if not sign or len(member.axis.ranges([UP], S.Zero, S.One)) > 1:
                raise ProblemError(f"moving.path: member {member.label} is vertical or overhangs")
            left, right = [self.structure.nodes[node][0] for node in member.nodes][::sign]
            spans.append((left, right, member))
        firsts = [span for span in spans if not any(self._meet(span[0], other[1]) for other in spans)]
        chain = firsts[:1]
        while chain and (following := [span for span in spans if self._meet(span[0], chain[-1][1])]):
            chain.append(following[0])
        if len(chain) != len(spans):
            raise ProblemError(
                "moving.path: its members must cover one interval of x, without a gap or an overlap"
            )
        for (_, right, _), (left, _, _) in itertools.pairwise(chain):
            self.work.require(tidy(right - left), "==", "moving.path has a gap or an overlap")
        self.path, self.stations = [span[2] for span in chain], [chain[0][0], *(span[1] for span in chain)]

    def _meet(self, a: Expr, b: Expr) -> bool:
        return is_zero(a - b) or self.work.sign(a - b) == 0

    def _wheels(self, train: PathTrain) -> Iterator[Case]:
        extent = self.stations[-1] - self.stations[0]
        for wheel in train.loads:
            x = train.at + wheel.offset
            passed = [AtLeast(Gap(x, station, extent)) for station in self.stations[:-1]]
            short = [*(1 - test for test in passed[1:]), AtLeast(Gap(self.stations[-1], x, extent))]
            for member, begun, unfinished in zip(self.path, passed, short, strict=True):
                case, at = Case(begun * unfinished), member.axis.section_at(x - member.origin[0])
                self._apply(case, member, _impulse(member, at, (S.Zero, -wheel.value), S.Zero))
                yield case


def _impulse(member: Member, at: Expr, force: Vector, couple: Expr) -> Action:
    lever = tuple(member.axis.at(part, at) for part in to_right(member.axis.place))
    stretch = Stretch(at, scaled(S.NegativeOne, force), inner(force, lever) - couple)
    return Action((stretch,), (*force, couple))
