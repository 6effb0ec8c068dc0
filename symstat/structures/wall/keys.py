"""The keys and quantities of a wall."""

from typing import Annotated, Literal

from sympy import Symbol

from symstat.files.schema import BY_TYPE, Constant, Items, Keys, Pair, Varying

x, z = Symbol("x"), Symbol("z")
SIGNS = "x runs from 0 to the length, z down from -height/2 to height/2. Loads and w point down. Tension is positive."
End = Literal["pinned", "clamped", "free"]
MEANINGS = {
    "sigma_x": "normal stress along x, tension positive",
    "sigma_z": "normal stress along z, tension positive",
    "tau": "shear stress, downward on the face that looks towards +x",
    "u": "displacement along x",
    "w": "displacement, downward",
}
EDGES = ("top", "bottom")


class Distributed(Keys):
    type: Literal["distributed"]
    value: Varying
    x: Pair | None = None
    edge: Literal["top", "bottom"] = "top"


class Point(Keys):
    type: Literal["point"]
    value: Constant
    at: Constant
    edge: Literal["top", "bottom"] = "top"


class WallKeys(Keys):
    length: Constant
    height: Constant
    thickness: Constant
    E: Constant
    nu: Constant
    loads: Items[Annotated[Distributed | Point, BY_TYPE]] = []
    method: Literal["polynomial"] | None = None
    ends: tuple[End, End] = ("pinned", "pinned")
    clamp: Literal["mean", "axis", "section", "edges"] = "mean"
