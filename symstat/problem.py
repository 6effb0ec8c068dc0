"""A described structure, from a file or from Python."""

import html
import importlib
import os
from collections.abc import Mapping
from typing import TYPE_CHECKING, Any, ClassVar

import sympy

from symstat.errors import ProblemError, suggestion
from symstat.files import problem as shared
from symstat.files.expressions import Reader
from symstat.files.schema import Reading, validate
from symstat.files.text import read_problem
from symstat.structures import KINDS

if TYPE_CHECKING:
    from symstat.solution import Solution
    from symstat.structures.base import Derivation

_CLASSES: dict[str, type["Problem"]] = {}


class Problem:
    """The base of each kind's class. The arguments are the keys of a problem file."""

    kind: ClassVar[str] = ""

    def __init_subclass__(cls, kind: str | None = None) -> None:
        if kind:
            cls.kind = kind
            _CLASSES[kind] = cls

    def __init__(self, /, **keys: Any) -> None:
        if not self.kind or keys.pop("kind", self.kind) != self.kind:
            raise ProblemError("kind: use the class of that kind, or symstat.load")
        self._family: type[Derivation] = importlib.import_module(
            f"symstat.structures.{KINDS[self.kind]}"
        ).Solved
        self._given = dict(keys)
        shared.check_format(keys.pop("format", shared.FORMAT))
        self.title = keys.pop("title", "")
        if not isinstance(self.title, str):
            raise ProblemError("title: expected text")
        values, ranges = keys.pop("values", {}), keys.pop("ranges", {})
        context = Reading(Reader(forgiving=True), (*self._family.coordinates, *self._family.reserved))
        self._spec = validate(self._family.keys, keys, context)
        used = list(context.reader.symbols)
        self._values = shared.read_values(values, context)
        self._ranges = shared.read_ranges(ranges, context)
        self._warnings = sorted(shared.unused_values(self._values, used, self._family.keys.model_fields))
        #: Each name, with the caller's own Symbol for it.
        self._symbols = context.reader.symbols
        self._parameters = [name for name in self._symbols if name not in context.reserved]
        #: What the cache knows this problem by.
        self._text = f"{self.kind} {sympy.srepr(_as_data((self._spec, self._values, self._ranges)))}"

    def solve(self) -> "Solution":
        """Derive the closed form, and check it."""
        from symstat.solution import Solution

        return Solution(self)

    def __reduce__(self) -> tuple[Any, ...]:
        return _from_keys, ({"kind": self.kind, **self._given},)

    def __repr__(self) -> str:
        return f"<{type(self).__name__} {self.title!r}>" if self.title else f"<{type(self).__name__}>"

    def _repr_html_(self) -> str:
        rows = [(key, str(value)) for key, value in {"kind": self.kind, **self._given}.items()]
        cells = (
            f"<th>{key}</th><td style='text-align: left'>{html.escape(value[:2000])}</td>"
            for key, value in rows
        )
        return f"<table><tr>{'</tr><tr>'.join(cells)}</tr></table>"


class Beam(Problem, kind="beam"):
    """A straight beam. See docs/beams.md for its keys."""


class Plate(Problem, kind="plate"):
    """A rectangular plate. See docs/plates.md for its keys."""


class Section(Problem, kind="section"):
    """A cross-section. See docs/sections.md for its keys."""


class Torsion(Problem, kind="torsion"):
    """A member in warping torsion. See docs/beams.md for its keys."""


class Wall(Problem, kind="wall"):
    """A deep beam in plane stress. See docs/beams.md for its keys."""


class Equation(Problem, kind="equation"):
    """A linear boundary-value problem with constant coefficients. See docs/formulas.md for its keys."""


class Frame(Problem, kind="frame"):
    """A plane frame, arch or truss, or a space truss. See docs/frames.md for its keys."""


class CircularPlate(Problem, kind="circular-plate"):
    """A circular or annular plate. See docs/plates.md for its keys."""


class TriangularPlate(Problem, kind="triangular-plate"):
    """A pinned equilateral plate. See docs/plates.md for its keys."""


class FoldedPlate(Problem, kind="folded-plate"):
    """A prismatic member whose open section may change its shape. See docs/folded-plates.md for its keys."""


class BarrelShell(Problem, kind="barrel-shell"):
    """A roof of circular cylindrical barrels. See docs/shells.md for its keys."""


class Formula(Problem, kind="formula"):
    """Any expressions, each of which may use those before it."""


def _as_data(value: Any) -> Any:
    if isinstance(value, sympy.Basic):
        return value
    if isinstance(value, Mapping):
        return [(str(key), _as_data(item)) for key, item in value.items()]
    if isinstance(value, list | tuple):
        return [_as_data(item) for item in value]
    return _as_data(vars(value)) if hasattr(value, "__dict__") else value


def _from_keys(keys: dict[str, Any]) -> Problem:
    kind = keys.get("kind")
    if kind is None:
        raise ProblemError(f"the key 'kind' is missing{suggestion('', _CLASSES)}")
    if not isinstance(kind, str) or kind not in _CLASSES:
        raise ProblemError(f"kind: '{kind}' is unknown or unsupported{suggestion(kind, _CLASSES)}")
    return _CLASSES[kind](**keys)


def loads(text: str) -> Problem:
    """The problem in a TOML text."""
    problem = _from_keys(shared.parse_toml(text))
    problem._text = text
    return problem


def load(path: str | os.PathLike[str]) -> Problem:
    """The problem in a TOML file."""
    return loads(read_problem(path))
