"""Schedules a kernel's instructions as loops over the points, with calls to functions of whole arrays between them."""

from dataclasses import dataclass

from symstat.codegen.plan import Kernel
from symstat.ir.ops import Op

#: These are at hand, and take no step.
OPERANDS = frozenset({Op.NUMBER, Op.COLUMN, Op.OUTPUT})


@dataclass(frozen=True)
class Stage:
    loop: list[int]
    #: Whether the kernel may return after the loop, as no point of the block lies in its region.
    exits: bool
    calls: list[int]


@dataclass(frozen=True)
class Schedule:
    #: What does not vary with the point.
    prologue: list[int]
    #: The last one adds to the results.
    stages: list[Stage]
    #: What one loop hands to another, or to a call, lives in an array.
    arrays: frozenset[int]


def schedule(kernel: Kernel) -> Schedule:
    code = kernel.instructions
    early = set() if kernel.live is None else {kernel.live}
    for k in reversed(range(len(code))):
        if k in early:
            early.update(code[k].args)
    stages: dict[int, int] = {}

    def place(indices: list[int], first: int) -> None:
        for k in indices:
            after = max((stages.get(arg, 0) for arg in code[k].args), default=0)
            stages[k] = after + 1 if code[k].op is Op.OUTPUT else max(after, first if code[k].args else 0)

    varying = [k for k, instruction in enumerate(code) if instruction.varies]
    place([k for k in varying if k in early], 0)
    exit_at = -1 if kernel.live is None else stages.get(kernel.live, 0)
    place([k for k in varying if k not in early], exit_at + 1)
    last = max([exit_at + 1, *stages.values()])
    uses = [(arg, stages[k], code[k].op is Op.CALL) for k in varying for arg in code[k].args]
    uses += [(root, last, False) for root in (kernel.value, kernel.size) if root is not None]
    arrays = {k for k, stage, is_called in uses if k in stages and (is_called or stages[k] != stage)}
    arrays = {k for k in arrays if code[k].op not in (Op.COLUMN, Op.CALL)}
    steps = [k for k in varying if code[k].op not in OPERANDS]
    return Schedule(
        [
            k
            for k, instruction in enumerate(code)
            if not instruction.varies and instruction.op not in OPERANDS
        ],
        [
            Stage(
                [k for k in steps if stages[k] == stage and code[k].op is not Op.CALL],
                stage == exit_at,
                [k for k in steps if stages[k] == stage and code[k].op is Op.CALL],
            )
            for stage in range(last + 1)
        ],
        frozenset(arrays | {k for k in varying if code[k].op is Op.OUTPUT}),
    )
