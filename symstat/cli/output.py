"""Results go to stdout, and progress to stderr."""

import contextlib
import json
import math
import os
import threading
from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import Any

import click

from symstat.cli.inputs import MAX_JSON_POINTS, split_heading
from symstat.errors import ProblemError

json_option = click.option("--json", "as_json", is_flag=True, help="Print JSON.")


#: The warnings that this command has shown.
WARNINGS: list[str] = []


def print_json(data: dict[str, Any], by_quantity: bool = False) -> None:
    """Where the keys are quantities, each one's record takes the warnings, so that no key is anything else."""
    if WARNINGS and by_quantity:
        data = {
            k: record | {"warnings": WARNINGS} if isinstance(record, dict) else record
            for k, record in data.items()
        }
    elif WARNINGS:
        data = data | {"warnings": WARNINGS}
    click.echo(json.dumps(data, indent=2, allow_nan=False))


def by_name(records: Mapping[str, dict[str, Any]]) -> dict[str, Any]:
    """Moves the unit of each heading into its record."""
    parts = zip(map(split_heading, records), records.values(), strict=True)
    return {name: record | ({"unit": unit} if unit else {}) for (name, unit), record in parts}


def finite(value: float) -> float | None:
    return float(value) if math.isfinite(value) else None


def table(rows: Sequence[Sequence[str]], indent: str = "") -> str:
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    return "\n".join(indent + "  ".join(map(str.ljust, row, widths)).rstrip() for row in rows)


def print_rows(chunks: Iterable[Mapping[str, Sequence[str]]], several: bool) -> None:
    """A table that streams, with the widths of its first rows; or for one point, a line for each value."""
    widths: list[int] = []
    for columns in chunks:
        if not several:
            parts = zip(map(split_heading, columns), columns.values(), strict=True)
            return click.echo(table([[name, "=", f"{cells[0]} {unit}"] for (name, unit), cells in parts]))
        rows = list(zip(*columns.values(), strict=True))
        if not widths:
            rows.insert(0, tuple(columns))
        widths = widths or [max(map(len, column)) for column in zip(*rows, strict=True)]
        click.echo("\n".join("  ".join(map(str.ljust, row, widths)).rstrip() for row in rows))


def gathered(chunks: Iterable[Mapping[str, Sequence[Any]]]) -> dict[str, list[Any]]:
    """Whole columns, for JSON."""
    lists: dict[str, list[Any]] = {}
    for columns in chunks:
        for name, cells in columns.items():
            lists.setdefault(name, []).extend(cells)
            if len(lists[name]) > MAX_JSON_POINTS:
                raise ProblemError(f"JSON may have {MAX_JSON_POINTS:,} points at most; write a table with -o")
    return lists


def check_target(target: str | None, as_json: bool, problem: str, across: str | None = None) -> None:
    if across and as_json:
        raise ProblemError("choose either --across or --json")
    if target and as_json:
        raise ProblemError("choose either -o or --json")
    with contextlib.suppress(OSError):
        if target and os.path.samefile(target, problem):
            raise ProblemError(f"{target} is the problem file; choose another name for the output")


@contextlib.contextmanager
def progress(doing: str) -> Iterator[None]:
    """Says what is going on, once it has taken a second."""
    timer = threading.Timer(1.0, click.echo, [f"{doing} ..."], {"err": True})
    timer.daemon = True
    timer.start()
    try:
        yield
    finally:
        timer.cancel()
