"""The keys of a folded plate."""

from typing import Annotated, Literal

from pydantic import Field, StrictBool
from sympy import S

from symstat.files.schema import BY_TYPE, Constant, Items, Keys, Pair, Varying, Whole

MAX_PLATES = 120
DOWN = (S.Zero, S.NegativeOne)


class Plate(Keys):
    width: Constant
    angle: Constant
    thickness: Constant | None = None


class Support(Keys):
    type: Literal["pinned", "clamped", "guided", "diaphragm", "free"]
    at: Constant


class SelfWeight(Keys):
    type: Literal["self_weight"]
    value: Varying
    plates: Items[Whole] | None = None
    x: Pair | None = None


class Distributed(Keys):
    type: Literal["distributed"]
    value: Varying
    plates: Items[Whole] | None = None
    direction: Pair | Literal["normal"] = DOWN
    projected: StrictBool = False
    x: Pair | None = None


class LineLoad(Keys):
    type: Literal["line"]
    value: Varying
    node: Whole
    direction: Pair = DOWN
    x: Pair | None = None


class Point(Keys):
    type: Literal["point"]
    value: Constant
    node: Whole
    at: Constant
    direction: Pair = DOWN


Load = SelfWeight | Distributed | LineLoad | Point


class FoldedPlateKeys(Keys):
    length: Constant
    E: Constant
    nu: Constant = S.Zero
    G: Constant | None = None
    plates: Annotated[list[Plate], Field(max_length=MAX_PLATES)] | None = None
    nodes: Annotated[list[Pair], Field(max_length=MAX_PLATES + 1)] | None = None
    thickness: Items[Constant] | Constant | None = None
    joints: Literal["rigid", "hinged"] = "rigid"
    supports: Items[Support] = []
    loads: Items[Annotated[Load, BY_TYPE]] = []
