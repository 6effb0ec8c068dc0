"""`symstat eval`."""

import warnings
from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import TYPE_CHECKING, Any

import click

from symstat.cli import inputs, output
from symstat.errors import DomainError, SymstatWarning, suggestion
from symstat.files.text import read_problem

if TYPE_CHECKING:
    from symstat.codegen.runtime.python.engine import Engine


def find_evaluator(text: str, names: Sequence[str]) -> "Engine":
    from symstat.codegen.building import cache

    for wanted in (names, ()):
        found = cache.find(cache.key(text, wanted))
        if found is not None and set(names) <= set(found.quantities):
            for message in found.manifest["warnings"]:
                warnings.warn(message, SymstatWarning, stacklevel=1)
            return found
    with output.progress("deriving, compiling and certifying"):
        from symstat.api.analysis import Analysis
        from symstat.api.description import describe_text

        return Analysis(describe_text(text)).engine(names)


def _results(
    evaluator: "Engine", request: inputs.Request, tables: Iterable[Mapping[str, Any]]
) -> Iterator[dict[str, Any]]:
    import numpy as np

    from symstat.cli.grids import blocks

    names = request.names or evaluator.quantities
    for rows in tables:
        for given, shape in blocks(request, evaluator.manifest["values"], rows):
            columns = {inputs.heading(name, names): given[name] for name in (*rows, *request.sweeps)}
            columns |= evaluator.values(names, given)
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
            {name: {"value": values if several else values[0]} for name, values in lists.items()},
            by_quantity=True,
        )
    else:
        output.print_rows(
            ({name: as_texts(column) for name, column in rows.items()} for rows in chunks), several
        )


@click.command("eval")
@click.argument("file")
@click.argument("words", nargs=-1, metavar="[QUANTITY]... [NAME=VALUE]...")
@inputs.table_options
@output.json_option
def evaluate(
    file: str,
    words: tuple[str, ...],
    points: str | None,
    ignore: tuple[str, ...],
    target: str | None,
    as_json: bool,
) -> None:
    """Evaluate in doubles, with the compiled and certified evaluator.

    Without quantities it gives all. A value may be an expression, and x=0:L:11 is 11 points from
    0 to L; several ranges make a grid.

    \b
    Examples:  symstat eval beam.toml w M x=0:L:11 P=2e4
               symstat eval plate.toml Mx --points nodes.csv -o moments.csv
    """
    from symstat.files.columns import Names

    output.check_target(target, as_json, file)
    request = inputs.read_request(words, inputs.MAX_JSON_POINTS if as_json else inputs.MAX_POINTS)
    evaluator = find_evaluator(read_problem(file), request.names)
    for name in (*request.fixed, *request.sweeps):
        if name not in evaluator.slots:
            raise DomainError(f"unknown input '{name}'{suggestion(name, evaluator.slots)}")
    with output.progress("evaluating"):
        if not points:
            return _show(_results(evaluator, request, [{}]), bool(request.sweeps), target, as_json)
        listed = {*evaluator.quantities, *evaluator.manifest["listed"]}
        with inputs.table_of(points, request, Names(evaluator.slots, listed, listed), ignore) as (
            table,
            columns,
        ):
            tables = (
                {name: chunk.doubles(i) for name, i in columns.inputs.items()} for chunk in table.chunks()
            )
            _show(_results(evaluator, request, tables), True, target, as_json)
