"""A solution's formulas and steps, for people."""

from collections.abc import Sequence
from functools import cached_property

import sympy
from sympy import Expr

from symstat.api.analysis import Analysis
from symstat.formula import printing
from symstat.formula.display import Glossary, Passage, relation, sides
from symstat.formula.model import Line, Step
from symstat.formula.nodes import Above
from symstat.ir.graph import exclusive


class Formulas:
    def __init__(self, analysis: Analysis) -> None:
        self.analysis, self._work = analysis, analysis.work
        #: The symbols that are printed first in a term.
        self.loads = analysis.derivation.loads

    def passage(self, name: str, at_defaults: bool = True, explained: Glossary | None = None) -> Passage:
        """A quantity for people: the branch that holds at the defaults, with a note that says so."""
        quantity, taken = self.analysis.quantity(name), dict[Expr, Expr]()

        def decide(condition: Expr) -> Expr:
            for factor in sympy.Mul.make_args(condition) if at_defaults else ():
                if isinstance(factor, Above) and self._work.decide(factor) == 1:
                    continue  # only says that a position is not at the far end
                if not factor.is_Number and (value := self._work.decide(factor)).is_Number:
                    taken[factor] = value
            return self._work.decide(condition) if at_defaults else condition

        with exclusive():
            value = quantity.shown(decide) if quantity.shown else quantity.value
            passage = Glossary(self._work.sheet, decide, explained).passage([Line(name, value)])
        tests = dict.fromkeys(printing.text(relation(c if value else 1 - c)) for c, value in taken.items())
        if tests:
            listed = ", ".join(list(tests)[:8]) + ", ..." * (len(tests) > 8)
            passage.notes.append(f"This is the branch that holds at the defaults: {listed}.")
        return passage

    def passages(self, names: Sequence[str]) -> list[Passage]:
        """Each intermediate is explained where it first comes up."""
        glossary = Glossary(self._work.sheet, self._work.decide)
        return [self.passage(name, explained=glossary) for name in names]

    @cached_property
    def steps(self) -> list[tuple[Step, Passage]]:
        glossary = Glossary(self._work.sheet, self._work.decide)
        joined = [Step("Input", " ".join(self._work.notes))] if self._work.notes else []
        with exclusive():
            return [
                (step, glossary.passage(step.lines)) for step in (*joined, *self.analysis.derivation.steps())
            ]

    @cached_property
    def assumptions(self) -> tuple[Expr, ...]:
        kinds = {">": sympy.Gt, ">=": sympy.Ge, "!=": sympy.Ne, "==": sympy.Eq}
        assumed = self.analysis.assumptions
        return tuple(dict.fromkeys(kinds[a.relation](*sides(a.value), evaluate=False) for a in assumed))
