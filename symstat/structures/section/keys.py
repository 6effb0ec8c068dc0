"""The keys of a cross-section, and the walls of the named shapes."""

from typing import Literal

from pydantic import Field
from sympy import Expr, S

from symstat.files.schema import Constant, Items, Keys, Label, Pair


class WallKeys(Keys):
    start: Pair = Field(alias="from")
    to: Pair
    t: Constant
    name: Label | None = None


class SectionKeys(Keys):
    shape: Literal["rectangle", "T", "I", "channel", "box", "ring", "thin_walled"]
    b: Constant | None = None
    h: Constant | None = None
    tf: Constant | None = None
    tw: Constant | None = None
    r: Constant | None = None
    t: Constant | None = None
    walls: Items[WallKeys] | None = None


FLANGED = ("b", "h", "tf", "tw")
NEEDED = {"rectangle": ("b", "h"), "ring": ("r", "t"), "thin_walled": ("walls",)}
Point = tuple[Expr, Expr]


def straight_walls(spec: SectionKeys) -> list[tuple[str | None, Point, Point, Expr]]:
    """Name, start, end and thickness. Mirror images have no name."""
    if spec.walls is not None:
        return [(wall.name, wall.start, wall.to, wall.t) for wall in spec.walls]
    b, h, tf, tw = (S.Zero if (value := getattr(spec, key)) is None else value for key in FLANGED)
    zero, top, bottom = S.Zero, -h / 2, h / 2
    if spec.shape == "rectangle":
        return [("web", (zero, top), (zero, bottom), b)]
    if spec.shape == "box":
        flanges = [(name, (b / 2, z), (-b / 2, z), tf) for name, z in (("top", top), ("bottom", bottom))]
        return [
            ("web", (b / 2, top), (b / 2, bottom), tw),
            *flanges,
            (None, (-b / 2, top), (-b / 2, bottom), tw),
        ]
    levels = {"top": zero} if spec.shape == "T" else {"top": top, "bottom": bottom}
    tip = b if spec.shape == "channel" else b / 2
    named = [(name, (zero, z), (tip, z), tf) for name, z in levels.items()]
    mirrored = [(None, (zero, z), (-tip, z), tf) for z in levels.values() if spec.shape != "channel"]
    return [("web", (zero, levels["top"]), (zero, levels["top"] + h), tw), *named, *mirrored]
