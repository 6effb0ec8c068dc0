"""What a family provides."""

from abc import ABC, abstractmethod
from collections.abc import Iterable, Mapping, Sequence
from typing import Any, ClassVar, NamedTuple

from sympy import Expr, Symbol

from symstat.calculus.workspace import Workspace
from symstat.errors import ProblemError
from symstat.files.schema import Keys
from symstat.formula.model import Quantity, Step
from symstat.structures.common.sketch import Numbers, Sketch


class Travel(NamedTuple):
    """A train's position, from where its first wheel arrives to where its last one leaves."""

    position: Symbol
    start: Expr
    end: Expr
    has_crowd: bool


class Derivation(ABC):
    """Solves a problem when it is made, and checks the result before it returns."""

    #: The keys of the problem file, besides kind, title, format, values and ranges.
    keys: ClassVar[type[Keys]]
    #: The inputs that run over the structure, four at most.
    coordinates: ClassVar[tuple[str, ...]] = ()
    #: Further names that only fields may use, such as a member's slope.
    reserved: ClassVar[tuple[str, ...]] = ()
    #: The axes and the sign convention, in a few sentences.
    signs: ClassVar[str] = ""
    #: The quantities and coordinates that plots show positive downwards.
    downward: ClassVar[tuple[str, ...]] = ()

    #: The default quantities.
    names: Sequence[str] = ()
    #: The symbols of the loads, in order: formulas are printed with these in front.
    loads: Sequence[Symbol] = ()

    #: Whether the responses to several loads add up.
    superposes: bool = True
    #: With moving loads.
    travel: Travel | None = None

    @abstractmethod
    def __init__(self, spec: Any, work: Workspace) -> None: ...

    @classmethod
    def variant(cls, keys: Mapping[str, Any]) -> type["Derivation"]:
        """A family whose keys or coordinates depend on its theory picks the class here, before the keys are read."""
        return cls

    @classmethod
    def derive(cls, spec: Any, work: Workspace) -> "Derivation":
        """A family with several methods picks one here."""
        return cls(spec, work)

    @abstractmethod
    def quantity(self, name: str) -> Quantity | None:
        """Any valid name, or None. Called once for each."""

    @abstractmethod
    def steps(self) -> list[Step]: ...

    @staticmethod
    def parts(work: Workspace, spec: Any, load: Any) -> list[tuple[str, Keys]]:
        """The parts of a patterned load, each with a few words on where it lies."""
        return [("", load)]

    def sketches(self, numbers: Numbers) -> list[Sketch]:
        """The structure with its supports and loads, and then any drawings that plots of single fields cannot replace."""
        return []


def item_names(key: str, given: Sequence[str | None]) -> dict[str, int]:
    """The index of each list item: first by its name or else its position, and then by position too."""
    names: dict[str, int] = {}
    for index, name in enumerate(given):
        label = name or str(index + 1)
        if label in names:
            raise ProblemError(f"{key}[{index + 1}]: the name '{label}' is given twice")
        names[label] = index
    return names | {str(index + 1): index for index in range(len(given)) if str(index + 1) not in names}


def load_symbols(values: Iterable[Expr], geometry: Iterable[Expr]) -> list[Symbol]:
    """The symbols that only the loads bring."""
    taken = {symbol for value in geometry for symbol in value.free_symbols}
    return list(dict.fromkeys(s for value in values for s in sorted(value.free_symbols - taken, key=str)))
