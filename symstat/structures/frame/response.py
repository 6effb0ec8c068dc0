"""A structure's forces and displacements under some cases, checked."""

import contextlib
from collections.abc import Callable, Mapping, Sequence
from functools import cache, partial

import sympy
from sympy import Expr, S

from symstat.calculus.algebra.exact import TooLarge
from symstat.errors import ProblemError
from symstat.formula.model import Decide
from symstat.structures.common.integrals import s
from symstat.structures.common.profiles import require_convergence
from symstat.structures.frame import rank
from symstat.structures.frame.checks import SelfCheck
from symstat.structures.frame.fields import Fields
from symstat.structures.frame.force_method import ForceMethod
from symstat.structures.frame.geometry import warn_if_nearly_degenerate
from symstat.structures.frame.loads import Case
from symstat.structures.frame.member import Member
from symstat.structures.frame.stiffness_method import StiffnessMethod
from symstat.structures.frame.structure import Structure

#: Past these numbers of redundants and of unknown forces, nobody would follow the force method.
_MOST_REDUNDANTS, _MOST_UNKNOWNS = 18, 130
#: If one load's part of a field is longer, the field is shown in the named forces at the member's start.
_MOST_OPERATIONS = 140


class Response:
    def __init__(
        self,
        structure: Structure,
        cases: Sequence[Case],
        settles: bool = True,
        known: Mapping[int, Expr] | None = None,
    ) -> None:
        """Unless it `settles`, the cases leave out the supports' settlements. Some forces may be `known` already."""
        self.structure, self.cases, names = structure, cases, structure.names
        self.method = self._method(rank.idle(structure, cases))
        warn_if_nearly_degenerate(structure, self.method.idle)
        settled = {row: value * int(settles) for row, value in structure.settled().items()}
        moved, acting = self.method.displacements, [(case.condition, case.actions) for case in cases]

        def force(j: int) -> Expr:
            return known[j] if known and j in known else self.method.force(j)

        self.fields = Fields(structure, acting, force, lambda i: settled.get(i, moved[i]), names.let)
        self.field = cache(lambda member, name: names.nudged(self.fields.member(member, name)))
        #: By member and end: 0, or singular where a vanishing stiffness lets the rotation grow without bound.
        self.kinks: dict[tuple[Member, int], Expr] = {}
        for member in structure.members:
            self._require_convergence(member)
        SelfCheck(self.fields, cases, self.field, moved).run()

    def _method(self, idle: set[int]) -> ForceMethod | StiffnessMethod:
        structure = self.structure
        unknowns = [u for j, u in enumerate(structure.unknowns) if j not in idle]
        degree = (
            len(unknowns) - len({row for u in unknowns for row in u.column}) if idle else structure.degree
        )
        if degree <= _MOST_REDUNDANTS and len(unknowns) <= _MOST_UNKNOWNS:
            with contextlib.suppress(TooLarge):
                return ForceMethod(structure, self.cases, idle)
        return StiffnessMethod(structure, self.cases, idle)

    def _require_convergence(self, member: Member) -> None:
        structure = self.structure
        for name, tip in ((name, tip) for name, tips in member.tips.items() for tip in tips):
            self.field(member, "ux")
            if member.axis.integrator.has_quadratures or not member.axis.is_straight:
                raise ProblemError(
                    f"{tip.key} vanishes at an end, which is unsupported on a curve or where an integral has no closed form"
                )
            node = member.nodes[tip.end]
            is_held = any(u.node == node and u.along[5] != 0 for u in structure.unknowns)
            is_free = "Mz" in member.released[tip.end] or (len(structure.meeting[node]) == 1 and not is_held)
            bends = name == "Mz" and is_free and not structure.is_spatial
            kink = require_convergence(structure.work, tip, self.field(member, name), s, S(tip.end), bends)
            if kink != 0:
                self.kinks[member, tip.end] = kink

    @property
    def is_estimated(self) -> bool:
        return any(member.axis.integrator.has_quadratures for member in self.structure.members)

    def closed(
        self, compact: Callable[[Fields], Expr], decide: Decide
    ) -> Mapping[Case, tuple[Expr, Expr]] | None:
        """Each case's condition and factored part, as long as they are shorter than the steps that lead to them."""
        if not isinstance(method := self.method, ForceMethod) or method.exact is None:
            return None
        parts = {}
        try:
            for k, case in enumerate(self.cases):
                if (condition := decide(case.condition)) != 0:
                    known = partial(method.exact_force, k), partial(method.exact_displacement, k)
                    parts[case] = condition, compact(Fields(self.structure, [(S.One, case.actions)], *known))
        except TooLarge:
            return None
        is_long = any(part.has(s) and sympy.count_ops(part) > _MOST_OPERATIONS for _, part in parts.values())
        return None if is_long else parts
