"""The words QUANTITY, NAME=VALUE, NAME=A,B,C and NAME=FROM:TO:COUNT of a command line, and its table of points."""

import contextlib
import math
import re
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, TypeVar

import click

from symstat.errors import ProblemError, suggestion

if TYPE_CHECKING:
    from symstat.api.analysis import Analysis
    from symstat.files.columns import Columns, Names
    from symstat.files.tables import Table

MAX_POINTS = 1_000_000_000
#: JSON is built in memory.
MAX_JSON_POINTS = 2_000_000
Command = TypeVar("Command", bound=Callable[..., Any])

ignore_option = click.option(
    "--ignore", multiple=True, metavar="COLUMN", help="Leave out a column of the table."
)


def _read_units(_: click.Context, __: click.Parameter, words: Sequence[str]) -> dict[str, str]:
    pairs = [[part.strip() for part in word.rpartition("=")] for word in words]
    if not all(map(all, pairs)):
        raise ProblemError("--unit takes QUANTITY=UNIT, as in --unit w=mm")
    return {name: unit for name, _, unit in pairs}


unit_option = click.option(
    "--unit",
    "units",
    multiple=True,
    callback=_read_units,
    metavar="QUANTITY=UNIT",
    help="Show a result in another unit.",
)


def table_options(command: Command) -> Command:
    points = click.option(
        "--points", metavar="TABLE", help="Inputs from a CSV, .xlsx or .npz table, one point to a row."
    )
    target = click.option(
        "-o",
        "--output",
        "target",
        metavar="TABLE",
        help="Write .csv, .xlsx, .md, .tex or .npz; - prints CSV.",
    )
    across = click.option("--across", metavar="NAME", help="Give each value of this input its own column.")
    return points(ignore_option(across(unit_option(target(command)))))


@dataclass(frozen=True)
class Sweep:
    start: str
    end: str
    count: int

    def exact(self, k: int) -> str:
        return f"({self.start}) + (({self.end}) - ({self.start}))*{k}/{max(self.count - 1, 1)}"


@dataclass(frozen=True)
class Listed:
    values: tuple[str, ...]
    #: The same, as they were typed.
    labels: tuple[str, ...]

    @property
    def count(self) -> int:
        return len(self.values)

    def exact(self, k: int) -> str:
        return self.values[k]


@dataclass(frozen=True)
class Request:
    names: tuple[str, ...]
    fixed: dict[str, str]
    sweeps: dict[str, Sweep | Listed]

    @property
    def shape(self) -> tuple[int, ...]:
        return tuple(sweep.count for sweep in self.sweeps.values())

    def converted(self, analysis: "Analysis") -> "Request":
        """With bare numbers in the problem's units."""

        def bare(name: str, *texts: str) -> list[str]:
            found = [str(analysis.units.number(name, text)) for text in texts]
            plain = [text for text, new in zip(texts, found, strict=True) if text == new]
            if len(plain) < len(texts) and any(
                re.fullmatch(r"[-+\d./eE ]*[1-9][-+\d./eE ]*", text) for text in plain
            ):
                raise ProblemError(f"input '{name}': give a unit to each of its numbers, or to none")
            return found

        sweeps: dict[str, Sweep | Listed] = {}
        for name, sweep in self.sweeps.items():
            if isinstance(sweep, Listed):
                sweeps[name] = Listed(tuple(bare(name, *sweep.values)), sweep.labels)
            else:
                start, end = bare(name, sweep.start, sweep.end)
                sweeps[name] = Sweep(start, end, sweep.count)
        return Request(self.names, {name: bare(name, text)[0] for name, text in self.fixed.items()}, sweeps)


def _items(word: str, value: str) -> tuple[str, ...]:
    """Parted by the commas that are in no brackets."""
    items, depth = [""], 0
    for letter in value:
        depth += (letter == "(") - (letter == ")")
        if letter == "," and not depth:
            items.append("")
        else:
            items[-1] += letter
    if any(re.match(r"0\d", item) for item in items[1:]):
        raise ProblemError(f"'{word}': a comma parts the values of a list; the decimal sign is a point")
    return tuple(item.strip() for item in items)


def read_request(words: Sequence[str], most: int = MAX_POINTS, across: str | None = None) -> Request:
    """The input that goes `across` runs fastest."""
    request = Request(tuple(dict.fromkeys(word for word in words if "=" not in word)), {}, {})
    for word in words:
        name, sign, value = (part.strip() for part in word.partition("="))
        if not sign:
            continue
        if name in request.fixed or name in request.sweeps:
            raise ProblemError(f"the input '{name}' is given twice")
        match value.split(":"):
            case [listed] if len(items := _items(word, listed)) > 1:
                request.sweeps[name] = Listed(items, items)
            case [single]:
                request.fixed[name] = single
            case [start, end, count] if count.strip().isdecimal() and len(count) < 20 and int(count) > 0:
                request.sweeps[name] = Sweep(start, end, int(count))
            case _:
                raise ProblemError(f"'{word}': a range is NAME=FROM:TO:COUNT, with a whole number of points")
    if math.prod(request.shape) > most:
        raise ProblemError(f"this grid may have {most:,} points at most, not {math.prod(request.shape):,}")
    if across:
        if across not in request.sweeps:
            raise ProblemError(
                f"--across takes an input with a list or a range, unlike '{across}'{suggestion(across, request.sweeps)}"
            )
        request.sweeps[across] = request.sweeps.pop(across)
    return request


def one_point(words: Sequence[str], command: str) -> Request:
    request = read_request(words)
    if request.sweeps:
        raise ProblemError(
            f"{command} takes one value for '{next(iter(request.sweeps))}', and no range or list; "
            "the decimal sign is a point"
        )
    return request


def analysis_with(file: str, values: Mapping[str, str]) -> "Analysis":
    from symstat.api.analysis import Analysis
    from symstat.api.description import describe_text
    from symstat.api.overrides import with_values
    from symstat.files.text import read_problem

    return Analysis(with_values(describe_text(read_problem(file)), values))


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


def heading(name: str, quantities: Sequence[str], unit: str = "") -> str:
    """Of an input's column."""
    return with_unit(f"input:{name}" if name in quantities else name, unit)


def with_unit(name: str, unit: str) -> str:
    return f"{name} [{unit}]" if unit else name


def split_heading(heading: str) -> tuple[str, str]:
    name, _, unit = heading.partition(" [")
    return name, unit.removesuffix("]")
