"""`symstat derive`."""

from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, Any

import click

from symstat.cli import inputs, output
from symstat.errors import ProblemError

if TYPE_CHECKING:
    from symstat.api.formulas import Formulas

_CODE = ("python", "c", "fortran", "excel")


def assumptions(relations: Sequence[Any]) -> list[str]:
    from symstat.formula import printing

    return [f"{printing.decimals(a.lhs)} {a.rel_op} {printing.decimals(a.rhs)}" for a in relations]


def formulas_as_json(formulas: "Formulas", names: Sequence[str], at: Mapping[str, Any]) -> dict[str, Any]:
    from symstat.formula import printing

    loads, data = formulas.loads, dict[str, Any]()
    for name in names:
        passage = formulas.passage(name, at, at_defaults=False)
        formula = passage.lines[0].right
        data[name] = {
            "expression": printing.text(formula, loads),
            "latex": printing.latex(formula, loads),
            "where": [printing.line_text(line, loads, width=None) for line in passage.where] + passage.notes,
            **({"holds": passage.holds} if passage.holds else {}),
        }
    return data


@click.command()
@click.argument("file")
@click.argument("words", nargs=-1, metavar="[QUANTITY]... [NAME=VALUE]...")
@click.option(
    "--format",
    "form",
    type=click.Choice(["text", "latex", "json", *_CODE]),
    default="text",
    show_default=True,
)
@click.option("--steps", is_flag=True, help="Show the derivation too.")
@output.json_option
def derive(file: str, words: tuple[str, ...], form: str, steps: bool, as_json: bool) -> None:
    """Print closed forms. This needs no numbers and no C compiler.

    NAME=VALUE replaces an input by an expression, and NAME=0 or NAME=oo takes the limit.

    \b
    Examples:  symstat derive beam.toml w x=L/2 a=L/2
               symstat derive beam.toml reaction.B.force --steps
               symstat derive beam.toml M --format excel
    """
    from symstat.api.analysis import Analysis
    from symstat.api.formulas import Formulas
    from symstat.api.steps import Steps
    from symstat.formula import printing

    request = inputs.one_point(words, "derive")
    if form in _CODE and (steps or as_json):
        raise ProblemError(f"--format {form} goes with neither --steps nor --json")
    with output.progress("deriving"):
        formulas = Formulas(Analysis.of_file(file))
        wanted, at = request.names or formulas.analysis.names, formulas.read(request.fixed)
        if form in _CODE:
            from symstat.api.export import export

            return click.echo(export(formulas, wanted, at, form))
        derivation = Steps(formulas.steps if steps else [], formulas.loads)
        if as_json or form == "json":
            listed = [{"title": s.title, "text": str(s), "latex": s.latex()} for s in derivation]
            data = formulas_as_json(formulas, wanted, at) | ({"(steps)": listed} if steps else {})
            return output.print_json(data, by_quantity=True)
        passages = formulas.passages(wanted, at, after_steps=steps)
        if form == "latex":
            assumed = r",\quad ".join(map(printing.latex, formulas.assumed(at)))
            parts = [derivation.latex(), *(printing.passage_latex(p, formulas.loads) for p in passages)]
            parts.append(assumed and rf"Assumed: \( {assumed} \)")
        else:
            assumed = ", ".join(assumptions(formulas.assumed(at)))
            parts = [str(derivation), *(printing.passage_text(p, formulas.loads) for p in passages)]
            parts += [assumed and f"Assumed: {assumed}", *([] if steps else formulas.analysis.work.notes)]
    click.echo("\n\n".join(filter(None, parts)))
