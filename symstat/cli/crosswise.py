"""A table as handbooks print it, with the values of one input across the top. No SymPy here."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import Any

import numpy as np

from symstat.cli.inputs import Listed, Request, split_heading, with_unit
from symstat.errors import ProblemError


def crosswise(
    chunks: Iterable[Mapping[str, Any]], request: Request, results: int
) -> Iterator[Mapping[str, Any]]:
    """The last `results` columns are spread over the values of the input before them, which runs fastest."""
    name, sweep = list(request.sweeps.items())[-1]
    labels: Sequence[str] = sweep.labels if isinstance(sweep, Listed) else ()
    places = None
    for columns in _whole_rows(chunks, sweep.count):
        *down, across = list(columns)[:-results]
        places = columns[across][0] if places is None else places
        if not isinstance(sweep, Listed) and (columns[across] != places).any():
            raise ProblemError(
                f"--across {name}: its range differs from row to row; list it, as in x=0,L/2,L"
            )
        labels = labels or [f"{float(place):.15g}" for place in places]
        if len(set(labels)) < len(labels):
            raise ProblemError(f"--across {name}: a value is given twice")
        table = {key: columns[key][:, 0] for key in down}
        for key in list(columns)[-results:]:
            table |= {_heading(key, name, label): columns[key][:, k] for k, label in enumerate(labels)}
        yield table


def _heading(column: str, name: str, label: str) -> str:
    quantity, unit = split_heading(column)
    return with_unit(f"{quantity}({name}={' '.join(label.split())})", unit)


def _whole_rows(chunks: Iterable[Mapping[str, Sequence[Any]]], width: int) -> Iterator[dict[str, Any]]:
    left: dict[str, Any] = {}
    for chunk in chunks:
        left = {
            key: np.concatenate([left[key], cells]) if left else np.asarray(cells)
            for key, cells in chunk.items()
        }
        if whole := min(map(len, left.values())) // width * width:
            yield {key: cells[:whole].reshape(-1, width) for key, cells in left.items()}
            left = {key: cells[whole:] for key, cells in left.items()}
