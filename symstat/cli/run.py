"""`symstat run`."""

import textwrap
from collections.abc import Sequence
from typing import TYPE_CHECKING

import click

from symstat.cli import inputs, output
from symstat.cli.derive import assumptions, formulas_as_json
from symstat.errors import ProblemError

if TYPE_CHECKING:
    from symstat.api.formulas import Formulas
    from symstat.report.results import Results

#: A formula with more characters is left to `symstat derive`.
_LONG = 700
_NO_COMPILER = (
    "There is no C compiler, so no evaluator was built. The values are as accurate as an evaluator's."
)


def _filled(text: str, indent: str = "") -> str:
    return textwrap.fill(text, 96, initial_indent=indent, subsequent_indent=indent)


def _governing(results: "Results") -> str:
    rows = [
        [
            result.title,
            f"{' ' * (not result.value < 0)}{results.value(result)} {results.units.label(result.name)}".rstrip(),
            results.accuracy(result),
            f"at {results.where(result)}" if result.place else "",
            result.cause,
        ]
        for result in results.governing
    ]
    filled = [[cell for k, cell in enumerate(row) if any(other[k] for other in rows)] for row in rows]
    parts = ["Governing results", output.table(filled, "  "), _filled(" ".join(results.remarks), "  ")]
    return "\n".join(filter(None, parts))


def _formulas(formulas: "Formulas", names: Sequence[str]) -> str:
    from symstat.formula import printing
    from symstat.report.selection import with_short_formulas

    short = with_short_formulas(formulas, names, _LONG)
    texts = [printing.passage_text(passage, formulas.loads) for passage in formulas.passages(short)]
    if len(short) < len(names):
        texts.append(f"`symstat derive` prints {'the other formulas' if short else 'them; they are long'}.")
    title = (
        "Formulas" + formulas.analysis.has_envelopes * " (of a plain quantity, under all loads unfactored)"
    )
    return f"{title}\n" + textwrap.indent("\n".join(texts), "  ")


def _assumed(formulas: "Formulas") -> str:
    from symstat.report.selection import short_assumptions

    short, others = short_assumptions(formulas)
    listed = ", ".join(filter(None, [*assumptions(short), others]))
    return listed and _filled(f"Assumed: {listed}")


@click.command()
@click.argument("file")
@click.argument("words", nargs=-1, metavar="[QUANTITY]... [NAME=VALUE]...")
@inputs.unit_option
@output.json_option
def run(file: str, words: tuple[str, ...], units: dict[str, str], as_json: bool) -> None:
    """Derive, compile and verify; show the governing results, the main formulas and the certificate.

    Without quantities it shows the main ones, and with --json all. NAME=VALUE replaces a value of the file.

    \b
    Example:  symstat run beam.toml L=7.5
    """
    from symstat.api.cross_check import cross_check
    from symstat.api.doubles import Doubles
    from symstat.api.formulas import Formulas
    from symstat.api.key_values import key_values
    from symstat.api.result_units import ResultUnits
    from symstat.report.results import Results
    from symstat.report.selection import main_quantities

    if units and as_json:
        raise ProblemError("choose either --unit or --json, whose values are in the problem's units")
    request = inputs.one_point(words, "run")
    with output.progress("deriving"):
        analysis = inputs.analysis_with(file, request.fixed)
        formulas, shown = Formulas(analysis), ResultUnits(analysis, units)
    with output.progress("compiling and certifying"):
        names = request.names if request.names or as_json else main_quantities(analysis)
        doubles = Doubles(formulas, names, compiled=True)
        certificate = doubles.engine and doubles.engine.certificate
    if as_json:
        return output.print_json(
            {
                "formulas": formulas_as_json(formulas, doubles.quantities, {}),
                "assumptions": assumptions(formulas.assumptions),
                "values": {name: found.as_json() for name, found in key_values(doubles).items()},
                "certificate": certificate,
            }
        )
    with output.progress("finding the extremes"):
        results = Results(doubles, shown, bool(request.names))
        leading = list(dict.fromkeys(result.name for result in results.governing))
    parts = [
        analysis.description.title,
        _governing(results),
        _filled(analysis.derivation.signs),
        _formulas(formulas, leading or doubles.quantities),
        _assumed(formulas),
        str(certificate or f"{cross_check(formulas, doubles.quantities[0])}\n{_NO_COMPILER}"),
    ]
    click.echo("\n\n".join(filter(None, parts)))
