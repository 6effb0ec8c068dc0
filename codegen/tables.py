"""The graph as the tables that the C interpreter reads. See runtime/symstat.h."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from fractions import Fraction

from symstat.errors import BuildError
from symstat.formula.graph import COORDINATE_BITS, POINT_MASK, Graph

_CHUNK = 48


@dataclass
class Row:
    op: str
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
        self.blocks: list[str] = []
        self.memos = 0
        self._places: dict[int, int] = {}
        self._bits: dict[int, int] = {bit: bit for bit in range(COORDINATE_BITS)}
        #: The results of blocks have registers of their own, behind those of the nodes.
        self._results = 0
        self._first_result: dict[int, int] = {}

    def span(self, values: Iterable[int]) -> tuple[int, int]:
        listed = list(values)
        self.pool += listed
        return len(self.pool) - len(listed), len(listed)

    def place(self, node: int) -> int:
        if node not in self._places:
            self._places[node] = self._add(node)
        return self._places[node]

    def finish(self) -> int:
        """Settles where the results of blocks live, and returns the number of registers."""
        for row in self.rows:
            if row.op in ("block_op", "output"):
                row.fields = (*row.fields[:-1], row.fields[-1] + len(self.rows))
        return len(self.rows) + self._results

    def _row(self, op: str, mask: int, *fields: int, name: str = "") -> int:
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
            return self._row("number", 0, len(self.numbers) - 1)
        if value.denominator > 1:
            op, parts = "div", (self.g.number(value.numerator), self.g.number(value.denominator))
        else:
            high, low = divmod(value.numerator, 2**_CHUNK)
            op, parts = (
                "add",
                (self.g.node("mul", self.g.number(high), self.g.number(2**_CHUNK)), self.g.number(low)),
            )
        return self._row(op, 0, *map(self.place, parts))

    def _add(self, node: int) -> int:
        g = self.g
        op, data, mask = g.op[node], g.data[node], g.mask[node]
        if op == "number":
            return self._number(data)
        if op == "input":
            default = self.place(self._defaults[data]) if data in self._defaults else -1
            return self._row(op, mask, self._slots[data], default, name=data)
        fields = [self.place(arg) for arg in g.args[node]]
        if mask & POINT_MASK:
            self._remember(node)
        if op == "block":
            kind, options, outputs = data
            self.blocks += [kind] * (kind not in self.blocks)
            start, _ = self.span([len(options), outputs, *options, *fields])
            op, fields = "block_op", [self.blocks.index(kind), start, self._results]
            self._first_result[node] = self._results
            self._results += outputs
        elif op == "output":
            fields.append(self._first_result[g.args[node][0]] + data)
        elif data is not None:
            fields.append(self._bit(data) if op == "variable" else data)
        place = self._row(op, mask, *fields, name=g.names.get(node, ""))
        if op == "block_op":
            self._keep(mask, self.rows[place])
        return place

    def _remember(self, node: int) -> None:
        """Operands that depend on a series' index alone are kept from point to point."""
        for arg in self.g.args[node]:
            self._keep(self.g.mask[arg], self.rows[self._places[arg]])

    def _keep(self, mask: int, row: Row) -> None:
        if mask.bit_count() == 1 and not mask & POINT_MASK and row.memo < 0 and row.op != "variable":
            row.memo, self.memos = self.memos, self.memos + 1
