"""What all methods for a slab share."""

from sympy import S

from symstat.calculus.workspace import Workspace
from symstat.formula.model import Coordinate
from symstat.structures.base import Derivation, load_symbols
from symstat.structures.plate import Solved
from symstat.structures.plate.keys import PlateKeys, Temperature
from symstat.structures.plate.rectangle import x, y
from symstat.structures.sketch import Numbers, Sketch
from symstat.structures.slab.drawing import supported_plan
from symstat.structures.slab.layout import Column, Slab

#: The digits that an evaluator keeps. A truncation's own error comes on top.
SLAB_DIGITS = 10


class SlabFamily(Derivation):
    keys, coordinates, signs = PlateKeys, Solved.coordinates, Solved.signs

    def __init__(self, spec: PlateKeys, work: Workspace) -> None:
        self.work, self.slab = work, Slab(spec, work)
        plate = self.slab.plate
        self.area = Coordinate(x, S.Zero, plate.a), Coordinate(y, S.Zero, plate.b)
        values = [load.difference if isinstance(load, Temperature) else load.value for load in spec.loads]
        self.loads = load_symbols(values, [x, y, plate.a, plate.b])
        self.reactions = [f"reaction.{column.label}.force" for column in self.slab.columns]

    def reacting(self, name: str) -> Column | None:
        match name.split("."):
            case ["reaction", label, "force"]:
                return self.slab.column(label)
        return None

    def sketches(self, numbers: Numbers) -> list[Sketch]:
        return [supported_plan(self.slab, numbers)]


def reaction_meaning(column: Column) -> str:
    return f"upward force of column {column.label}"
