"""The keys of a circular or annular plate."""

from typing import Annotated, Any, Literal

from symstat.files.schema import BY_TYPE, Constant, Items, Keys, Label, Pair, Varying
from symstat.structures.plates.common.keys import Divisions, Edge, EdgeOrWord, Point, Temperature


class Rims(Keys):
    outer: EdgeOrWord = Edge()
    inner: EdgeOrWord = Edge(type="free")


class Support(Edge):
    at: Constant
    name: Label | None = None


class Distributed(Keys):
    type: Literal["distributed"]
    value: Varying
    r: Pair | None = None


class RingLoad(Keys):
    type: Literal["line"]
    value: Varying
    r: Constant


class Moment(Keys):
    type: Literal["moment"]
    value: Varying
    edge: Literal["outer", "inner"] = "outer"


class Web(Keys):
    type: Literal["web"]
    divisions: tuple[Divisions, Divisions]


class CircleKeys(Keys):
    radius: Constant
    inner_radius: Constant | None = None
    D: Constant | None = None
    E: Constant | None = None
    thickness: Constant | None = None
    nu: Constant | None = None
    edges: Rims = Rims()
    supports: Items[Support] = []
    loads: Items[Annotated[Distributed | RingLoad | Point | Moment | Temperature, BY_TYPE]] = []
    foundation: Any = None
    orthotropic: Any = None
    method: Web | None = None
