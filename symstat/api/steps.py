"""The steps of a derivation, as text and as LaTeX."""

import textwrap
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import overload

from sympy import Symbol

from symstat.formula import model, printing
from symstat.formula.display import Passage


@dataclass(frozen=True, repr=False)
class PrintedStep:
    title: str
    text: str
    _passage: Passage = field(compare=False)
    _loads: Sequence[Symbol] = field(compare=False)

    def __repr__(self) -> str:
        body = [textwrap.fill(self.text, 96), printing.passage_text(self._passage, self._loads)]
        return "\n".join([self.title, *(textwrap.indent(part, "   ") for part in body if part)])

    def latex(self) -> str:
        parts = [rf"\textbf{{{printing.escaped(self.title)}.}} {printing.escaped(self.text)}"]
        return "\n\n".join([*parts, printing.passage_latex(self._passage, self._loads)]).strip()


class Steps(Sequence[PrintedStep]):
    def __init__(self, passages: Sequence[tuple[model.Step, Passage]], loads: Sequence[Symbol]) -> None:
        self._steps = [PrintedStep(step.title, step.text, passage, loads) for step, passage in passages]

    @overload
    def __getitem__(self, index: int) -> PrintedStep: ...
    @overload
    def __getitem__(self, index: slice) -> Sequence[PrintedStep]: ...
    def __getitem__(self, index: int | slice) -> PrintedStep | Sequence[PrintedStep]:
        return self._steps[index]

    def __len__(self) -> int:
        return len(self._steps)

    def __repr__(self) -> str:
        return "\n\n".join(f"{number}. {step}" for number, step in enumerate(self._steps, 1))

    def latex(self) -> str:
        return "\n\n".join(step.latex() for step in self._steps)

    _repr_latex_ = latex
