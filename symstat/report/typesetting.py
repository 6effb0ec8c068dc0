"""Equations as MathML, in pieces that the browser can break into lines."""

import re
from collections.abc import Sequence

import sympy
from latex2mathml.converter import convert
from markupsafe import Markup
from sympy import Add, Expr, Symbol

from symstat.formula import printing
from symstat.formula.model import Line

#: About the characters of plain text that fill a typeset line, and that are still worth typesetting.
_LINE, _TOO_LONG = 130, 12_000


def math(latex: str) -> Markup:
    """The LaTeX is our own, and holds nothing of the user's but names."""
    tags = convert(latex).replace('display="inline"', 'displaystyle="true"')
    return Markup(re.sub(r' xmlns="[^"]*"', "", tags).replace("<mo>&#x0002E;</mo>", "<mi>.</mi>"))


def _pieces(e: Expr, loads: Sequence[Symbol], sign: str = "") -> Markup:
    """A long sum breaks between its terms, a long product between its factors, and regions go into rows."""
    if isinstance(e, sympy.Piecewise):
        rows = (
            Markup('<span class="case"><span>{}</span><span class="if">{}</span></span>').format(
                _pieces(value, loads), "otherwise" if test == sympy.true else "if " + _pieces(test, loads)
            )
            for value, test in e.args
        )
        return _sign(sign) + Markup('<span class="cases">{}</span>').format(Markup().join(rows))
    if len(printing.text(e)) < _LINE and not (e.is_Add and any(t.is_Piecewise for t in e.args)):
        return math(
            (f"{{}}{sign} " if sign else "")
            + (rf"\left({printing.latex(e, loads)}\right)" if sign and e.is_Add else printing.latex(e, loads))
        )
    if e.is_Add:
        terms = [(term, term.could_extract_minus_sign() and term.is_Mul) for term in printing.terms(e, loads)]
        parts = (
            _pieces(-t if minus else t, loads, "-" if minus else ("+" if k > 0 else ""))
            for k, (t, minus) in enumerate(terms)
        )
        body = Markup(" ").join(parts)
        return _sign(sign) + _bracketed(body) if sign else body
    if e.is_Mul:
        long = [factor for factor in e.args if len(printing.text(factor)) > _LINE // 2]
        if long:
            rest = sympy.Mul(*(factor for factor in e.args if factor not in long))
            front = _sign(sign) + (Markup() if rest == 1 else _factor(rest, loads))
            return Markup(" ").join([front, *(_factor(factor, loads) for factor in long)])
    elif e.is_Pow and e.exp.is_Rational:
        return (
            _sign(sign)
            + _bracketed(_pieces(e.base, loads))
            + Markup("<sup>{}</sup>").format(str(e.exp).replace("-", "−"))
        )
    elif type(e).__name__ == "Summed":
        term, index, last = e.args
        head = rf"\sum_{{{printing.latex(index)}=1}}^{{{printing.latex(last)}}}"
        return _sign(sign) + math(head) + _factor(term, loads)
    elif isinstance(e, sympy.Function) and len(e.args) == 1:
        return (
            _sign(sign)
            + math(printing.word(printing.function_name(e)))
            + _bracketed(_pieces(e.args[0], loads))
        )
    return _sign(sign) + math(printing.latex(e, loads))


def _sign(sign: str) -> Markup:
    return math(f"{{}}{sign}{{}}") if sign else Markup()


def _factor(e: Expr, loads: Sequence[Symbol]) -> Markup:
    return _bracketed(_pieces(e, loads)) if isinstance(e, Add) else _pieces(e, loads)


def _bracketed(body: Markup) -> Markup:
    return Markup('<span class="bracket">[</span>{}<span class="bracket">]</span>').format(body)


def equation(line: Line, loads: Sequence[Symbol]) -> Markup:
    left = Symbol(line.left) if isinstance(line.left, str) else line.left
    sign = math(f"{{}}{printing.relation_latex(line.relation)}{{}}")
    if len(printing.text(left)) + len(printing.text(line.right)) > _TOO_LONG:
        return Markup("<code>{}</code>").format(printing.line_text(line, loads, width=None))
    return _pieces(left, loads) + sign + _pieces(line.right, loads)
