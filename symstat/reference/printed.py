"""Evaluates a formula as it is printed, with mpmath. It shares no code with the graph, and so is a check on it."""

import ast
import keyword
import operator
import re
from collections.abc import Callable, Mapping, Sequence
from typing import Any

import mpmath

_OPERATORS: dict[type, Callable[..., Any]] = {
    ast.Add: operator.add, ast.Sub: operator.sub, ast.Mult: operator.mul, ast.Div: operator.truediv,
    ast.Pow: operator.pow, ast.USub: operator.neg, ast.BitOr: operator.or_, ast.BitAnd: operator.and_,
    ast.Invert: operator.not_, ast.Lt: operator.lt, ast.LtE: operator.le, ast.Gt: operator.gt, ast.GtE: operator.ge,
}  # fmt: skip
_PLAIN: dict[str, Callable[..., Any]] = {
    "abs": abs, "max": max, "Max": max, "min": min, "Min": min, "Eq": operator.eq, "Ne": operator.ne,
}  # fmt: skip
_KEYWORDS = re.compile(rf"\b({'|'.join(word for word in keyword.kwlist if word not in ('True', 'False'))})\b")


def _parsed(text: str) -> ast.expr:
    return ast.parse(_KEYWORDS.sub(r"\1_", text).strip(), mode="eval").body


class PrintedFormula:
    def __init__(self, expression: str, where: Sequence[str], in_doubles: bool = False) -> None:
        """Each line of `where` is name = expression."""
        self._tree = _parsed(expression)
        self._names = {
            ast.unparse(_parsed(a)): _parsed(b) for a, _, b in (line.partition(" = ") for line in where)
        }
        if len(self._names) != len(where):
            raise ValueError("a name is defined twice")
        self._mp = mpmath.fp if in_doubles else mpmath.MPContext()
        self._weights: list[Any] = []

    def value(self, inputs: Mapping[str, str], digits: int, terms: int = 0, smoothed: bool = False) -> Any:
        """With each series summed term by term.

        A Fourier series that converges slowly does so fast, away from its singular points, once its terms fade out
        smoothly. If `smoothed`, they are weighted by the complementary error function.
        """
        mp = self._mp
        if mp is not mpmath.fp:
            mp.dps = digits
        places = (mp.mpf(2 * k + 1) / (2 * terms) - 0.5 for k in range(terms))
        self._weights = [mp.erfc(12 * place) / 2 if smoothed else 1 for place in places]
        return self._walk(
            self._tree, {ast.unparse(_parsed(n)): self._walk(_parsed(v), {}) for n, v in inputs.items()}
        )

    def _walk(self, node: ast.expr, known: dict[str, Any]) -> Any:
        match node:
            case ast.Constant(value=bool() as truth):
                return truth
            case ast.Constant(value=int() | float() as number):
                return self._mp.mpf(number)
            case ast.Name(id=name):
                if name not in known:
                    known[name] = +self._mp.pi if name == "pi" else self._walk(self._names[name], known)
                return known[name]
            case ast.BinOp():
                return _OPERATORS[type(node.op)](self._walk(node.left, known), self._walk(node.right, known))
            case ast.UnaryOp():
                return _OPERATORS[type(node.op)](self._walk(node.operand, known))
            case ast.Compare(ops=[relation], comparators=[right]):
                return _OPERATORS[type(relation)](self._walk(node.left, known), self._walk(right, known))
            case ast.Call(func=ast.Name(id="Piecewise")):
                pairs = (pair.elts for pair in node.args if isinstance(pair, ast.Tuple))
                return next(self._walk(value, known) for value, test in pairs if self._walk(test, known))
            case ast.Call(
                func=ast.Name(id="Sum"), args=[term, ast.Tuple(elts=[ast.Name(id=index), _, last])]
            ):
                is_endless = isinstance(last, ast.Name) and last.id == "oo"
                weights = self._weights if is_endless else [1] * int(self._walk(last, known))
                given = {name: value for name, value in known.items() if name not in self._names}
                return self._mp.fsum(
                    weight * self._walk(term, given | {index: self._mp.mpf(k)})
                    for k, weight in enumerate(weights, 1)
                )
            case ast.Call(func=ast.Name(id=name)):
                return (_PLAIN.get(name) or getattr(self._mp, name))(
                    *(self._walk(arg, known) for arg in node.args)
                )
        raise ValueError(f"cannot read {ast.unparse(node)[:60]}")
