"""Matches a table's headings to the inputs and quantities of a problem. No SymPy here."""

import difflib
import re
import warnings
from collections.abc import Collection, Container, Sequence
from dataclasses import dataclass, field

from symstat.errors import ProblemError, SymstatWarning, suggestion
from symstat.files.syntax import shortened

#: The columns that `symstat reference` writes beside each value.
_OUR_EXTRAS = re.compile(r"\.(error|terms|tail)$")


@dataclass(frozen=True)
class Names:
    inputs: Collection[str]
    #: The default quantities, and all that are valid.
    listed: Collection[str]
    quantities: Container[str]

    def headings(self) -> set[str]:
        own = {f"input:{name}" for name in self.inputs} | {f"quantity:{name}" for name in self.listed}
        return {*self.inputs, *self.listed, *own}


@dataclass(frozen=True)
class Columns:
    """The index of each column, by its meaning."""

    inputs: dict[str, int] = field(default_factory=dict)
    quantities: dict[str, int] = field(default_factory=dict)


def _spelt(path: str, name: str, names: Names, headings: Sequence[str]) -> str:
    """The one name that differs from a heading in letter case alone. It says so, as i may not mean I."""
    alike = {known for known in (*names.inputs, *names.listed) if known.lower() == name.lower()}
    if len(alike) != 1 or name in alike or alike & set(headings) or name in names.quantities:
        return name
    warnings.warn(f"{path}: the column '{name}' is read as '{min(alike)}'", SymstatWarning, stacklevel=3)
    return min(alike)


def match_columns(
    path: str, headings: Sequence[str], names: Names, ignored: Collection[str], results: bool
) -> Columns:
    """A table of `results` may hold foreign columns, unless they look like slips for ours."""
    ignored = [name if name in headings else re.sub(r"\s*[\[(].*", "", name) for name in ignored]
    if missing := [name for name in ignored if name not in headings]:
        raise ProblemError(f"{path} has no column {shortened(missing[0])}{suggestion(missing[0], headings)}")
    columns, foreign = Columns(), []
    for index, heading in enumerate(headings):
        role, _, name = heading.rpartition(":")
        if not heading or heading in ignored:
            continue
        name = _spelt(path, name, names, headings)
        is_input = role in ("", "input") and name in names.inputs
        is_quantity = role in ("", "quantity") and name in names.quantities and (results or not is_input)
        if is_input and is_quantity:
            raise ProblemError(
                f"{path}: the column '{name}' could be the input or the quantity; "
                f"name it input:{name} or quantity:{name}"
            )
        if is_input or is_quantity:
            found = columns.inputs if is_input else columns.quantities
            if name in found:
                raise ProblemError(f"{path}: the column '{name}' is given twice")
            found[name] = index
        elif _OUR_EXTRAS.sub("", name) not in names.quantities:
            known = [*names.inputs, *names.listed]
            if not results or difflib.get_close_matches(name.lower(), [n.lower() for n in known], cutoff=0.8):
                raise ProblemError(
                    f"{path}: unknown column {shortened(heading)}{suggestion(name, known)} "
                    "(--ignore COLUMN leaves one out)"
                )
            foreign.append(shortened(heading))
    if foreign:
        warnings.warn(
            f"{path}: left out, as neither inputs nor quantities: {', '.join(foreign[:12])}", stacklevel=2
        )
    return columns
