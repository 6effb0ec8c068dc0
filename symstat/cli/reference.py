"""`symstat reference`."""

import itertools
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from typing import TYPE_CHECKING, Any

import click

from symstat.cli import inputs, output
from symstat.errors import SingularError

if TYPE_CHECKING:
    from symstat.api.references import References

_MAX_POINTS = 10_000_000
_ROWS = 256
#: One point: a number as text for each varying input, and a Reference or None (singular) for each quantity.
Row = dict[str, Any]


def _rows(
    references: "References",
    request: inputs.Request,
    table: Iterable[Mapping[str, str]],
    digits: int,
    several: bool,
) -> Iterator[Row]:
    from symstat.files.expressions import from_cell

    names = request.names or references.analysis.names
    for cells in table:
        for steps in itertools.product(*map(range, request.shape)):
            given: dict[str, Any] = {name: from_cell(cell) for name, cell in cells.items()} | request.fixed
            given |= {
                name: sweep.exact(k) for (name, sweep), k in zip(request.sweeps.items(), steps, strict=True)
            }
            found: Row = {}
            for name in names:
                try:
                    found[name] = references.value(name, given, digits)
                except SingularError:
                    if len(names) == 1 and not several:
                        raise
                    found[name] = None
            place = {name: cell for name, cell in cells.items() if "/" not in cell}
            varying = {
                n: place.get(n) or references.input_number(n, given, digits)
                for n in (*cells, *request.sweeps)
            }
            yield {inputs.heading(name, names): text for name, text in varying.items()} | found


def _record(cell: Any) -> dict[str, Any]:
    from symstat.reference.result import as_json

    if isinstance(cell, str):
        return {"value": cell}
    return {"value": None, "error": None} if cell is None else as_json(cell)


def _as_columns(rows: Sequence[Row]) -> dict[str, list[str]]:
    columns = {}
    for name in rows[0]:
        records = [_record(row[name]) for row in rows]
        columns[name] = [record["value"] or "nan" for record in records]
        if "error" in records[0]:
            columns[f"{name}.error"] = [record["error"] or "nan" for record in records]
    return columns


def _show(
    rows: Iterator[Row], several: bool, target: str | None, as_json: bool, arranged: Callable[[Any, int], Any]
) -> None:
    """`arranged` takes the table, and the number of its columns for each quantity."""
    from symstat.files.saving import save_table

    batches = iter(lambda: list(itertools.islice(rows, _ROWS)), [])
    if target:
        save_table(target, arranged(map(_as_columns, batches), 2))
    elif as_json:
        data = {}
        for name, records in output.gathered(
            {n: [_record(c)] for n, c in row.items()} for row in rows
        ).items():
            keys = dict.fromkeys(key for record in records for key in record)
            data[name] = (
                {key: [record.get(key) for record in records] for key in keys} if several else records[0]
            )
        output.print_json(data, by_quantity=True)
    else:
        texts = (
            {name: [str(row[name] or "singular") for row in batch] for name in batch[0]} for batch in batches
        )
        output.print_rows(arranged(texts, 1), several)


@click.command()
@click.argument("file")
@click.argument("words", nargs=-1, metavar="[QUANTITY]... [NAME=VALUE]...")
@click.option("--digits", default=30, show_default=True, help="Significant digits.")
@inputs.table_options
@output.json_option
def reference(
    file: str,
    words: tuple[str, ...],
    digits: int,
    points: str | None,
    ignore: tuple[str, ...],
    across: str | None,
    target: str | None,
    as_json: bool,
) -> None:
    """Give values to any number of digits, each with a bound on its error.

    Inputs are exact: 0.1 is 1/10. This needs no C compiler.

    \b
    Examples:  symstat reference plate.toml w x=a/2 y=b/2 --digits 50
               symstat reference plate.toml w Mx --points nodes.csv -o exact.csv
    """
    from symstat.api.analysis import Analysis
    from symstat.api.references import References
    from symstat.cli.crosswise import crosswise
    from symstat.files.columns import Names

    output.check_target(target, as_json, file, across)
    request = inputs.read_request(words, inputs.MAX_JSON_POINTS if as_json else _MAX_POINTS, across)
    with output.progress("deriving"):
        analysis = Analysis.of_file(file)
    several = bool(points or request.sweeps)

    def arranged(chunks: Any, each: int) -> Any:
        return crosswise(chunks, request, each * len(request.names or analysis.names)) if across else chunks

    def show(cells: Iterable[Mapping[str, str]]) -> None:
        _show(
            _rows(References(analysis), request, cells, digits, several), several, target, as_json, arranged
        )

    with output.progress("evaluating"):
        if not points:
            return show([{}])
        names = Names(analysis.inputs, analysis.names, analysis)
        with inputs.table_of(points, request, names, ignore) as (table, columns):
            show(
                dict(zip(columns.inputs, row, strict=True))
                for chunk in table.chunks()
                for row in zip(*map(chunk.texts, columns.inputs.values()), strict=True)
            )
