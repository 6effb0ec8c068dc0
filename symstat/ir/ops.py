"""The operations of the graph and of kernels."""

from enum import StrEnum, auto


class Op(StrEnum):
    """Those up to GAP may stand in a formula's graph. The build writes them, in this order, as C's `enum ss_op`."""

    # Without operands. `data` is the fraction, the input's name, the nudge's number or the variable's bit.
    NUMBER = auto()
    PI = auto()
    INPUT = auto()
    BITS = auto()
    NUDGE = auto()
    APPROACH = auto()
    VARIABLE = auto()
    # These evaluate their operands only as they need them.
    SELECT = auto()  # condition, then, otherwise
    SUM = auto()  # variable, count, term
    BLOCK = auto()  # see blocks.py
    OUTPUT = auto()  # a block or a call; `data` is the position of the result
    # One operand.
    NEG = auto()
    ABS = auto()
    SQRT = auto()
    EXP = auto()
    EXPM1 = auto()
    LOG = auto()
    SIN = auto()
    COS = auto()
    FLOOR = auto()
    TAIL = auto()
    AT_LEAST = auto()
    ABOVE = auto()
    IS_ZERO = auto()
    KNOWN_ZERO = auto()
    ROUGHLY_ABOVE = auto()
    # Two operands, and three for GAP.
    ADD = auto()
    SUB = auto()
    MUL = auto()
    DIV = auto()
    ATAN2 = auto()
    NEEDS = auto()
    GAP = auto()
    # In kernels alone.
    COLUMN = auto()  # an array that the kernel gets; `data` is its place
    CONSTANT = auto()  # a number that the kernel gets; `data` is its place and its field
    BROADCAST = auto()  # a constant, as an array
    CALL = auto()  # a function of whole arrays; `data` names it
    SNAP = auto()  # a gap, and the extent within whose rounding it is 0
    UNLESS_WITHIN = auto()  # 0 if a <= b, and else infinite
    UNLESS_SIGNED = auto()  # 0 if a value's sign is certain for its size, and else infinite


#: Their value is 1 or 0.
TESTS = frozenset({Op.AT_LEAST, Op.ABOVE, Op.IS_ZERO, Op.KNOWN_ZERO, Op.ROUGHLY_ABOVE})
GRAPH_OPS = tuple(Op)[: list(Op).index(Op.GAP) + 1]
