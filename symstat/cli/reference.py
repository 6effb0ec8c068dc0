"""`symstat reference`."""

import itertools
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from typing import TYPE_CHECKING, Any

import click

from symstat.cli import inputs, output
from symstat.errors import SingularError

if TYPE_CHECKING:
    from symstat.api.result_units import ResultUnits

_MAX_POINTS = 10_000_000
_ROWS = 256
#: One point: a number as text for each varying input, and a Reference or None (singular) for each quantity.
Row = dict[str, Any]


def _rows(
    units: "ResultUnits",
    request: inputs.Request,
    table: Iterable[Mapping[str, str]],
    digits: int,
    several: bool,
) -> Iterator[Row]:
    from symstat.api.references import References
    from symstat.files.expressions import from_cell

    references, names = References(units.analysis), request.names or units.analysis.names
    # In another unit it is a formula, so that its digits and its error are those of the product.
    factors = {name: units.exact_factor(name) for name in names}
    asked = {n: n if f == 1 else f"({f})*({n if '(' in n else n + '()'})" for n, f in factors.items()}
    for cells in table:
        for steps in itertools.product(*map(range, request.shape)):
            given: dict[str, Any] = {
                n: c if " " in c else from_cell(c) for n, c in cells.items()
            } | request.fixed
            given |= {
                name: sweep.exact(k) for (name, sweep), k in zip(request.sweeps.items(), steps, strict=True)
            }
            found: Row = {}
            for name in names:
                heading = inputs.with_unit(name, units.label(name))
                try:
                    found[heading] = references.value(asked[name], given, digits)
                except SingularError:
                    if len(names) == 1 and not several:
                        raise
                    found[heading] = None
            place = {name: cell for name, cell in cells.items() if not {"/", " "} & set(cell)}
            varying = {
                n: place.get(n) or references.input_number(n, given, digits)
                for n in (*cells, *request.sweeps)
            }
            yield {inputs.heading(n, names, units.of_input(n)): text for n, text in varying.items()} | found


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
            quantity, unit = inputs.split_heading(name)
            columns[inputs.with_unit(f"{quantity}.error", unit)] = [
                record["error"] or "nan" for record in records
            ]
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
        output.print_json(output.by_name(data), by_quantity=True)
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
    units: dict[str, str],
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
    from symstat.api.result_units import ResultUnits
    from symstat.cli.crosswise import crosswise
    from symstat.files.columns import Names

    output.check_target(target, as_json, file, across)
    request = inputs.read_request(words, inputs.MAX_JSON_POINTS if as_json else _MAX_POINTS, across)
    with output.progress("deriving"):
        analysis = Analysis.of_file(file)
    request, shown = request.converted(analysis), ResultUnits(analysis, units)
    several = bool(points or request.sweeps)

    def arranged(chunks: Any, each: int) -> Any:
        return crosswise(chunks, request, each * len(request.names or analysis.names)) if across else chunks

    def show(cells: Iterable[Mapping[str, str]]) -> None:
        _show(_rows(shown, request, cells, digits, several), several, target, as_json, arranged)

    with output.progress("evaluating"):
        if not points:
            return show([{}])
        names = Names(analysis.inputs, analysis.names, analysis)
        with inputs.table_of(points, request, names, ignore) as (table, columns):
            show(
                dict(zip(columns.inputs, row, strict=True))
                for chunk in table.chunks()
                for row in zip(*map(chunk.with_units, columns.inputs.values()), strict=True)
            )
