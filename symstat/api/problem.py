"""A described structure, from a file or from Python."""

import html
import os
from typing import Any, ClassVar

from symstat.api.analysis import Analysis
from symstat.api.description import Description, describe, describe_text
from symstat.api.solution import Solution
from symstat.errors import ProblemError
from symstat.files.text import read_problem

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


def from_keys(keys: dict[str, Any]) -> Problem:
    return Problem._of(describe(keys))


def loads(text: str) -> Problem:
    """The problem in a TOML text."""
    return Problem._of(describe_text(text))


def load(path: str | os.PathLike[str]) -> Problem:
    """The problem in a TOML file."""
    return loads(read_problem(path))
