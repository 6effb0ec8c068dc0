"""Equations as MathML, in pieces that the browser can break into lines."""

import re
from collections.abc import Mapping, Sequence

import sympy
from latex2mathml.converter import convert
from markupsafe import Markup, escape
from sympy import Add, Expr, Symbol

from symstat.formula import printing
from symstat.formula.display import Labelled, Summed
from symstat.formula.model import Line
from symstat.structures.common.sketch import figure

#: About the characters of plain text that fill a typeset line, and that are still worth typesetting.
_LINE, _TOO_LONG = 92, 12_000
#: Of a number that is put into a formula: enough that a calculator gives the digits of the result.
_DIGITS = 6


def math(latex: str) -> Markup:
    """The LaTeX is our own, and holds nothing of the user's but names."""
    tags = convert(latex).replace('display="inline"', 'displaystyle="true"')
    return Markup(re.sub(r' xmlns="[^"]*"', "", tags).replace("<mo>&#x0002E;</mo>", "<mi>.</mi>"))


def number(text: str) -> Markup:
    """A value or a unit in plain text, with its signs and powers set."""
    text = re.sub(r"(?<=\d)e(-?\d+)\b", r"×10^\1", str(escape(text))).replace("-", "−")
    return Markup(re.sub(r"(?:\^|\*\*)(−?\d+)", r"<sup>\1</sup>", text).replace("*", "·"))


class _Latex(printing._Latex):
    """A name of several letters is upright and factors stand apart, so that g*gG*x can be read."""

    def __init__(self, numbers: Mapping[Symbol, float]) -> None:
        super().__init__({"order": "none", "mul_symbol": r" \cdot " if numbers else r"\, "})
        self._settings["mul_symbol_latex_numbers"] = r" \cdot "
        self._numbers = numbers

    def _print_Symbol(self, e: Expr, style: str = "plain") -> str:
        if e not in self._numbers and re.search(r"[a-z]{5}_[a-z]{4}", e.name):
            return printing.word(e.name)
        if e not in self._numbers:
            return re.sub(r"^[A-Za-z]{2,}", r"\\mathrm{\g<0>}", super()._print_Symbol(e, style))
        text = re.sub(r"e(.*)", r"{\\times}10^{\1}", figure(self._numbers[e], _DIGITS))
        return f"({text})" if self._numbers[e] < 0 else text

    _print_Dummy = _print_Symbol


class Typesetter:
    def __init__(self, loads: Sequence[Symbol], numbers: Mapping[Symbol, float] | None = None) -> None:
        """`numbers` take the places of their symbols."""
        self._loads, self._numbers = loads, numbers or {}

    def with_numbers(self, numbers: Mapping[Symbol, float]) -> "Typesetter":
        return Typesetter(self._loads, numbers)

    def value_of(self, symbol: Symbol) -> Markup:
        return number(figure(self._numbers[symbol], _DIGITS))

    def _width(self, e: Expr) -> int:
        """In characters. The two halves of a fraction stand above each other."""
        if e.is_Mul and (halves := sympy.fraction(e))[1] != 1:
            return max(map(self._width, halves))
        put_in = (part for part in sympy.preorder_traversal(e) if part.is_Symbol and part in self._numbers)
        return len(printing.text(e)) + sum(len(figure(self._numbers[part], _DIGITS)) for part in put_in)

    def _latex(self, e: Expr) -> str:
        return str(_Latex(self._numbers).doprint(printing._arranged(e, self._loads)))

    def __call__(self, e: Expr | str, sign: str = "") -> Markup:
        """A long sum breaks between its terms, a long product between its factors, and regions go into rows."""
        e = Symbol(e) if isinstance(e, str) else e
        if isinstance(e, Labelled):
            return Markup("{}:&emsp;").format(e.args[0].name) + self(e.args[1])
        if e.is_Symbol and " " in e.name:  # words, which may break
            return escape(e.name)
        if isinstance(e, sympy.Piecewise):
            rows = (
                Markup('<span class="case"><span>{}</span><span class="if">{}</span></span>').format(
                    self(value), "otherwise" if test == sympy.true else "if " + self(test)
                )
                for value, test in e.args
            )
            return _sign(sign) + Markup('<span class="cases">{}</span>').format(Markup().join(rows))
        if self._width(e) < _LINE and not (e.is_Add and any(t.is_Piecewise for t in e.args)):
            body = rf"\left({self._latex(e)}\right)" if sign and e.is_Add else self._latex(e)
            return math((f"{{}}{sign} " if sign else "") + body)
        if e.is_Add:
            terms = [
                (t, t.could_extract_minus_sign() and not t.is_Add) for t in printing.terms(e, self._loads)
            ]
            parts = (
                self(-t if minus else t, "-" if minus else ("+" if k > 0 else ""))
                for k, (t, minus) in enumerate(terms)
            )
            total = Markup(" ").join(parts)
            return _sign(sign) + _bracketed(total) if sign else total
        if e.is_Mul:
            if long := [factor for factor in e.args if self._width(factor) > _LINE // 2]:
                rest = sympy.Mul(*(factor for factor in e.args if factor not in long))
                factors = map(self._factor, long if rest == 1 else [rest, *long])
                return _sign(sign) + (_sign(r"\cdot") if self._numbers else Markup(" ")).join(factors)
        elif e.is_Pow and e.exp.is_Rational:
            power = Markup("<sup>{}</sup>").format(str(e.exp).replace("-", "−"))
            return _sign(sign) + _bracketed(self(e.base)) + power
        elif isinstance(e, Summed):
            term, index, last = e.args
            head = rf"\sum_{{{self._latex(index)}=1}}^{{{self._latex(last)}}}"
            return _sign(sign) + math(head) + self._factor(term)
        elif isinstance(e, sympy.Function) and len(e.args) == 1:
            return _sign(sign) + math(printing.word(printing.function_name(e))) + _bracketed(self(e.args[0]))
        return _sign(sign) + math(self._latex(e))

    def _factor(self, e: Expr) -> Markup:
        return _bracketed(self(e)) if isinstance(e, Add) else self(e)

    def equation(self, line: Line) -> Markup:
        left = Symbol(line.left) if isinstance(line.left, str) else line.left
        if len(printing.text(left)) + len(printing.text(line.right)) > _TOO_LONG:
            return Markup("<code>{}</code>").format(printing.line_text(line, self._loads, width=None))
        return self(left) + _sign(printing.relation_latex(line.relation)) + self(line.right)


def _sign(sign: str) -> Markup:
    return math(f"{{}}{sign}{{}}") if sign else Markup()


def _bracketed(body: Markup) -> Markup:
    return Markup('<span class="bracket">[</span>{}<span class="bracket">]</span>').format(body)
