"""A solved problem as users hold it."""

import os
import time
from collections.abc import Iterator, Mapping, Sequence
from functools import cached_property
from typing import TYPE_CHECKING, Any

from sympy import Expr

from symstat.api.analysis import Analysis
from symstat.api.closed_form import expression_of
from symstat.api.formulas import Formulas
from symstat.api.references import References
from symstat.api.steps import Steps
from symstat.formula import printing
from symstat.reference.result import Reference

if TYPE_CHECKING:
    from matplotlib.axes import Axes

    from symstat.api.gradient import Gradient
    from symstat.api.problem import Problem
    from symstat.codegen.runtime.python.evaluator import Evaluator

#: A notebook shows the first formulas, as many as are ready in about this time.
_SECONDS_TO_SHOW = 0.7


class Solution:
    """A solved problem. `solution[name]` is a quantity's closed form, in the inputs alone."""

    def __new__(cls, problem: "Problem", analysis: Analysis | None = None) -> "Solution":
        return problem.solve() if analysis is None else super().__new__(cls)

    def __init__(self, problem: "Problem", analysis: Analysis | None = None) -> None:
        if analysis is None:
            return
        self.problem = problem
        #: The default quantities. Other valid names resolve on demand.
        self.quantities = analysis.names
        #: The coordinates and the symbols.
        self.inputs = analysis.inputs
        #: What is doubtful in the input or has no effect, and what was joined within rounding.
        self.warnings, self.notes = analysis.warnings, tuple(analysis.work.notes)
        self._analysis, self._formulas, self._references = analysis, Formulas(analysis), References(analysis)
        self._expressions: dict[str, Expr] = {}

    def __getitem__(self, name: str) -> Expr:
        self._analysis.quantity(name)
        if name not in self._expressions:
            self._expressions[name] = expression_of(self._formulas, name, {})
        return self._expressions[name]

    def formula(self, name: str, /, **inputs: Any) -> Expr:
        """A quantity with inputs replaced by expressions, in the branch that holds at the defaults, and simplified.

        An input that is 0 or "oo" is a limit, taken after the other replacements.

        >>> import symstat
        >>> pins = [{"type": "pinned", "at": 0}, {"type": "pinned", "at": "L"}]
        >>> beam = symstat.Beam(length="L", EI="EI", supports=pins, loads=[{"type": "distributed", "value": "q"}])
        >>> beam.solve().formula("w", x="L/2")
        5*L**4*q/(384*EI)
        """
        return expression_of(self._formulas, name, self._formulas.read(inputs)) if inputs else self[name]

    def __iter__(self) -> Iterator[str]:
        return iter(self.quantities)

    def __contains__(self, name: object) -> bool:
        return name in self._analysis

    @cached_property
    def steps(self) -> Steps:
        """The derivation. It prints as text, and `steps.latex()` gives LaTeX."""
        return Steps(self._formulas.steps, self._formulas.loads)

    @property
    def assumptions(self) -> tuple[Expr, ...]:
        """What the derivation assumed. Every evaluation checks these."""
        return self._formulas.assumptions

    def reference(self, name: str, /, *, digits: int = 30, **inputs: Any) -> Reference:
        """A quantity to so many significant digits, with a bound on its error.

        An input is a number of any kind, or an expression as text. Those left out take their defaults.
        """
        return self._references.value(name, inputs, digits)

    def compile(self, *names: str) -> "Evaluator":
        """A certified evaluator of these quantities, or of all. It is built once and then cached."""
        from symstat.api.compiling import engine_of
        from symstat.codegen.runtime.python.evaluator import Evaluator

        return Evaluator(engine_of(self._formulas, names))

    def gradient(self, name: str, by: Sequence[str]) -> "Gradient":
        """A function that gives a quantity and its exact derivatives by these inputs.

        `scipy.optimize.minimize(solution.gradient("cost", ["b", "h"]), [0.3, 0.5], jac=True)` takes it as it is.
        """
        from symstat.api.gradient import Gradient

        return Gradient(self._formulas, name, by)

    def unit(self, name: str) -> str:
        """Of a quantity or an input, in a problem with `units`; "" if it has none, or if that is not known."""
        return self._analysis.units.label(name)

    def plot(self, name: str, /, *, ax: "Axes | None" = None, **inputs: Any) -> "Axes":
        """Draw a field: a diagram along one coordinate, or contours over two. Inputs left out take their defaults."""
        from symstat.api.doubles import Doubles
        from symstat.report.plots import plot

        return plot(Doubles(self._formulas, [name]), name, ax, inputs)

    def report(
        self, path: str | os.PathLike[str], /, *names: str, units: Mapping[str, str] | None = None
    ) -> None:
        """Write the calculation note, as one HTML file, for these quantities or for the main ones.

        `units` shows results in other units than the problem's, as in {"w": "mm"}.
        """
        from symstat.api.result_units import ResultUnits
        from symstat.report.page import write

        write(path, self._formulas, names, ResultUnits(self._analysis, units))

    def __reduce__(self) -> tuple[Any, ...]:
        return Solution, (self.problem,)

    def __repr__(self) -> str:
        more = ", ..." if len(self.quantities) > 8 else ""
        return f"<Solution of {self.problem!r}: {', '.join(self.quantities[:8])}{more}>"

    def _repr_latex_(self) -> str:
        shown, glossary, deadline = [], self._formulas.glossary(), time.thread_time() + _SECONDS_TO_SHOW
        for name in self.quantities[:12]:
            passage = self._formulas.passage(name, explained=glossary)
            shown.append(printing.passage_latex(passage, self._formulas.loads))
            if time.thread_time() > deadline:
                break
        return "\n\n".join(shown)


def analysis_of(solution: Solution) -> Analysis:
    """For tests and benchmarks."""
    return solution._analysis
