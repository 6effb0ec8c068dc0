"""A quantity as a SymPy expression. What SymPy's own functions cannot hold is a node that prints and evaluates itself."""

import re
from collections.abc import Mapping
from functools import cached_property
from typing import Any

import numpy as np
import sympy
from sympy import Expr, Symbol

from symstat.api.analysis import Analysis
from symstat.api.formulas import Formulas
from symstat.api.references import References
from symstat.calculus.simplify.placing import Placing
from symstat.calculus.simplify.shorten import Form
from symstat.errors import DomainError, SingularError
from symstat.formula import printing
from symstat.formula.display import Macaulay, Summed, inlined, plain
from symstat.formula.nodes import Gap, If, Test
from symstat.ir.graph import exclusive
from symstat.reference.rational import exactly


class Source:
    """What the nodes of one quantity evaluate and print themselves with."""

    def __init__(self, formulas: Formulas, name: str) -> None:
        self.formulas, self.name = formulas, name
        self.references = References(formulas.analysis)
        self.inputs = tuple(n for n in formulas.analysis.inputs if n in formulas.analysis.target(name).inputs)

    @cached_property
    def node(self) -> type["ClosedForm"]:
        # lambdify finds `_imp_` by the name of the class.
        label = re.sub(r"\W", "_", self.name, flags=re.ASCII) + f"_{id(self):x}"
        return type(f"symstat_{label}", (ClosedForm,), {"source": self, "_imp_": staticmethod(self.numbers)})

    def numbers(self, *values: Any) -> Any:
        def one(*point: Any) -> float:
            try:
                return float(self.references.value(self.name, dict(zip(self.inputs, point, strict=True)), 17))
            except SingularError:
                return np.nan

        return np.vectorize(one, otypes=[float])(*values)[()] if values else one()

    @cached_property
    def shown(self) -> Expr:
        short = self.formulas.short(self.name, at_defaults=False)
        return (
            _written_out(short.form)
            if short
            else self.formulas.passage(self.name, at_defaults=False).lines[0].right
        )

    def __reduce__(self) -> tuple[Any, ...]:
        return _source, (self.formulas.analysis, self.name)


def _source(analysis: Analysis, name: str) -> Source:
    return Source(Formulas(analysis), name)


def _node(source: Source, args: tuple[Expr, ...]) -> Expr:
    return source.node(*args, evaluate=False)


class ClosedForm(sympy.Function):
    """A function of the quantity's inputs. Each quantity gets a subclass of its own."""

    is_commutative = True
    source: Source

    def _eval_evalf(self, prec: int) -> Expr | None:
        if not all(arg.is_number for arg in self.args):
            return None
        inputs = dict(zip(self.source.inputs, self.args, strict=True))
        try:
            found = self.source.references.value(self.source.name, inputs, prec * 30103 // 100000 + 2)
        except SingularError:
            return sympy.nan
        return sympy.Float._new(found.value._mpf_, prec)

    def doit(self, **hints: Any) -> Expr:
        """A discrete model at rational inputs is solved exactly."""
        analysis = self.source.formulas.analysis
        target = analysis.target(self.source.name)
        if not (target.quantity.rational and all(arg.is_Rational for arg in self.args)):
            return self
        inputs = dict(zip(self.source.inputs, self.args, strict=True))
        with exclusive():
            evaluation, point = self.source.references.place(target, inputs)
            if failed := evaluation.failed(target.checks, point):
                raise DomainError(failed.message)
            found = exactly(analysis.work.lower.graph, target.root, inputs)
        return self if found is None else found

    def fdiff(self, argindex: int = 1) -> Expr:
        source = self.source
        slope = Source(source.formulas, f"partial({source.name}, {source.inputs[argindex - 1]})")
        return _node(slope, tuple(self.args[source.inputs.index(name)] for name in slope.inputs))

    def __reduce_ex__(self, protocol: Any) -> tuple[Any, ...]:
        return _node, (self.source, self.args)

    def _shown(self) -> Expr:
        return self.source.shown.xreplace(
            {Symbol(n): arg for n, arg in zip(self.source.inputs, self.args, strict=True)}
        )

    def _sympystr(self, printer: Any) -> str:
        return f"({printing.text(self._shown())})"

    def _latex(self, printer: Any, exp: str | None = None) -> str:
        return rf"\left({printing.latex(self._shown())}\right)" + (f"^{{{exp}}}" if exp else "")

    def _pythoncode(self, printer: Any) -> str:
        return f"{type(self).__name__}({', '.join(map(printer._print, self.args))})"

    _numpycode = _mpmathcode = _lambdacode = _pythoncode


def _written_out(form: Form) -> Expr:
    value = form.value
    for name in reversed(list(form.names)):
        value = value.xreplace({name: form.names[name]})
    return value


def _as_derived(analysis: Analysis, name: str) -> Expr | None:
    """A family's rational form in one list of regions is factored already, and needs no search for a shorter one."""
    if (shown := analysis.quantity(name).shown) is None:
        return None
    form = sympy.sympify(shown(lambda condition: condition), strict=True)
    if form.has(sympy.Dummy) or form.atoms(sympy.Function) - form.atoms(If, Test, Gap):
        return None
    form = plain(form)
    return (
        form
        if len(form.atoms(sympy.Piecewise)) <= int(form.is_Piecewise) and not form.has(sympy.nan)
        else None
    )


def expression_of(formulas: Formulas, name: str, at: Mapping[str, Expr]) -> Expr:
    """In the inputs alone, and in the caller's own Symbols. Without replacements, it holds for all inputs."""
    analysis = formulas.analysis
    quantity, own = analysis.quantity(name), analysis.description.symbols
    with exclusive():
        form = None if at else _as_derived(analysis, name)
        short = formulas.short(name, at, at_defaults=False) if form is None else None
        if short and (at or not short.holds) and not (short.form.value.has(Summed) and not at):
            form = _written_out(short.form).replace(Macaulay, lambda gap: sympy.Max(gap, 0))
        elif form is None and not at and not short:
            form = inlined(
                quantity.shown(lambda c: c) if quantity.shown else quantity.value, analysis.work.sheet
            )
        if (
            form is not None
            and form.has(Summed)
            and not all(value.is_finite for value in at.values() if value.is_number)
        ):
            form = form.replace(Summed, lambda term, index, last: sympy.Sum(term, (index, 1, last)))
        if form is None or form.has(Summed):
            formulas.passage(name, at)  # refuses a limit that cannot be taken
            source = Source(formulas, name)
            placing = Placing.of(analysis.work, at)
            form = _node(
                source, tuple(Symbol(n).xreplace(placing.replaced | placing.limits) for n in source.inputs)
            )
    return form.xreplace({Symbol(n): s for n, s in own.items() if s != Symbol(n)})
