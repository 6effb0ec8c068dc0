"""Where a member is cut, what each piece is made of, and what holds it."""

import itertools
from collections.abc import Callable, Sequence
from typing import Any

from sympy import Add, Dummy, Expr, S

from symstat.calculus.algebra import exact
from symstat.calculus.bvp.joints import Freedom, Restraint, joint
from symstat.calculus.bvp.line_parts import Condition, Piece
from symstat.calculus.rounding import NEARLY
from symstat.calculus.workspace import Workspace
from symstat.errors import ProblemError
from symstat.formula.nodes import Above, Gap, If, IsZero, when
from symstat.formula.printing import decimals
from symstat.structures.beam.keys import BeamKeys, Hinge, Support
from symstat.structures.beam.properties import Settings, warn_of_unread
from symstat.structures.beam.theory import DEFLECTION, ROTATION, WARPING, Uniform
from symstat.structures.common.base import item_names
from symstat.structures.section.constants import Section

MECHANISM = "it is a mechanism: it can move without straining itself, a spring or a foundation"


def _warn_of_idle_keys(spec: BeamKeys, work: Workspace) -> None:
    if spec.analysis != "static" and spec.loads:
        work.ignored(
            "loads", f"the analysis '{spec.analysis}' takes none; an axial force is the key 'axial_force'"
        )
    if spec.analysis != "vibration" and spec.masses:
        work.ignored("masses", "they count in the analysis 'vibration' alone, and have no weight")
    for i, s in enumerate(spec.supports, 1):
        idle = {
            "k": s.holds_deflection and s.k != 0 and "the deflection is held",
            "kr": s.holds_rotation and s.kr != 0 and "the rotation is held",
            "settlement": not s.holds_deflection
            and s.k == 0
            and s.settlement != 0
            and "the deflection is free",
            "rotation": not s.holds_rotation and s.kr == 0 and s.rotation != 0 and "the rotation is free",
            "warping": spec.theory != "warping" and s.warping is not None and "it needs the theory 'warping'",
        }
        for key, reason in idle.items():
            if reason:
                work.ignored(f"supports[{i}].{key}", reason)
            elif key in ("settlement", "rotation") and spec.analysis != "static" and getattr(s, key) != 0:
                work.ignored(f"supports[{i}].{key}", "it counts in a static analysis alone")


class Layout:
    def __init__(
        self, spec: BeamKeys, work: Workspace, made_of: Callable[[Settings], Uniform], top: Any = None
    ) -> None:
        """`top` is the table that segments override, if that is not the spec."""
        self.work, self.length = work, work.positive("length", spec.length)
        self.names = item_names("supports", [support.name for support in spec.supports])
        masses = spec.masses if spec.analysis == "vibration" else []
        groups = [
            [self.on_beam(f"supports[{i}].at", s.at) for i, s in enumerate(spec.supports, 1)],
            [self.on_beam(f"hinges[{i}]", hinge.at) for i, hinge in enumerate(spec.hinges, 1)],
            [self.on_beam(f"masses[{i}].at", mass.at) for i, mass in enumerate(masses, 1)],
            [
                at
                for i, s in enumerate(spec.segments, 1)
                for at in work.stretch(f"segments[{i}].x", s.x, S.Zero, self.length)
            ],
        ]
        self.nodes, places = work.order([*itertools.chain(*groups)], S.Zero, self.length)
        remaining = iter(places)
        #: The node of each support, in the order of the file.
        self.support_nodes, hinges, massive, limits = ([next(remaining) for _ in group] for group in groups)
        self.supports = dict(zip(self.support_nodes, spec.supports, strict=True))
        #: The hinges inside the beam, and the springs in some of them.
        self.hinges, self.joint_springs = list[int](), dict[int, Expr]()
        self._hinged_ends: list[int] = []
        self._place_hinges(spec.hinges, hinges)
        self.masses = [
            (node, work.nonnegative("a mass", mass.value)) for node, mass in zip(massive, masses, strict=True)
        ]
        self._check(spec.supports)
        self._free_the_ends(spec.hinges, hinges)
        self._warn_of_close_supports()
        _warn_of_idle_keys(spec, work)
        sections: dict[int, Section] = {}
        made: dict[tuple[int, ...], Uniform] = {}
        self.uniforms, settings = [], []
        for i in range(len(self.nodes) - 1):
            over = tuple(k for k in range(len(spec.segments)) if limits[2 * k] <= i < limits[2 * k + 1])
            if over not in made:
                settings.append(Settings([top or spec, *(spec.segments[k] for k in over)], work, sections))
                made[over] = made_of(settings[-1])
            self.uniforms.append(made[over])
        if spec.analysis != "element":
            warn_of_unread(settings, top or spec, spec.segments, work)

    def on_beam(self, key: str, position: Expr) -> Expr:
        return self.work.within(key, position, S.Zero, self.length)

    def _place_hinges(self, hinges: Sequence[Hinge], nodes: Sequence[int]) -> None:
        for i, (hinge, node) in enumerate(zip(hinges, nodes, strict=True), 1):
            if nodes.count(node) > 1 and hinge.kr != 0:
                raise ProblemError(f"hinges[{i}]: another hinge stands at the same position")
            self.work.nonnegative(f"hinges[{i}].kr", hinge.kr)
            if node in (0, len(self.nodes) - 1) and node in self.supports:
                continue
            self.hinges = sorted({*self.hinges, node})
            if hinge.kr != 0:
                self.joint_springs[node] = hinge.kr

    def _free_the_ends(self, hinges: Sequence[Hinge], nodes: Sequence[int]) -> None:
        """A hinge at an end lies between the beam and its support, so the two springs act in series."""
        for i, (hinge, node) in enumerate(zip(hinges, nodes, strict=True), 1):
            if node in self.hinges or node in self._hinged_ends:
                continue
            s = self.supports[node]
            if not (s.holds_rotation or s.kr != 0 or s.warping == "restrained"):
                self.work.ignored(f"hinges[{i}]", "the support there leaves the rotation free")
                continue
            series = (
                If(IsZero(hinge.kr + s.kr), 0, hinge.kr * s.kr / (hinge.kr + s.kr))
                if hinge.kr != 0
                else S.Zero
            )
            kind = {"clamped": "pinned", "guided": "free"}.get(s.type, s.type)
            freed = {"type": kind, "kr": hinge.kr if s.holds_rotation else series, "warping": "free"}
            self.supports[node] = s.model_copy(update=freed)
            self._hinged_ends.append(node)

    def _check(self, supports: Sequence[Support]) -> None:
        for before, after in itertools.pairwise(sorted(self.support_nodes)):
            message = (
                f"supports: two stand at the position {decimals(self.nodes[after])}; give one to a position"
            )
            self.work.require(Gap(self.nodes[after], self.nodes[before], self.length), ">", message)
        for before, after in itertools.pairwise(
            [0, *self.hinges, len(self.nodes) - 1] if self.hinges else []
        ):
            message = (
                "hinges: a hinge must lie inside the beam or at a supported end, and apart from the others"
            )
            self.work.require(Gap(self.nodes[after], self.nodes[before], self.length), ">", message)
        for i, support in enumerate(supports, 1):
            self.work.nonnegative(f"supports[{i}].k", support.k)
            self.work.nonnegative(f"supports[{i}].kr", support.kr)
            if support.type == "spring" and not support.model_fields_set & {"k", "kr"}:
                raise ProblemError(f"supports[{i}]: a spring needs its stiffness 'k'")
            if support.holds_rotation or support.kr != 0 or support.warping == "restrained":
                self.away_from_hinges(f"supports[{i}] restrains the section", support.at)

    def _warn_of_close_supports(self) -> None:
        """Two supports side by side clamp the beam, and a hinge beside one leaves it a lever of next to no length."""
        held = [node for node, support in self.supports.items() if support.holds_deflection]
        marks = sorted({*held, *self.hinges})
        for before, after in itertools.pairwise(self.nodes[node] for node in marks):
            share = self.work.with_numbers((after - before) * len(marks) / self.length)
            if share.is_number and 0 < share < NEARLY:
                self.work.warn(
                    f"the supports or hinges at {decimals(before)} and {decimals(after)} nearly coincide, and the "
                    "forces hang on their distance; if one place is meant, give both the same position"
                )

    def away_from_hinges(self, what: str, position: Expr) -> None:
        signs, message = self.work.signs, f"{what} at a hinge, where it is open which side is meant"
        for at in (self.nodes[hinge] for hinge in (*self.hinges, *self._hinged_ends)):
            if not (signs.is_positive(position - at) or signs.is_positive(at - position)):
                self.work.require(Gap(position, at, self.length), "!=", message)

    def restraints(self, node: int, f2: Expr = S.Zero) -> dict[Freedom, Restraint]:
        """At the squared frequency f2, where a point mass is a negative spring."""
        s, released = self.supports.get(node) or Support.model_construct(type="free"), node in self.hinges
        inertia = Add(*(mass * f2 for at, mass in self.masses if at == node))
        return {
            DEFLECTION: Restraint(s.holds_deflection, s.k - inertia, s.settlement),
            ROTATION: Restraint(s.holds_rotation, s.kr, s.rotation, released),
            WARPING: Restraint(
                s.warping == "restrained" if s.warping else s.holds_rotation, released=released
            ),
        }

    def conditions(self, pieces: Sequence[Piece], f2: Expr = S.Zero) -> list[Condition]:
        conditions = []
        for node in range(len(self.nodes)):
            restraints = self.restraints(node, f2)
            if (spring := self.joint_springs.get(node)) is not None:
                del restraints[ROTATION]
                conditions += [
                    Condition(node, {"M": -S.One}, {"M": S.One}),
                    Condition(node, {"rotation": -spring}, {"M": S.One, "rotation": spring}),
                ]
            conditions += joint(node, restraints, pieces)
        return conditions

    def _rigid_stiffness(self) -> list[dict[int, Expr]]:
        """What resists the motions without strain, which are straight between the hinges."""
        corners = [0, *self.hinges, len(self.nodes) - 1]

        def motion(node: int) -> tuple[dict[int, Expr], dict[int, Expr]]:
            k = min(sum(corner <= node for corner in corners), len(corners) - 1) - 1
            start, end, at = self.nodes[corners[k]], self.nodes[corners[k + 1]], self.nodes[node]
            return {k: (end - at) / (end - start), k + 1: (at - start) / (end - start)}, {
                k: -S.One,
                k + 1: S.One,
            }

        held, sprung = [], []
        for node, s in self.supports.items():
            for row, holds, spring in zip(
                motion(node), (s.holds_deflection, s.holds_rotation), (s.k, s.kr), strict=True
            ):
                held += [row] if holds else []
                sprung.append((spring, row))
        for node, spring in self.joint_springs.items():
            k = corners.index(node)
            left, right = (self.nodes[corners[j + 1]] - self.nodes[corners[j]] for j in (k - 1, k))
            sprung.append((spring, {k - 1: right, k: -left - right, k + 1: left}))
        for i, u in enumerate(self.uniforms):
            tension = u.N if self.work.signs.is_nonnegative(u.N) else when(Above(u.N), u.N)
            sprung += [(u.k, motion(i)[0]), (u.k, motion(i + 1)[0]), (tension, motion(i)[1])]
        free = exact.null_space(held, len(corners))
        felt = [
            (k, [sum(v * f.get(j, 0) for j, v in row.items()) for f in free]) for k, row in sprung if k != 0
        ]
        return [
            {j: Add(*(k * moved[i] * moved[j] for k, moved in felt)) for j in range(len(free))}
            for i in range(len(free))
        ]

    def require_no_mechanism(self) -> None:
        self.work.require(exact.determinant(self._rigid_stiffness()), "!=", MECHANISM)

    def rigid_motions(self) -> Expr:
        """How many there are: as many as the lowest coefficients of the characteristic polynomial that vanish."""
        stiffness, shift = self._rigid_stiffness(), Dummy()
        shifted = [row | {i: row[i] + shift} for i, row in enumerate(stiffness)]
        powers = exact.powers_of(exact.determinant(shifted), shift)
        return Add(*(IsZero(powers.get(n, S.Zero)) for n in range(len(stiffness))))
