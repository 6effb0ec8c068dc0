"""A beam under a wheel train."""

from dataclasses import replace

from sympy import Expr, S

from symstat.calculus.bvp.line_parts import Impulse, Spread
from symstat.calculus.workspace import Workspace
from symstat.errors import ProblemError
from symstat.formula.model import Quantity, Step
from symstat.formula.nodes import AtLeast, Gap
from symstat.structures.beam.keys import BeamKeys
from symstat.structures.beam.statics import Statics
from symstat.structures.beam.steps import Words
from symstat.structures.common.base import load_symbols
from symstat.structures.common.moving.extremes import Extremes, SearchPath, travel_of
from symstat.structures.common.moving.train import check_train, probe, train_steps
from symstat.structures.common.sketch import Arrow, Numbers, Shape, Sketch, Text, chain


def _wheel(at: Expr, value: Expr, length: Expr) -> Impulse:
    return Impulse(at, {"R": -value}, AtLeast(Gap(at, 0, length)) * AtLeast(Gap(length, at, length)))


class _Influence(Statics):
    """The beam under a unit load alone."""

    def __init__(self, spec: BeamKeys, work: Workspace, at: Expr) -> None:
        self._at = at
        supports = [s.model_copy(update={"settlement": S.Zero, "rotation": S.Zero}) for s in spec.supports]
        super().__init__(spec.model_copy(update={"loads": [], "supports": supports}), work)

    def further_actions(self) -> list[Impulse]:
        return [_wheel(self._at, S.One, self.layout.length)]


class Travelling(Statics):
    def __init__(self, spec: BeamKeys, work: Workspace) -> None:
        assert spec.moving
        if spec.analysis != "static":
            raise ProblemError(f"moving: wheels are unsupported in the analysis '{spec.analysis}'")
        self.train = spec.moving
        check_train(self.train, spec, work)
        super().__init__(spec, work)
        values = [wheel.value for wheel in self.train.loads] + [self.train.uniform or S.Zero]
        self.loads = [*self.loads, *load_symbols(values, [*self.loads, *self.layout.nodes])]
        self.travel, influence = travel_of(self.train, self.layout.nodes), None
        if self.train.uniform is not None:
            at = probe(work, self.layout.nodes)
            influence = at, _Influence(spec, work, at).quantity
        self._extremes = Extremes(
            work, self.train, self.layout.nodes, super().quantity, self._section, influence
        )

    def further_actions(self) -> list[Impulse]:
        return [_wheel(at, value, self.layout.length) for at, value in self.train.wheels()]

    def _section(self, name: str) -> SearchPath:
        fixed = self.actions[: len(self.spec.loads)]
        marks = [at for a in fixed for at in ((a.start, a.end) if isinstance(a, Spread) else (a.at,))]
        return SearchPath([*self.layout.nodes, *marks], (S.Zero, S.One))

    def quantity(self, name: str) -> Quantity | None:
        return self._extremes.quantity(name) or super().quantity(name)

    def steps(self, words: Words | None = None) -> list[Step]:
        return [*super().steps(words), *train_steps(self.train)]

    def sketches(self, numbers: Numbers) -> list[Sketch]:
        side, *others = super().sketches(numbers)
        wheels: list[Shape] = [
            Arrow((numbers(at), 0.0), (0, -1), numbers.label(v, "F")) for at, v in self.train.wheels()
        ]
        wheels += chain([at for at, _ in self.train.wheels()], numbers, away=48)
        if self.train.uniform is not None:
            length = numbers(self.layout.length)
            wheels.append(
                Text((length / 4, length / 8), f"crowd {numbers.label(self.train.uniform, 'F/L')}", "load")
            )
        return [replace(side, shapes=[*side.shapes, *wheels]), *others]
