"""What the classes of all kinds share."""

import html
import inspect
import typing
from typing import Any, ClassVar

from symstat.api.analysis import Analysis
from symstat.api.description import Description, describe
from symstat.api.solution import Solution
from symstat.errors import ProblemError

_CLASSES: dict[str, type["Problem"]] = {}


class _Optional:
    def __repr__(self) -> str:
        return "..."


def _signature(keys: Any) -> inspect.Signature:
    """For help() and notebooks. Python itself does not enforce it, so a wrong key gets the message that a file's does."""
    kind = inspect.Parameter
    listed = [
        kind(name, kind.KEYWORD_ONLY, default=kind.empty if name in keys.__required_keys__ else _Optional())
        for name in keys.__annotations__
    ]
    listed.sort(key=lambda parameter: parameter.default is not kind.empty)
    return inspect.Signature([kind("self", kind.POSITIONAL_ONLY), *listed])


class Problem:
    """The base of each kind's class. The arguments are the keys of a problem file.

    A number may be an expression, as text or in SymPy. Lists hold dictionaries, whose types `symstat.keys` has.
    Every kind also takes:

    title         any text
    values        defaults for the symbols, which stay symbolic in the derivation
    ranges        {symbol: [least, greatest]}: what an evaluator's certificate samples
    quantities    {name: expression}: your own results, such as "M/W" or "max.w/L"
    units         {force, length}, in which bare numbers and results stand; then "12 kN/m" or a Pint quantity is a number
    combinations  {name: {case: factor or [factor, factor]}}. Loads, moving loads and supports that settle take a
                  `case`, and a load with `pattern` acts only on the spans where it hurts
    """

    kind: ClassVar[str] = ""

    def __init_subclass__(cls, kind: str | None = None) -> None:
        if kind:
            cls.kind = kind
            _CLASSES[kind] = cls
            start = vars(cls)["__init__"]
            start.__signature__ = _signature(*typing.get_args(start.__annotations__["keys"]))

    def __init__(self, /, **keys: Any) -> None:
        if not self.kind or keys.pop("kind", self.kind) != self.kind:
            raise ProblemError("kind: use the class of that kind, or symstat.load")
        self._description = describe({"kind": self.kind, **keys})
        self.title = self._description.title

    @staticmethod
    def _of(description: Description) -> "Problem":
        problem = object.__new__(_CLASSES[description.kind])
        problem._description, problem.title = description, description.title
        return problem

    def solve(self) -> Solution:
        """Derive the closed form, and check it."""
        return Solution(self, Analysis(self._description))

    def __repr__(self) -> str:
        return f"<{type(self).__name__} {self.title!r}>" if self.title else f"<{type(self).__name__}>"

    def _repr_html_(self) -> str:
        rows = [(key, str(value)) for key, value in self._description.given.items()]
        cells = (
            f"<th>{key}</th><td style='text-align: left'>{html.escape(value[:2000])}</td>"
            for key, value in rows
        )
        return f"<table><tr>{'</tr><tr>'.join(cells)}</tr></table>"
