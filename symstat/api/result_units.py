"""The units in which results are shown: the problem's, or those that were asked for."""

import re
from collections.abc import Mapping

from sympy import Expr, S

from symstat.api.analysis import Analysis
from symstat.errors import DomainError, suggestion


class ResultUnits:
    def __init__(self, analysis: Analysis, wanted: Mapping[str, str] | None = None) -> None:
        """`wanted` is by a quantity's name, or by the last word of several: uy serves node.B.uy and max.member.AB.uy."""
        self.analysis, self._units, self._wanted = analysis, analysis.units, dict(wanted or {})
        self.system = analysis.units.system
        for key, unit in self._wanted.items():
            meant = [name for name in analysis.names if name.rpartition(".")[2] == key]
            if not meant and key not in analysis:
                raise DomainError(
                    f"a unit is given for the unknown quantity '{key}'{suggestion(key, analysis.names)}"
                )
            for name in meant or [key]:
                self._units.factor(name, unit)

    def _asked(self, name: str) -> str | None:
        return self._wanted.get(name) or self._wanted.get(name.rpartition(".")[2])

    def label(self, name: str) -> str:
        return self._asked(name) or self._units.label(name)

    def exact_factor(self, name: str) -> Expr:
        return self._units.factor(name, unit) if (unit := self._asked(name)) else S.One

    def factor(self, name: str) -> float:
        return float(self.exact_factor(name))

    def of_input(self, name: str) -> str:
        return self._units.label(name, is_input=True)

    def of_dimension(self, dimension: str) -> str:
        """Of one that is written in F and L."""
        if not (system := self.system):
            return ""
        return re.sub("[FL]", lambda base: system.force if base[0] == "F" else system.length, dimension)
