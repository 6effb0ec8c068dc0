"""The words QUANTITY, NAME=VALUE and NAME=FROM:TO:COUNT of a command line, and its table of points."""

import contextlib
import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, TypeVar

import click

from symstat.errors import ProblemError

if TYPE_CHECKING:
    from symstat.files.columns import Columns, Names
    from symstat.files.tables import Table

MAX_POINTS = 1_000_000_000
#: JSON is built in memory.
MAX_JSON_POINTS = 2_000_000
Command = TypeVar("Command", bound=Callable[..., Any])

ignore_option = click.option(
    "--ignore", multiple=True, metavar="COLUMN", help="Leave out a column of the table."
)


def table_options(command: Command) -> Command:
    points = click.option(
        "--points", metavar="TABLE", help="Inputs from a CSV or .npz table, one point to a row."
    )
    target = click.option(
        "-o", "--output", "target", metavar="TABLE", help="Write .csv or .npz; - prints CSV."
    )
    return points(ignore_option(target(command)))


@dataclass(frozen=True)
class Sweep:
    start: str
    end: str
    count: int

    def exact(self, k: int) -> str:
        return f"({self.start}) + (({self.end}) - ({self.start}))*{k}/{max(self.count - 1, 1)}"


@dataclass(frozen=True)
class Request:
    names: tuple[str, ...]
    fixed: dict[str, str]
    sweeps: dict[str, Sweep]

    @property
    def shape(self) -> tuple[int, ...]:
        return tuple(sweep.count for sweep in self.sweeps.values())


def read_request(words: Sequence[str], most: int = MAX_POINTS) -> Request:
    request = Request(tuple(dict.fromkeys(word for word in words if "=" not in word)), {}, {})
    for word in words:
        name, sign, value = (part.strip() for part in word.partition("="))
        if not sign:
            continue
        if name in request.fixed or name in request.sweeps:
            raise ProblemError(f"the input '{name}' is given twice")
        match value.split(":"):
            case [single]:
                request.fixed[name] = single
            case [start, end, count] if count.strip().isdecimal() and len(count) < 20 and int(count) > 0:
                request.sweeps[name] = Sweep(start, end, int(count))
            case _:
                raise ProblemError(f"'{word}': a range is NAME=FROM:TO:COUNT, with a whole number of points")
    if math.prod(request.shape) > most:
        raise ProblemError(f"this grid may have {most:,} points at most, not {math.prod(request.shape):,}")
    return request


@contextlib.contextmanager
def table_of(
    path: str, request: Request, names: "Names", ignored: Sequence[str], results: bool = False
) -> Iterator[tuple["Table", "Columns"]]:
    from symstat.files.columns import match_columns
    from symstat.files.tables import open_table

    with open_table(path, names.headings()) as table:
        columns = match_columns(path, table.columns, names, ignored, results)
        if twice := [name for name in columns.inputs if name in request.fixed or name in request.sweeps]:
            raise ProblemError(f"the input '{twice[0]}' is given twice: in {path} and on the command line")
        if not (columns.quantities if results else columns.inputs):
            wanted, known = ("quantity", names.listed) if results else ("input", names.inputs)
            raise ProblemError(f"no column of {path} names any {wanted}: {', '.join(list(known)[:16])}")
        yield table, columns


def heading(name: str, quantities: Sequence[str]) -> str:
    """Of an input's column."""
    return f"input:{name}" if name in quantities else name
