"""A beam under a wheel train."""

from dataclasses import replace

from sympy import S

from symstat.calculus.bvp.line_parts import Impulse, Spread
from symstat.calculus.workspace import Workspace
from symstat.errors import ProblemError
from symstat.formula import printing
from symstat.formula.model import Quantity, Step
from symstat.formula.nodes import AtLeast, Gap
from symstat.structures.beam.keys import BeamKeys
from symstat.structures.beam.statics import Statics
from symstat.structures.common.base import load_symbols
from symstat.structures.common.moving.extremes import Extremes, SearchPath
from symstat.structures.common.moving.train import check_train, train_step
from symstat.structures.common.sketch import Arrow, Numbers, Sketch


class Travelling(Statics):
    def __init__(self, spec: BeamKeys, work: Workspace) -> None:
        assert spec.moving
        if spec.analysis != "static":
            raise ProblemError(f"moving: wheels are unsupported in the analysis '{spec.analysis}'")
        self.train = spec.moving
        check_train(self.train, spec, work)
        super().__init__(spec, work)
        wheels = load_symbols((wheel.value for wheel in self.train.loads), [*self.loads, *self.layout.nodes])
        self.loads = [*self.loads, *wheels]
        self._extremes = Extremes(work, self.train, self.layout.nodes, super().quantity, self._section)

    def further_actions(self) -> list[Impulse]:
        length, wheels = self.layout.length, []
        for wheel in self.train.loads:
            at = self.train.at + wheel.offset
            is_on = AtLeast(Gap(at, 0, length)) * AtLeast(Gap(length, at, length))
            wheels.append(Impulse(at, {"R": -wheel.value}, is_on))
        return wheels

    def _section(self, name: str) -> SearchPath:
        fixed = self.actions[: len(self.spec.loads)]
        marks = [at for a in fixed for at in ((a.start, a.end) if isinstance(a, Spread) else (a.at,))]
        return SearchPath([*self.layout.nodes, *marks], (S.Zero, S.One))

    def quantity(self, name: str) -> Quantity | None:
        return self._extremes.quantity(name) or super().quantity(name)

    def steps(self) -> list[Step]:
        return [*super().steps(), train_step(self.train)]

    def sketches(self, numbers: Numbers) -> list[Sketch]:
        side, *others = super().sketches(numbers)
        wheels = [
            Arrow((numbers(self.train.at + wheel.offset), 0.0), (0, -1), printing.text(wheel.value))
            for wheel in self.train.loads
        ]
        return [replace(side, shapes=[*side.shapes, *wheels]), *others]
