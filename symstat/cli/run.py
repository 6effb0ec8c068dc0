"""`symstat run`."""

import textwrap

import click

from symstat.cli import output
from symstat.cli.derive import assumptions, formulas_as_json

#: A formula with more characters than this is left to `symstat derive`.
_LONG = 1500
_MANY = 40
_NO_COMPILER = (
    "There is no C compiler, so no evaluator was built. The values are as accurate as an evaluator's."
)


@click.command()
@click.argument("file")
@output.json_option
def run(file: str, as_json: bool) -> None:
    """Derive, compile and verify; show the formulas, the key values and the certificate."""
    from symstat.api.analysis import Analysis
    from symstat.api.cross_check import cross_check
    from symstat.api.doubles import Doubles
    from symstat.api.formulas import Formulas
    from symstat.api.key_values import key_values
    from symstat.formula import printing

    with output.progress("deriving"):
        analysis = Analysis.of_file(file)
        formulas = Formulas(analysis)
    with output.progress("compiling and certifying"):
        doubles = Doubles(formulas, compiled=True)
        values, certificate = key_values(doubles), doubles.engine and doubles.engine.certificate
    if as_json:
        return output.print_json(
            {
                "formulas": formulas_as_json(formulas, analysis.names, {}),
                "assumptions": assumptions(formulas),
                "values": {name: found.as_json() for name, found in values.items()},
                "certificate": certificate,
            }
        )
    texts = [printing.passage_text(p, formulas.loads) for p in formulas.passages(analysis.names[:_MANY])]
    shown = texts[
        : next((i for i, text in enumerate(texts) if len(text) > _LONG * (2 if i == 0 else 1)), len(texts))
    ]
    if len(shown) < len(analysis.names):
        shown.append(f"`symstat derive` prints the formulas from {analysis.names[len(shown)]} on.")
    assumed = (
        textwrap.fill("Assumed: " + ", ".join(assumptions(formulas)), 96) if formulas.assumptions else ""
    )
    rows = [row for name, found in values.items() for row in found.rows(name)]
    parts = [
        analysis.description.title,
        textwrap.fill(analysis.derivation.signs, 96),
        "Formulas\n" + textwrap.indent("\n".join(shown), "  "),
        assumed,
        "Key values at the defaults\n" + output.table(rows, "  ")
        if rows
        else "Key values need numbers in [values].",
        str(certificate or f"{cross_check(formulas, analysis.names[0])}\n{_NO_COMPILER}"),
    ]
    click.echo("\n\n".join(filter(None, parts)))
