"""A slab of constant stiffness: a primary plate under its loads and columns, plus series along its lines."""

from collections.abc import Sequence
from dataclasses import replace
from functools import cache, cached_property

import sympy
from sympy import Add, Expr, S

from symstat.calculus.rebinding import Rebinding
from symstat.calculus.workspace import Workspace
from symstat.formula.model import Quantity, Step
from symstat.formula.nodes import Above, when
from symstat.structures.plates.common.keys import PlateKeys
from symstat.structures.plates.common.rectangle import CORNERS, MEANINGS, x, y
from symstat.structures.plates.slab import checks
from symstat.structures.plates.slab.columns import Column, Place
from symstat.structures.plates.slab.corners import ORDERS, Corners, twists
from symstat.structures.plates.slab.families import families
from symstat.structures.plates.slab.family import SLAB_DIGITS, SlabFamily, reaction_meaning
from symstat.structures.plates.slab.outline import Outline
from symstat.structures.plates.slab.primary import has_pinned_pair, is_primary, pinned_or_guided
from symstat.structures.plates.slab.system import Mode, System
from symstat.structures.plates.slab.truncation import SETS, Truncation, spread

#: Of the sum of a field's parts: what the rounding of the coefficients may leave.
_ROUNDING = S.One / 2**50
#: What the self-check allows the shortened series of the tilts, as a share of the moments' effect.
_TILT_DOUBT = S.One / 10**9
#: The series resolve what is so many of their shortest waves' radians across.
_RESOLUTION = 48


class Superposition(SlabFamily):
    def __init__(self, spec: PlateKeys, work: Workspace) -> None:
        super().__init__(spec, work)
        slab, plate = self.slab, self.slab.plate
        # Elastic edges have a single series too, but one that is costly to sum for every column.
        is_direct = is_primary(plate) and not slab.lines and (plate.is_plain or bool(slab.extras()))
        if slab.tilts:
            slab.refuse_extras("kr on a column")
            is_direct = is_direct and all(
                e.is_plainly_pinned or (e.type == "guided" and not e.is_elastic) for _, e in spec.edges
            )
        if not (is_direct and has_pinned_pair(plate)):
            slab.refuse_extras("these edges or line supports")
        found = [] if is_direct else list(families(slab))
        self.system = system = System(slab, plate if is_direct else pinned_or_guided(plate), found)
        self.corners = Corners(slab, list(dict.fromkeys(f.rail for f in found))) if found else None
        self.truncation = Truncation(system, self.corners) if self.corners else None
        #: The single unknowns: the result, and then any differences from coarser truncations.
        self.singles = self.truncation.singles if self.truncation else [self._solved()]
        self.forces = [
            work.sheet.name(f"R_{c.label}", self._unless_slack(c, -f))
            for c, f in zip(system.columns, self.singles[0], strict=False)
        ]
        #: The same with shorter series for the tilts. The difference estimates their error.
        self._shorter = Rebinding(work.sheet, {system.tilts.half_waves: system.tilts.half_waves * 2 / 3})
        self._columns = system.column_loads(self.forces)
        self._parts = cache(self._field_parts)
        self.names = [*MEANINGS, *(f"corner.{corner}" for corner in CORNERS), *self.reactions]
        self.names += [f"reaction.{c.label}.moment_{tilt.label[-1]}" for (c, _), tilt in slab.tilts.items()]
        checks.check(slab, self._checked_field, self._checked_forces())

    def _unless_slack(self, column: Column, force: Expr) -> Expr:
        """The truncated system gives a spring of stiffness 0 a trace of stiffness."""
        if not self.truncation or column.k is None or self.work.signs.is_positive(column.k):
            return force
        return when(Above(column.k), force)

    def _solved(self) -> list[Expr]:
        """Without series, the columns' conditions are a finite system. A spring's is multiplied by its stiffness."""
        system, rows, side = self.system, [], []
        for row, constant in zip(system.singles, system.single_loads, strict=True):
            spring = row.k if isinstance(row, Column) else None
            entries = [system.between(row, column) for column in system.singles]
            if spring is not None:
                entries = [
                    spring * e + int(column is row) for e, column in zip(entries, system.singles, strict=True)
                ]
            rows.append({j: entry for j, entry in enumerate(entries) if entry != 0})
            side.append(-constant * (1 if spring is None else spring))
        labels = [f"F_{s.label}" if isinstance(s, Column) else s.name for s in system.singles]
        return list(self.work.sheet.solve(rows, [side], labels)[0]) if rows else []

    def _modes(self, name: str, at: Place, sizes: Sequence[Expr]) -> Expr:
        terms = []
        for mode, size in zip(self.system.singles, sizes, strict=True):
            if isinstance(mode, Mode):
                for orders, c in self.slab.plate.rigidity.derivatives(name).items():
                    along = zip(mode.shapes, at, orders, strict=True)
                    terms.append(
                        size * c * sympy.Mul(*(f.at(p, [S.Zero] * n + [S.One]) for f, p, n in along))
                    )
        return Add(*terms)

    def _field_parts(self, name: str, at: Place) -> list[Expr]:
        series = self.truncation.series(name, at, 0) if self.truncation else []
        closed = [response.field(name, at) for response in (self.system.loads, self._columns)]
        return [
            *closed,
            self.slab.plate.thermal_offset(name),
            self._modes(name, at, self.singles[0]),
            *series,
        ]

    @cached_property
    def _outline(self) -> Outline:
        values = [*self.forces, *self.singles[0][len(self.forces) :]]
        doubts = [
            self._tilt_doubt(value) + (spread([s[j] for s in self.singles[1:]]) if self.truncation else 0)
            for j, value in enumerate(values)
        ]
        return Outline(self.system, self.truncation, values, doubts)

    def _shown(self, name: str, at: Place) -> Expr:
        heat = self.slab.plate.thermal_offset(name)
        if not (self.system.singles or self.truncation):
            return self.system.loads.field(name, at, True) + heat
        return self._outline.field(name, at) + self._modes(name, at, self._outline.singles) + heat

    @cached_property
    def _changed_forces(self) -> list[Rebinding]:
        changes = (
            {f: -z for f, z in zip(self.forces, singles, strict=False)} for singles in self.singles[1:]
        )
        return [Rebinding(self.work.sheet, change) for change in changes]

    def _doubt(self, name: str, at: Place) -> Expr:
        """The estimated error of the truncation."""
        assert self.truncation and self.corners
        parts = self._parts(name, at)
        differences = [
            Add(
                self._changed_forces[k - 1](parts[1]),
                self._modes(name, at, self.singles[k]),
                *self.truncation.series(name, at, k),
            )
            for k in range(1, SETS)
        ]
        rounding = _ROUNDING * Add(*(sympy.Abs(part, evaluate=False) for part in parts if part != 0))
        return (
            spread(differences) * self.corners.blindness(name, at, _RESOLUTION / self.truncation.cutoff)
            + rounding
        )

    def _tilt_doubt(self, value: Expr) -> Expr:
        return 4 * sympy.Abs(value - self._shorter(value), evaluate=False) if self.slab.tilts else S.Zero

    def _with_tilts(self, quantity: Quantity) -> Quantity:
        if not self.slab.tilts or quantity.value == 0:
            return quantity
        doubt = self._tilt_doubt(quantity.value) + _ROUNDING * sympy.Abs(quantity.value, evaluate=False)
        return replace(
            quantity, digits=SLAB_DIGITS, estimated=True, truncation=doubt + (quantity.truncation or 0)
        )

    def _quantity(self, meaning: str, name: str, at: Place, factor: int = 1) -> Quantity:
        value, area = Add(*self._parts(name, at)), self.area if at == (x, y) else ()

        def shown(decide: object) -> Expr:
            return factor * self._shown(name, at)

        if not (self.truncation and self.corners):
            # Loads and columns cancel by two digits or more, which for twelve would send every point to the interpreter.
            digits = SLAB_DIGITS if self.forces and area else Quantity.digits
            is_estimated = self.system.loads.is_estimated or self._columns.is_estimated
            return Quantity(meaning, factor * value, area, shown, digits=digits, estimated=is_estimated)
        by_statics = twists(self.slab, self.forces)
        doubts = twists(self.slab, [self._force_doubt(j) for j in range(len(self.forces))], of_doubts=True)
        return Quantity(
            meaning,
            factor * self.corners.at_spots(name, at, value, by_statics),
            area,
            shown,
            digits=SLAB_DIGITS,
            estimated=True,
            truncation=abs(factor) * self.corners.at_spots(name, at, self._doubt(name, at), doubts),
        )

    def _force_doubt(self, j: int) -> Expr:
        rounding = _ROUNDING * Add(*(sympy.Abs(force, evaluate=False) for force in self.forces))
        doubt = spread([singles[j] for singles in self.singles[1:]]) + rounding
        return self._unless_slack(self.system.columns[j], doubt)

    def quantity(self, name: str) -> Quantity | None:
        match name.split("."):
            case ["reaction", label, "moment_x" | "moment_y" as part] if column := self.slab.column(label):
                meaning = f"moment of column {column.label}, against a slope along {part[-1]}"
                tilt = self.slab.tilts.get((column, "xy".index(part[-1])))
                return self._with_tilts(self._reaction(meaning, tilt)) if tilt else Quantity(meaning, S.Zero)
        if column := self.reacting(name):
            return self._with_tilts(self._reaction(reaction_meaning(column), column))
        return self.of_plate(name, lambda *given: self._with_tilts(self._quantity(*given)))

    def _reaction(self, meaning: str, column: Column) -> Quantity:
        j = self.system.columns.index(column)

        def shown(decide: object) -> Expr:
            """A column that equilibrium alone gives has a closed form."""
            is_closed = not self.truncation and len(self.forces) == 1 < len(self.system.singles)
            return self.forces[j] if is_closed else self._outline.singles[j]

        if not self.truncation:
            return Quantity(
                meaning,
                self.forces[j],
                shown=shown,
                estimated=self.system.loads.is_estimated or self._columns.is_estimated,
            )
        return Quantity(
            meaning,
            self.forces[j],
            shown=shown,
            digits=SLAB_DIGITS,
            estimated=True,
            truncation=self._force_doubt(j),
        )

    @cached_property
    def _coarsely(self) -> Rebinding:
        """The self-check runs on a short truncation, with that one's own error."""
        short = {self.truncation.cutoff: self.truncation.cutoff / checks.COARSER} if self.truncation else {}
        half_waves = self.system.tilts.half_waves
        return Rebinding(self.work.sheet, short | {half_waves: half_waves / 2})

    def _checked_field(self, name: str) -> checks.Field:
        parts = self._parts(name, (x, y))
        doubt = self._doubt(name, (x, y)) if self.truncation else S.Zero
        if self.slab.tilts:
            doubt += _TILT_DOUBT * Add(*(sympy.Abs(part, evaluate=False) for part in self._tilted(name)))
        return self._coarsely(Add(*parts)), self._coarsely(doubt)

    def _tilted(self, name: str) -> list[Expr]:
        """The size of what the columns' moments add to a field, where the self-check looks at it."""
        order, size = ORDERS[name], Add(*self.slab.lengths)
        moments = self.forces[len(self.forces) - len(self.slab.tilts) :]
        return [moment * size ** (1 - order) / (self.slab.D if order < 2 else 1) for moment in moments]

    def _checked_forces(self) -> list[Expr]:
        return [self._coarsely(force) for force in self.forces]

    def steps(self) -> list[Step]:
        return [*self._outline.steps(self._shown("w", (x, y))), checks.STEP]
