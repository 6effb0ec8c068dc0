"""Evaluates nodes of the graph as balls, lazily and at one precision.

A ball that is not finite means "undecided at this precision". `Singular` means that no precision
will help: a division by an exact zero, say.
"""

import contextlib
import importlib
from collections import defaultdict
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass
from typing import Any, TypeAlias

from flint import arb, ctx, fmpq
from sympy import Expr

from symstat.constants import MAX_TERMS, NUDGE_MODULUS, NUDGE_OFFSET, ROUNDING
from symstat.formula.model import Sheet
from symstat.ir.blocks import SIGNATURES, BlockData
from symstat.ir.graph import POINT_MASK, Graph, exclusive
from symstat.ir.lowering import Lowering
from symstat.ir.ops import Op

_KEPT_TERMS = 5000
_ZERO, _ONE, _EITHER, UNDECIDED = arb(0), arb(1), arb(0.5, 0.5), arb("nan")


class Singular(Exception):
    """The value is infinite or undefined."""


@dataclass(frozen=True)
class Attempt:
    precision: int
    #: The value of BITS in the formula.
    bits: int
    #: Nudges are about 2**-smallness, or zero if this is 0.
    smallness: int = 0
    #: Whether a truncated system is to be made larger than the evaluator's.
    eager: bool = False


#: The value of an input: a node of the graph, or an exact number. A number that a caller gives stays out of the
#: graph, which would else grow with every point asked for.
Value: TypeAlias = int | Expr


@contextlib.contextmanager
def working_precision(bits: int) -> Iterator[None]:
    """Arb's precision is global, so it is set under a lock and put back."""
    with exclusive(), ctx.workprec(bits):
        yield


def nudge_factor(index: int, smallness: int) -> float:
    return 1 + (index + 1) * (NUDGE_OFFSET + smallness) * (index + 3) % NUDGE_MODULUS / 64


class Machine:
    """Keeps each node's value until something that it depends on is bound anew."""

    def __init__(
        self,
        graph: Graph,
        parameters: Mapping[str, Value],
        attempt: Attempt,
        rounded: frozenset[str],
        solved: dict[Any, list[arb]],
    ) -> None:
        """`rounded` names the inputs that went through a double. `solved` holds the results of costly blocks, for
        machines that differ in their BITS alone."""
        self._solved = solved
        self.graph, self.attempt, self.rounded = graph, attempt, rounded
        self.parameters = parameters
        self._stores: defaultdict[int, dict[int, Any]] = defaultdict(dict)
        self._by_index: defaultdict[tuple[int, int], dict[int, Any]] = defaultdict(dict)
        self._at_point: defaultdict[tuple[int, int], dict[int, dict[int, Any]]] = defaultdict(dict)
        self._bound: dict[int, arb] = {}
        self._indices: dict[int, int | None] = {}

    def bind(self, bit: int, value: arb, index: int | None = None) -> None:
        """Set a coordinate or a variable.

        What depends on a whole `index` alone is kept for next time. What depends on the point as well is
        kept until the point moves, so that several series at one point share their work.
        """
        own, before = 1 << bit, self._indices.get(bit)
        self._bound[bit], self._indices[bit] = value, index
        for mask in [mask for mask in self._stores if mask & own]:
            store = self._stores.pop(mask)
            if before is not None and before <= _KEPT_TERMS and mask & ~POINT_MASK == own:
                self._at_point[bit, before][mask] = store
        if own & POINT_MASK:
            self._at_point.clear()
        if index is not None:
            self._stores.update(self._at_point.pop((bit, index), ()))
            self._stores[own] = self._by_index[bit, index]

    def set_variable(self, node: int, value: arb, index: int | None = None) -> None:
        self.bind(self.graph.data[node], value, index)

    def given(self, value: Value) -> arb:
        if isinstance(value, int):
            return self.value(value)
        if value.is_Rational:
            return arb(fmpq(int(value.p), int(value.q)))
        lower = Lowering(Sheet(), ())
        return Machine(lower.graph, {}, self.attempt, frozenset(), {}).value(lower(value))

    def value(self, node: int) -> Any:
        g = self.graph
        store = self._stores[g.mask[node]]
        if (known := store.get(node)) is not None:
            return known
        op, args = g.op[node], g.args[node]
        if op is _MUL:
            result = self.value(args[0]) * self.value(args[1])
        elif op is _ADD:
            result = self.value(args[0]) + self.value(args[1])
        elif op is _SUB:
            result = self.value(args[0]) - self.value(args[1])
        elif op in _STRICT:
            result = _STRICT[op](*[self.value(arg) for arg in args])
        else:
            result = _LAZY[op](self, g.data[node], *args)
        store[node] = result
        return result

    def truncation(self, root: int) -> tuple[int, arb] | None:
        """The most terms that a series under the root took, and the bounds on their tails together."""
        g, terms, tail = self.graph, 0, _ZERO
        for node in g.needed([root], Op.SUM, Op.TAIL):
            if node in self._stores[g.mask[node]]:
                if g.op[node] == Op.SUM:
                    terms = max(terms, self._count(g.args[node][1]) or 0)
                else:
                    tail += self.value(node).rad()
        return (terms, tail) if terms else None

    def _number(self, value: Any) -> arb:
        return arb(fmpq(value.numerator, value.denominator))

    def _pi(self, _: None) -> arb:
        return arb.pi()

    def _bits(self, _: None) -> arb:
        return arb(self.attempt.bits)

    def _nudge(self, index: int) -> arb:
        smallness = self.attempt.smallness
        return arb(2) ** -smallness * nudge_factor(index, smallness) if smallness else _ZERO

    def _input(self, name: str) -> arb:
        value = self.parameters[name]
        return self._bound[~value] if isinstance(value, int) and value < 0 else self.given(value)

    def _variable(self, bit: int) -> arb:
        return self._bound[bit]

    def _select(self, _: None, condition: int, then: int, otherwise: int) -> arb:
        test = self.value(condition)
        if test.is_exact():
            return self.value(otherwise if test.is_zero() else then)
        try:
            return self.value(then).union(self.value(otherwise))
        except Singular:
            return UNDECIDED

    def _gap(self, _: None, a: int, b: int, extent: int) -> arb:
        gap, size = self.value(a) - self.value(b), abs(self.value(extent))
        inputs = self.graph.inputs
        if self.rounded and abs(gap) <= size * ROUNDING and self.rounded & (inputs(a) | inputs(b)):
            return _ZERO
        if gap.contains(0) and gap.rad() <= size * arb(2) ** (-self.attempt.precision * 3 // 4):
            return _ZERO
        return gap

    def _count(self, node: int) -> int | None:
        count = self.value(node)
        # Counts are whole numbers, so the rounding only has to undo the ball's own error.
        whole = (count.mid() + 0.25).floor().unique_fmpz() if count.is_finite() else None
        return None if whole is None or whole > MAX_TERMS else int(whole)

    def _sum(self, _: None, variable: int, count: int, term: int) -> arb:
        if (last := self._count(count)) is None:
            return UNDECIDED
        total = _ZERO
        for index in range(1, last + 1):
            self.set_variable(variable, arb(index), index)
            total += self.value(term)
        return total

    def _block(self, data: BlockData, *operands: int) -> list[arb]:
        g, key = self.graph, (data, operands)
        is_fixed = SIGNATURES[data.kind].is_direct and not any(g.mask[n] for n in operands)
        shared = is_fixed and not g.needed(operands, Op.BITS)
        if shared and key in self._solved:
            return self._solved[key]
        module = importlib.import_module(f"symstat.reference.blocks.{data.kind}")
        results = module.evaluate(self, data.options, operands) or [UNDECIDED] * data.results
        return self._solved.setdefault(key, results) if shared else results

    def _output(self, position: int, block: int) -> arb:
        return self.value(block)[position]


def _divide(a: arb, b: arb) -> arb:
    if b.is_zero():
        raise Singular
    return a / b


def _sqrt(a: arb) -> arb:
    if a < 0:
        raise Singular
    return a.nonnegative_part().sqrt()


def _log(a: arb) -> arb:
    if a <= 0:
        raise Singular
    return a.log()


def _atan2(y: arb, x: arb) -> arb:
    if y.is_zero() and x.is_zero():
        raise Singular
    return arb.atan2(y, x)


def _needs(value: arb, witness: arb) -> arb:
    return value if witness.is_finite() else UNDECIDED


def _verdict(true: bool, false: bool) -> arb:
    return _ONE if true else _ZERO if false else _EITHER


# Looking up a member of an enum takes as long as adding two balls.
_ADD, _SUB, _MUL = Op.ADD, Op.SUB, Op.MUL
#: These get the node's data and its operands as nodes.
_LAZY: dict[Op, Callable[..., Any]] = {
    Op.NUMBER: Machine._number,
    Op.PI: Machine._pi,
    Op.BITS: Machine._bits,
    Op.NUDGE: Machine._nudge,
    Op.APPROACH: Machine._nudge,
    Op.INPUT: Machine._input,
    Op.VARIABLE: Machine._variable,
    Op.SELECT: Machine._select,
    Op.GAP: Machine._gap,
    Op.SUM: Machine._sum,
    Op.BLOCK: Machine._block,
    Op.OUTPUT: Machine._output,
}
#: These get the values of their operands.
_STRICT: dict[Op, Callable[..., arb]] = {
    Op.DIV: _divide,
    Op.NEG: lambda a: -a,
    Op.ABS: abs,
    Op.SQRT: _sqrt,
    Op.EXP: arb.exp,
    Op.EXPM1: arb.expm1,
    Op.LOG: _log,
    Op.SIN: arb.sin,
    Op.COS: arb.cos,
    Op.ATAN2: _atan2,
    Op.FLOOR: arb.floor,
    Op.NEEDS: _needs,
    Op.TAIL: lambda bound: arb(0, bound.abs_upper()) if bound.is_finite() else UNDECIDED,
    Op.AT_LEAST: lambda a: _verdict(a >= 0, a < 0),
    Op.ABOVE: lambda a: _verdict(a > 0, a <= 0),
    Op.IS_ZERO: lambda a: _verdict(a.is_zero(), not a.contains(0)),
    Op.KNOWN_ZERO: lambda a: _verdict(a.is_zero(), True),
    Op.ROUGHLY_ABOVE: lambda a: _verdict(a.mid() > 0, a.is_finite()),
}
