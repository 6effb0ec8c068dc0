"""For people: the closed form of the candidate that governs an extreme at the defaults."""

import itertools
import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import sympy
from sympy import Expr, Rational, Symbol

from symstat.calculus.algebra.exact import tidy
from symstat.calculus.rebinding import Rebinding
from symstat.calculus.simplify.derived import low_roots
from symstat.calculus.workspace import Workspace
from symstat.formula.display import NearDefaults, plain
from symstat.formula.model import Quantity

_MOST_OPERATIONS = 400
#: Steps off a jump, as shares of the position's and the section's range. Both sides are tried.
_STEPS = list(
    itertools.product(
        (0, Rational(1, 10**9), Rational(-1, 10**9)), (0, Rational(1, 10**6), Rational(-1, 10**6))
    )
)


@dataclass(frozen=True)
class Candidates:
    position: Symbol
    breaks: Sequence[Expr]
    #: Where the section may be, perhaps in terms of the position; none if it is not searched for.
    sections: Sequence[Expr]


def governing(
    work: Workspace, quantity: Quantity, candidates: Candidates, found: Sequence[Expr]
) -> Sequence[Expr]:
    """The value, the position and the section that the search has `found`, in closed form if they have one."""
    if not quantity.shown or work.missing(found[0]):
        return found
    closed = next(_Governing(work, quantity, candidates, *found).forms(), ())
    return [*map(NearDefaults, closed), *found[len(closed) :]]


class _Governing:
    def __init__(
        self,
        work: Workspace,
        quantity: Quantity,
        candidates: Candidates,
        value: Expr,
        position: Expr,
        section: Expr,
    ) -> None:
        self.work, self.quantity, self.candidates = work, quantity, candidates
        self.value, self.position, self.section = value, position, section
        places = [work.trial(place) for place in candidates.breaks]
        self.extent = Rational(max(places) - min(places))

    def _agree(self, a: Expr, b: Expr) -> bool:
        return not self.work.missing(a - b) and self.work.trial(a - b) == 0

    def forms(self) -> Iterator[tuple[Expr, ...]]:
        """The value, the position and the section, from each branch that gives the search's results."""
        a, along = self.candidates.position, self.quantity.coordinates
        at = Rebinding(self.work.sheet, {a: self.position})
        sections = [s for s in self.candidates.sections if self._agree(at(s), self.section)]
        if math.isnan(self.work.trial(self.position)) or (self.candidates.sections and not sections):
            return
        for section, (step, aside) in itertools.product(sections or [None], _STEPS):
            on = {} if section is None else {along[0].symbol: section}
            near = {a: self.position + aside * self.extent}
            near |= {x: place.xreplace(near) + step * along[0].end for x, place in on.items()}
            if (branch := self._branch(near)) is not None:
                branch = tidy(branch.xreplace(on))
                if self._agree(at(branch), self.value) and (position := self._position(branch)) is not None:
                    yield tuple(tidy(e.xreplace({a: position})) for e in (branch, a, *on.values()))

    def _branch(self, near: dict[Symbol, Expr]) -> Expr | None:
        """The formula that holds there, if it is explicit in the position and short enough to read."""
        there, work = Rebinding(self.work.sheet, near), self.work

        def decide(condition: Expr) -> Expr:
            return work.decide(there(condition))

        assert self.quantity.shown
        form = plain(self.quantity.shown(decide), decide)
        while hidden := [name for name in form.atoms(sympy.Dummy) if there(name) != name]:
            definitions = [work.sheet.definitions[name] for name in hidden]
            if sympy.count_ops(form) > _MOST_OPERATIONS or not all(isinstance(d, Expr) for d in definitions):
                return None
            form = form.xreplace(
                {name: plain(d, decide) for name, d in zip(hidden, definitions, strict=True)}
            )
        return None if form.has(sympy.Piecewise) or sympy.count_ops(form) > _MOST_OPERATIONS else form

    def _position(self, branch: Expr) -> Expr | None:
        """A break, or a root of a factor of the slope that is linear or quadratic."""
        a, places = self.candidates.position, list(self.candidates.breaks)
        for factor in sympy.Mul.make_args(tidy(branch.diff(a))):
            places += low_roots(factor.as_base_exp()[0], a)
        return next((place for place in places if self._agree(place, self.position)), None)
