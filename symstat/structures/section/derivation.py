"""kind = "section"."""

import cmath
import math
from collections.abc import Callable

import numpy as np
from sympy import Expr, S

from symstat.calculus.workspace import Workspace
from symstat.errors import ProblemError
from symstat.formula.model import Coordinate, Line, Quantity, Step
from symstat.structures.common.base import Derivation
from symstat.structures.common.sketch import Arrow, Mark, Numbers, Sketch, Stroke, Text
from symstat.structures.section.constants import Section
from symstat.structures.section.keys import SectionKeys
from symstat.structures.section.walls import s

_CONSTANTS: dict[str, tuple[str, Callable[[Section], Expr]]] = {
    "A": ("area", lambda c: c.A),
    "centroid.y": ("centroid", lambda c: c.yc),
    "centroid.z": ("centroid", lambda c: c.zc),
    "Iy": ("second moment of area, for bending in the x-z plane", lambda c: c.Iy),
    "Iz": ("second moment of area, for bending in the x-y plane", lambda c: c.Iz),
    "Iyz": ("product of area", lambda c: c.Iyz),
    "As": ("shear area", lambda c: c.As),
    "shear_factor": ("As/A", lambda c: c.short("k", c.As / c.A)),
    "Iw": ("constant of warping in shear", lambda c: c.Iw),
    "J": ("St Venant's torsion constant", lambda c: c.J),
    "shear_centre.y": ("shear centre", lambda c: c.shear_centre[0]),
    "shear_centre.z": ("shear centre", lambda c: c.shear_centre[1]),
    "Cw": ("constant of warping in torsion", lambda c: c.Cw),
}
#: Not among the default quantities.
_PRINCIPAL: dict[str, tuple[str, Callable[[Section], Expr]]] = {
    "I1": ("greatest second moment of area", lambda c: c.principal_moment(1)),
    "I2": ("least second moment of area", lambda c: c.principal_moment(-1)),
    "principal_angle": ("angle of the axis of I1, from y towards z", lambda c: c.principal_angle),
}


class SectionDerivation(Derivation):
    keys = SectionKeys
    coordinates = ("s",)
    signs = "Points are [y, z] with z down. s runs along a wall from its start. Dimensions are between centre lines."

    def __init__(self, spec: SectionKeys, work: Workspace) -> None:
        self.section = section = Section(spec, work)
        labels = list({index: label for label, index in reversed(section.names.items())}.values())[::-1]
        fields = ("warping",) if section.is_solid else ("warping", "sectorial")
        self.labels = {label: section.names[label] for label in labels}
        self.names = [*_CONSTANTS, *(f"{field}.{label}" for field in fields for label in labels)]
        if section.Iy != 0:
            tangent = [wall.z.derivative() for wall in section.walls]
            work.verify(
                "the resultant of the shear stresses",
                section.integral("V", section.t1, tangent),
                S.NegativeOne,
            )
            work.verify("the moment of the warping function", section.integral("M", section.omega, section.z))
        for axis in () if section.is_solid else (section.y, section.z):
            work.verify("the moment of the sectorial coordinate", section.integral("M", section.psi, axis))

    def quantity(self, name: str) -> Quantity | None:
        section = self.section
        if constant := (_CONSTANTS | _PRINCIPAL).get(name):
            meaning, value = constant[0], constant[1](section)
            return Quantity(
                meaning, section.work.sheet.definitions.get(value, value) if value.is_Dummy else value
            )
        field, _, label = name.partition(".")
        if field not in ("warping", "sectorial") or (i := section.names.get(label)) is None:
            return None
        if field == "sectorial" and section.is_solid:
            raise ProblemError("a solid rectangle has no sectorial coordinate")
        value = section.along(i, (section.omega if field == "warping" else section.psi).__getitem__, s)
        meaning = (
            "warping function of shear"
            if field == "warping"
            else "sectorial coordinate about the shear centre"
        )
        return Quantity(meaning, value, (Coordinate(s, S.Zero, section.length(i)),))

    def steps(self) -> list[Step]:
        def lines(*names: str) -> list[Line]:
            values, named = (
                (_CONSTANTS[name][1](self.section) for name in names),
                self.section.work.sheet.definitions,
            )
            return [Line(name, named.get(value, value)) for name, value in zip(names, values, strict=True)]

        stresses = [
            Line(f"t1.{label}", self.section.along(i, self.section.t1.__getitem__, s))
            for label, i in self.labels.items()
        ]
        return [
            Step(
                "Area and moments",
                "Integrated along the centre lines, with dA = t ds.",
                lines(*list(_CONSTANTS)[:6]),
            ),
            Step(
                "Shear",
                "For a unit shear force, the flow t t1 has the slope -t (z - zc)/Iy, balances at each joint, and leaves no "
                "slip round a cell. 1/As is the integral of t1^2, and the warping function has the slope dz/ds - As t1.",
                [*stresses, *lines("As", "Iw")],
            ),
            Step(
                "Torsion",
                "The same network gives St Venant's flow. The shear centre is the pole that makes the sectorial "
                "coordinate orthogonal to y and z.",
                lines("J", "shear_centre.y", "shear_centre.z", "Cw"),
            ),
            Step(
                "Self-check",
                "The shear stresses add up to the shear force, the warping function is orthogonal to z, and the sectorial "
                "coordinate to y and z: these residuals vanish in ball arithmetic.",
            ),
        ]

    def sketches(self, numbers: Numbers) -> list[Sketch]:
        section = self.section
        sketch = outline(section, numbers)
        points = {"centroid": (section.yc, section.zc), "shear centre": section.shear_centre}
        for (label, (y, z)), side in zip(points.items(), (4, -4), strict=True):
            at = numbers(y), -numbers(z)
            sketch.shapes.extend([Mark("dot", at), Text(at, label, "structure", (side, 4))])
        centre, angle = complex(numbers(section.yc), -numbers(section.zc)), numbers(section.principal_angle)
        reach = 2 * math.sqrt(numbers((section.Iy + section.Iz) / section.A)) * cmath.exp(-1j * angle)
        for label, arm in (("1", reach), ("2", -1j * reach)):
            ends = [(end.real, end.imag) for end in (centre - arm, centre + arm)]
            sketch.shapes.extend([Stroke(ends, "dashed"), Text(ends[1], label)])
        return [sketch]


def outline(section: Section, numbers: Numbers) -> Sketch:
    sketch = Sketch(
        "Cross-section", [Arrow((0, 0), (1, 0), "y", axis=True), Arrow((0, 0), (0, -1), "z", axis=True)]
    )
    for i, wall in enumerate(section.walls):
        along = np.linspace(0, numbers(wall.length), 65 if wall.start == wall.end else 3)
        centre = np.array(
            [complex(numbers(wall.y.at(s), s=at), -numbers(wall.z.at(s), s=at)) for at in along]
        )
        tangent = np.gradient(centre, edge_order=2)
        offset = 0.5j * numbers(wall.t) * tangent / np.abs(tangent)
        faces = [*(centre + offset), *(centre - offset)[::-1]]
        sketch.shapes.append(Stroke([(z.real, z.imag) for z in faces], "thin", filled=True))
        sketch.shapes.append(Stroke([(z.real, z.imag) for z in centre]))
        if label := next(
            (label for label, index in section.names.items() if section.parts(index)[0] == i), ""
        ):
            place = centre[len(centre) // 2] * 0.5 + centre[len(centre) // 2 + 1] * 0.5
            size = numbers.measured(numbers(wall.length), numbers(wall.t))
            sketch.shapes.append(Text((place.real, place.imag), f"{label} {size}".strip()))
    return sketch
