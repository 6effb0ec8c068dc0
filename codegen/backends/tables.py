"""Prints the graph and the plan as the tables that the C runtime reads. See runtime/c/symstat.h."""

import math
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from fractions import Fraction
from typing import NamedTuple

from symstat import __version__
from symstat.codegen.backends.cython import kernel_names, polylog_orders
from symstat.codegen.backends.headers import print_constants
from symstat.codegen.backends.text import templates
from symstat.codegen.plan import Plan, QuantityPlan, Term
from symstat.constants import COORDINATES
from symstat.errors import BuildError
from symstat.ir.blocks import SIGNATURES
from symstat.ir.describe import describe, plain
from symstat.ir.graph import POINT_MASK, Graph
from symstat.ir.ops import Op
from symstat.reference.arrays import polylog_series

_CHUNK = 48
#: Every runtime has these blocks, so that most problems share one. runtime/c/lanes.c knows them by this order.
_COMMON_BLOCKS = ("linear", "pick", "polylog", "samples", "waves")


class Span(NamedTuple):
    """A stretch of the pool of whole numbers."""

    start: int
    size: int

    def __str__(self) -> str:
        return f"{{{self.start}, {self.size}}}"


def print_tables(plan: Plan) -> dict[str, str]:
    """program.h, blocks.h and constants.h."""
    g = plan.graph
    tables = Tables(g, plan.slots, {name: default.node for name, default in plan.defaults.items()})
    kernels = kernel_names(plan)
    context = {
        "version": __version__,
        "plan": plan,
        "defaults": [
            (
                plain(name),
                {"input": plan.slots[name], "node": tables.place(d.node), "sweep": _or_none(d.sweep)},
            )
            for name, d in plan.defaults.items()
        ],
        "quantities": [(plain(q.target.name), _quantity(q, plan, tables)) for q in plan.quantities],
        "terms": [
            (f"{plain(t.subject)}, by {kernels[t.kernel]}: {describe(g, t.node, 8)}", _term(t, tables))
            for t in plan.terms
        ],
        "sums": [tables.span(members) for members in plan.sums],
        "registers": tables.finish(),
        "tables": tables,
        "polylogs": {s: _polylog_table(s) for s in sorted({*polylog_orders(plan), *tables.polylogs})},
    }
    texts = {
        name: templates().get_template(f"{name}.jinja").render(context) for name in ("program.h", "blocks.h")
    }
    return texts | {"constants.h": print_constants("spectrum" in tables.blocks)}


def _or_none(index: int | None) -> int:
    return -1 if index is None else index


def _term(term: Term, tables: "Tables") -> dict[str, object]:
    return {
        "kernel": term.kernel,
        "unchecked": _or_none(term.unchecked),
        "active": tables.place(term.active),
        "variable": -1 if term.variable is None else tables.place(term.variable),
        "count": tables.place(term.count),
        "constants": tables.nodes(term.constants),
        "sources": tables.span(term.sources),
    }


def _quantity(q: QuantityPlan, plan: Plan, tables: "Tables") -> dict[str, object]:
    target = q.target
    return {
        "root": tables.place(target.built),
        "varies": int(plan.graph.varies(target.built)),
        "costly": int(target.costly),
        "estimated": int(target.quantity.estimated),
        "nudged": int(target.nudged),
        "in_lanes": int(q.in_lanes),
        "fork": -1 if q.fork is None else tables.place(q.fork),
        "value.hoisted": _or_none(q.value.hoisted),
        "value.sweep": _or_none(q.value.sweep),
        "violations.hoisted": _or_none(q.violations.hoisted),
        "violations.sweep": _or_none(q.violations.sweep),
        "checks": tables.nodes(check.violated for check in target.checks),
        "axes": tables.span(plan.slots[axis.name] for axis in target.axes),
        "probes": tables.nodes(node for probe in target.probes for node in probe),
        "box": tables.nodes(q.box),
        "marks": tables.nodes(q.marks),
        "sweep_ends": tables.span(q.sweep_ends),
        "products": tables.span(number for pair in q.products for number in (pair.waving, pair.decaying)),
        "tolerance": 10.0**-target.quantity.digits,
    }


def _polylog_table(s: int) -> list[float]:
    """Laid out as `ss_polylog` in runtime/c/kernel.h asks."""
    far, near, head = polylog_series(s)
    return [float(s), *far, *near, 1 / math.factorial(s - 1), *head]


@dataclass
class Row:
    op: Op
    group: int
    fields: tuple[int, ...]
    memo: int = -1
    #: The intermediate or input that it stands for.
    name: str = ""


class Tables:
    """Numbers the nodes afresh, so that the tables hold what is needed and nothing else."""

    def __init__(self, graph: Graph, slots: Mapping[str, int], defaults: Mapping[str, int]) -> None:
        self.g, self._slots, self._defaults = graph, slots, defaults
        self.rows: list[Row] = []
        self.numbers: list[float] = []
        self.pool: list[int] = []
        self.masks: dict[int, int] = {0: 0}
        self.blocks = list(_COMMON_BLOCKS)
        self.polylogs: set[int] = set()
        self.memos = 0
        self._places: dict[int, int] = {}
        self._bits: dict[int, int] = {bit: bit for bit in range(COORDINATES)}
        #: The results of blocks have registers of their own, behind those of the nodes.
        self._results = 0
        self._first_result: dict[int, int] = {}

    def span(self, values: Iterable[int]) -> Span:
        listed = list(values)
        self.pool += listed
        return Span(len(self.pool) - len(listed), len(listed))

    def nodes(self, nodes: Iterable[int]) -> Span:
        return self.span([self.place(node) for node in nodes])

    def place(self, node: int) -> int:
        if node not in self._places:
            self._places[node] = self._add(node)
        return self._places[node]

    def finish(self) -> int:
        """Settles where the results of blocks live, and returns the number of registers."""
        for row in self.rows:
            if row.op in (Op.BLOCK, Op.OUTPUT):
                row.fields = (*row.fields[:-1], row.fields[-1] + len(self.rows))
        return len(self.rows) + self._results

    def _row(self, op: Op, mask: int, *fields: int, name: str = "") -> int:
        compact = sum(1 << self._bit(bit) for bit in range(mask.bit_length()) if mask >> bit & 1)
        self.rows.append(Row(op, self.masks.setdefault(compact, len(self.masks)), fields, name=name))
        return len(self.rows) - 1

    def _bit(self, bit: int) -> int:
        if self._bits.setdefault(bit, len(self._bits)) >= 64:
            raise BuildError(
                "these quantities hold too many series for one evaluator; compile fewer at a time"
            )
        return self._bits[bit]

    def _number(self, value: Fraction) -> int:
        if abs(value.numerator) < 2**53 and value.denominator == 1:
            self.numbers.append(float(value))
            return self._row(Op.NUMBER, 0, len(self.numbers) - 1)
        if value.denominator > 1:
            op, parts = Op.DIV, (self.g.number(value.numerator), self.g.number(value.denominator))
        else:
            high, low = divmod(value.numerator, 2**_CHUNK)
            op, parts = (
                Op.ADD,
                (self.g.node(Op.MUL, self.g.number(high), self.g.number(2**_CHUNK)), self.g.number(low)),
            )
        return self._row(op, 0, *map(self.place, parts))

    def _add(self, node: int) -> int:
        g = self.g
        op, data, mask = g.op[node], g.data[node], g.mask[node]
        if op == Op.NUMBER:
            return self._number(data)
        if op == Op.INPUT:
            default = self.place(self._defaults[data]) if data in self._defaults else -1
            return self._row(op, mask, self._slots[data], default, name=plain(data))
        fields = [self.place(arg) for arg in g.args[node]]
        if mask & POINT_MASK:
            self._remember(node)
        if op == Op.BLOCK:
            kind, options, outputs = data
            if kind == "polylog":
                self.polylogs.add(options[0])
            if kind not in self.blocks:
                self.blocks.append(kind)
            start, _ = self.span([len(options), outputs, len(fields), *options, *fields])
            fields = [self.blocks.index(kind), start, self._results]
            self._first_result[node] = self._results
            self._results += outputs
        elif op == Op.OUTPUT:
            fields.append(self._first_result[g.args[node][0]] + data)
        elif data is not None:
            fields.append(self._bit(data) if op == Op.VARIABLE else data)
        name = SIGNATURES[data.kind].meaning if op is Op.BLOCK else plain(g.names.get(node, ""))
        place = self._row(op, mask, *fields, name=name)
        if op is Op.BLOCK:
            self._keep(mask, self.rows[place])
        return place

    def _remember(self, node: int) -> None:
        """Operands that depend on a series' index alone are kept from point to point."""
        for arg in self.g.args[node]:
            self._keep(self.g.mask[arg], self.rows[self._places[arg]])

    def _keep(self, mask: int, row: Row) -> None:
        if mask.bit_count() == 1 and not mask & POINT_MASK and row.memo < 0 and row.op != Op.VARIABLE:
            row.memo, self.memos = self.memos, self.memos + 1
