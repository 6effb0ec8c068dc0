"""A solved problem from the inside: its quantities, their reference values and their evaluators.

Commands and reports work with this. Users hold a Solution, which shows a small part of it.
"""

import math
import warnings
from collections.abc import Sequence
from functools import cached_property
from typing import TYPE_CHECKING, Any

from sympy import Expr

from symstat.api.description import Description, describe_text
from symstat.api.units import Units
from symstat.calculus.workspace import Workspace
from symstat.derived.catalogue import Catalogue
from symstat.errors import ProblemError, SymstatWarning, UnknownQuantityError, suggestion
from symstat.files.text import read_problem
from symstat.formula.model import Quantity
from symstat.ir.graph import exclusive
from symstat.ir.targets import Check, Target, lower_checks, lower_quantity

if TYPE_CHECKING:
    from symstat.codegen.verify.samples import Subject


class Analysis:
    def __init__(self, description: Description) -> None:
        self.description, family = description, description.family
        with exclusive():
            self.work = Workspace(family.coordinates, description.parameters, description.values)
            symbols = [name for name in description.symbols if name not in description.dimensions.reserved]
            self.catalogue = Catalogue(
                family, description.spec, self.work, description.quantities, description.loading, symbols
            )
            self.units = Units(description.dimensions, self.catalogue)
        self.derivation = self.catalogue.derivation
        #: Whether there are wheels, patterns or combinations, so that `upper.Q` and `lower.Q` differ from Q.
        self.has_envelopes = self.catalogue.has_envelopes
        #: The default quantities. Other valid names resolve on demand.
        self.names = self.catalogue.names
        #: The coordinates and the symbols.
        self.inputs = (*family.coordinates, *self.work.symbols)
        #: What holds for all quantities.
        self.assumptions = tuple(self.work.assumptions)
        self.ranges = {name: self._range(name, *limits) for name, limits in description.ranges.items()}
        self.warnings = (*description.warnings, *self.work.warnings)
        self._targets: dict[str, Target] = {}
        for message in self.warnings:
            warnings.warn(message, SymstatWarning, stacklevel=3)

    @classmethod
    def of_file(cls, path: str) -> "Analysis":
        return cls(describe_text(read_problem(path)))

    def __reduce__(self) -> tuple[Any, ...]:
        return Analysis, (self.description,)

    def _range(self, name: str, *limits: Expr) -> tuple[float, float]:
        if missing := [symbol for limit in limits for symbol in self.work.missing(limit)]:
            raise ProblemError(f"ranges.{name}: '{missing[0]}' has no value")
        low, high = map(self.work.trial, limits)
        if not -math.inf < low <= high < math.inf:
            raise ProblemError(f"ranges.{name}: expected [least, greatest]")
        return low, high

    def quantity(self, name: Any) -> Quantity:
        with exclusive():
            if not isinstance(name, str) or (quantity := self.catalogue.get(name)) is None:
                raise UnknownQuantityError(f"unknown quantity '{name}'{suggestion(name, self.names)}")
            return quantity

    def __contains__(self, name: object) -> bool:
        try:
            self.quantity(name)
        except UnknownQuantityError:
            return False
        return True

    @cached_property
    def _checks(self) -> tuple[Check, ...]:
        return lower_checks(self.work.lower, self.assumptions)

    def target(self, name: str) -> Target:
        """A quantity as nodes of the graph."""
        with exclusive():
            quantity = self.quantity(name)
            if name not in self._targets:
                self._targets[name] = lower_quantity(self.work.lower, name, quantity, self._checks)
            return self._targets[name]

    def subject(self, names: Sequence[str]) -> "Subject":
        from symstat.api.assumptions import screen_of
        from symstat.codegen.verify.samples import Subject

        # A graph of its own makes the generated source independent of what was evaluated before.
        work = self.work
        with exclusive():
            lower = work.lower.fresh()
            checks = lower_checks(lower, self.assumptions)
            targets = [
                lower_quantity(lower, name, self.quantity(name), checks, compiling=True) for name in names
            ]
            return Subject(
                lower,
                targets,
                self.inputs,
                work.defaults,
                self.ranges,
                work.stand_ins,
                self.names,
                self.warnings,
                [load.name for load in self.derivation.loads],
                screen_of(work, lower, self.assumptions),
            )
