"""analysis = "spatial": a beam along each principal axis of a thin-walled section, and one in torsion."""

from collections.abc import Callable, Sequence
from dataclasses import replace

from sympy import Add, Expr, S

from symstat.calculus.algebra.exppoly import ExpPoly
from symstat.calculus.workspace import Workspace
from symstat.errors import ProblemError
from symstat.formula.model import Line, Quantity, Step
from symstat.structures.beam import checks, drawing
from symstat.structures.beam.family import BeamFamily, x
from symstat.structures.beam.keys import (
    DirectedDistributed,
    DirectedPoint,
    Properties,
    SpatialKeys,
    Temperature,
)
from symstat.structures.beam.layout import Layout
from symstat.structures.beam.properties import Settings, uniform
from symstat.structures.beam.statics import Statics, _normal_stress
from symstat.structures.beam.steps import TORSION, Words, beam_words
from symstat.structures.beam.theory import Uniform
from symstat.structures.common.base import Derivation, load_symbols
from symstat.structures.common.patterns import by_span
from symstat.structures.common.sketch import Arrow, Mark, Numbers, Sketch
from symstat.structures.section.constants import Section
from symstat.structures.section.derivation import outline

#: Each with its meaning, the state of the planar beams, and their share in it from their direction (y, z).
_BENDING: dict[str, tuple[str, str, Callable[[Expr, Expr], Expr]]] = {
    "v": ("displacement of the shear centre along y", "w", lambda y, z: y),
    "w": ("displacement of the shear centre along z, downward", "w", lambda y, z: z),
    "My": ("bending moment about y, sagging positive", "M", lambda y, z: z),
    "Mz": ("bending moment about z", "M", lambda y, z: -y),
}
_TORSION = {"twist": ("angle of twist", "w"), "B": ("bimoment", "M"), "T": ("torque", "R")}
_REACTIONS = {"force": "upward force", "lateral": "force against +y", "torque": "torque against +x"}
_UNSUPPORTED = ("hinges", "segments", "foundation", "axial_force", "EI", "GA", "EIw", "moving")


def _refuse_extras(spec: SpatialKeys) -> None:
    found = [key for key in _UNSUPPORTED if getattr(spec, key)]
    for i, support in enumerate(spec.supports, 1):
        found += [
            f"supports[{i}].{key}" for key in ("k", "kr", "settlement", "rotation") if getattr(support, key)
        ]
    found += [
        f"loads[{i}]: a {v.type} load"
        for i, v in enumerate(spec.loads, 1)
        if v.type in ("moment", "temperature")
    ]
    if spec.section is None or spec.section.shape == "rectangle":
        given = f"; {found[0]} is unsupported in it" if found else ""
        raise ProblemError(f"the analysis 'spatial' needs a thin-walled 'section'{given}")
    if found:
        raise ProblemError(f"{found[0]} is unsupported in the analysis 'spatial'")


class _Twisting(Properties):
    """What the member in torsion reads. Its stiffnesses come from the section."""

    ECw: None = None
    GJ: None = None


def _twisted(settings: Settings) -> Uniform:
    """Torsion is Bernoulli's beam with EI = ECw under the tension GJ."""
    warping = settings.warping("ECw", lambda section: section.Cw)
    torsion = settings.work.positive("GJ", settings.product("GJ", "G", lambda section: section.J))
    if warping != 0:
        settings.work.signs.assume(torsion / warping, strict=False)
    return Uniform(warping, N=torsion, section=settings.section)


def _warping_stress(u: Uniform, section: Section, wall: int) -> dict[str, ExpPoly]:
    return {"M": section.psi[wall] * (1 / section.Cw)} if u.EI != 0 else {}


def _summed(meaning: str, parts: Sequence[tuple[Expr, Quantity]]) -> Quantity:
    parts = [(share, part) for share, part in parts if share != 0]
    return replace(
        parts[0][1],
        meaning=meaning,
        value=Add(*(c * q.value for c, q in parts)),
        shown=lambda decide: Add(*(c * (q.shown(decide) if q.shown else q.value) for c, q in parts)),
        stable=lambda: Add(*(c * (q.stable() if q.stable else q.value) for c, q in parts)),
    )


def _titled(member: Statics, part: str, words: Words) -> list[Step]:
    """Without the self-check, and none for a member that takes no load."""
    return (
        [replace(step, title=f"{step.title} ({part})") for step in member.steps(words)[:-1]]
        if member.line.cases
        else []
    )


class Spatial(Derivation):
    keys, coordinates, downward = SpatialKeys, BeamFamily.coordinates, ("w", "My")
    parts = staticmethod(by_span)
    signs = (
        "x runs along the beam; in the section y points to the right and z down. v and w are the motion of the shear "
        "centre. Twist and torques are right-handed about +x. My and Mz are the integrals of sigma (z - zc) and of "
        "-sigma (y - yc), and tension is positive. Reactions count against loads along +z, along +y and about +x."
    )

    def __init__(self, spec: SpatialKeys, work: Workspace) -> None:
        _refuse_extras(spec)
        assert spec.section
        self.spec, self.work = spec, work
        self.section = section = Section(spec.section, work, "section.")
        flat = section.Iy * section.Iz - section.Iyz**2
        work.require(flat, "!=", "section: its walls lie in one line, so it cannot bend across them")
        self._loads = [load for load in spec.loads if not isinstance(load, Temperature)]
        directions = [
            work.unit_vector(f"loads[{i}].direction", v.direction) for i, v in enumerate(self._loads, 1)
        ]
        #: The direction in which each planar beam deflects, and that beam.
        self.planes = [
            (
                axis,
                self._member(
                    section.bent_along(*axis), [axis[0] * y + axis[1] * z for y, z in directions], False
                ),
            )
            for axis in section.principal_axes
        ]
        levers = [
            self._lever(load, *direction) for load, direction in zip(self._loads, directions, strict=True)
        ]
        self.torsion = self._member(section, levers, True)
        reactions = (f"reaction.{label}.{part}" for label in self.torsion.labels for part in _REACTIONS)
        self.names = [*_BENDING, *_TORSION, *reactions]
        self.loads = load_symbols([load.value for load in self._loads], [x, *self.torsion.layout.nodes])
        self._check()

    def _lever(self, load: DirectedDistributed | DirectedPoint, py: Expr, pz: Expr) -> Expr:
        ys, zs = self.section.shear_centre
        y, z = load.through or (ys, zs)
        return (y - ys) * pz - (z - zs) * py

    def _member(self, section: Section, shares: Sequence[Expr], twists: bool) -> Statics:
        """A planar beam under each load's share."""

        def made_of(settings: Settings) -> Uniform:
            settings.section = section
            settings.read |= {"E", "G", "nu"}
            return _twisted(settings) if twists else uniform(settings, self.spec.theory, False)

        loads = [
            load.model_copy(
                update={"value": load.value * self.section.short("e" if twists else "share", share)}
            )
            for load, share in zip(self._loads, shares, strict=True)
        ]
        own: dict[str, object] = {"analysis": "static", "section": None, "loads": loads}
        if twists:
            supports = [support.model_copy(update={"warping": None}) for support in self.spec.supports]
            own |= {"theory": "bernoulli", "supports": supports}
        spec = self.spec.model_copy(update=own)
        return Statics(
            spec,
            self.work,
            Layout(
                spec,
                self.work,
                made_of,
                _Twisting.model_construct(E=spec.E, G=spec.G, nu=spec.nu) if twists else None,
            ),
        )

    def _check(self) -> None:
        first, second = (beam.layout.uniforms[0].section for _, beam in self.planes)
        assert first and second
        self.work.verify(
            "the product of area about the principal axes", self.section.integral("I", first.z, second.z)
        )

    def quantity(self, name: str) -> Quantity | None:
        match name.split("."):
            case [field] if field in _BENDING:
                meaning, state, share = _BENDING[field]
                return _summed(meaning, [(share(*axis), beam.state("", state)) for axis, beam in self.planes])
            case [field] if field in _TORSION:
                return self.torsion.state(*_TORSION[field])
            case ["reaction", label, part] if label in self.torsion.layout.names and part in _REACTIONS:
                torque = self.torsion.reaction(label, "force", _REACTIONS[part])
                forces = [
                    (axis[part == "force"], beam.reaction(label, "force", "")) for axis, beam in self.planes
                ]
                return torque if part == "torque" else _summed(torque.meaning, forces)
            case ["sigma", wall] if wall in self.section.names:
                parts = [beam.stress("", wall, _normal_stress) for _, beam in self.planes]
                parts.append(self.torsion.stress("", wall, _warping_stress))
                return _summed("normal stress, tension positive", [(S.One, part) for part in parts if part])
        return None

    def steps(self) -> list[Step]:
        section, sine = self.section, self.planes[0][0][1]
        inertias = [Line(f"EI_{k}", beam.layout.uniforms[0].EI) for k, (_, beam) in enumerate(self.planes, 1)]
        angle = [] if sine == 0 else [Line("angle", section.principal_angle)]
        twisted = self.torsion.layout.uniforms[0]
        return [
            Step(
                "Principal axes",
                "Beam 1 deflects along the axis that is turned from y towards z by the principal angle, which is 0 for a "
                "section without a product of area. Beam 2 deflects at right angles to it.",
                [*angle, *inertias],
            ),
            *(
                step
                for k, (_, beam) in enumerate(self.planes, 1)
                for step in _titled(beam, f"beam {k}", replace(beam_words(beam.layout), letter="AB"[k - 1]))
            ),
            Step(
                "Torsion",
                "A load through (y, z) twists by (y - ys) pz - (z - zs) py about the shear centre. The twist is that of a "
                "beam with EI = ECw under the tension GJ. The three members are solved apart, and their stresses added.",
                [Line("ECw", twisted.EI), Line("GJ", twisted.N)],
            ),
            *_titled(self.torsion, "torsion", TORSION),
            checks.STEP,
        ]

    def sketches(self, numbers: Numbers) -> list[Sketch]:
        section = self.section
        sketch = outline(section, numbers)
        sketch.shapes.append(
            Mark("dot", (numbers(section.shear_centre[0]), -numbers(section.shear_centre[1])), "shear centre")
        )
        for load in self._loads:
            y, z = load.through or section.shear_centre
            direction = numbers(load.direction[0]), -numbers(load.direction[1])
            sketch.shapes.append(Arrow((numbers(y), -numbers(z)), direction, numbers.label(load.value)))
        return [drawing.side_view(self.planes[1][1].layout, self._loads, numbers), sketch]
