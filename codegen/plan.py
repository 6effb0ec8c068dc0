"""What the passes hand to the back ends: kernels, the terms that use them, and each quantity's routes."""

from collections.abc import Hashable, Mapping, Sequence
from dataclasses import dataclass, field
from enum import StrEnum
from typing import NamedTuple

from symstat.constants import COORDINATES
from symstat.ir.graph import Graph
from symstat.ir.ops import Op
from symstat.ir.targets import Target


class Function(StrEnum):
    """The functions of whole arrays, by their names in runtime/c/kernel.h."""

    EXP = "ss_exp"
    FADING = "ss_fading"
    EXPM1 = "ss_expm1"
    LOG = "ss_log"
    SINCOS = "ss_sincos"
    ATAN2 = "ss_atan2"
    POLYLOG = "ss_polylog"


class Call(NamedTuple):
    function: Function
    results: int = 1
    #: Of a polylogarithm.
    order: int = 0


class Constant(NamedTuple):
    place: int
    #: A member of `ss_constant`.
    member: str


class Instruction(NamedTuple):
    op: Op
    #: Earlier instructions.
    args: tuple[int, ...]
    data: Hashable
    #: Whether it differs from point to point.
    varies: bool


@dataclass(frozen=True)
class Kernel:
    """Adds one term of a quantity for a block of points. Kernels with the same instructions are equal."""

    instructions: tuple[Instruction, ...]
    value: int
    #: What the value would be if nothing cancelled. An unchecked kernel has none, and adds to the column `before`.
    size: int | None
    before: int | None
    #: Not 0 at the points where the term may apply. A block without such a point is left at once.
    live: int | None
    #: The derivation's names for some of the instructions.
    names: Mapping[int, str] = field(compare=False)


@dataclass(frozen=True)
class Term:
    """A kernel with its constants: one row of them, or one for each value of a series' index."""

    kernel: int
    #: The same without sizes: see passes/monotone.py.
    unchecked: int | None
    #: Nodes of the formula's graph: the condition on the parameters, the series' index and count, and the constants.
    active: int
    variable: int | None
    count: int
    constants: tuple[int, ...]
    #: A sum, or the complement of a coordinate's place.
    sources: tuple[int, ...]
    #: For comments: the quantity that first needed it, what it computes, and where.
    subject: str
    node: int
    guard: int


class Routes(NamedTuple):
    """Sums of terms. `hoisted` serves points that share their parameters, and `sweep` takes every input as an array."""

    hoisted: int | None
    sweep: int | None


class TablePair(NamedTuple):
    """For a grid: two sums whose terms are kept apart by their index, and the axis along which the second runs."""

    waving: int
    decaying: int
    axis: int


@dataclass(frozen=True)
class QuantityPlan:
    target: Target
    value: Routes
    violations: Routes
    #: The start and the end of each axis, if a point between them passes all checks.
    box: Sequence[int]
    #: The jumps along a single axis.
    marks: Sequence[int]
    #: The starts and the ends of the axes, as sums that take arrays.
    sweep_ends: Sequence[int]
    products: Sequence[TablePair]
    #: Whether runtime/c/lanes.c can take points that each have their own parameters.
    in_lanes: bool
    #: A condition that chooses between two series.
    fork: int | None
    #: The loads that it is linear in, and whether it is zero where they all are.
    loads: Sequence[str]
    is_proportional: bool


class Default(NamedTuple):
    node: int
    #: The sum that gives it for arrays, unless it is a plain number.
    sweep: int | None


@dataclass(frozen=True)
class Plan:
    graph: Graph
    coordinates: Sequence[str]
    #: The place of each input.
    slots: Mapping[str, int]
    #: Each after those that it is written in.
    defaults: Mapping[str, Default]
    quantities: Sequence[QuantityPlan]
    kernels: Sequence[Kernel]
    terms: Sequence[Term]
    #: The terms of each sum.
    sums: Sequence[Sequence[int]]

    @property
    def slot_count(self) -> int:
        return max(COORDINATES, *(slot + 1 for slot in self.slots.values()), 0)
