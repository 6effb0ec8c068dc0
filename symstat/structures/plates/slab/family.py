"""What all methods for a slab share."""

from collections.abc import Callable

from sympy import S

from symstat.calculus.workspace import Workspace
from symstat.formula.model import Coordinate, Quantity
from symstat.structures.common.base import Derivation, load_symbols
from symstat.structures.common.sketch import Numbers, Sketch
from symstat.structures.plates.common.keys import PlateKeys, Temperature
from symstat.structures.plates.common.moments import PRINCIPAL, principal_moment
from symstat.structures.plates.common.rectangle import CORNERS, MEANINGS, x, y
from symstat.structures.plates.levy.derivation import LevyPlate
from symstat.structures.plates.slab.columns import Column, Place
from symstat.structures.plates.slab.drawing import supported_plan
from symstat.structures.plates.slab.layout import Slab

#: The digits that an evaluator keeps. A truncation's own error comes on top.
SLAB_DIGITS = 10


class SlabFamily(Derivation):
    keys, coordinates, signs = PlateKeys, LevyPlate.coordinates, LevyPlate.signs

    def __init__(self, spec: PlateKeys, work: Workspace) -> None:
        self.work, self.slab = work, Slab(spec, work)
        plate = self.slab.plate
        self.area = Coordinate(x, S.Zero, plate.a), Coordinate(y, S.Zero, plate.b)
        values = [load.difference if isinstance(load, Temperature) else load.value for load in spec.loads]
        self.loads = load_symbols(values, [x, y, plate.a, plate.b])
        self.reactions = [f"reaction.{column.label}.force" for column in self.slab.columns]

    def of_plate(self, name: str, made: Callable[[str, str, Place, int], Quantity]) -> Quantity | None:
        """A quantity that every plate has. `made` gets its meaning, its field, the place and a factor."""
        plate = self.slab.plate
        if name in MEANINGS:
            return made(MEANINGS[name], name, (x, y), 1)
        if name in PRINCIPAL:
            return principal_moment(name, [self.quantity(part) for part in ("Mx", "My", "Mxy")])
        if name.startswith("corner.") and (corner := CORNERS.get(name.removeprefix("corner."))):
            if plate.is_untwisted_at(corner):
                return Quantity("corner force, upward", S.Zero)
            at = corner[0] * plate.a, corner[1] * plate.b
            return made("corner force, upward", "Mxy", at, 2 if corner[0] == corner[1] else -2)
        return None

    def reacting(self, name: str) -> Column | None:
        match name.split("."):
            case ["reaction", label, "force"]:
                return self.slab.column(label)
        return None

    def sketches(self, numbers: Numbers) -> list[Sketch]:
        return [supported_plan(self.slab, numbers)]


def reaction_meaning(column: Column) -> str:
    return f"upward force of column {column.label}"
