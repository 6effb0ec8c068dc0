"""The keys of a frame."""

from typing import Annotated, Literal

from pydantic import PlainValidator, ValidationInfo
from sympy import Expr, S

from symstat.errors import ProblemError
from symstat.files.schema import BY_TYPE, Constant, Items, Keys, Label, Pair, Varying, reading
from symstat.structures.common.moving.keys import MemberNames, PathTrain

Vector = tuple[Expr, ...]


def _vector(value: object, info: ValidationInfo) -> Vector:
    if not isinstance(value, list | tuple) or len(value) not in (2, 3):
        raise ValueError("expected a list of two or three components")
    try:
        parts = tuple(reading(info).reader.read(part) for part in value)
    except ProblemError as error:
        raise ValueError(str(error)) from None
    if used := sorted({x.name for part in parts for x in part.free_symbols} & set(reading(info).reserved)):
        raise ValueError(f"'{used[0]}' is a coordinate, and a value that depends on it is unsupported here")
    return parts


def _direction(value: object, info: ValidationInfo) -> Vector | str:
    if not isinstance(value, str):
        return _vector(value, info)
    if value not in ("normal", "tangent"):
        raise ValueError("expected a vector, 'normal' or 'tangent'")
    return value


Components = Annotated[Vector, PlainValidator(_vector)]
Direction = Annotated[Vector | str, PlainValidator(_direction)]


class Stiffness(Keys):
    EI: Varying | None = None
    EA: Varying | None = None
    GA: Varying | None = None


class MemberKeys(Stiffness):
    nodes: tuple[Label, Label]
    name: Label | None = None
    type: Literal["straight", "bar", "circle", "parabola"] = "straight"
    angle: Constant | None = None
    rise: Constant | None = None
    hinges: Items[Label] = []


class Support(Keys):
    type: Literal["clamped", "pinned", "roller", "guided", "spring"]
    node: Label
    direction: Components | None = None
    kx: Constant = S.Zero
    ky: Constant = S.Zero
    kz: Constant = S.Zero
    kr: Constant = S.Zero
    ux: Constant = S.Zero
    uy: Constant = S.Zero
    uz: Constant = S.Zero
    rotation: Constant = S.Zero


class Concentrated(Keys):
    value: Constant
    node: MemberNames | None = None
    member: MemberNames | None = None
    at: Constant | None = None


class Point(Concentrated):
    type: Literal["point"]
    direction: Direction | None = None


class Moment(Concentrated):
    type: Literal["moment"]


class Distributed(Keys):
    type: Literal["distributed"]
    member: MemberNames
    value: Varying
    direction: Direction | None = None
    projected: bool = False
    s: Pair | None = None


class Temperature(Keys):
    type: Literal["temperature"]
    member: MemberNames
    alpha: Varying
    value: Varying = S.Zero
    difference: Varying = S.Zero
    depth: Varying | None = None
    s: Pair | None = None


class Misfit(Keys):
    type: Literal["misfit"]
    member: MemberNames
    value: Constant


Load = Point | Moment | Distributed | Temperature | Misfit


class FrameKeys(Stiffness):
    nodes: dict[Label, Components]
    members: Items[MemberKeys]
    hinges: Items[Label] = []
    supports: Items[Support] = []
    loads: Items[Annotated[Load, BY_TYPE]] = []
    moving: PathTrain | None = None
