"""A slab for people: the parts that it is superposed from, with tables of the unknowns, and the steps."""

from collections.abc import Sequence
from functools import cached_property, partial

import sympy
from sympy import Add, Dummy, Expr, Function, S

from symstat.formula.model import Line, Step
from symstat.formula.nodes import BITS, Series
from symstat.structures.common.outline import explained, in_words, rounded, row
from symstat.structures.plates.common.rectangle import x, y
from symstat.structures.plates.slab.columns import Column, Place
from symstat.structures.plates.slab.families import MEANINGS, Family
from symstat.structures.plates.slab.system import System
from symstat.structures.plates.slab.truncation import Truncation

#: With more columns, their parts are written as one sum.
_WRITTEN_OUT, _LISTED = 3, 24


class Outline:
    def __init__(
        self, system: System, truncation: Truncation | None, values: Sequence[Expr], doubts: Sequence[Expr]
    ) -> None:
        """`values` are the single unknowns: the columns' upward forces and their moments, and then any others."""
        self.system, self.truncation, self.work = system, truncation, system.work
        self._values, self._doubts = values, doubts
        labels = [f"R_{s.label}" if isinstance(s, Column) else s.name for s in system.singles]
        *self.singles, self._index, self._force = explained(self.work, [*labels, "k", "R_k"], self._meanings)

    @cached_property
    def _edges(self) -> str:
        plate = self.system.primary
        edges = zip(self.system.slab.rails, (*plate.y_edges, *plate.x_edges), strict=False)
        return ", ".join(f"{rail.label} {edge.type}" for rail, edge in edges)

    def _meanings(self, *names: Expr) -> list[Line]:
        count, lines = len(self.system.columns), []
        if count > _WRITTEN_OUT:
            lines.append(in_words(names[-1], "the reaction of column k, in this order"))
        elif count:
            lines.append(in_words(names[:count], "the reactions, which the conditions of the columns fix"))
        if others := names[count:-2]:
            lines.append(in_words(others, "the factors of rigid motions, free corners and constant terms"))
        for name, value, doubt in list(zip(names, self._values, self._doubts, strict=False))[:_LISTED]:
            lines += row("at the defaults", [name], [rounded(self.work, value, doubt)])
        return lines

    @cached_property
    def _primary(self) -> Expr:
        """A first argument that says which load the primary plate is under."""

        def lines(loads: Expr) -> list[Line]:
            words = f"a quantity under a load, of the plate with the edges {self._edges}"
            unit = ". A column in their place stands for a unit of its reaction" * bool(self.system.columns)
            return [in_words("primary", words), in_words(loads, f"the given loads{unit}")]

        return explained(self.work, ["loads"], lines)[0]

    def field(self, name: str, at: Place) -> Expr:
        """Without the parts of the rigid motions and the corners."""

        def primary(load: Expr) -> Expr:
            return Function("primary")(sympy.Symbol(name), load, *at)

        columns = self.system.columns
        if len(columns) > _WRITTEN_OUT:
            reactions = Series(self._force * primary(self._index), self._index, len(columns))
        else:
            reactions = Add(
                *(
                    force * primary(sympy.Symbol(f"column {c.label}"))
                    for c, force in zip(columns, self.singles, strict=False)
                )
            )
        series = self.truncation.series(name, at, shown=True) if self.truncation else []
        return Add(primary(self._primary), reactions, *series)

    def steps(self, w: Expr) -> list[Step]:
        text = (
            f"The primary plate has the edges {self._edges}. Its responses to the loads and to a unit force are "
            "Lévy series whose slow parts are summed in closed form. A guided edge is a mirror."
        )
        steps = [Step("Primary plate", text)]
        if self.system.slab.tilts:
            steps.append(_tilt_step())
        if self.truncation:
            steps.append(self._unknown_series(self.truncation))
        text = "Each column holds w = 0, or w = R/k. " * bool(self.system.columns)
        if self.truncation:
            text += "The deflection of a free corner follows from virtual work on a bilinear surface. " * (
                len(self.singles) > len(self.system.columns)
            )
        steps.append(Step("Superposition", text + "The parts add up to the deflection.", [Line("w", w)]))
        return steps + ([_truncation_step(self.truncation)] if self.truncation else [])

    def _unknown_series(self, truncation: Truncation) -> Step:
        families = self.system.families
        listed = "; ".join(
            f"{f.name} is {MEANINGS[f.kind]} along {f.rail.label}" for group in families for f in group
        )
        text = (
            f"{listed}. Each is a series with unknown coefficients X. Each line's condition is multiplied by its "
            "harmonics and integrated. By Betti's theorem delta(i, j) is the work of unknown i on the displacements of "
            "unknown j, where 0 stands for the loads. Parallel lines couple equal harmonics, and crossing lines all."
        )
        i, j, delta = Dummy("i"), Dummy("j"), Function("delta")
        lines = [Line(delta(i, 0) + Series(delta(i, j) * Function("X")(j), j, BITS), S.Zero)]

        def coefficient(family: Family, k: int) -> Expr:
            return truncation.coefficients[k][family]

        for axis, group in enumerate(families):
            lines += truncation.table(axis, {f.name: partial(coefficient, f) for f in group})
        return Step("Unknown series", text, lines)


def _tilt_step() -> Step:
    text = (
        "A column's moment is kr times the tilt of its capital, and acts as a pressure that is linear over it. "
        "The tilts are series whose terms are integrated over the capital. Their error is estimated from a shorter sum. "
        "x_c is the capital's middle; y goes likewise."
    )
    xc, inertia, w = Dummy("x_c"), Dummy("I"), Function("w")(x, y)
    lines = [
        Line("tilt", sympy.Integral((x - xc) * w, x, y) / inertia),
        Line(inertia, sympy.Integral((x - xc) ** 2, x, y)),
    ]
    return Step("Columns that bend", text, lines)


def _truncation_step(truncation: Truncation) -> Step:
    combined = (
        f"Solutions at {len(truncation.weights)} cutoffs are combined to remove the powers of the error that the corners' "
        "exponents predict. "
    )
    return Step(
        "Truncation",
        "The system is faded out towards a cutoff of the wave number, and solved for each set of values. "
        + combined * (len(truncation.weights) > 1)
        + "The error is an estimate: a multiple of the spread of three results, whose cutoffs span a factor of 4 at least.",
    )
