"""The keys of a triangular plate."""

from typing import Annotated, Any, Literal

from pydantic import Field

from symstat.files.schema import BY_TYPE, Constant, Items, Keys, Varying, Whole
from symstat.structures.plates.common.keys import Point, Temperature

SIGNS = (
    "The corners are (0, 0), (side, 0) and (side/2, side sqrt(3)/2). w and loads point down, and moments are "
    "positive when they stretch the underside. The upward reaction of the edge y = 0 is Vy."
)


class Uniform(Keys):
    type: Literal["distributed", "moment"]
    value: Varying
    x: Any = None
    y: Any = None
    edge: Any = None

    @property
    def is_partial(self) -> bool:
        return (self.x, self.y, self.edge) != (None, None, None)


class Web(Keys):
    type: Literal["web"]
    divisions: Annotated[Whole, Field(ge=3)]


class TriangleKeys(Keys):
    side: Constant
    D: Constant | None = None
    E: Constant | None = None
    thickness: Constant | None = None
    nu: Constant | None = None
    loads: Items[Annotated[Uniform | Point | Temperature, BY_TYPE]] = []
    edges: Any = None
    foundation: Any = None
    orthotropic: Any = None
    method: Web | None = None
