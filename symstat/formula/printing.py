"""Text and LaTeX in an engineer's order: the load first in each term, and the terms by load."""

import math
import re
import textwrap
from collections.abc import Sequence
from typing import Any

import sympy
from sympy import Add, Expr, Mul, Symbol
from sympy.core.function import AppliedUndef
from sympy.printing.latex import LatexPrinter
from sympy.printing.str import StrPrinter

from symstat.formula.display import Passage
from symstat.formula.escaping import escaped as escaped
from symstat.formula.model import Line


def _arranged(e: Any, loads: Sequence[Symbol]) -> Any:
    if not isinstance(e, sympy.Basic) or e.is_Atom:
        return e
    if e.is_Add:
        return Add(*(_arranged(term, loads) for term in terms(e, loads)), evaluate=False)
    if e.is_Mul:
        factors = sorted(Mul.make_args(e), key=lambda f: (not f.is_Number, f not in loads, f.sort_key()))
        return Mul(*(_arranged(factor, loads) for factor in factors), evaluate=False)
    if isinstance(e, sympy.Pow | sympy.Function | sympy.core.relational.Relational):
        return e.func(*(_arranged(arg, loads) for arg in e.args), evaluate=False)
    if isinstance(e, sympy.Integral):
        return e.func(_arranged(e.function, loads), *e.limits)
    if isinstance(e, sympy.functions.elementary.piecewise.ExprCondPair):
        return _arranged(e.expr, loads), e.cond
    return e


def _rank(term: Expr, loads: Sequence[Symbol]) -> int:
    symbols = term.free_symbols
    return next((i for i, load in enumerate(loads) if load in symbols), len(loads))


def terms(total: Expr, loads: Sequence[Symbol]) -> list[Expr]:
    # SymPy's versions differ in where they put a rational beside a number such as log(2).
    ordered = sorted(total.as_ordered_terms(), key=lambda term: (_rank(term, loads), term.is_Rational))
    lead = next((term for term in ordered if not term.could_extract_minus_sign()), ordered[0])
    if _rank(lead, loads) == _rank(ordered[0], loads):
        ordered.insert(0, ordered.pop(ordered.index(lead)))
    return ordered


def function_name(e: Expr) -> str:
    name: str = type(e).__name__
    return {"Abs": "abs", "Real": "re", "Imag": "im", "Li": "polylog", "InTheLimit": "limit"}.get(name, name)


def _is_primed(derivative: Expr) -> bool:
    return isinstance(derivative.expr, AppliedUndef) and len(derivative.expr.args) == 1


class _Text(StrPrinter):
    def _print_Dummy(self, e: Expr) -> str:
        return str(e.name)

    def _print_Derivative(self, e: Expr) -> str:
        if not _is_primed(e):
            return str(super()._print_Derivative(e))
        return str(type(e.expr).__name__ + "'" * e.derivative_count + f"({self._print(e.variables[0])})")

    def _print_Exp1(self, e: Expr) -> str:
        return "exp(1)"

    def _print_ImaginaryUnit(self, e: Expr) -> str:
        return "1j"

    def _print_Function(self, e: Expr) -> str:
        name = type(e).__name__
        if name == "Summed":
            term, index, last = map(self._print, e.args)
            return f"Sum({term}, ({index}, 1, {last}))"
        if name == "Labelled":
            return f"{e.args[0].name}:  {self._print(e.args[1])}"
        if name == "Macaulay":
            return f"max({self._print(e.args[0])}, 0)"
        return f"{function_name(e)}({self.stringify(e.args, ', ')})"


class _Latex(LatexPrinter):
    def _print_Symbol(self, e: Expr, style: str = "plain") -> str:
        name = e.name
        if re.fullmatch(r"[^\W\d_]+\d*(_[^\W_]+)?'*", name) and not _NOT_A_LETTER.search(name):
            return str(super()._print_Symbol(e, style))
        return word(name)

    _print_Dummy = _print_Symbol

    def _print_Li(self, e: Expr, exp: str | None = None) -> str:
        return _raised(rf"\operatorname{{Li}}_{{{e.args[0]}}}\left({self._print(e.args[1])}\right)", exp)

    def _print_Summed(self, e: Expr, exp: str | None = None) -> str:
        term, index, last = map(self._print, e.args)
        term = rf"\left({term}\right)" if e.args[0].is_Add else term
        return _raised(rf"\sum_{{{index}=1}}^{{{last}}} {term}", exp)

    def _print_Real(self, e: Expr, exp: str | None = None) -> str:
        return _raised(rf"\operatorname{{{type(e).__name__[:2]}}}\left({self._print(e.args[0])}\right)", exp)

    _print_Imag = _print_Real

    def _print_Labelled(self, e: Expr) -> str:
        return rf"{word(e.args[0].name)}:\quad {self._print(e.args[1])}"

    def _print_Macaulay(self, e: Expr, exp: str | None = None) -> str:
        return rf"\left\langle {self._print(e.args[0])}\right\rangle" + (f"^{{{exp}}}" if exp else "")

    def _print_InTheLimit(self, e: Expr, exp: str | None = None) -> str:
        return _raised(rf"\lim\left({self._print(e.args[0])}\right)", exp)


#: Whole words, and endings that SymPy would take for accents.
_NOT_A_LETTER = re.compile(
    r"rotation|slope|twist|(dot|hat|bar|vec|abs|norm|avg|mag|rm|cal|bm|scr|prm)$", re.I
)


def _raised(text: str, exponent: str | None) -> str:
    return rf"\left({text}\right)^{{{exponent}}}" if exponent else text


def word(name: str) -> str:
    """A name in upright type. Nothing in it can become a command."""
    return r"\mathrm{" + re.sub(r"[^\w.' ,()=/+*-]", "?", name).replace("_", r"\_").replace(" ", r"\ ") + "}"


def text(expression: Expr, loads: Sequence[Symbol] = ()) -> str:
    return str(_Text({"order": "none"}).doprint(_arranged(expression, loads)))


def is_computed(number: Expr) -> bool:
    """Whether a fraction has the 15 to 17 digits of a double, or is one bit for bit."""
    top, bottom = abs(int(number.p)), int(number.q)
    twos = (bottom & -bottom).bit_length() - 1
    if bottom == 1 << twos and 40 < top.bit_length() <= 53 and twos > 20:
        return True
    places = max(twos, round(math.log(bottom >> twos, 5)))
    digits, rest = divmod(top * 10**places, bottom)
    return bottom > 1 and not rest and 10**14 <= digits < 10**17


def decimals(expression: Expr) -> str:
    """For messages: a fraction that nobody typed as one is written as a decimal."""
    expression = sympy.sympify(expression, strict=True)
    long = (
        n for n in expression.atoms(sympy.Rational) if n.q > 1 and (n.q > 99 or n.q % 5 == 0 or abs(n.p) > 99)
    )
    written = {n: Symbol(f"{float(abs(n)):.15g}") * sympy.sign(n) for n in long if 1e-300 < abs(n) < 1e300}
    return text(expression.xreplace(written))


def latex(expression: Expr, loads: Sequence[Symbol] = ()) -> str:
    return str(_Latex({"order": "none"}).doprint(_arranged(expression, loads)))


def line_text(line: Line, loads: Sequence[Symbol] = (), width: int | None = 100) -> str:
    """A long sum is set a term to a line, and a formula with regions a region to a line."""
    head = f"{line.left if isinstance(line.left, str) else text(line.left, loads)} {line.relation} "
    whole = text(line.right, loads)
    if width is None or (len(head + whole) <= width and not line.right.has(sympy.Piecewise)):
        return head + whole
    indent = " " * (len(head) - 2 if len(head) < 14 else 4)
    rows = []
    for k, term in enumerate(Add.make_args(_arranged(line.right, loads))):
        start = head if k == 0 else f"{indent}+ "
        if isinstance(term, sympy.Piecewise):
            for i, (value, test) in enumerate(term.args):
                region = "otherwise" if test == sympy.true else f"for {text(test)}"
                rows.append(f"{' ' * len(start) if i else start}{{ {text(value, loads)}   {region}")
        else:
            written = _Text({"order": "none"}).doprint(term)
            rows.append(f"{indent}- {written[1:]}" if k and written[0] == "-" else start + written)
    return "\n".join(rows)


def line_latex(line: Line, loads: Sequence[Symbol] = ()) -> str:
    left = latex(Symbol(line.left) if isinstance(line.left, str) else line.left, loads)
    return f"{left} {relation_latex(line.relation)} {latex(line.right, loads)}"


def relation_latex(relation: str) -> str:
    return {">=": r"\geq", "!=": r"\neq", "==": "="}.get(relation, relation)


def passage_text(passage: Passage, loads: Sequence[Symbol] = ()) -> str:
    where = [textwrap.indent(line_text(line, loads), "    ") for line in passage.where]
    notes = [
        textwrap.fill(note, 96, initial_indent="  ", subsequent_indent="  ")
        for note in (*passage.notes, *passage.holds)
    ]
    return "\n".join(
        [*(line_text(line, loads) for line in passage.lines), *(["  where"] if where else []), *where, *notes]
    )


def passage_latex(passage: Passage, loads: Sequence[Symbol] = ()) -> str:
    lines, where = (
        [rf"\[ {line_latex(line, loads)} \]" for line in part] for part in (passage.lines, passage.where)
    )
    return "\n".join(
        [*lines, *(["where"] if where else []), *where, *map(escaped, (*passage.notes, *passage.holds))]
    )
