"""kind = "torsion": ECw phi'''' - GJ phi'' = m, which is Bernoulli's beam in tension and is solved as that."""

import itertools
from functools import partial
from typing import Annotated, Literal

from sympy import Expr, Lt, S

from symstat.calculus.algebra.exppoly import ExpPoly
from symstat.calculus.workspace import Workspace
from symstat.errors import ProblemError
from symstat.files.schema import BY_TYPE, Constant, Items, Keys, Label, Pair
from symstat.formula.model import Quantity, Step
from symstat.formula.nodes import Above, Gap
from symstat.structures.beam import keys as beam
from symstat.structures.beam.drawing import side_view
from symstat.structures.beam.layout import Layout
from symstat.structures.beam.properties import Settings
from symstat.structures.beam.statics import Statics
from symstat.structures.beam.steps import TORSION
from symstat.structures.beam.theory import Uniform
from symstat.structures.common.base import Derivation
from symstat.structures.common.outline import require_as
from symstat.structures.common.patterns import by_span
from symstat.structures.common.sketch import Numbers, Sketch
from symstat.structures.section.constants import Section
from symstat.structures.section.keys import SectionKeys

#: The beam's state for each field.
FIELDS = {
    "twist": ("w", "angle of twist"),
    "twist_rate": ("slope", "rate of twist"),
    "B": ("M", "bimoment"),
    "Tw": ("V", "warping torque"),
    "Tsv": ("tilt", "St Venant torque"),
    "T": ("R", "torque"),
}
REACTIONS = {"torque": "force", "bimoment": "moment"}


class Support(Keys):
    type: Literal["pinned", "clamped", "guided", "spring", "free"]
    at: Constant
    name: Label | None = None
    k: Constant = S.Zero


class Concentrated(Keys):
    type: Literal["point", "bimoment"]
    value: Constant
    at: Constant


class Properties(Keys):
    GJ: Constant | None = None
    ECw: Constant | None = None
    section: SectionKeys | None = None
    E: Constant | None = None
    G: Constant | None = None
    nu: Constant | None = None


class Segment(Properties):
    x: Pair


class TorsionKeys(Properties):
    length: Constant
    supports: Items[Support] = []
    segments: Items[Segment] = []
    loads: Items[Annotated[beam.Distributed | Concentrated, BY_TYPE]] = []


def _uniform(settings: Settings) -> Uniform:
    work = settings.work
    warping = settings.warping("ECw", lambda section: section.Cw)
    torsion = settings.product("GJ", "G", lambda section: section.J)
    if warping == 0:
        return Uniform(S.Zero, N=work.positive("GJ", torsion), section=settings.section)
    work.signs.assume(work.nonnegative("GJ", torsion) / warping, strict=False)
    return Uniform(warping, N=torsion, section=settings.section)


def _require_warping(layout: Layout, key: str, at: Expr) -> None:
    for u, (start, end) in zip(layout.uniforms, itertools.pairwise(layout.nodes), strict=True):
        if u.EI == 0:
            outside = Above(Gap(start, at, layout.length)) + Above(Gap(at, end, layout.length))
            message = f"{key}: a bimoment on a section that does not warp is unsupported"
            sides = (at, start) if layout.work.likely_sign(start - at) > 0 else (end, at)
            require_as(
                layout.work,
                layout.work.sheet.let("warps", outside),
                message,
                partial(Lt, *sides, evaluate=False),
            )


def _warping_stress(u: Uniform, section: Section, wall: int) -> dict[str, ExpPoly]:
    if section.is_solid:
        raise ProblemError(
            "a solid rectangle has no sectorial coordinate, so its warping stress is unsupported"
        )
    return {"M": section.psi[wall] * (1 / section.Cw)} if u.EI != 0 and section.Cw != 0 else {}


class TorsionDerivation(Derivation):
    keys = TorsionKeys
    parts = staticmethod(by_span)
    coordinates = ("x", "s")
    signs = (
        "Twist and torques are right-handed about +x. B = -ECw phi''. Reactions count against positive loads."
    )

    def __init__(self, spec: TorsionKeys, work: Workspace) -> None:
        loads = [
            load.model_copy(update={"type": "moment"}) if load.type == "bimoment" else load
            for load in spec.loads
        ]
        analogue = beam.BeamKeys.model_construct(
            length=spec.length,
            supports=[beam.Support.model_construct(s.model_fields_set, **vars(s)) for s in spec.supports],
            segments=spec.segments,
            loads=[
                beam.Concentrated.model_construct(**vars(v)) if isinstance(v, Concentrated) else v
                for v in loads
            ],
        )
        layout = Layout(analogue, work, _uniform, top=spec)
        for i, load in enumerate(spec.loads, 1):
            if isinstance(load, Concentrated) and load.type == "bimoment":
                _require_warping(layout, f"loads[{i}]", load.at)
        self.beam = Statics(analogue, work, layout)
        self.names = [
            *FIELDS,
            *(f"reaction.{label}.{part}" for label in self.beam.labels for part in REACTIONS),
        ]
        self.loads = self.beam.loads

    def quantity(self, name: str) -> Quantity | None:
        match name.split("."):
            case [field] if field in FIELDS:
                return self.beam.state(FIELDS[field][1], FIELDS[field][0])
            case ["reaction", label, part] if label in self.beam.layout.names and part in REACTIONS:
                return self.beam.reaction(label, REACTIONS[part], part)
            case ["sigma", wall]:
                return self.beam.stress("warping stress, tension positive", wall, _warping_stress)
        return None

    def steps(self) -> list[Step]:
        return self.beam.steps(TORSION)

    def sketches(self, numbers: Numbers) -> list[Sketch]:
        _, *sections = self.beam.sketches(numbers)
        side = side_view(self.beam.layout, self.beam.spec.loads, numbers, "F*L")
        return [
            Sketch("The member, drawn as its analogous beam: a force stands for a torque", side.shapes),
            *sections,
        ]
