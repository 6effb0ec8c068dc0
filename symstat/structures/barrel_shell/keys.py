"""The keys of a barrel roof."""

from typing import Annotated, Literal

from pydantic import BeforeValidator, Discriminator, Field, StrictBool, StrictInt, Tag
from sympy import S

from symstat.files.schema import BY_TYPE, Constant, Items, Keys, Label, Pair, Varying, Whole, word_as_table

MAX_BARRELS = 50
MAX_HARMONIC = 10**9


class EdgeBeam(Keys):
    A: Constant = S.Zero
    Iy: Constant = S.Zero
    Iz: Constant = S.Zero
    J: Constant = S.Zero
    offset: Pair = (S.Zero, S.Zero)


class Edge(Keys):
    type: Literal["free", "pinned", "clamped", "symmetric"] = "free"
    fix: list[Literal["ux", "uy", "uz", "rotation"]] = []
    beam: EdgeBeam | None = None
    name: Label | None = None


class SelfWeight(Keys):
    type: Literal["self_weight"]
    value: Varying
    x: Pair | None = None


class Distributed(Keys):
    type: Literal["distributed"]
    value: Varying
    x: Pair | None = None
    direction: Pair | Literal["normal"] | None = None
    projected: StrictBool = False
    barrels: Items[Whole] | None = None


class LineLoad(Keys):
    type: Literal["line"]
    value: Varying
    edge: StrictInt | Label
    x: Pair | None = None
    direction: Pair | None = None


class Barrel(Keys):
    radius: Constant | None = None
    thickness: Constant | None = None
    half_angle: Constant | None = None


CountOrList = Annotated[
    Annotated[Whole, Field(ge=1, le=MAX_BARRELS), Tag("a count")]
    | Annotated[list[Barrel], Field(min_length=1, max_length=MAX_BARRELS), Tag("a list")],
    Discriminator(lambda given: "a list" if isinstance(given, list | tuple) else "a count"),
]


class ShellKeys(Keys):
    radius: Constant | None = None
    length: Constant
    thickness: Constant | None = None
    half_angle: Constant | None = None
    E: Constant
    nu: Constant = S.Zero
    theory: Literal["flugge", "donnell", "finsterwalder", "membrane"] = "flugge"
    barrels: CountOrList = 1
    edges: Items[Annotated[Edge, BeforeValidator(word_as_table)]] | None = None
    harmonics: Items[Annotated[Whole, Field(ge=1, le=MAX_HARMONIC)]] | None = None
    loads: Items[Annotated[SelfWeight | Distributed | LineLoad, BY_TYPE]] = []
