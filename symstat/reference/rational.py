"""Evaluates the graph of a discrete model in fractions, where its data are rational."""

import operator
from collections.abc import Mapping
from functools import cache
from typing import Any

from flint import fmpq, fmpq_mat
from sympy import Expr, Rational

from symstat.ir.graph import Graph, exclusive
from symstat.ir.ops import Op

_STRICT: dict[str, Any] = {
    Op.ADD: operator.add,
    Op.SUB: operator.sub,
    Op.MUL: operator.mul,
    Op.DIV: operator.truediv,
    Op.NEG: operator.neg,
    Op.ABS: abs,
    Op.FLOOR: lambda a: fmpq(a.floor()),
    Op.GAP: lambda a, b, extent: a - b,
    Op.AT_LEAST: lambda a: fmpq(int(a >= 0)),
    Op.ABOVE: lambda a: fmpq(int(a > 0)),
    Op.ROUGHLY_ABOVE: lambda a: fmpq(int(a > 0)),
    Op.IS_ZERO: lambda a: fmpq(int(a == 0)),
}


class _Irrational(Exception):
    pass


def exactly(g: Graph, root: int, inputs: Mapping[str, Expr]) -> Rational | None:
    """None if the value takes anything but arithmetic on fractions, or divides by zero."""

    @cache
    def value(node: int) -> Any:
        op, args, data = g.op[node], g.args[node], g.data[node]
        if op == Op.NUMBER or (op == Op.INPUT and inputs[data].is_Rational):
            number = data if op == Op.NUMBER else inputs[data]
            return fmpq(int(number.numerator), int(number.denominator))
        if op == Op.NUDGE:
            return fmpq(0)
        if op == Op.SELECT:
            return value(args[1 if value(args[0]) else 2])
        if op == Op.OUTPUT:
            return value(args[0])[data]
        if op == Op.BLOCK and data[0] == "pick":
            return [value(n) for n in args[1 + (int(value(args[0]).p) - 1) * data[2] :][: data[2]]]
        if op == Op.BLOCK and data[0] == "banded":
            size, _, entries, *places = data[1]
            matrix = fmpq_mat(size, size)
            for k in range(entries):
                matrix[places[2 * k], places[2 * k + 1]] = value(args[k])
            return matrix.solve(fmpq_mat(size, 1, [value(n) for n in args[entries:]])).entries()
        if op not in _STRICT:
            raise _Irrational
        return _STRICT[op](*map(value, args))

    try:
        with exclusive():
            found = value(root)
    except (_Irrational, ZeroDivisionError):
        return None
    return Rational(int(found.p), int(found.q))
