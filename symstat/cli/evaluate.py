"""`symstat eval` and `symstat reference`."""

import itertools
from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

import click

import symstat
from symstat.cli import output
from symstat.cli.inputs import Request, read_request
from symstat.errors import SingularError
from symstat.files import syntax
from symstat.files.text import read_problem

if TYPE_CHECKING:
    from symstat.codegen.evaluator import Evaluator

_WORDS = "[QUANTITY]... [NAME=VALUE]..."


def find_evaluator(text: str, names: Sequence[str]) -> "Evaluator":
    from symstat.codegen import cache

    for wanted in (names, ()):
        found = cache.find(cache.key(text, wanted))
        if found is not None and set(names) <= set(found.quantities):
            return found
    with output.progress("deriving, compiling and certifying"):
        return symstat.loads(text).solve().compile(*names)


def _doubles(request: Request, evaluator: "Evaluator") -> dict[str, Any]:
    """The inputs, with each range along an axis of its own. A value may be written in other inputs."""
    import numpy as np

    trees = {
        name: syntax.parse(text) for name, text in (evaluator._manifest["values"] | request.fixed).items()
    }
    inputs: dict[str, Any] = {}
    for axis, (name, sweep) in enumerate(request.sweeps.items()):
        fixed = {key: tree for key, tree in trees.items() if key not in request.sweeps or key == name}
        start, end = (syntax.as_double(syntax.parse(limit), fixed) for limit in (sweep.start, sweep.end))
        inputs[name] = np.linspace(start, end, sweep.count).reshape(
            -1, *[1] * (len(request.sweeps) - axis - 1)
        )
    for name in request.fixed:
        swept = [key for key in request.sweeps if syntax.uses(trees[name], key, trees)]

        def value(*numbers: float, name: str = name, swept: list[str] = swept) -> float:
            given = {
                key: syntax.parse(repr(float(number))) for key, number in zip(swept, numbers, strict=True)
            }
            return syntax.as_double(trees[name], trees | given)

        inputs[name] = np.vectorize(value)(*(inputs[key] for key in swept)) if swept else value()
    return inputs


@click.command("eval")
@click.argument("file")
@click.argument("words", nargs=-1, metavar=_WORDS)
@output.json_option
def evaluate(file: str, words: tuple[str, ...], as_json: bool) -> None:
    """Evaluate in doubles, with the compiled and certified evaluator.

    Without quantities it gives all. A value may be an expression, and x=0:L:11 is 11 points from
    0 to L; several ranges make a grid.

    \b
    Example:  symstat eval beam.toml w M x=0:L:11 P=2e4
    """
    import numpy as np

    request = read_request(words)
    evaluator = find_evaluator(read_problem(file), request.names)
    inputs = _doubles(request, evaluator)
    with output.progress("evaluating"):
        results = {name: evaluator[name](**inputs) for name in request.names or evaluator.quantities}
    columns = {name: np.broadcast_to(inputs[name], request.shape) for name in request.sweeps} | results
    lists = {name: np.ravel(column).tolist() for name, column in columns.items()}
    if as_json:
        cleaned = {name: [output.finite(value) for value in values] for name, values in lists.items()}
        output.print_json(
            {name: {"value": values if request.sweeps else values[0]} for name, values in cleaned.items()}
        )
    elif request.sweeps:
        click.echo(
            output.table(
                [list(lists), *([repr(value) for value in row] for row in zip(*lists.values(), strict=True))]
            )
        )
    else:
        click.echo(output.table([[name, "=", repr(values[0])] for name, values in lists.items()]))


@click.command()
@click.argument("file")
@click.argument("words", nargs=-1, metavar=_WORDS)
@click.option("--digits", default=30, show_default=True, help="Significant digits.")
@output.json_option
def reference(file: str, words: tuple[str, ...], digits: int, as_json: bool) -> None:
    """Give values to any number of digits, each with a bound on its error.

    Inputs are exact: 0.1 is 1/10. This needs no C compiler.

    \b
    Example:  symstat reference plate.toml w x=a/2 y=b/2 --digits 50
    """
    request = read_request(words)
    with output.progress("deriving"):
        solution = symstat.load(file).solve()
    names = request.names or solution.quantities
    grid = itertools.product(
        *([sweep.exact(k) for k in range(sweep.count)] for sweep in request.sweeps.values())
    )
    found: dict[str, list[Any]] = {name: [] for name in (*request.sweeps, *names)}
    with output.progress("evaluating"):
        for point in grid:
            inputs = request.fixed | dict(zip(request.sweeps, point, strict=True))
            for name in request.sweeps:
                found[name].append(solution._input_number(name, inputs, digits))
            for name in names:
                try:
                    found[name].append(solution.reference(name, digits=digits, **inputs))
                except SingularError:
                    if len(names) == 1 and not request.sweeps:
                        raise
                    found[name].append(None)
    if as_json:
        output.print_json({name: _as_json(values, bool(request.sweeps)) for name, values in found.items()})
        return
    cells = {
        name: ["singular" if value is None else str(value) for value in values]
        for name, values in found.items()
    }
    rows = (
        [list(cells), *zip(*cells.values(), strict=True)]
        if request.sweeps
        else [[n, "=", *v] for n, v in cells.items()]
    )
    click.echo(output.table(rows))


def _as_json(values: list[Any], several: bool) -> dict[str, Any]:
    records = [
        {"value": v} if isinstance(v, str) else {"value": None, "error": None} if v is None else v._as_json()
        for v in values
    ]
    keys = dict.fromkeys(key for record in records for key in record)
    return {key: [record.get(key) for record in records] for key in keys} if several else records[0]
