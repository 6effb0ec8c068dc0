"""The members that carry moving loads, from left to right."""

import itertools
from collections.abc import Iterator, Sequence

from sympy import Expr, S

from symstat.calculus.algebra.exact import is_zero, tidy
from symstat.errors import ProblemError
from symstat.formula.nodes import AtLeast, Gap
from symstat.structures.frame.loads import Case, Loading, impulse
from symstat.structures.frame.vectors import ZERO, Y, Z, scaled


class Path:
    """`stations` are the x of the members' ends."""

    def __init__(self, loading: Loading, names: Sequence[str]) -> None:
        self.loading, self.structure, self.work = loading, loading.structure, loading.work
        spans = []
        for member in (self.structure.member("moving.path", name) for name in names):
            sign = self.structure.names.kept_sign(
                member.axis.chord[0], f"the direction of member {member.label}"
            )
            if not sign or len(member.axis.ranges([member.axis.upright], S.Zero, S.One)) > 1:
                raise ProblemError(f"moving.path: member {member.label} is vertical or overhangs")
            left, right = [self.structure.nodes[node][0] for node in member.nodes][::sign]
            spans.append((left, right, member))
        firsts = [span for span in spans if not any(self._meet(span[0], other[1]) for other in spans)]
        chain = firsts[:1]
        while chain and (following := [span for span in spans if self._meet(span[0], chain[-1][1])]):
            chain.append(following[0])
        if len(chain) != len(spans):
            raise ProblemError(
                "moving.path: its members must cover one interval of x, without a gap or an overlap"
            )
        for (_, right, _), (left, _, _) in itertools.pairwise(chain):
            self.work.require(tidy(right - left), "==", "moving.path has a gap or an overlap")
        self.members, self.stations = [span[2] for span in chain], [chain[0][0], *(span[1] for span in chain)]

    def _meet(self, a: Expr, b: Expr) -> bool:
        return is_zero(a - b) or self.work.sign(a - b) == 0

    def wheel(self, x: Expr, value: Expr) -> Iterator[Case]:
        """A case for each member that it may stand on."""
        extent = self.stations[-1] - self.stations[0]
        wrench = (*scaled(-value, Z if self.structure.is_spatial else Y), *ZERO)
        passed = [AtLeast(Gap(x, station, extent)) for station in self.stations[:-1]]
        short = [*(1 - test for test in passed[1:]), AtLeast(Gap(self.stations[-1], x, extent))]
        for member, begun, unfinished in zip(self.members, passed, short, strict=True):
            case, at = Case(begun * unfinished), member.axis.section_at(x - member.origin[0])
            self.loading.apply("moving.path", case, member, impulse(member, at, wrench))
            yield case
