"""A quantity that SymPy's own functions cannot hold, as a node that prints and evaluates itself."""

from typing import TYPE_CHECKING, Any

import sympy
from sympy import Expr, Symbol

from symstat.errors import DomainError, SingularError
from symstat.formula import printing
from symstat.reference.rational import exactly

if TYPE_CHECKING:
    from symstat.solution import Solution


class ClosedForm(sympy.Function):
    """A function of the quantity's inputs. Each quantity gets a subclass of its own."""

    is_commutative = True
    _solution: "Solution"
    _quantity: str
    _inputs: tuple[str, ...]

    def _eval_evalf(self, prec: int) -> Expr | None:
        if not all(arg.is_number for arg in self.args):
            return None
        inputs = dict(zip(self._inputs, self.args, strict=True))
        try:
            found = self._solution.reference(self._quantity, digits=prec * 30103 // 100000 + 2, **inputs)
        except SingularError:
            return sympy.nan
        return sympy.Float._new(found.value._mpf_, prec)

    def doit(self, **hints: Any) -> Expr:
        """A discrete model at rational inputs is solved exactly."""
        target = self._solution._target(self._quantity)
        if not (target.quantity.rational and all(arg.is_Rational for arg in self.args)):
            return self
        inputs = dict(zip(self._inputs, self.args, strict=True))
        evaluation, point = self._solution._place(target, inputs)
        if failed := evaluation.failed(target.checks, point):
            raise DomainError(failed.message)
        found = exactly(self._solution._work.lower.graph, target.root, inputs)
        return self if found is None else found

    def _shown(self) -> Expr:
        formula = self._solution._passage(self._quantity, at_defaults=False).lines[0].right
        return formula.xreplace(
            {Symbol(name): arg for name, arg in zip(self._inputs, self.args, strict=True)}
        )

    def _sympystr(self, printer: Any) -> str:
        return f"({printing.text(self._shown())})"

    def _latex(self, printer: Any, exp: str | None = None) -> str:
        return rf"\left({printing.latex(self._shown())}\right)" + (f"^{{{exp}}}" if exp else "")


def closed_form(solution: "Solution", name: str, inputs: dict[str, Symbol]) -> Expr:
    members = {"_solution": solution, "_quantity": name, "_inputs": tuple(inputs)}
    return type(name, (ClosedForm,), members)(*inputs.values(), evaluate=False)
