"""`symstat run`."""

import textwrap

import click

import symstat
from symstat.cli import output
from symstat.cli.derive import assumptions, formulas_as_json

#: A formula with more characters than this is left to `symstat derive`.
_LONG = 1500
_MANY = 40


@click.command()
@click.argument("file")
@output.json_option
def run(file: str, as_json: bool) -> None:
    """Derive, compile and verify; show the formulas, the key values and the certificate."""
    from symstat.formula import printing
    from symstat.survey import key_values

    with output.progress("deriving"):
        solution = symstat.load(file).solve()
    with output.progress("compiling and certifying"):
        evaluator = solution.compile()
        values = key_values(solution, evaluator)
    if as_json:
        return output.print_json(
            {
                "formulas": formulas_as_json(solution, solution.quantities),
                "assumptions": assumptions(solution),
                "values": {name: found.as_json() for name, found in values.items()},
                "certificate": evaluator.certificate,
            }
        )
    texts = [
        printing.passage_text(p, solution._derivation.loads)
        for p in solution._passages(solution.quantities[:_MANY])
    ]
    shown = texts[
        : next((i for i, text in enumerate(texts) if len(text) > _LONG * (2 if i == 0 else 1)), len(texts))
    ]
    if len(shown) < len(solution.quantities):
        shown.append(f"`symstat derive` prints the formulas from {solution.quantities[len(shown)]} on.")
    assumed = (
        textwrap.fill("Assumed: " + ", ".join(assumptions(solution)), 96) if solution.assumptions else ""
    )
    rows = [row for name, found in values.items() for row in found.rows(name)]
    parts = [
        solution.problem.title,
        textwrap.fill(solution._derivation.signs, 96),
        "Formulas\n" + textwrap.indent("\n".join(shown), "  "),
        assumed,
        "Key values at the defaults\n" + output.table(rows, "  ")
        if rows
        else "Key values need numbers in [values].",
        str(evaluator.certificate),
    ]
    click.echo("\n\n".join(filter(None, parts)))
