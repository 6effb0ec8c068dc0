"""Prints the kernels as Cython."""

import re
from collections import Counter
from collections.abc import Iterator, Sequence
from fractions import Fraction

from symstat import __version__
from symstat.codegen.backends.text import templates, wrapped
from symstat.codegen.passes.loops import schedule
from symstat.codegen.plan import Call, Constant, Kernel, Plan, Term
from symstat.ir.describe import describe
from symstat.ir.ops import Op

_FORMS = {
    Op.ADD: "{} + {}",
    Op.SUB: "{} - {}",
    Op.MUL: "{} * {}",
    Op.DIV: "{} / {}",
    Op.NEG: "-{}",
    Op.BROADCAST: "{}",
    Op.ABS: "fabs({})",
    Op.SQRT: "sqrt({})",
    Op.FLOOR: "floor({})",
    Op.EXP: "ss_exp_of({})",
    Op.SELECT: "ss_pick({}, {}, {})",
    Op.AT_LEAST: "ss_at_least({})",
    Op.ABOVE: "ss_above({})",
    Op.IS_ZERO: "ss_is_zero({})",
    Op.SNAP: "ss_snap({}, {})",
    Op.UNLESS_WITHIN: "ss_unless_within({}, {})",
    Op.UNLESS_SIGNED: "ss_unless_signed({}, {})",
}
_ARGUMENTS = "int count, const ss_constant* c, Columns inputs, Results total, Results size"
_LISTED_CONSTANTS = 24


def print_cython(plan: Plan) -> str:
    users: dict[int | None, Term] = {}
    for term in reversed(plan.terms):
        users |= {term.kernel: term, term.unchecked: term}
    names = kernel_names(plan)
    return (
        templates()
        .get_template("_native.pyx.jinja")
        .render(
            version=__version__,
            quantities=[q.target.name for q in plan.quantities],
            polylogs=polylog_orders(plan),
            names=names,
            functions=[
                [*(f"# {line}" for line in _formula(plan, users[k])), *_Function(kernel).lines(name)]
                for k, (name, kernel) in enumerate(zip(names, plan.kernels, strict=True))
            ],
        )
    )


def polylog_orders(plan: Plan) -> list[int]:
    calls = (i.data for kernel in plan.kernels for i in kernel.instructions)
    return sorted({call.order for call in calls if isinstance(call, Call)} - {0})


def _identifier(text: str) -> str:
    for sign, word in ((">=", " from "), (">", " past "), ("1 - ", " not "), ("==", " at ")):
        text = text.replace(sign, word)
    name = re.sub(r"[\W_]+", "_", text, flags=re.ASCII).strip("_")[:48].rstrip("_")
    return name if name[:1].isalpha() else f"v_{name}".rstrip("_")


def kernel_names(plan: Plan) -> list[str]:
    """For the quantity and the region of the first term that uses each."""
    stems: dict[int | None, str] = {}
    for term in plan.terms:
        region = "" if term.guard == plan.graph.one else f" where {describe(plan.graph, term.guard, 3)}"
        role = "term" if term.constants or term.sources else "sweep"
        stem = _identifier(f"{term.subject} {'series' if term.variable is not None else role}{region}")
        stems.setdefault(term.kernel, stem)
        stems.setdefault(term.unchecked, f"{stem}_unchecked")
    counts, names = Counter[str](), []
    for stem in (stems[k] for k in range(len(plan.kernels))):
        counts[stem] += 1
        names.append(f"{stem}_{counts[stem]}")
    return names


def _formula(plan: Plan, term: Term) -> Iterator[str]:
    g = plan.graph
    yield from wrapped(f"{_identifier(term.subject)} += {describe(g, term.node, 120)}")
    if term.guard != g.one:
        yield from wrapped(f"  where {describe(g, term.guard)}")
    for k, node in enumerate(term.constants[:_LISTED_CONSTANTS]):
        yield from wrapped(f"  c[{k}] = {describe(g, node, 16)}")


class _Function:
    def __init__(self, kernel: Kernel) -> None:
        self.kernel, self.code, self.schedule = kernel, kernel.instructions, schedule(kernel)
        values = {kernel.value}
        for k in reversed(range(len(self.code))):
            if k in values:
                values.update(self.code[k].args)
        # A number after the name keeps it apart from every other name, and from the words of C and Cython.
        self.names = [
            f"{_identifier(kernel.names[k])}_{k}"
            if k in kernel.names
            else f"{'v' if k in values else 's'}{k}"
            for k in range(len(self.code))
        ]
        self.results = {(i.args[0], i.data): k for k, i in enumerate(self.code) if i.op is Op.OUTPUT}

    def operand(self, k: int) -> str:
        op, _, data, _ = self.code[k]
        if op is Op.NUMBER:
            assert isinstance(data, Fraction)
            return repr(float(data)) if data >= 0 else f"({float(data)!r})"
        return f"{self.names[k]}[i]" if op is Op.COLUMN or k in self.schedule.arrays else self.names[k]

    def assignment(self, k: int) -> str:
        op, args, data, _ = self.code[k]
        if isinstance(data, Constant):
            return f"{self.names[k]} = c[{data.place}].{data.member}"
        return f"{self.operand(k)} = {_FORMS[op].format(*map(self.operand, args))}"

    def call(self, k: int) -> str:
        call = self.code[k].data
        assert isinstance(call, Call)
        table = [f"POLYLOG_{call.order}"] if call.order else []
        results = (self.results.get((k, n)) for n in range(call.results))
        arrays = [self.names[arg] for arg in self.code[k].args]
        arrays += [
            f"unused_{n}" if result is None else self.names[result] for n, result in enumerate(results)
        ]
        return f"{call.function}({', '.join(['count', *table, *arrays])})"

    def declarations(self) -> Iterator[str]:
        plan = self.schedule
        yield "cdef int i"
        if self.kernel.live is not None:
            yield "cdef long live = 0"
        for k, instruction in enumerate(self.code):
            if instruction.op is Op.COLUMN:
                yield f"cdef const double* {self.names[k]} = inputs[{instruction.data}]"
        scalars = [
            k for k in (*plan.prologue, *(k for s in plan.stages for k in s.loop)) if k not in plan.arrays
        ]
        calls = [(k, i.data) for k, i in enumerate(self.code) if isinstance(i.data, Call)]
        unused = {
            f"unused_{n}" for k, call in calls for n in range(call.results) if (k, n) not in self.results
        }
        yield from _declared("double", [self.names[k] for k in scalars])
        yield from _declared("Block", [*(self.names[k] for k in sorted(plan.arrays)), *sorted(unused)])

    def body(self) -> Iterator[str]:
        kernel = self.kernel
        yield from map(self.assignment, self.schedule.prologue)
        for stage in self.schedule.stages:
            loop = list(map(self.assignment, stage.loop))
            if stage.exits and kernel.live is not None:
                loop.append(f"live += {self.operand(kernel.live)} != 0")
            if stage is self.schedule.stages[-1]:
                loop += self.sums()
            if loop:
                yield "for i in range(count):"
                yield from (f"    {line}" for line in loop)
            if stage.exits:
                yield "if not live:"
                if kernel.before is not None:
                    yield f"    memcpy(total, {self.names[kernel.before]}, count * sizeof(double))"
                yield "    return"
            yield from map(self.call, stage.calls)

    def sums(self) -> Iterator[str]:
        value, size, before = self.kernel.value, self.kernel.size, self.kernel.before
        if before is not None:
            yield f"total[i] = {self.operand(before)} + {self.operand(value)}"
        elif size is not None:
            yield f"total[i] += {self.operand(value)}"
            yield f"size[i] += {self.operand(size)}"

    def lines(self, name: str) -> list[str]:
        head = f"cdef Dispatched {name}({_ARGUMENTS}) noexcept nogil:"
        return [head, *(f"    {line}" for line in (*self.declarations(), *self.body()))]


def _declared(kind: str, names: Sequence[str]) -> Iterator[str]:
    return (f"cdef {kind} {', '.join(names[k : k + 12])}" for k in range(0, len(names), 12))
