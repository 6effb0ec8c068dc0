"""For what has no short closed form: names that are explained in words, and tables of numbers."""

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from weakref import WeakKeyDictionary

from sympy import Dummy, Expr, Float, S, Symbol, Tuple

from symstat.calculus.workspace import Workspace
from symstat.formula.display import Labelled
from symstat.formula.model import Block, Line, Quantity
from symstat.ir.graph import POINT_MASK
from symstat.ir.targets import lower_quantity
from symstat.reference.machine import Singular
from symstat.reference.refine import Evaluation

_DIGITS, _BITS = 6, 30
#: The entries of a table share most of their work.
_EVALUATIONS: WeakKeyDictionary[Workspace, Evaluation] = WeakKeyDictionary()


def rounded(work: Workspace, value: Expr, doubt: Expr = S.Zero) -> Expr | None:
    """At the defaults, to the digits that the `doubt` leaves. None if a value is missing or it is singular there."""
    if work.missing(value) or work.lower.graph.mask[work.lower(value)] & ~POINT_MASK:
        return None
    if work not in _EVALUATIONS:
        _EVALUATIONS[work] = Evaluation(work.lower, work.numbers)
    # More precision does not help a truncated system, and would solve it again.
    evaluation, targets = (
        _EVALUATIONS[work],
        [lower_quantity(work.lower, "", Quantity("", e), ()) for e in (value, doubt)],
    )
    try:
        ball, spread = (evaluation.roughly(target, {}, _BITS) for target in targets)
        if doubt == 0 and not ball.rad() * 2**24 < abs(ball):
            ball = evaluation.refine(targets[0], {}, _BITS).ball
    except Singular:
        return None
    number, error = float(ball.mid()), float(ball.rad()) + abs(float(spread.mid()))
    if not math.isfinite(number + error):
        return None
    if abs(number) <= 10 * error:
        return S.Zero
    return Float(
        number, min(_DIGITS, int(math.log10(abs(number) / error))) if error > 1e-9 * abs(number) else _DIGITS
    )


def row(label: str, names: Sequence[Expr | str], numbers: Sequence[Expr | None]) -> list[Line]:
    """One line of a table, or none if a number cannot be had."""
    if None in numbers or not numbers:
        return []
    symbols = [Symbol(name) if isinstance(name, str) else name for name in names]
    left, right = (part[0] if len(part) == 1 else Tuple(*part) for part in (symbols, numbers))
    return [Line(Labelled(label, left), right)]


def table_row(work: Workspace, label: str, entries: Mapping[Expr | str, Expr]) -> list[Line]:
    return row(label, list(entries), [rounded(work, value) for value in entries.values()])


def in_words(names: Expr | str | Sequence[Expr], words: str) -> Line:
    if not isinstance(names, Expr | str):
        names = names[0] if len(names) == 1 else Tuple(*names)
    return Line(names, Symbol(words))


def require_as(work: Workspace, value: Expr, message: str, shown: Callable[[], Expr]) -> None:
    """Assumes that a value is positive which would tell people nothing. They read the comparison `shown`."""
    count = len(work.assumptions)
    work.require(value, ">", message)
    work.assumptions[count:] = [replace(assumption, shown=shown) for assumption in work.assumptions[count:]]


def explained(work: Workspace, names: Sequence[str], lines: Callable[..., Sequence[Line]]) -> list[Dummy]:
    """Names for a `shown` form alone, which no reader can evaluate. `lines` takes them, and says what they are."""
    block = Block("explained", (), (), 0, shown=lambda: lines(*symbols))
    symbols: list[Dummy] = work.sheet.outputs(block, names)
    return symbols


def amplitudes(
    work: Workspace,
    values: Mapping[str, Expr],
    words: str,
    label: str,
    first: Callable[[Expr], Expr] = lambda value: value,
) -> list[Expr]:
    """Names in place of long values, which are explained by `words` and by the numbers of a `first` harmonic."""
    kept = {name: value for name, value in values.items() if value != 0}

    def lines(*names: Expr) -> list[Line]:
        numbers = {name: first(value) for name, value in zip(names, kept.values(), strict=True)}
        return [in_words(names, words), *table_row(work, label, numbers)]

    named = dict(zip(kept, explained(work, list(kept), lines), strict=True))
    return [named.get(name, S.Zero) for name in values]
