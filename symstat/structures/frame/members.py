"""From a member's keys to its axis, its stiffnesses and its joints."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from functools import cache

from sympy import Expr, S

from symstat.errors import ProblemError, suggestion
from symstat.structures.common.profiles import Tip, reciprocal, require_smooth
from symstat.structures.frame.axes import PHI, Axis, Circle, Parabola, local_z
from symstat.structures.frame.keys import FrameKeys, MemberKeys, Misfit, Temperature, Vector
from symstat.structures.frame.member import MOMENTS, Body, Compliance, Member, Slip
from symstat.structures.frame.naming import Direction, Names
from symstat.structures.frame.vectors import ZERO, Z, negated, padded, plus, tidied

#: The keys that may give each section force its stiffness. The first that is found counts.
_STIFFNESSES = {
    "Mz": ("EIz", "EI"),
    "My": ("EIy", "EI"),
    "T": ("GJ",),
    "N": ("EA",),
    "Vy": ("GAy", "GA"),
    "Vz": ("GAz", "GA"),
}
_SPRUNG = {"kn": "N", "kv": "Vy", "kr": "Mz"}
_SPACE_KEYS = {"EIy", "EIz", "GAy", "GAz", "GJ", "up", "releases"}


def look_up(key: str, kind: str, name: str, known: Iterable[str]) -> str:
    if name not in known:
        raise ProblemError(f"{key}: there is no {kind} '{name}'{suggestion(name, known)}")
    return name


class Members:
    def __init__(self, spec: FrameKeys, names: Names, is_spatial: bool) -> None:
        self.spec, self.names, self.work, self.is_spatial = spec, names, names.work, is_spatial
        self._axes: dict[tuple[object, ...], Axis] = {}
        self._body = cache(Body)
        bending = (
            load
            for load in spec.loads
            if not isinstance(load, Misfit) and not (isinstance(load, Temperature) and load.difference == 0)
        )
        self._bent = {name for load in bending for name in load.member or ()}
        self._bent |= set(spec.moving.path if spec.moving else ())
        if not is_spatial and (foreign := spec.model_fields_set & _SPACE_KEYS):
            raise ProblemError(f"'{min(foreign)}' is unsupported in a plane frame")

    def make(self, label: str, position: int, keys: MemberKeys) -> Member:
        key = f"member {label}"
        first, second = (look_up(key, "node", node, self.spec.nodes) for node in keys.nodes)
        for what, listed in (("hinge", keys.hinges), ("release", keys.releases), ("joint", keys.joints)):
            if stray := [node for node in listed if node not in keys.nodes]:
                raise ProblemError(f"{key}: the {what} '{stray[0]}' is not one of its two nodes")
        if not self.is_spatial and (foreign := keys.model_fields_set & _SPACE_KEYS):
            raise ProblemError(f"{key}: '{min(foreign)}' is unsupported in a plane frame")
        if keys.only and keys.type != "bar":
            raise ProblemError(f"{key}: 'only' is unsupported on any member but a bar")
        origin = padded(self.spec.nodes[first])
        chord = tidied(plus(padded(self.spec.nodes[second]), negated(origin)))
        # A bar in space that nothing bends needs no axes across it, so it may turn through the vertical.
        is_sided = keys.type != "bar" or keys.up is not None or bool({label, str(position)} & self._bent)
        axis = self._axis(label, keys, chord, is_sided)
        tips: defaultdict[str, list[Tip]] = defaultdict(list)
        compliance = Compliance(
            *(self._compliance(key, keys, n, axis, origin, tips) for n in Compliance._fields)
        )
        released = self._released(key, keys, first), self._released(key, keys, second)
        if self.is_spatial and keys.type != "bar":
            self._require_torsion(key, keys, axis)
        body = self._body(axis, compliance, axis.is_straight and "T" in released[1])
        slips = [slip for end in (0, 1) for slip in self._slips(key, keys, axis, end, released[end])]
        return Member(
            label, (first, second), origin, body, released, {n: t for n, t in tips.items() if t}, slips
        )

    def _axis(self, label: str, keys: MemberKeys, chord: Vector, is_sided: bool) -> Axis:
        if self.is_spatial and keys.type == "parabola":
            raise ProblemError(f"member {label}: a parabola is unsupported in space")
        for name, kind in (("angle", "circle"), ("rise", "parabola")):
            if (getattr(keys, name) is None) == (keys.type == kind):
                raise ProblemError(f"member {label}: the key '{name}' and the type '{kind}' go together")
        if (key := (chord, keys.angle, keys.rise, keys.up, is_sided and self.is_spatial)) not in self._axes:
            length = self.names.norm(f"L_{label}", chord, f"member {label} has no length")
            normal: Direction | None = Direction(Z, S.One, S.One)
            if self.is_spatial:
                normal = local_z(self.names, label, chord, keys.up) if is_sided else None
            shared = (self.names, label, chord, length, normal, self.is_spatial)
            if keys.angle is not None:
                self._axes[key] = Circle(*shared, keys.angle)
            elif keys.rise is not None and keys.rise != 0:
                self._axes[key] = Parabola(*shared, keys.rise)
            else:
                self._axes[key] = Axis(*shared)
        return self._axes[key]

    def _given(self, keys: MemberKeys, force: str) -> tuple[str, Expr | None, bool]:
        """The key, its value, and whether it is the member's own."""
        found = (
            (name, getattr(table, name), table is keys)
            for table in (keys, self.spec)
            for name in _STIFFNESSES[force]
        )
        return next((entry for entry in found if entry[1] is not None), ("", None, False))

    def _compliance(
        self, key: str, keys: MemberKeys, force: str, axis: Axis, origin: Vector, tips: dict[str, list[Tip]]
    ) -> Expr:
        name, given, is_own = self._given(keys, force)
        if (
            given is None
            or force not in axis.headings
            or (force == "T" and (given == 0 or keys.type == "bar"))
        ):
            return S.Zero
        key = f"{key}: {name}" if is_own else name
        if given.has(PHI) and not self.is_spatial and len(axis.ranges([axis.upright], S.Zero, S.One)) > 1:
            raise ProblemError(
                f"{key}: phi is unsupported where the tangent passes the vertical; put a node there"
            )
        local = require_smooth(key, axis.local(given, origin))
        return reciprocal(self.work, key, axis.integrator, local, tips[force])

    def _require_torsion(self, key: str, keys: MemberKeys, axis: Axis) -> None:
        torsion = self._given(keys, "T")[1]
        if torsion is None and any(self._given(keys, force)[1] is not None for force in ("My", "Mz")):
            raise ProblemError(
                f"{key}: the stiffness in torsion is missing; give 'GJ', or GJ = 0 to neglect it"
            )
        if torsion == 0 and not axis.is_straight:
            raise ProblemError(f"{key}: GJ = 0 is unsupported on a circle")

    def _released(self, key: str, keys: MemberKeys, node: str) -> frozenset[str]:
        is_hinged = keys.type == "bar" or node in keys.hinges or node in self.spec.hinges
        spring = keys.joints[node].kr if node in keys.joints else None
        if (
            self.is_spatial
            and node in keys.joints
            and (foreign := keys.joints[node].model_fields_set - {"kn"})
        ):
            raise ProblemError(f"{key}: a joint's '{min(foreign)}' is unsupported in space")
        if is_hinged and spring is not None and spring != 0:
            self.work.ignored(f"{key}: joints.{node}.kr", "that end is hinged")
        if is_hinged or spring == 0:
            return frozenset(MOMENTS)
        return frozenset([*keys.releases.get(node, ()), *(["T"] if self._given(keys, "T")[1] == 0 else [])])

    def _slips(
        self, key: str, keys: MemberKeys, axis: Axis, end: int, released: frozenset[str]
    ) -> Iterator[Slip]:
        def slip(name: str, force: str, spring: Expr) -> Slip:
            unit = axis.unit_at(force, end)
            return Slip(end, name, (*ZERO, *unit) if force in MOMENTS else (*unit, *ZERO), spring)

        # On a circle T and My at the ends are mixtures of the unknowns.
        for force in sorted(released & {"T", "My"}) if self.is_spatial and not axis.is_straight else ():
            yield slip(force, force, S.Zero)
        node = keys.nodes[end]
        for name, force in _SPRUNG.items() if node in keys.joints else ():
            if (spring := getattr(keys.joints[node], name)) is not None and force not in released:
                yield slip(name, force, self.work.nonnegative(f"{key}: joints.{node}.{name}", spring))
