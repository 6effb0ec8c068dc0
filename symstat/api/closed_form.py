"""A quantity that SymPy's own functions cannot hold, as a node that prints and evaluates itself."""

from typing import Any

import sympy
from sympy import Expr, Symbol

from symstat.api.formulas import Formulas
from symstat.api.references import References
from symstat.errors import DomainError, SingularError
from symstat.formula import printing
from symstat.formula.display import inlined
from symstat.ir.graph import exclusive
from symstat.reference.rational import exactly


class ClosedForm(sympy.Function):
    """A function of the quantity's inputs. Each quantity gets a subclass of its own."""

    is_commutative = True
    _formulas: Formulas
    _references: References
    _quantity: str
    _inputs: tuple[str, ...]

    def _eval_evalf(self, prec: int) -> Expr | None:
        if not all(arg.is_number for arg in self.args):
            return None
        inputs = dict(zip(self._inputs, self.args, strict=True))
        try:
            found = self._references.value(self._quantity, inputs, prec * 30103 // 100000 + 2)
        except SingularError:
            return sympy.nan
        return sympy.Float._new(found.value._mpf_, prec)

    def doit(self, **hints: Any) -> Expr:
        """A discrete model at rational inputs is solved exactly."""
        analysis = self._references.analysis
        target = analysis.target(self._quantity)
        if not (target.quantity.rational and all(arg.is_Rational for arg in self.args)):
            return self
        inputs = dict(zip(self._inputs, self.args, strict=True))
        evaluation, point = self._references.place(target, inputs)
        if failed := evaluation.failed(target.checks, point):
            raise DomainError(failed.message)
        found = exactly(analysis.work.lower.graph, target.root, inputs)
        return self if found is None else found

    def _shown(self) -> Expr:
        formula = self._formulas.passage(self._quantity, at_defaults=False).lines[0].right
        return formula.xreplace(
            {Symbol(name): arg for name, arg in zip(self._inputs, self.args, strict=True)}
        )

    def _sympystr(self, printer: Any) -> str:
        return f"({printing.text(self._shown())})"

    def _latex(self, printer: Any, exp: str | None = None) -> str:
        return rf"\left({printing.latex(self._shown())}\right)" + (f"^{{{exp}}}" if exp else "")


def expression_of(formulas: Formulas, references: References, name: str) -> Expr:
    """In the inputs alone, and in the caller's own Symbols."""
    analysis = formulas.analysis
    quantity, own = analysis.quantity(name), analysis.description.symbols
    with exclusive():
        form = inlined(quantity.shown(lambda c: c) if quantity.shown else quantity.value, analysis.work.sheet)
    if form is None:
        needed = tuple(n for n in analysis.inputs if n in analysis.target(name).inputs)
        members = {"_formulas": formulas, "_references": references, "_quantity": name, "_inputs": needed}
        form = type(name, (ClosedForm,), members)(*map(Symbol, needed), evaluate=False)
    return form.xreplace({Symbol(n): s for n, s in own.items() if s != Symbol(n)})
