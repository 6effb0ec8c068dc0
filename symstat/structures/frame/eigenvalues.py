"""Buckling factors, natural frequencies and mode shapes of a plane frame."""

from collections import defaultdict
from functools import cache

import sympy
from sympy import Abs, Add, Expr, Rational, S

from symstat.calculus.algebra.exact import tidy
from symstat.calculus.workspace import Workspace
from symstat.errors import ProblemError
from symstat.formula.model import Assumption, Line, Quantity, Step
from symstat.formula.nodes import Above, Gap, If
from symstat.structures.common.integrals import s, varies
from symstat.structures.common.outline import require_as
from symstat.structures.common.sketch import Numbers, Sketch
from symstat.structures.common.spectrum import (
    COUNTING,
    LISTED_MODES,
    MAX_MODE,
    Matrix,
    Mode,
    mode_number,
    require_unbuckled,
)
from symstat.structures.frame.characteristic import Characteristic
from symstat.structures.frame.family import ALONG, MEANINGS, FrameFamily
from symstat.structures.frame.keys import FrameKeys, Vector
from symstat.structures.frame.member import Member
from symstat.structures.frame.members import look_up
from symstat.structures.frame.response import Response
from symstat.structures.frame.sketches import Drawing
from symstat.structures.frame.stability import FrameSpectrum
from symstat.structures.frame.supports import PLANE
from symstat.structures.frame.vectors import WAYS, inner

#: Where the modes are finitely many, they all lie below so many times the first guess.
_BEYOND_ALL = 2**70
_MOST_DRAWN_MEMBERS = 24


class Eigenvalues(FrameFamily):
    superposes = False

    def __init__(self, spec: FrameKeys, work: Workspace) -> None:
        self._vibrates = spec.analysis == "vibration"
        self._word = "frequency" if self._vibrates else "critical"
        self._refuse(any(len(place) == 3 for place in spec.nodes.values()), "a frame in space")
        self._refuse(spec.moving is not None, "'moving'")
        super().__init__(spec, work)
        structure = self.structure
        self._refuse(bool(structure.one_sided), "'only'")
        for member in structure.members:
            c, which = member.body.compliance, f"member {member.label}"
            self._refuse(not member.axis.is_straight, f"the curved {which}")
            self._refuse(any(map(varies, c)), f"the varying stiffness of {which}")
            self._refuse(c.Mz == 0 and c.Vy != 0 and len(member.unknowns) > 1, f"GA without EI in {which}")
        response = Response(structure, self.loading.cases)
        forces = {
            member: structure.names.nudged(self._axial_force(response, member))
            for member in structure.members
        }
        total = work.sheet.let(
            "N_sum", Add(*(Abs(f, evaluate=False) for f in dict.fromkeys(forces.values())))
        )
        # A force that is zero but for rounding neither buckles its member nor leaves that open.
        self.forces = {m: f if f.is_Rational else Gap(f, 0, total) for m, f in forces.items()}
        for member, force in self.forces.items():
            slides = force != 0 and any(slip.name == "kv" for slip in member.slips)
            self._refuse(slides, f"'kv' on member {member.label}, which has an axial force,")
        self._roots, self._modes = cache(self._root), cache(self._mode)
        self._existing = self._prepare_vibration() if self._vibrates else self._prepare_buckling(total)
        count = work.trial(self._existing)
        self.names = [f"{self._word}.{n}" for n in range(1, LISTED_MODES + 1) if n == 1 or not count < n]

    def _refuse(self, is_given: bool, what: str) -> None:
        if is_given:
            raise ProblemError(
                f"{what} is unsupported in the analysis of {'vibration' if self._vibrates else 'buckling'}"
            )

    def _axial_force(self, response: Response, member: Member) -> Expr:
        force = response.fields.force(member.unknowns["N"]) * member.axis.length
        message = f"an axial force that varies along member {member.label} is unsupported; put its loads on the nodes"
        for _, action in response.fields.actions(member):
            for stretch in (stretch for stretch in action.stretches if stretch.start != 1):
                pull = tidy(inner(stretch.wrench[:3], member.axis.chord))
                if stretch.start == 0 and action.impulse:
                    force += pull * member.axis.slowness
                else:
                    self.loading.require_zero(pull, message)
        return force

    def _prepare_buckling(self, total: Expr) -> Expr:
        """Returns the number of modes."""
        self.spectrum = FrameSpectrum(self.structure, self.forces, None)
        message = "buckling needs loads that compress a member which can bend or tilt"
        self.work.require(total, ">", message)
        self._guess = self.structure.members[0].axis.length / (self.structure.softness() * total)
        bowing = (Above(-force) for member, force in self.forces.items() if member.body.compliance.Mz != 0)
        return self._counted(Add(*dict.fromkeys(bowing)), message)

    def _prepare_vibration(self) -> Expr:
        structure, work, spec = self.structure, self.work, self.spec
        masses: defaultdict[Member | str, Expr] = defaultdict(lambda: S.Zero)
        for member, keys in zip(structure.members, spec.members, strict=True):
            masses[member] = work.nonnegative(
                "mass", (spec.mass if keys.mass is None else keys.mass) or S.Zero
            )
        for i, mass in enumerate(spec.masses, 1):
            for node in mass.node:
                masses[look_up(f"masses[{i}]", "node", node, structure.nodes)] += work.nonnegative(
                    "a mass", mass.value
                )
        total = Add(*(m if isinstance(at, str) else m * at.axis.length for at, m in masses.items()))
        message = "vibration needs a 'mass' or 'masses' that can move"
        work.require(total, ">", message)
        self.spectrum, self._guess = (
            FrameSpectrum(structure, self.forces, masses),
            1 / (structure.softness() * total),
        )
        if pressed := [force for force in dict.fromkeys(self.forces.values()) if force != 0]:
            work.note("The loads act through the axial forces of the first-order solution, and add no mass.")
            buckled = FrameSpectrum(structure, self.forces, None).count(1 + Rational(1, 2**50))
            require_unbuckled(
                work, pressed, buckled, "it is unstable: the loads reach the first critical factor"
            )
        elif spec.loads:
            work.ignored("loads", "they bring no axial forces, and add no mass")
        elastic = (
            masses[m] for m in structure.members if m.body.compliance.Mz != 0 or m.body.compliance.N != 0
        )
        return self._counted(Add(*dict.fromkeys(elastic)), message)

    def _counted(self, endless: Expr, message: str) -> Expr:
        """There are modes without end where `endless` is positive."""
        count = If(Above(endless), MAX_MODE, self.spectrum.count(self._guess * _BEYOND_ALL))
        require_as(
            self.work, count, message, lambda: sympy.Gt(sympy.Symbol("number of modes"), 0, evaluate=False)
        )
        return count

    def _root(self, n: int) -> Expr:
        def shown() -> list[Line]:
            equation = None if self.work.missing(root) else Characteristic(self.spectrum, root).equation()
            return [Line(sympy.Function("det_K")(root) if equation is None else equation, S.Zero)]

        root: Expr = self.spectrum.root(f"Lambda_{n}", S(n), n**2 * self._guess, shown)
        return root

    def _exists(self, n: int) -> tuple[Assumption]:
        return (Assumption(self._existing - n, ">=", f"the frame has no mode {n}"),)

    def _motion(self, mode: Mode, member: Member) -> tuple[Matrix, Vector, Vector]:
        """H and the start of one state, for the motion along the member and then across it; and the state at s."""
        parts, distance, pieces = self.spectrum.parts[member], s * member.axis.length, []
        for number, ends in ((parts.axial, parts.along), (parts.bending, parts.across)):
            if number is None:
                first, second = map(mode.moved, ends)
                slope = (second - first) / member.axis.length
                pieces.append(
                    ([[S.Zero, S.One], [S.Zero, S.Zero]], [first, slope], [first + slope * distance, slope])
                )
            else:
                pieces.append(
                    (mode.matrices[number], list(mode.starts[number]), [*mode.state(number, distance)])
                )
        (h, start, state), (other, *rest) = pieces
        matrix = [[*row, *[S.Zero] * len(other)] for row in h] + [[S.Zero, S.Zero, *row] for row in other]
        return matrix, (*start, *rest[0]), (*state, *rest[1])

    def _row(self, member: Member, way: str, size: int) -> Vector:
        """The factors on that state which give a displacement."""
        along, left = (axis[WAYS[way]] for axis in self.spectrum.parts[member].axes)
        return along, S.Zero, left, *[S.Zero] * (size - 3)

    def _mode(self, n: int) -> tuple[Mode, Expr]:
        mode, curves = Mode(self.spectrum, self._roots(n)), []
        for member in self.structure.members:
            matrix, start, _ = self._motion(mode, member)
            curves += [
                (member.axis.length, matrix, start, self._row(member, way, len(start))) for way in PLANE[:2]
            ]
        return mode, mode.crest(curves)

    def _field(self, n: int, member: Member, name: str) -> Expr:
        (mode, largest), parts = self._modes(n), self.spectrum.parts[member]
        matrix, _, state = self._motion(mode, member)
        if name in PLANE:
            return (
                state[3] if name == "rotation" else inner(self._row(member, name, len(state)), state)
            ) / largest
        if (parts.axial if name == "N" else parts.bending) is None:
            stiffness = "EA" if name == "N" else "EI"
            raise ProblemError(
                f"{name} in a mode is unsupported in member {member.label}, which has no {stiffness}"
            )
        return (inner(tuple(matrix[5]), state) if name == "V" else state[1 if name == "N" else 5]) / largest

    def _shape(self, n: int, path: list[str]) -> Quantity | None:
        structure = self.structure
        match path:
            case ["member", label, part] if label in structure.labels and part in ("N", "V", "M", *PLANE):
                value, meaning = (
                    self._field(n, structure.member("", label), part),
                    f"{MEANINGS[part]} of member {label}",
                )
                return Quantity(f"mode {n}: {meaning}", value, ALONG, assumptions=self._exists(n))
            case ["node", node, way] if node in structure.nodes and way in PLANE:
                (mode, largest), row = self._modes(n), structure.rows.get((node, way))
                value = S.NaN if row is None else mode.moved(self.spectrum.rows[row]) / largest
                return Quantity(
                    f"mode {n}: {MEANINGS[way]} of node {node}", value, assumptions=self._exists(n)
                )
        return None

    def quantity(self, name: str) -> Quantity | None:
        if n := mode_number(name, self._word):
            meaning = f"circular frequency {n}" if self._vibrates else f"critical factor {n} on the loads"
            value = sympy.sqrt(self._roots(n)) if self._vibrates else self._roots(n)
            return Quantity(meaning, value, assumptions=self._exists(n))
        path = name.split(".")
        return self._shape(n, path[2:]) if (n := mode_number(".".join(path[:2]), "shape")) else None

    def steps(self) -> list[Step]:
        forces = [Line(f"N_{member.label}", force) for member, force in self.forces.items() if force != 0]
        first = self.quantity(f"{self._word}.1")
        assert first is not None
        text = (
            "Each member has the exact stiffness of a beam under its axial force and the inertia of its mass. The supports "
            f"and the rigid members leave {self.spectrum.freedoms} displacements free, and an eigenvalue makes their "
            "stiffness matrix K singular. A small frame shows the factor of the determinant that vanishes at the defaults."
        )
        return [
            *(
                [Step("Axial forces", "They are those of the first-order solution.", forces)]
                if forces
                else []
            ),
            Step("Characteristic equation", text, [Line(f"{self._word}.1", first.value)]),
            COUNTING,
        ]

    def sketches(self, numbers: Numbers) -> list[Sketch]:
        drawing = Drawing(self.structure, numbers)
        found = [drawing.structure_sketch()]
        if len(self.structure.members) <= _MOST_DRAWN_MEMBERS and self._is_simple():
            found += drawing.deflected("First mode", lambda member, way: self._field(1, member, way))
        return found

    def _is_simple(self) -> bool:
        """Whether the first eigenvalue has a shape of its own."""
        return self.work.trial(self.spectrum.count(self._roots(1) * (1 + Rational(1, 2**30)))) == 1
