"""`symstat eval`."""

import re
import warnings
from collections.abc import Callable, Collection, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import click

from symstat.cli import inputs, output
from symstat.errors import DomainError, ProblemError, SymstatWarning, suggestion
from symstat.files.text import read_problem

if TYPE_CHECKING:
    from symstat.api.result_units import ResultUnits
    from symstat.files.tables import Chunk


@dataclass(frozen=True)
class Source:
    """Of values: a cached evaluator, which needs no SymPy, or else the solved problem."""

    quantities: Sequence[str]
    listed: Collection[str]
    inputs: Collection[str]
    defaults: Mapping[str, str]
    values: Callable[[Sequence[str], Mapping[str, Any]], dict[str, Any]]
    #: Only the solved problem knows them.
    units: "ResultUnits | None" = None


def find_source(text: str, names: Sequence[str], units: Mapping[str, str]) -> Source:
    from symstat.codegen.building import cache

    has_units = units or re.search(r"(?im)^\W*units\b", text)
    for wanted in () if has_units else (names, ()):
        found = cache.find(cache.key(text, wanted))
        if found is not None and set(names) <= set(found.quantities):
            for message in found.manifest["warnings"]:
                warnings.warn(message, SymstatWarning, stacklevel=1)
            listed, defaults = found.manifest["listed"], found.manifest["values"]
            return Source(found.quantities, listed, found.slots, defaults, found.values)
    with output.progress("deriving"):
        from symstat.api.analysis import Analysis
        from symstat.api.description import describe_text
        from symstat.api.doubles import Doubles
        from symstat.api.formulas import Formulas
        from symstat.api.result_units import ResultUnits
        from symstat.formula import printing

        analysis = Analysis(describe_text(text))
        doubles = Doubles(Formulas(analysis), names)
    defaults = {name: printing.text(value) for name, value in analysis.work.defaults.items()}
    return Source(
        doubles.quantities,
        analysis.names,
        analysis.inputs,
        defaults,
        doubles.values,
        ResultUnits(analysis, units),
    )


def _column(source: Source, chunk: "Chunk", name: str, index: int) -> Any:
    if not (unit := chunk.table.units[index]):
        return chunk.doubles(index)
    if not source.units:
        raise ProblemError(
            f"{chunk.table.path}: the column '{name}' is in '{unit}', and the problem has no key 'units'"
        )
    top, bottom = source.units.analysis.units.number(name, f"1 {unit}").as_numer_denom()
    return chunk.doubles(index) * float(top) / float(bottom)


def _results(
    source: Source, request: inputs.Request, tables: Iterable[Mapping[str, Any]], digits: int | None
) -> Iterator[dict[str, Any]]:
    import numpy as np

    from symstat.cli.grids import blocks

    names, units = request.names or source.quantities, source.units
    rounded = np.vectorize(lambda value: float(f"{value:.{digits}g}"), otypes=[float])
    for rows in tables:
        for given, shape in blocks(request, source.defaults, rows):
            columns = {
                inputs.heading(name, names, units.of_input(name) if units else ""): given[name]
                for name in (*rows, *request.sweeps)
            }
            for name, values in source.values(names, given).items():
                values = values * units.factor(name) if units else values
                columns[inputs.with_unit(name, units.label(name) if units else "")] = (
                    rounded(values) if digits else values
                )
            yield {name: np.broadcast_to(column, shape).ravel() for name, column in columns.items()}


def _show(chunks: Iterable[Mapping[str, Any]], several: bool, target: str | None, as_json: bool) -> None:
    from symstat.files.saving import as_texts, save_table

    if target:
        save_table(target, chunks)
    elif as_json:
        lists = output.gathered(
            {n: list(map(output.finite, c.tolist())) for n, c in rows.items()} for rows in chunks
        )
        output.print_json(
            output.by_name(
                {name: {"value": values if several else values[0]} for name, values in lists.items()}
            ),
            by_quantity=True,
        )
    else:
        output.print_rows(
            ({name: as_texts(column) for name, column in rows.items()} for rows in chunks), several
        )


@click.command("eval")
@click.argument("file")
@click.argument("words", nargs=-1, metavar="[QUANTITY]... [NAME=VALUE]...")
@click.option("--digits", type=click.IntRange(1, 17), help="Round the results to so many significant digits.")
@inputs.table_options
@output.json_option
def evaluate(
    file: str,
    words: tuple[str, ...],
    digits: int | None,
    points: str | None,
    ignore: tuple[str, ...],
    across: str | None,
    units: dict[str, str],
    target: str | None,
    as_json: bool,
) -> None:
    """Evaluate in doubles. A large job compiles an evaluator first, if there is a C compiler.

    Without quantities it gives all. A value may be an expression, x=0:L:11 is 11 points from
    0 to L, and b=1,1.5,2 is a list; several of these make a grid.

    \b
    Examples:  symstat eval beam.toml w M x=0:L:11 P=2e4
               symstat eval plate.toml Mx --points nodes.csv -o moments.csv
               symstat eval plate.toml w x=a/2 y=0,b/4,b/2 b=1,1.5,2 --across y --digits 4 -o w.md
    """
    from symstat.cli.crosswise import crosswise
    from symstat.files.columns import Names

    output.check_target(target, as_json, file, across)
    request = inputs.read_request(words, inputs.MAX_JSON_POINTS if as_json else inputs.MAX_POINTS, across)
    source = find_source(read_problem(file), request.names, units)
    for name in (*request.fixed, *request.sweeps):
        if name not in source.inputs:
            raise DomainError(f"unknown input '{name}'{suggestion(name, source.inputs)}")
    request = request.converted(source.units.analysis) if source.units else request

    def show(tables: Iterable[Mapping[str, Any]]) -> None:
        chunks: Iterable[Mapping[str, Any]] = _results(source, request, tables, digits)
        if across:
            chunks = crosswise(chunks, request, len(request.names or source.quantities))
        _show(chunks, bool(points or request.sweeps), target, as_json)

    with output.progress("evaluating"):
        if not points:
            return show([{}])
        listed = {*source.quantities, *source.listed}
        with inputs.table_of(points, request, Names(source.inputs, listed, listed), ignore) as (
            table,
            columns,
        ):
            show(
                {name: _column(source, chunk, name, i) for name, i in columns.inputs.items()}
                for chunk in table.chunks()
            )
