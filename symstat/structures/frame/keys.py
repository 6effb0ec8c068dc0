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
Side = Literal["tension", "compression"]


class Stiffness(Keys):
    EI: Varying | None = None
    EA: Varying | None = None
    GA: Varying | None = None
    EIy: Varying | None = None
    EIz: Varying | None = None
    GAy: Varying | None = None
    GAz: Varying | None = None
    GJ: Varying | None = None


class Properties(Stiffness):
    mass: Constant | None = None


class Joint(Keys):
    kr: Constant | None = None
    kn: Constant | None = None
    kv: Constant | None = None


class MemberKeys(Properties):
    nodes: tuple[Label, Label]
    name: Label | None = None
    type: Literal["straight", "bar", "circle", "parabola"] = "straight"
    angle: Constant | None = None
    rise: Constant | None = None
    hinges: Items[Label] = []
    up: Components | None = None
    releases: dict[Label, Items[Literal["T", "My", "Mz"]]] = {}
    joints: dict[Label, Joint] = {}
    only: Side | None = None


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
    holds: Items[Literal["ux", "uy", "uz", "rx", "ry", "rz", "rotation"]] = []
    fork: Components | None = None
    krx: Constant = S.Zero
    kry: Constant = S.Zero
    krz: Constant = S.Zero
    rx: Constant = S.Zero
    ry: Constant = S.Zero
    rz: Constant = S.Zero
    only: Side | None = None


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
    direction: Direction | None = None


class Distributed(Keys):
    type: Literal["distributed"]
    member: MemberNames
    value: Varying
    direction: Direction | None = None
    projected: bool = False
    s: Pair | None = None


class Torque(Keys):
    type: Literal["torque"]
    member: MemberNames
    value: Varying
    s: Pair | None = None


class Temperature(Keys):
    type: Literal["temperature"]
    member: MemberNames
    alpha: Varying
    value: Varying = S.Zero
    difference: Varying = S.Zero
    depth: Varying | None = None
    across: Literal["y", "z"] = "y"
    s: Pair | None = None


class Misfit(Keys):
    type: Literal["misfit"]
    member: MemberNames
    value: Constant


Load = Point | Moment | Distributed | Torque | Temperature | Misfit


class Mass(Keys):
    value: Constant
    node: MemberNames


class FrameKeys(Properties):
    analysis: Literal["static", "buckling", "vibration"] = "static"
    nodes: dict[Label, Components]
    members: Items[MemberKeys]
    hinges: Items[Label] = []
    supports: Items[Support] = []
    loads: Items[Annotated[Load, BY_TYPE]] = []
    masses: Items[Mass] = []
    moving: PathTrain | None = None
