"""The keys of a beam."""

from collections.abc import Mapping
from typing import Annotated, Literal

from pydantic import BeforeValidator
from sympy import S

from symstat.files.schema import BY_TYPE, Constant, Items, Keys, Label, Pair, Varying
from symstat.structures.common.moving.keys import Train
from symstat.structures.section.keys import SectionKeys


class Support(Keys):
    type: Literal["pinned", "clamped", "guided", "spring", "free"]
    at: Constant
    name: Label | None = None
    k: Constant = S.Zero
    kr: Constant = S.Zero
    settlement: Constant = S.Zero
    rotation: Constant = S.Zero
    warping: Literal["restrained", "free"] | None = None

    @property
    def holds_deflection(self) -> bool:
        return self.type in ("pinned", "clamped")

    @property
    def holds_rotation(self) -> bool:
        return self.type in ("guided", "clamped")


class Distributed(Keys):
    type: Literal["distributed"]
    value: Varying
    x: Pair | None = None


class Concentrated(Keys):
    type: Literal["point", "moment"]
    value: Constant
    at: Constant


class Temperature(Keys):
    type: Literal["temperature"]
    difference: Varying
    alpha: Varying
    depth: Varying
    x: Pair | None = None


class Properties(Keys):
    """What may change from segment to segment."""

    EI: Varying | None = None
    GA: Varying | None = None
    EIw: Constant | None = None
    foundation: Constant | None = None
    axial_force: Constant | None = None
    mass: Constant | None = None
    rotary_inertia: Constant | None = None
    warping_inertia: Constant | None = None
    section: SectionKeys | None = None
    E: Constant | None = None
    G: Constant | None = None
    nu: Constant | None = None
    density: Constant | None = None


class Segment(Properties):
    x: Pair


class Hinge(Keys):
    at: Constant
    kr: Constant = S.Zero


def _as_hinge(value: object) -> object:
    return value if isinstance(value, Mapping) else {"at": value}


class Mass(Keys):
    value: Constant
    at: Constant


class BeamKeys(Properties):
    length: Constant
    theory: Literal["bernoulli", "timoshenko", "warping"] = "bernoulli"
    analysis: Literal["static", "buckling", "vibration", "element", "spatial"] = "static"
    supports: Items[Support] = []
    hinges: Items[Annotated[Hinge, BeforeValidator(_as_hinge)]] = []
    segments: Items[Segment] = []
    masses: Items[Mass] = []
    loads: Items[Annotated[Distributed | Concentrated | Temperature, BY_TYPE]] = []
    moving: Train | None = None


class Directed(Keys):
    direction: Pair = (S.Zero, S.One)
    #: A point of the section; by default its shear centre.
    through: Pair | None = None


class DirectedDistributed(Distributed, Directed):
    pass


class DirectedPoint(Concentrated, Directed):
    pass


class SpatialKeys(BeamKeys):
    loads: Items[Annotated[DirectedDistributed | DirectedPoint | Temperature, BY_TYPE]] = []  # type: ignore[assignment]
