"""Writes the part of a formula that varies from point to point as steps in doubles.

Beside each value goes its size: the value that it would have if nothing cancelled. Rounding
errors are a small multiple of 2**-53 times the size, so the runtime can tell when to trust doubles.
"""

import math
import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from enum import IntEnum
from fractions import Fraction

from symstat.formula.graph import TESTS, Graph

_MAX_STEPS = 4000
#: So many roundings in a row count as one in a size.
_ROUNDINGS = 6
_IN_DOUBLES = {"leans": "above", "vanishes": "is_zero"}
NAME = re.compile(r"\b[vm]\d+(?:_\d)?\b")


class NoKernel(Exception):
    """Doubles cannot do this part; the interpreter will."""


class Grade(IntEnum):
    EXACT = 0  # a condition: 0 or 1
    SHARP = 1  # nothing has cancelled, so the size is the magnitude
    FIRM = 2  # the size is seldom much more than the magnitude
    BLUNT = 3


@dataclass(frozen=True)
class Value:
    name: str
    grade: Grade
    size: str = ""
    roundings: int = 0
    #: Whether its sign is beyond doubt.
    signed: bool = False


@dataclass(frozen=True)
class Step:
    targets: tuple[str, ...]
    text: str
    #: -1 before the loops. A call to a function of whole blocks follows the loop of its stage.
    stage: int
    call: bool = False


@dataclass(frozen=True)
class Kernel:
    steps: tuple[Step, ...]
    #: Pairs of a name and a place among the inputs.
    columns: tuple[tuple[str, int], ...]
    polylogs: frozenset[int]


class KernelWriter:
    """Writes one kernel. If hoisted, whatever does not vary with the point becomes a constant.

    Operands are visited in an order that depends on their shape alone, so that terms which differ
    only in their constants get the same kernel.
    """

    def __init__(
        self,
        graph: Graph,
        slots: dict[str, int],
        hoisted: bool,
        shape: Callable[[int], int],
        apart: Callable[[int], bool] = lambda node: False,
        in_series: bool = False,
        bare: bool = False,
        fading: bool = False,
    ) -> None:
        """A `bare` kernel has no sizes. A `fading` one drops tiny exponentials, whose products would underflow."""
        self._bare, self._fading = bare, fading
        #: A series multiplies many waves with long arguments, and the product of their sizes would say too much.
        self._wave_grade = Grade.BLUNT if in_series else Grade.FIRM
        self._named: dict[tuple[str, int], str] = {}
        self.g, self.slots, self.hoisted, self.shape, self.apart = graph, slots, hoisted, shape, apart
        self.constants: list[int] = []
        #: The coordinates, and the nodes that are computed apart, in the order of their columns.
        self.sources: list[int] = []
        self._steps: list[Step] = []
        self._stage: dict[str, int] = {}
        self._values: dict[int, Value] = {}
        self._calls: dict[tuple[str, tuple[str, ...]], tuple[str, ...]] = {}
        self._columns: dict[str, int] = {}
        self._polylogs: set[int] = set()
        self._doubts: list[str] = []
        self._first_stage = 0

    def write(self, root: int, guard: int) -> Kernel:
        if guard != self.g.one:
            live = self._condition(guard)
            self._emit(("live",), f"live += ({' + '.join([live, *self._doubts])} != 0)", 0)
            self._first_stage = self._steps[-1].stage + 1
        result = self._value(self.g.select(guard, root, self.g.zero))
        size = " + ".join([self._size(result), *self._doubts])
        last = max(
            [self._first_stage, *(self._stage.get(n, 0) for n in NAME.findall(f"{result.name} {size}"))]
        )
        if self._bare:
            before = self._column("before", 2 * len(self.sources))
            self._emit(("total",), f"total[i] = {before} + {result.name}", last)
        else:
            self._emit(("total",), f"total[i] += {result.name}", last)
            self._emit(("size",), f"size[i] += {size}", last)
        return Kernel(_live(self._steps), tuple(self._columns.items()), frozenset(self._polylogs))

    def _emit(self, targets: tuple[str, ...], text: str, least: int = -1, call: bool = False) -> None:
        if len(self._steps) > _MAX_STEPS:
            raise NoKernel
        stage = max(
            [least, 0 if "[i]" in text else -1, *(self._stage.get(n, -1) for n in NAME.findall(text))]
        )
        stage = stage if stage < 0 else max(stage, self._first_stage)
        self._stage.update(dict.fromkeys(targets, stage + call))
        self._steps.append(Step(targets, text, stage, call))

    def _let(self, text: str, prefix: str = "v", least: int = -1) -> str:
        if (text, least) not in self._named:
            name = self._named[text, least] = f"{prefix}{len(self._steps)}"
            self._emit((name,), f"{name} = {text}", least)
        return self._named[text, least]

    def _made(self, text: str, grade: Grade, size: str = "", roundings: int = 0) -> Value:
        name = self._let(text)
        return Value(name, grade, size and self._let(size.replace("@", name), "m"), roundings)

    def _size(self, value: Value) -> str:
        weight = value.roundings / _ROUNDINGS
        size = value.size or (value.name.lstrip("-") if value.name[-1] == "0" and "." in value.name else "")
        return (size or f"fabs({value.name})") + (f" * {weight:.2f}" if weight > 1 else "")

    def _call(
        self, function: str, operands: Sequence[Value], results: int, table: str = ""
    ) -> tuple[str, ...]:
        if function == "ss_exp" and (self._bare or not self.hoisted):
            return (self._let(f"{function}_of({operands[0].name})"),)
        key = (function + table, tuple(v.name for v in operands))
        if key not in self._calls:
            in_loop = (self._stage.get(v.name, -1) >= 0 for v in operands)
            arguments = [
                v.name if ready else self._let(v.name, least=0)
                for v, ready in zip(operands, in_loop, strict=True)
            ]
            names = tuple(f"v{len(self._steps)}_{k}" for k in range(results))
            listed = ", ".join(["count", *filter(None, [table]), *arguments, *names])
            self._emit(names, f"{function}({listed})", call=True)
            self._calls[key] = names
        return self._calls[key]

    def _is_fixed(self, node: int) -> bool:
        return self.hoisted and not self.g.varies(node)

    def _constant(self, node: int) -> Value:
        self.constants.append(node)
        constant = f"c[{len(self.constants) - 1}]"
        if self._is_condition(node):  # or else 1 less a product with it would be a zero of doubtful sign
            self._doubts.append(self._let(f"ss_unless_within({constant}.error, 0.0)", "m"))
            return Value(f"{constant}.value", Grade.EXACT)
        return Value(f"{constant}.value", Grade.FIRM, f"{constant}.size")

    def _is_condition(self, node: int) -> bool:
        op, args = self.g.op[node], self.g.args[node]
        if op in ("mul", "sub", "neg"):
            return all(arg == self.g.one or self._is_condition(arg) for arg in args)
        return op in TESTS

    def _column(self, name: str, slot: int) -> str:
        self._columns[name] = slot
        return f"{name}[i]"

    def _source(self, node: int) -> Value:
        """A hoisted kernel gets a value and a size for each of its sources, whatever they are."""
        k = len(self.sources)
        self.sources.append(node)
        value = self._column(f"in{k}", 2 * k)
        if self.g.op[node] == "input":
            return Value(value, Grade.SHARP)
        return Value(
            value,
            Grade.FIRM if self.g.op[node] in ("gap", "output", "exp", "expm1", "sin", "cos") else Grade.BLUNT,
            self._column(f"in{k}_size", 2 * k + 1),
        )

    def _vanishes(self, node: int) -> bool:
        """Whether a node is zero once the point is not being approached."""
        op, args = self.g.op[node], self.g.args[node]
        if op in ("approach", "number", "nudge"):
            return op == "approach" or node == self.g.zero or (op == "nudge" and not self.hoisted)
        if op == "select":
            return self._vanishes(args[1]) and self._vanishes(args[2])
        return op in ("mul", "neg") and self.shape(node) < 0

    def _value(self, node: int) -> Value:
        if self._vanishes(node):
            return Value("0.0", Grade.EXACT, signed=True)
        if self.g.constant(node) in (1, -1):
            return Value(f"{float(self.g.data[node])}", Grade.EXACT, signed=True)
        if self._is_fixed(node):
            return self._constant(node)
        if node not in self._values:
            self._values[node] = self._varying(node)
        return self._values[node]

    def _varying(self, node: int) -> Value:
        op, args, data = self.g.op[node], self.g.args[node], self.g.data[node]
        if self.hoisted and (op == "input" or self.apart(node)):
            return self._source(node)
        if op == "input":
            label = re.sub(r"\W", "", data, flags=re.ASCII)
            return Value(
                self._column(f"in{self.slots[data]}_{label}", self.slots[data]), Grade.SHARP, signed=True
            )
        if op in ("number", "pi", "bits"):
            return _literal({"pi": math.pi, "bits": 58}.get(op, data))
        if op in ("select", "gap", "output"):
            method: Callable[..., Value] = getattr(self, f"_{op}")
            return method(data, *args)
        if op in ("add", "sub") and (kept := [a for a in args if not self._vanishes(a)]) != list(args):
            value = self._value(kept[0] if kept else self.g.zero)
            return self._neg(value) if op == "sub" and kept == [args[1]] else value
        if op in ("add", "mul"):
            args = tuple(sorted(args, key=self.shape))
        if op in TESTS:
            return self._test(op, self._value(args[0]))
        if not hasattr(self, f"_{op}"):
            raise NoKernel
        rule: Callable[..., Value] = getattr(self, f"_{op}")
        return rule(*map(self._value, args))

    def _doubt_sign(self, value: Value) -> None:
        if not value.signed and value.grade != Grade.EXACT:
            self._doubts.append(self._let(f"ss_unless_signed({value.name}, {self._size(value)})", "m"))

    def _condition(self, node: int) -> str:
        value = self._value(node)
        self._doubt_sign(value)
        return value.name

    def _test(self, op: str, value: Value) -> Value:
        if op != "leans":
            self._doubt_sign(value)
        return self._made(f"ss_{_IN_DOUBLES.get(op, op)}({value.name})", Grade.EXACT)

    def _select(self, _: None, condition: int, then: int, otherwise: int) -> Value:
        test, a, b = self._condition(condition), self._value(then), self._value(otherwise)
        grade, text = max(a.grade, b.grade), f"ss_pick({test}, {a.name}, {b.name})"
        if grade <= Grade.SHARP:
            return replace(
                self._made(text, grade, "", max(a.roundings, b.roundings)), signed=a.signed and b.signed
            )
        return self._made(text, grade, f"ss_pick({test}, {self._size(a)}, {self._size(b)})")

    def _gap(self, _: None, point: int, mark: int, extent: int) -> Value:
        a, b, whole = self._value(point), self._value(mark), self._value(extent).name
        if self._is_fixed(mark) and a.grade == Grade.SHARP and not a.roundings:
            gap = f"{a.name} - {b.name}"
            if b.grade == Grade.FIRM:  # the rest of the mark keeps a small gap accurate
                gap += f" - {b.name.replace('value', 'rest')}"
                error = b.name.replace("value", "error")
                self._doubts.append(self._let(f"ss_unless_within({error}, 1e-12 * fabs({whole}))", "m"))
            return replace(self._made(f"ss_snap({gap}, {whole})", Grade.SHARP, "", 1), signed=True)
        terms = self._let(f"{self._size(a)} + {self._size(b)}", "m")
        if max(a.grade, b.grade) > Grade.SHARP:
            self._doubts.append(self._let(f"ss_unless_within({terms}, 16 * fabs({whole}))", "m"))
        gap_value = self._made(
            f"ss_snap({a.name} - {b.name}, {whole})", Grade.BLUNT, f"ss_pick(@, {terms}, 0.0)"
        )
        return replace(gap_value, signed=True)

    def _add(self, a: Value, b: Value, sign: str = "+") -> Value:
        if a.grade == b.grade == Grade.EXACT:
            return self._made(f"{a.name} {sign} {b.name}", Grade.EXACT)
        return self._made(f"{a.name} {sign} {b.name}", Grade.BLUNT, f"{self._size(a)} + {self._size(b)}")

    def _sub(self, a: Value, b: Value) -> Value:
        return self._add(a, b, "-")

    def _neg(self, a: Value) -> Value:
        return replace(a, name=self._let(f"-{a.name}".replace("--", "")))

    def _abs(self, a: Value) -> Value:
        return replace(a, name=self._let(f"fabs({a.name})"))

    def _mul(self, a: Value, b: Value) -> Value:
        text, grade = f"{a.name} * {b.name}", max(a.grade, b.grade)
        if grade <= Grade.SHARP:
            return self._made(text, grade, "", a.roundings + b.roundings + (grade == Grade.SHARP))
        if min(a.grade, b.grade) < Grade.BLUNT:
            return self._made(text, grade, f"{self._size(a)} * {self._size(b)}")
        return self._made(
            text, grade, f"{a.size} * (fabs({b.name}) + SS_UNIT * {b.size}) + {b.size} * fabs({a.name})"
        )

    def _div(self, a: Value, b: Value) -> Value:
        inverse = self._let(f"1.0 / {b.name}")  # division is slow, so quotients share it
        if max(a.grade, b.grade) <= Grade.SHARP:
            return self._made(f"{a.name} * {inverse}", Grade.SHARP, "", a.roundings + b.roundings + 2)
        if b.grade <= Grade.SHARP:
            return self._made(f"{a.name} * {inverse}", a.grade, f"{a.size} * fabs({inverse})")
        size = (
            f"({self._size(a)} + fabs(@) * {b.size}) * fabs({inverse}) + ss_unless_signed({b.name}, {b.size})"
        )
        return self._made(f"{a.name} * {inverse}", max(a.grade, Grade.FIRM), size)

    def _sqrt(self, a: Value) -> Value:
        if a.grade <= Grade.SHARP:
            return self._made(f"sqrt({a.name})", Grade.SHARP, "", a.roundings // 2 + 1)
        size = f"ss_pick({a.size}, {a.size} / @, 0.0) + ss_unless_signed({a.name}, {a.size})"
        return self._made(f"sqrt({a.name})", a.grade, size)

    def _function(self, name: str, size: str, grade: Grade = Grade.FIRM) -> Value:
        return Value(name, grade, self._let(size.replace("@", name), "m"))

    def _unless_small_error(self, a: Value) -> str:
        return f" + ss_unless_within({a.size}, 1e12 * (1 + fabs({a.name})))" if a.grade > Grade.SHARP else ""

    def _exp(self, a: Value) -> Value:
        # The constant covers the results that come back as 0: see runtime/vector.c.
        function, dropped = ("ss_fading", "1e-36") if self._fading else ("ss_exp", "1e-244")
        size = f"@ * (1 + {self._size(a)}) + {dropped}{self._unless_small_error(a)}"
        return self._function(self._call(function, [a], 1)[0], size, self._wave_grade)

    def _expm1(self, a: Value) -> Value:
        size = f"fabs(@) + (@ + 1) * {self._size(a)}{self._unless_small_error(a)}"
        return self._function(self._call("ss_expm1", [a], 1)[0], size, self._wave_grade)

    def _log(self, a: Value) -> Value:
        size = f"fabs(@) + {self._size(a)} / {a.name} + ss_unless_signed({a.name}, {self._size(a)})"
        return self._function(self._call("ss_log", [a], 1)[0], size, Grade.BLUNT)

    def _sin(self, a: Value) -> Value:
        return Value(self._call("ss_sincos", [a], 2)[0], self._wave_grade, self._let(self._size(a), "m"))

    def _cos(self, a: Value) -> Value:
        return self._function(self._call("ss_sincos", [a], 2)[1], f"1 + {self._size(a)}", self._wave_grade)

    def _atan2(self, y: Value, x: Value) -> Value:
        moved = f"({self._size(y)} * fabs({x.name}) + {self._size(x)} * fabs({y.name}))"
        size = f"fabs(@) + {moved} / ({x.name} * {x.name} + {y.name} * {y.name})"
        # On the negative axis the sign of y decides between pi and -pi.
        size += f" + ss_pick(ss_above({x.name}), 0.0, ss_unless_signed({y.name}, {self._size(y)}))"
        return self._function(self._call("ss_atan2", [y, x], 1)[0], size, Grade.BLUNT)

    def _floor(self, a: Value) -> Value:
        whole = self._made(f"floor({a.name})", Grade.SHARP)
        off_centre = f"0.5 - fabs({a.name} - {whole.name} - 0.5)"
        self._doubts.append(self._let(f"ss_unless_signed({off_centre}, {self._size(a)})", "m"))
        return whole

    def _tail(self, bound: Value) -> Value:
        return Value(
            "0.0", Grade.BLUNT, self._let(f"fabs({bound.name}) / SS_UNIT + {self._size(bound)}", "m")
        )

    def _needs(self, value: Value, witness: Value) -> Value:
        self._doubts.append(self._let(f"ss_unless_within({self._size(witness)}, 1e300)", "m"))
        return value

    def _output(self, position: int, block: int) -> Value:
        kind, options, _ = self.g.data[block]
        if kind != "polylog":
            raise NoKernel
        d, t = map(self._value, self.g.args[block])
        self._polylogs.add(options[0])
        results = self._call("ss_polylog", [d, t], 3, f"POLYLOG_{options[0]}")
        # The routine's own size allows for rounding in d and t, but not for cancellation in them.
        excess = f"{self._size(d)} - fabs({d.name}) + {self._size(t)} - fabs({t.name})"
        return self._function(results[position], f"{results[2]} * (1 + {excess})")


def _literal(number: Fraction | float) -> Value:
    if not 1e-290 < abs(Fraction(number)) < 1e290:
        raise NoKernel
    return Value(repr(float(number)), Grade.SHARP, roundings=int(Fraction(float(number)) != number))


def _live(steps: list[Step]) -> tuple[Step, ...]:
    wanted, kept = {"total", "size", "live"}, []
    for step in reversed(steps):
        if wanted.intersection(step.targets):
            wanted.update(NAME.findall(step.text))
            kept.append(step)
    return tuple(reversed(kept))
