"""Lowers the part of a formula that varies from point to point to a kernel in doubles, with a running error bound.

Beside each value goes its size: the value that it would have if nothing cancelled. Rounding
errors are a small multiple of 2**-53 times the size, so the runtime can tell when to trust doubles.
"""

import math
from collections.abc import Callable, Hashable, Sequence
from dataclasses import dataclass, replace
from enum import IntEnum
from fractions import Fraction

from symstat.codegen.plan import Call, Constant, Function, Instruction, Kernel
from symstat.constants import DOUBLE_BITS, UNIT
from symstat.ir.graph import Graph
from symstat.ir.ops import TESTS, Op

_MAX_INSTRUCTIONS = 9000
#: So many roundings in a row count as one in a size.
_ROUNDINGS = 6
_IN_DOUBLES = {Op.ROUGHLY_ABOVE: Op.ABOVE, Op.KNOWN_ZERO: Op.IS_ZERO}


class NoKernel(Exception):
    """Doubles cannot do this part; the interpreter will."""


@dataclass(frozen=True)
class Double:
    """A node of a kernel's own graph. Arithmetic on it adds to that graph."""

    g: Graph
    node: int

    def _of(self, other: "Double | float") -> int:
        return other.node if isinstance(other, Double) else self.g.number(Fraction(other))

    def __add__(self, other: "Double | float") -> "Double":
        return Double(self.g, self.g.add(self.node, self._of(other)))

    def __sub__(self, other: "Double | float") -> "Double":
        return Double(self.g, self.g.sub(self.node, self._of(other)))

    def __mul__(self, other: "Double | float") -> "Double":
        return Double(self.g, self.g.mul(self.node, self._of(other)))

    def __neg__(self) -> "Double":
        return Double(self.g, self.g.neg(self.node))

    def __abs__(self) -> "Double":
        if (number := self.g.constant(self.node)) is not None:
            return Double(self.g, self.g.number(abs(number)))
        return self if self.g.op[self.node] in (Op.ABS, Op.EXP, Op.SQRT, *TESTS) else self.then(Op.ABS)

    def inverse(self) -> "Double":
        """Division is slow, so quotients share it."""
        return Double(self.g, self.g.div(self.g.one, self.node))

    def then(self, op: Op, *others: "Double | float", data: Hashable = None) -> "Double":
        return Double(self.g, self.g.node(op, self.node, *map(self._of, others), data=data))

    def select(self, then: "Double | float", otherwise: "Double | float") -> "Double":
        return Double(self.g, self.g.select(self.node, self._of(then), self._of(otherwise)))


class Cancellation(IntEnum):
    EXACT = 0  # a condition: 0 or 1
    NONE = 1  # the size is the magnitude
    MILD = 2  # the size is seldom much more than the magnitude
    ANY = 3


EXACT, NONE, MILD, ANY = Cancellation


@dataclass(frozen=True)
class Value:
    double: Double
    cancellation: Cancellation
    own_size: Double | None = None
    roundings: int = 0
    #: Whether its sign is beyond doubt.
    signed: bool = False
    #: 1 if it is never negative, and -1 if it is never positive. A sum of two alike cannot cancel.
    side: int = 0

    @property
    def size(self) -> Double:
        size = abs(self.double) if self.own_size is None else self.own_size
        return size * round(self.roundings / _ROUNDINGS, 2) if self.roundings > _ROUNDINGS else size


@dataclass(frozen=True)
class Mode:
    #: Whether all that does not vary with the point becomes a constant.
    hoisted: bool
    #: Many waves with long arguments are multiplied, as in a series, and the product of their sizes would say too much.
    many_waves: bool = False
    #: Without sizes.
    unchecked: bool = False
    #: Tiny exponentials are dropped, as their products would underflow.
    fading: bool = False
    #: A point at which one of these inputs is negative does not count.
    nonnegative: frozenset[str] = frozenset()


class KernelLowering:
    """Makes one kernel.

    Operands are visited in the order of their `shape`, so that terms which differ only in their constants get the same
    kernel. Nodes that are `apart` are computed by other kernels, and come in as columns.
    """

    def __init__(
        self,
        graph: Graph,
        slots: dict[str, int],
        mode: Mode,
        shape: Callable[[int], int],
        apart: Callable[[int], bool] = lambda node: False,
    ) -> None:
        self.g, self.slots, self.mode, self.shape, self.apart = graph, slots, mode, shape, apart
        self.constants: list[int] = []
        #: The coordinates, and the nodes that are computed apart, in the order of their columns.
        self.sources: list[int] = []
        self._code = Graph()
        self._zero = self._number(0)
        self._values: dict[int, Value] = {}
        #: Infinite at a point where a condition or a constant is in doubt.
        self._doubt = self._zero
        self._waves = ANY if mode.many_waves else MILD
        self._rules: dict[Op, Callable[..., Value]] = {
            Op.ADD: self._add, Op.SUB: self._sub, Op.MUL: self._mul, Op.DIV: self._div, Op.NEG: self._neg,
            Op.ABS: self._abs, Op.SQRT: self._sqrt, Op.EXP: self._exp, Op.EXPM1: self._expm1, Op.LOG: self._log,
            Op.SIN: self._sin, Op.COS: self._cos, Op.ATAN2: self._atan2, Op.FLOOR: self._floor, Op.TAIL: self._tail,
            Op.NEEDS: self._needs,
        }  # fmt: skip

    def lower(self, root: int, guard: int) -> Kernel:
        live = None if guard == self.g.one else self._condition(guard) + self._doubt
        result = self._value(self.g.select(guard, root, self.g.zero))
        before = self._column("before", 2 * len(self.sources)) if self.mode.unchecked else None
        roots = result.double, None if before else result.size + self._doubt, before, live
        code = self._code
        kept = {node: k for k, node in enumerate(code.reachable(r.node for r in roots if r))}
        instructions = tuple(
            Instruction(code.op[n], tuple(kept[arg] for arg in code.args[n]), code.data[n], code.varies(n))
            for n in kept
        )
        size, previous, alive = (None if r is None else kept[r.node] for r in roots[1:])
        names = {kept[node]: name for node, name in code.names.items() if node in kept}
        return Kernel(instructions, kept[result.double.node], size, previous, alive, names)

    def _number(self, value: float) -> Double:
        return Double(self._code, self._code.number(Fraction(value)))

    def _named(self, double: Double, name: str | None) -> Double:
        if name:
            self._code.names.setdefault(double.node, name)
        return double

    def _column(self, name: str, slot: int) -> Double:
        return self._named(Double(self._code, self._code.node(Op.COLUMN, data=slot, sets=1)), name)

    def _member(self, place: int, member: str) -> Double:
        return Double(self._code, self._code.node(Op.CONSTANT, data=Constant(place, member)))

    def _call(self, call: Call, *operands: Value) -> list[Double]:
        if call.function is Function.EXP and (self.mode.unchecked or not self.mode.hoisted):
            return [operands[0].double.then(Op.EXP)]
        code = self._code
        nodes = (v.double.node for v in operands)
        made = code.node(
            Op.CALL, *(n if code.varies(n) else code.node(Op.BROADCAST, n, sets=1) for n in nodes), data=call
        )
        return [Double(code, code.node(Op.OUTPUT, made, data=k)) for k in range(call.results)]

    def _is_fixed(self, node: int) -> bool:
        return self.mode.hoisted and not self.g.varies(node)

    def _constant(self, node: int) -> Value:
        place = len(self.constants)
        self.constants.append(node)
        value = self._named(self._member(place, "value"), self.g.names.get(node))
        if self._is_condition(node):  # or else 1 less a product with it would be a zero of doubtful sign
            self._doubt += self._member(place, "error").then(Op.UNLESS_WITHIN, 0)
            return Value(value, EXACT)
        return Value(value, MILD, self._member(place, "size"))

    def _is_condition(self, node: int) -> bool:
        op, args = self.g.op[node], self.g.args[node]
        if op in (Op.MUL, Op.SUB, Op.NEG):
            return all(arg == self.g.one or self._is_condition(arg) for arg in args)
        return op in TESTS

    def _source(self, node: int) -> Value:
        """A hoisted kernel gets a value and a size for each of its sources, whatever they are."""
        k, op = len(self.sources), self.g.op[node]
        self.sources.append(node)
        name = self.g.data[node] if op is Op.INPUT else self.g.names.get(node, "part")
        value = self._column(name, 2 * k)
        if op is Op.INPUT:
            return Value(value, NONE)
        is_mild = op in (Op.GAP, Op.OUTPUT, Op.EXP, Op.EXPM1, Op.SIN, Op.COS)
        return Value(value, MILD if is_mild else ANY, self._column(f"{name}_size", 2 * k + 1))

    def _vanishes(self, node: int) -> bool:
        """Whether a node is zero once the point is not being approached."""
        op, args = self.g.op[node], self.g.args[node]
        if op in (Op.APPROACH, Op.NUMBER, Op.NUDGE):
            return op is Op.APPROACH or node == self.g.zero or (op is Op.NUDGE and not self.mode.hoisted)
        if op is Op.SELECT:
            return self._vanishes(args[1]) and self._vanishes(args[2])
        return op in (Op.MUL, Op.NEG) and self.shape(node) < 0

    def _value(self, node: int) -> Value:
        if len(self._code.op) > _MAX_INSTRUCTIONS:
            raise NoKernel
        if self._vanishes(node):
            return Value(self._zero, EXACT, signed=True)
        if self.g.constant(node) in (1, -1):
            return Value(self._number(self.g.data[node]), EXACT, signed=True, side=int(self.g.data[node]))
        if self._is_fixed(node):
            return self._constant(node)
        if node not in self._values:
            self._values[node] = self._varying(node)
            self._named(self._values[node].double, self.g.names.get(node))
        return self._values[node]

    def _varying(self, node: int) -> Value:
        op, args, data = self.g.op[node], self.g.args[node], self.g.data[node]
        if self.mode.hoisted and (op is Op.INPUT or self.apart(node)):
            return self._source(node)
        match op:
            case Op.INPUT:
                return Value(
                    self._column(data, self.slots[data]),
                    NONE,
                    signed=True,
                    side=data in self.mode.nonnegative,
                )
            case Op.NUMBER | Op.PI | Op.BITS:
                return self._literal({Op.PI: math.pi, Op.BITS: DOUBLE_BITS}.get(op, data))
            case Op.SELECT:
                return self._select(*args)
            case Op.GAP:
                return self._gap(*args)
            case Op.OUTPUT:
                return self._polylog(data, *args)
        if op in (Op.ADD, Op.SUB) and (kept := [a for a in args if not self._vanishes(a)]) != list(args):
            value = self._value(kept[0] if kept else self.g.zero)
            return self._neg(value) if op is Op.SUB and kept == [args[1]] else value
        if op in TESTS:
            return self._test(op, self._value(args[0]))
        if op not in self._rules:
            raise NoKernel
        ordered: Sequence[int] = sorted(args, key=self.shape) if op in (Op.ADD, Op.MUL) else args
        return self._rules[op](*map(self._value, ordered))

    def _literal(self, number: Fraction | float) -> Value:
        if not 1e-290 < abs(Fraction(number)) < 1e290:
            raise NoKernel
        is_rounded = Fraction(float(number)) != number
        return Value(self._number(float(number)), NONE, roundings=is_rounded, side=1 if number > 0 else -1)

    @staticmethod
    def _unless_signed(value: Value) -> Double:
        return value.double.then(Op.UNLESS_SIGNED, value.size)

    def _doubt_sign(self, value: Value) -> None:
        if not value.signed and value.cancellation != EXACT:
            self._doubt += self._unless_signed(value)

    def _condition(self, node: int) -> Double:
        value = self._value(node)
        self._doubt_sign(value)
        return value.double

    def _test(self, op: Op, value: Value) -> Value:
        if op is not Op.ROUGHLY_ABOVE:
            self._doubt_sign(value)
        return Value(value.double.then(_IN_DOUBLES.get(op, op)), EXACT)

    def _select(self, condition: int, then: int, otherwise: int) -> Value:
        test, a, b = self._condition(condition), self._value(then), self._value(otherwise)
        worst, chosen = max(a.cancellation, b.cancellation), test.select(a.double, b.double)
        if worst <= NONE:
            return Value(chosen, worst, None, max(a.roundings, b.roundings), a.signed and b.signed)
        return Value(chosen, worst, test.select(a.size, b.size))

    def _gap(self, point: int, mark: int, extent: int) -> Value:
        a, b, whole = self._value(point), self._value(mark), self._value(extent).double
        gap = a.double - b.double
        if self._is_fixed(mark) and a.cancellation == NONE and not a.roundings:
            if b.cancellation == MILD:  # the rest of the mark keeps a small gap accurate
                place = self._code.data[b.double.node].place
                gap -= self._member(place, "rest")
                self._doubt += self._member(place, "error").then(Op.UNLESS_WITHIN, abs(whole) * 1e-12)
            return Value(gap.then(Op.SNAP, whole), NONE, None, 1, signed=True)
        terms, gap = a.size + b.size, gap.then(Op.SNAP, whole)
        if max(a.cancellation, b.cancellation) > NONE:
            self._doubt += terms.then(Op.UNLESS_WITHIN, abs(whole) * 16)
        return Value(gap, ANY, gap.select(terms, 0), signed=True)

    def _add(self, a: Value, b: Value) -> Value:
        if a.cancellation == b.cancellation == EXACT:
            return Value(a.double + b.double, EXACT)
        if a.side * b.side > 0 and max(a.cancellation, b.cancellation) == NONE:
            return Value(a.double + b.double, NONE, None, max(a.roundings, b.roundings) + 1, side=a.side)
        return Value(a.double + b.double, ANY, a.size + b.size)

    def _sub(self, a: Value, b: Value) -> Value:
        return self._add(a, replace(self._neg(b), own_size=b.own_size or abs(b.double)))

    def _neg(self, a: Value) -> Value:
        return replace(a, double=-a.double, side=-a.side)

    def _abs(self, a: Value) -> Value:
        return replace(a, double=abs(a.double), side=1)

    def _mul(self, a: Value, b: Value) -> Value:
        product, worst = a.double * b.double, max(a.cancellation, b.cancellation)
        if worst <= NONE:
            return Value(
                product, worst, None, a.roundings + b.roundings + (worst == NONE), side=a.side * b.side
            )
        if min(a.cancellation, b.cancellation) < ANY:
            return Value(product, worst, a.size * b.size)
        return Value(product, worst, a.size * (abs(b.double) + b.size * UNIT) + b.size * abs(a.double))

    def _div(self, a: Value, b: Value) -> Value:
        inverse = b.double.inverse()
        # As a plain product, 0/0 would fold to 0.
        quotient = a.double.then(Op.MUL, inverse) if a.double == self._zero else a.double * inverse
        if max(a.cancellation, b.cancellation) <= NONE:
            return Value(quotient, NONE, None, a.roundings + b.roundings + 2, side=a.side * b.side)
        if b.cancellation <= NONE:
            return Value(quotient, a.cancellation, a.size * abs(inverse))
        size = (a.size + abs(quotient) * b.size) * abs(inverse) + self._unless_signed(b)
        return Value(quotient, max(a.cancellation, MILD), size)

    def _sqrt(self, a: Value) -> Value:
        root = a.double.then(Op.SQRT)
        if a.cancellation <= NONE:
            return Value(root, NONE, None, a.roundings // 2 + 1, side=1)
        return Value(root, a.cancellation, a.size.select(a.size * root.inverse(), 0) + self._unless_signed(a))

    def _unless_small_error(self, a: Value) -> Double:
        return (
            a.size.then(Op.UNLESS_WITHIN, (abs(a.double) + 1) * 1e12) if a.cancellation > NONE else self._zero
        )

    def _exp(self, a: Value) -> Value:
        # The constant covers the results that come back as 0: see runtime/c/vector.c.
        function, dropped = (Function.FADING, 1e-36) if self.mode.fading else (Function.EXP, 1e-244)
        (value,) = self._call(Call(function), a)
        return Value(value, self._waves, value * (a.size + 1) + dropped + self._unless_small_error(a))

    def _expm1(self, a: Value) -> Value:
        (value,) = self._call(Call(Function.EXPM1), a)
        return Value(value, self._waves, abs(value) + (value + 1) * a.size + self._unless_small_error(a))

    def _log(self, a: Value) -> Value:
        (value,) = self._call(Call(Function.LOG), a)
        return Value(value, ANY, abs(value) + a.size * a.double.inverse() + self._unless_signed(a))

    def _sin(self, a: Value) -> Value:
        return Value(self._call(Call(Function.SINCOS, 2), a)[0], self._waves, a.size)

    def _cos(self, a: Value) -> Value:
        return Value(self._call(Call(Function.SINCOS, 2), a)[1], self._waves, a.size + 1)

    def _atan2(self, y: Value, x: Value) -> Value:
        (angle,) = self._call(Call(Function.ATAN2), y, x)
        moved = y.size * abs(x.double) + x.size * abs(y.double)
        size = abs(angle) + moved * (x.double * x.double + y.double * y.double).inverse()
        # On the negative axis the sign of y decides between pi and -pi.
        return Value(angle, ANY, size + x.double.then(Op.ABOVE).select(0, self._unless_signed(y)))

    def _floor(self, a: Value) -> Value:
        whole = a.double.then(Op.FLOOR)
        self._doubt += (-abs(a.double - whole - 0.5) + 0.5).then(Op.UNLESS_SIGNED, a.size)
        return Value(whole, NONE)

    def _tail(self, bound: Value) -> Value:
        return Value(self._zero, ANY, abs(bound.double) * (1 / UNIT) + bound.size)

    def _needs(self, value: Value, witness: Value) -> Value:
        self._doubt += witness.size.then(Op.UNLESS_WITHIN, 1e300)
        return value

    def _polylog(self, position: int, block: int) -> Value:
        if self.g.data[block].kind != "polylog":
            raise NoKernel
        d, t = map(self._value, self.g.args[block])
        results = self._call(Call(Function.POLYLOG, 3, self.g.data[block].options[0]), d, t)
        # The routine's own size allows for rounding in d and t, but not for cancellation in them.
        excess = d.size - abs(d.double) + t.size - abs(t.double)
        return Value(results[position], MILD, results[2] * (excess + 1))
