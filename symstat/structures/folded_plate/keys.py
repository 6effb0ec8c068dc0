"""The keys of a folded plate."""

from typing import Annotated, Literal

from pydantic import Discriminator, Field, StrictBool, Tag
from sympy import S

from symstat.files.schema import BY_TYPE, Constant, Items, Keys, Pair, Varying, Whole

MAX_PLATES = 120
MAX_DIVISIONS = 200
MAX_WAVES = 100_000
MAX_HARMONIC = 10**9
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
Divisions = Annotated[Whole, Field(ge=1, le=MAX_DIVISIONS)]
PlateOrNodes = Annotated[
    Annotated[Plate, Tag("a table")] | Annotated[tuple[Whole, Whole], Tag("a pair")],
    Discriminator(lambda given: "a pair" if isinstance(given, list | tuple) else "a table"),
]
OneOrEach = Annotated[
    Annotated[Divisions, Tag("one")] | Annotated[Items[Divisions], Tag("each")],
    Discriminator(lambda given: "each" if isinstance(given, list | tuple) else "one"),
]


class FoldedPlateKeys(Keys):
    length: Constant
    E: Constant
    nu: Constant = S.Zero
    G: Constant | None = None
    plates: Annotated[list[PlateOrNodes], Field(max_length=MAX_PLATES)] | None = None
    nodes: Annotated[list[Pair], Field(max_length=MAX_PLATES + 1)] | None = None
    thickness: Items[Constant] | Constant | None = None
    joints: Literal["rigid", "hinged"] = "rigid"
    supports: Items[Support] = []
    loads: Items[Annotated[Load, BY_TYPE]] = []
    theory: Literal["modes", "strips"] = "modes"
    divisions: OneOrEach | None = None
    stress: Items[Constant] | None = None
    harmonics: Items[Annotated[Whole, Field(ge=1, le=MAX_HARMONIC)]] | None = None

    @property
    def tables(self) -> list[Plate]:
        """The plates, if they are given by width and angle."""
        return [plate for plate in self.plates or () if isinstance(plate, Plate)]

    @property
    def pairs(self) -> list[tuple[int, int]]:
        """The plates, if they are given by their nodes."""
        return [plate for plate in self.plates or () if isinstance(plate, tuple)]
