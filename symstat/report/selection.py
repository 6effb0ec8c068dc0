"""Which of a problem's quantities and formulas a reader wants to see first."""

import re
from collections.abc import Iterable, Sequence

from sympy import Expr

from symstat.api.analysis import Analysis
from symstat.api.formulas import Formulas
from symstat.formula import printing
from symstat.formula.display import Passage

_OF_PLATES = r"slope_.|V[xyr]|(marcus\d*|frame)\..*"
#: For each kind, the default quantities that are shown only when they are named.
_MINOR = {
    "plate": _OF_PLATES,
    "circular-plate": _OF_PLATES,
    "triangular-plate": _OF_PLATES,
    "frame": r"(member|node)\..*\.(rotation|twist|r[xyz])",
    "folded-plate": r"node\..*\.ux|mode\..*",
    "barrel-shell": r"(barrel\.\d+\.)?(u[xy]|v|w|rotation|Mx|Mxphi|Qx|Qphi)|edge\..*\.(u[xyz]|rotation)",
}
_MOST_FORMULAS, _MOST_MISSES, _LONG_ASSUMPTION = 10, 3, 60
#: They are shown, but not worked or broken down.
ANGLES = ("slope", "rotation", "twist_rate")
_OF_A_PART = re.compile(r"(?:member|node|plate|barrel|edge)\.[^.]+\.(\w+)|(corner|warping|sectorial)\.\w+")


def main_quantities(analysis: Analysis) -> tuple[str, ...]:
    """Empty if it is all of them, as their evaluator then serves other commands too."""
    minor, own = _MINOR.get(analysis.description.kind, ""), own_quantities(analysis)
    if analysis.has_envelopes:  # theirs take long to search, and nothing is designed for them
        minor = "|".join([minor, *ANGLES])
    names = tuple(name for name in analysis.names if name in own or not re.fullmatch(minor, name))
    return names if names != analysis.names else ()


def own_quantities(analysis: Analysis) -> set[str]:
    return set(analysis.description.quantities)


def group_of(name: str) -> str:
    """The same result in all members, nodes or barrels is one group: member.AB.M is in M."""
    return found[1] or found[2] if (found := _OF_A_PART.fullmatch(name)) else name


def length(passage: Passage) -> int:
    return sum(len(printing.text(line.right)) for line in (*passage.lines, *passage.where))


def with_short_formulas(formulas: Formulas, names: Iterable[str], longest: int) -> list[str]:
    """It takes seconds to find that a formula is long, so it gives up after a few, and tries no approximation."""
    short, misses = list[str](), 0
    for name in names:
        quantity = formulas.analysis.quantity(name)
        if quantity.estimated or quantity.digits < 12 or (misses >= _MOST_MISSES and quantity.coordinates):
            continue
        if length(formulas.passage(name)) < longest:
            short.append(name)
        else:
            misses += 1
        if len(short) == _MOST_FORMULAS or misses == 2 * _MOST_MISSES:
            break
    return short


def short_assumptions(formulas: Formulas) -> tuple[Sequence[Expr], str]:
    """With a word on the others."""
    short = [a for a in formulas.assumptions if len(printing.text(a)) < _LONG_ASSUMPTION]
    others = len(formulas.assumptions) - len(short)
    return short, f"and {others} more, which symstat derive prints" if others else ""
