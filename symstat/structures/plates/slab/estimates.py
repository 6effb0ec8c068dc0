"""A solved plate, with the design estimates that fit it beside its exact values."""

from collections.abc import Iterator
from functools import partial
from typing import Any

import numpy as np
from sympy import S

from symstat.calculus.workspace import Workspace
from symstat.errors import ProblemError, UnknownQuantityError
from symstat.formula.model import Quantity, Step
from symstat.structures.common.base import Derivation
from symstat.structures.common.sketch import Numbers, Shape, Sketch, Stroke, Text
from symstat.structures.plates.common.keys import PlateKeys
from symstat.structures.plates.common.rectangle import isotropic_stiffness
from symstat.structures.plates.levy.derivation import LevyPlate
from symstat.structures.plates.slab.layout import has_uniform_stiffness
from symstat.structures.plates.slab.panel_rules import ENDINGS, Misfit, marcus, marcus1924
from symstat.structures.plates.slab.substitute_frame import SubstituteFrame

_RULES = {"marcus": (marcus, "the Marcus method"), "marcus1924": (marcus1924, "Marcus's formulas of 1924")}
_SECTIONS = 96


class WithEstimates(Derivation):
    keys, coordinates, signs = PlateKeys, LevyPlate.coordinates, LevyPlate.signs

    def __init__(self, spec: PlateKeys, work: Workspace, exact: Derivation) -> None:
        self.spec, self.work, self.exact = spec, work, exact
        self.estimates: dict[str, Quantity] = {}
        self._frames: dict[int, SubstituteFrame] = {}
        #: For each estimate that is not offered, what it needs.
        self._needs: dict[str, str] = {}
        if spec.frame:
            work.nonnegative("frame.kr", spec.frame.kr)
        groups = [([f"{rule}.{ending}" for ending in ENDINGS], partial(self._panel, rule)) for rule in _RULES]
        groups += [([f"frame.M{c}"], partial(self._frame, axis)) for axis, c in enumerate("xy")]
        for names, make in groups:
            try:
                if not has_uniform_stiffness(spec) or spec.orthotropic or spec.foundation != 0:
                    raise Misfit("a constant, isotropic stiffness and no foundation")
                self.estimates.update(zip(names, make(), strict=True))
            except Misfit as misfit:
                self._needs |= dict.fromkeys(names, str(misfit))
        if spec.frame and not self._frames:
            raise ProblemError(
                f"frame: the substitute frame is unsupported here; it needs {self._needs['frame.Mx']}"
            )
        self.names, self.loads = [*exact.names, *self.estimates], exact.loads

    def _panel(self, rule: str) -> list[Quantity]:
        formulas, title = _RULES[rule]
        found = formulas(self.spec)
        return [
            Quantity(f"design estimate of the {what}, by {title}", found[ending])
            for ending, what in ENDINGS.items()
        ]

    def _frame(self, axis: int) -> list[Quantity]:
        spec = self.spec
        stiffness = isotropic_stiffness(self.work, spec.D, spec.E, spec.thickness, spec.nu)[0]
        self._frames[axis] = SubstituteFrame(spec, self.work, stiffness, axis)
        return [self._frames[axis].quantity()]

    def quantity(self, name: str) -> Quantity | None:
        if name in self._needs:
            raise UnknownQuantityError(f"'{name}' is unsupported here: it needs {self._needs[name]}")
        return self.estimates.get(name) or self.exact.quantity(name)

    def steps(self) -> list[Step]:
        return self.exact.steps()

    def sketches(self, numbers: Numbers) -> list[Sketch]:
        charts = [chart for axis in (0, 1) for chart in self._comparisons(axis, numbers)]
        return [*self.exact.sketches(numbers), *charts]

    def _comparisons(self, axis: int, numbers: Numbers) -> Iterator[Sketch]:
        """Along the centre line of a panel; for a flat slab, along a row of columns and between two rows."""
        spec, (along, across) = self.spec, ("x", "y")[:: 1 - 2 * axis]
        length, width = map(numbers, (spec.a, spec.b)[:: 1 - 2 * axis])
        name, frame = f"M{along}", self._frames.get(axis)
        divisions = spec.method.divisions[:: 1 - 2 * axis] if spec.method and spec.method.divisions else None
        sections = np.linspace(0, length, (divisions[0] if divisions else _SECTIONS) + 1)
        rules = [rule for rule in _RULES if f"{rule}.{name}" in self.estimates]
        lines = (
            [numbers(frame.rows[0] + frame.spacing * k) for k in (S.Zero, S.Half)]
            if frame
            else ([width / 2] if rules else [])
        )
        for line in lines:
            at = round(line / width * divisions[1]) * width / divisions[1] if divisions else line
            place = {along: sections, across: at}
            exact = numbers.quantity(name, **place)
            shapes: list[Shape] = [
                Stroke(
                    list(zip(sections, exact, strict=True)), "result", label="web" if divisions else "exact"
                )
            ]
            if frame:
                estimate = numbers.quantity(f"frame.{name}", **place)
                shapes.append(
                    Stroke(list(zip(sections, estimate, strict=True)), "dashed", label="substitute frame")
                )
            for rule, style in zip(rules, ("dashed", "load"), strict=False):
                shapes += self._panel_marks(rule, style, along, length, exact, numbers)
            yield Sketch(
                f"{name} along {across} = {at:.4g}, beside its design estimates", shapes, (along, name)
            )

    def _panel_marks(
        self, rule: str, style: Any, along: str, length: float, exact: Any, numbers: Numbers
    ) -> Iterator[Shape]:
        """A level for the span and for each clamped edge, with its ratio to the exact value."""
        near, far = ("x0", "xa") if along == "x" else ("y0", "yb")
        targets = (
            (f"M{along}", 0.3, 0.7, max(exact, key=lambda m: m * exact[len(exact) // 2])),
            (near, 0, 0.15, exact[0]),
            (far, 0.85, 1, exact[-1]),
        )
        for ending, start, end, value in targets:
            if (estimate := float(numbers.quantity(f"{rule}.{ending}"))) and value:
                yield Stroke([(start * length, estimate), (end * length, estimate)], style, label=rule)
                yield Text(
                    ((start if style == "dashed" else end) * length, estimate), f"{estimate / value:.1%}"
                )
