"""kind = "plate": a rectangular Kirchhoff plate."""

from sympy import Add, Expr, S

from symstat.calculus.workspace import Workspace
from symstat.formula.model import Coordinate, Decide, Quantity, Step
from symstat.structures.common.base import Derivation, load_symbols
from symstat.structures.common.sketch import Numbers, Sketch
from symstat.structures.plates.common.drawing import plan
from symstat.structures.plates.common.keys import PlateKeys, Temperature
from symstat.structures.plates.common.moments import PRINCIPAL, principal_moment
from symstat.structures.plates.common.rectangle import CORNERS, MEANINGS, Rectangle, read_rectangle, x, y
from symstat.structures.plates.levy import checks
from symstat.structures.plates.levy.single import single_series


class LevyPlate(Derivation):
    keys = PlateKeys
    coordinates = ("x", "y")
    signs = (
        "The plate covers 0 <= x <= a and 0 <= y <= b. w and loads point down, and moments are positive when they "
        "stretch the underside. The upward edge reaction is Vx on x0, -Vx on xa, Vy on y0 and -Vy on yb. "
        "Corner forces are upward."
    )

    def __init__(self, spec: PlateKeys, work: Workspace) -> None:
        self.plate: Rectangle = read_rectangle(spec, work)
        self.method = single_series(self.plate, work, navier=spec.method is not None)
        self.names = [*MEANINGS, *(f"corner.{corner}" for corner in CORNERS)]
        values = [load.difference if isinstance(load, Temperature) else load.value for load in spec.loads]
        self.loads = load_symbols(values, [x, y, self.plate.a, self.plate.b])
        self._is_closed = self.plate.is_plain and self.method.is_summed_exactly
        if self._is_closed:
            checks.check_edges(self.plate, self.field, work)

    def field(self, name: str, at: tuple[Expr, Expr] = (x, y)) -> Expr:
        return Add(self.method.field(name, at), self.plate.thermal_offset(name))

    def quantity(self, name: str) -> Quantity | None:
        plate, estimated = self.plate, not self.method.is_summed_exactly
        if name in PRINCIPAL:
            return principal_moment(name, [self.quantity(part) for part in ("Mx", "My", "Mxy")])
        if name in MEANINGS:

            def shown(decide: Decide) -> Expr:
                return self.method.shown(name, (x, y), decide) + plate.thermal_offset(name)

            area = (Coordinate(x, S.Zero, plate.a), Coordinate(y, S.Zero, plate.b))
            return Quantity(MEANINGS[name], self.field(name), area, shown, estimated=estimated)
        if name.startswith("corner.") and (corner := CORNERS.get(name.removeprefix("corner."))):
            at, factor = (corner[0] * plate.a, corner[1] * plate.b), 2 if corner[0] == corner[1] else -2
            if plate.is_untwisted_at(corner):
                return Quantity("corner force, upward", S.Zero)
            return Quantity(
                "corner force, upward",
                factor * self.field("Mxy", at),
                shown=lambda decide: factor * self.method.shown("Mxy", at, decide),
                estimated=estimated,
            )
        return None

    def steps(self) -> list[Step]:
        return [*self.method.steps(), checks.STEP if self._is_closed else checks.HARMONIC_STEP]

    def sketches(self, numbers: Numbers) -> list[Sketch]:
        return [plan(self.plate, numbers)]
