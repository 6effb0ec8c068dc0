"""`symstat derive`."""

from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

import click

import symstat
from symstat.cli import output

if TYPE_CHECKING:
    from symstat.solution import Solution


def assumptions(solution: "Solution") -> list[str]:
    from symstat.formula import printing

    return [f"{printing.text(a.lhs)} {a.rel_op} {printing.text(a.rhs)}" for a in solution.assumptions]


def formulas_as_json(solution: "Solution", names: Sequence[str]) -> dict[str, Any]:
    from symstat.formula import printing

    loads, data = solution._derivation.loads, {}
    for name in names:
        passage = solution._passage(name, at_defaults=False)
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
    from symstat.formula import printing

    with output.progress("deriving"):
        solution = symstat.load(file).solve()
        wanted, loads = names or solution.quantities, solution._derivation.loads
        if as_json or form == "json":
            listed = [
                {"title": s.title, "text": str(s), "latex": s.latex()}
                for s in (solution.steps if steps else ())
            ]
            return output.print_json(
                formulas_as_json(solution, wanted) | ({"(steps)": listed} if steps else {})
            )
        passages = solution._passages(wanted)
        assumed = "Assumed: " + ", ".join(assumptions(solution)) if solution.assumptions else ""
        if form == "latex":
            parts = [
                solution.steps.latex() if steps else "",
                *(printing.passage_latex(p, loads) for p in passages),
            ]
            parts.append(printing.escaped(assumed))
        else:
            parts = [
                str(solution.steps) if steps else "",
                *(printing.passage_text(p, loads) for p in passages),
                assumed,
            ]
    click.echo("\n\n".join(filter(None, parts)))
