"""A quantity with its derivatives, shaped for optimisers."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from sympy import Symbol

from symstat.api.doubles import Doubles
from symstat.api.formulas import Formulas
from symstat.errors import DomainError, suggestion


class Gradient:
    """`f(point, **inputs)` gives the value and an array of its derivatives, as `minimize(f, x0, jac=True)` asks.

    `point` has a number or an array for each of the inputs `by`. Defaults that are written in these follow them.
    """

    def __init__(self, formulas: Formulas, name: str, by: Sequence[str]) -> None:
        analysis = formulas.analysis
        analysis.quantity(name)
        self.by = (by,) if isinstance(by, str) else tuple(map(str, by))
        for each in self.by:
            if each not in analysis.inputs or self.by.count(each) > 1:
                raise DomainError(
                    f"'{each}' is no input, or is named twice{suggestion(each, analysis.inputs)}"
                )
        subject = name if "(" in name else f"{name}()"
        self._formulas, self._name, self._subject = formulas, name, subject
        #: For each set of further inputs that are given, and so follow no default: the names and their values.
        self._built: dict[frozenset[str], tuple[list[str], Doubles]] = {}
        self._followers = {key for key, value in analysis.work.defaults.items() if value.free_symbols}
        self._build(frozenset())

    def _build(self, held: frozenset[str]) -> tuple[list[str], Doubles]:
        names = [self._name, *(self._total(each, {*held, *self.by}) for each in self.by)]
        return self._built.setdefault(held, (names, Doubles(self._formulas, names, compiled=True)))

    def _total(self, by: str, held: set[str]) -> str:
        speeds = {by: "1"}
        for name, default in self._formulas.analysis.work.defaults.items():
            moving = [other for other in speeds if default.has(Symbol(other))]
            if name not in held and moving:
                written = str(default).replace("Abs(", "abs(").replace("Max(", "max(").replace("Min(", "min(")
                speeds[name] = " + ".join(
                    f"partial({written}, {other})*({speeds[other]})" for other in moving
                )
        return " + ".join(
            f"partial({self._subject}, {name})*({speed})".removesuffix("*(1)")
            for name, speed in speeds.items()
        )

    def __call__(self, point: Any, /, **inputs: Any) -> tuple[Any, Any]:
        values = point.tolist() if isinstance(point, np.ndarray) and point.ndim < 2 else point
        values = values if hasattr(values, "__len__") else [values]
        if len(values) != len(self.by) or not inputs.keys().isdisjoint(self.by):
            raise DomainError(f"the point must give {', '.join(self.by)}, and the keywords other inputs")
        held = frozenset(self._followers.intersection(inputs))
        names, doubles = self._built.get(held) or self._build(held)
        inputs.update(zip(self.by, values, strict=True))
        value, *slopes = doubles.values(names, inputs).values()
        return value, np.array(slopes)
