"""The keys of a rectangular plate."""

from typing import Annotated, Literal

from pydantic import BeforeValidator, Field, StrictBool
from sympy import Expr, S

from symstat.files.schema import BY_TYPE, Constant, Items, Keys, Label, Pair, Varying, Whole, word_as_table


class Edge(Keys):
    type: Literal["pinned", "clamped", "guided", "free", "spring", "beam"] = "pinned"
    k: Constant = S.Zero
    kr: Constant = S.Zero
    EI: Constant = S.Zero
    GJ: Constant = S.Zero

    @property
    def holds_deflection(self) -> bool:
        return self.type in ("pinned", "clamped")

    @property
    def holds_slope(self) -> bool:
        return self.type in ("guided", "clamped")

    @property
    def is_elastic(self) -> bool:
        """Whether a spring or a beam acts on something that is not held."""
        on_deflection = not self.holds_deflection and (self.k != 0 or self.EI != 0)
        return bool(on_deflection or (not self.holds_slope and (self.kr != 0 or self.GJ != 0)))

    @property
    def is_plainly_pinned(self) -> bool:
        return bool(self.type == "pinned" and self.kr == 0 and self.GJ == 0)


EdgeOrWord = Annotated[Edge, BeforeValidator(word_as_table)]


class Edges(Keys):
    x0: EdgeOrWord = Edge()
    xa: EdgeOrWord = Edge()
    y0: EdgeOrWord = Edge()
    yb: EdgeOrWord = Edge()


class Distributed(Keys):
    type: Literal["distributed"]
    value: Varying
    x: Pair | None = None
    y: Pair | None = None


class Point(Keys):
    type: Literal["point"]
    value: Constant
    at: Pair


class LineLoad(Keys):
    type: Literal["line"]
    value: Varying
    x: Pair | Constant | None = None
    y: Pair | Constant | None = None


class Moment(Keys):
    type: Literal["moment"]
    edge: Literal["x0", "xa", "y0", "yb"]
    value: Varying
    x: Pair | None = None
    y: Pair | None = None


class Temperature(Keys):
    type: Literal["temperature"]
    difference: Constant
    alpha: Constant


Load = Distributed | Point | LineLoad | Moment | Temperature


class Orthotropic(Keys):
    Dx: Constant
    Dy: Constant
    D1: Constant
    Dxy: Constant


class Support(Keys):
    type: Literal["pinned", "spring", "beam"]
    name: Label | None = None
    at: Pair | None = None
    x: Constant | None = None
    y: Constant | None = None
    size: Pair | None = None
    k: Constant = S.Zero
    EI: Constant = S.Zero
    kr: Pair | Constant = S.Zero
    rigid: StrictBool = False

    @property
    def springs(self) -> tuple[Expr, Expr]:
        """Against tilting along x and along y."""
        return self.kr if isinstance(self.kr, tuple) else (self.kr, self.kr)


Divisions = Annotated[Whole, Field(ge=1)]


class Method(Keys):
    type: Literal["navier", "web"]
    divisions: tuple[Divisions, Divisions] | None = None


class SubstituteFrame(Keys):
    kr: Constant = S.Zero


class PlateKeys(Keys):
    a: Constant
    b: Constant
    D: Varying | None = None
    E: Constant | None = None
    thickness: Varying | None = None
    nu: Constant | None = None
    edges: Edges = Edges()
    loads: Items[Annotated[Load, BY_TYPE]] = []
    method: Annotated[Method, BeforeValidator(word_as_table)] | None = None
    foundation: Constant = S.Zero
    orthotropic: Orthotropic | None = None
    supports: Items[Support] = []
    frame: SubstituteFrame | None = None
