"""Results go to stdout, and progress to stderr."""

import contextlib
import json
import math
import threading
from collections.abc import Iterator, Sequence
from typing import Any

import click

json_option = click.option("--json", "as_json", is_flag=True, help="Print JSON.")


def print_json(data: Any) -> None:
    click.echo(json.dumps(data, indent=2, allow_nan=False))


def finite(value: float) -> float | None:
    return float(value) if math.isfinite(value) else None


def table(rows: Sequence[Sequence[str]], indent: str = "") -> str:
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    return "\n".join(indent + "  ".join(map(str.ljust, row, widths)).rstrip() for row in rows)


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
