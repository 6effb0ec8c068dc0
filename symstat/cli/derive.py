"""`symstat derive`."""

from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

import click

from symstat.cli import output

if TYPE_CHECKING:
    from symstat.api.formulas import Formulas


def assumptions(formulas: "Formulas") -> list[str]:
    from symstat.formula import printing

    return [f"{printing.text(a.lhs)} {a.rel_op} {printing.text(a.rhs)}" for a in formulas.assumptions]


def formulas_as_json(formulas: "Formulas", names: Sequence[str]) -> dict[str, Any]:
    from symstat.formula import printing

    loads, data = formulas.loads, {}
    for name in names:
        passage = formulas.passage(name, at_defaults=False)
        formula = passage.lines[0].right
        data[name] = {
            "expression": printing.text(formula, loads),
            "latex": printing.latex(formula, loads),
            "where": [printing.line_text(line, loads, width=None) for line in passage.where] + passage.notes,
        }
    return data


@click.command()
@click.argument("file")
@click.argument("names", nargs=-1, metavar="[QUANTITY]...")
@click.option(
    "--format", "form", type=click.Choice(["text", "latex", "json"]), default="text", show_default=True
)
@click.option("--steps", is_flag=True, help="Show the derivation too.")
@output.json_option
def derive(file: str, names: tuple[str, ...], form: str, steps: bool, as_json: bool) -> None:
    """Print closed forms. This needs no numbers and no C compiler.

    \b
    Example:  symstat derive beam.toml reaction.B.force --steps
    """
    from symstat.api.analysis import Analysis
    from symstat.api.formulas import Formulas
    from symstat.api.steps import Steps
    from symstat.formula import printing

    with output.progress("deriving"):
        formulas = Formulas(Analysis.of_file(file))
        wanted, loads = names or formulas.analysis.names, formulas.loads
        if as_json or form == "json":
            listed = [
                {"title": s.title, "text": str(s), "latex": s.latex()}
                for s in (Steps(formulas.steps, formulas.loads) if steps else ())
            ]
            return output.print_json(
                formulas_as_json(formulas, wanted) | ({"(steps)": listed} if steps else {}), by_quantity=True
            )
        passages = formulas.passages(wanted)
        assumed = "Assumed: " + ", ".join(assumptions(formulas)) if formulas.assumptions else ""
        if form == "latex":
            parts = [
                Steps(formulas.steps, formulas.loads).latex() if steps else "",
                *(printing.passage_latex(p, loads) for p in passages),
            ]
            parts.append(printing.escaped(assumed))
        else:
            parts = [
                str(Steps(formulas.steps, formulas.loads)) if steps else "",
                *(printing.passage_text(p, loads) for p in passages),
                assumed,
            ]
    click.echo("\n\n".join(filter(None, parts)))
