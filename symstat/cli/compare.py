"""`symstat compare`."""

import math
from typing import TYPE_CHECKING, Any

import click

from symstat.cli import inputs, output
from symstat.errors import ProblemError, VerificationError

if TYPE_CHECKING:
    from symstat.api.comparison import Score


def _record(score: "Score", digits: int) -> dict[str, Any]:
    error = score.error
    return {
        "error": None if error is None else output.finite(error),
        "absolute_error": output.finite(score.difference) if score.points else None,
        "scale": score.scale,
        "digits": score.digits(digits),
        "points": score.points,
        "worst": score.worst or None,
        "singular": score.singular,
        "singular_count": score.singular_count,
    }


def _place(where: dict[str, Any]) -> str:
    return ", ".join(
        [f"line {where['line']}", *(f"{name} = {value:g}" for name, value in where["at"].items())]
    )


def _as_text(scores: dict[str, dict[float, "Score"]], digits: int, size: str | None) -> str:
    from symstat.api.comparison import orders

    rows, notes = (
        [["quantity", size or "", "points", "error", "digits", ("order" if size else ""), "worst at"]],
        [],
    )
    for name, meshes in scores.items():
        for mesh, order in orders(meshes).items():
            score, worst = meshes[mesh], meshes[mesh].worst
            figures = [f"{score.error:.2e}", f"{score.digits(digits):.1f}"] if score.points else ["-", "-"]
            exact = worst and f"{_place(worst)}: {worst['value']}, exact {worst['reference']}"
            observed = "" if order is None else f"{order:.2f}"
            rows.append(
                [name, (f"{mesh:g}" if size else ""), str(score.points), *figures, observed, exact or ""]
            )
            if score.singular:
                places = "; ".join(map(_place, score.singular[:3])) + (
                    "; ..." if score.singular_count > 3 else ""
                )
                notes.append(f"{name} is singular at {score.singular_count} point(s), not scored: {places}")
    kept = [[cell for cell, title in zip(row, rows[0], strict=True) if title] for row in rows]
    return "\n".join(
        [output.table(kept), "Errors are relative to the largest exact value in the table.", *notes]
    )


@click.command()
@click.argument("file")
@click.argument("path", metavar="TABLE")
@click.argument("words", nargs=-1, metavar="[QUANTITY]... [NAME=VALUE]...")
@click.option(
    "--tolerance", type=click.FloatRange(0), help="Exit with 1 past this relative error (on the finest mesh)."
)
@click.option("--size", metavar="COLUMN", help="The column of mesh sizes, for the order of convergence.")
@click.option("--digits", default=18, show_default=True, help="Digits of the reference.")
@inputs.ignore_option
@output.json_option
def compare(
    file: str,
    path: str,
    words: tuple[str, ...],
    tolerance: float | None,
    size: str | None,
    digits: int,
    ignore: tuple[str, ...],
    as_json: bool,
) -> None:
    """Compare another program's results with the reference.

    The table's columns are named after inputs and quantities. Singular points are reported, and
    not scored.

    \b
    Example:  symstat compare plate.toml results.csv --size h --tolerance 1e-3
    """
    from symstat.api.analysis import Analysis
    from symstat.api.comparison import Comparison, orders
    from symstat.api.references import References, check_digits
    from symstat.files.columns import Columns, Names

    request = inputs.one_point(words, "compare")
    with output.progress("deriving"):
        analysis = Analysis.of_file(file)
    if size and (size in analysis.inputs or size in analysis):
        raise ProblemError(
            f"the column '{size}' could be the mesh size or the problem's own '{size}'; rename it"
        )
    check_digits(digits)
    comparison, names = (
        Comparison(References(analysis), request.fixed, digits),
        Names(analysis.inputs, analysis.names, analysis),
    )
    left_out = [*ignore, *filter(None, [size])]
    with (
        output.progress("comparing"),
        inputs.table_of(path, request, names, left_out, True) as (table, columns),
    ):
        if size and table.columns.count(size) > 1:
            raise ProblemError(f"{path}: the column '{size}' is given twice")
        if absent := [name for name in request.names if name not in columns.quantities]:
            raise ProblemError(f"{path} has no column for the quantity '{absent[0]}'")
        chosen = {name: columns.quantities[name] for name in request.names or columns.quantities}
        comparison.read(table, Columns(columns.inputs, chosen), table.columns.index(size) if size else None)
    finest = {
        name: meshes[min((mesh for mesh in meshes if meshes[mesh].points), default=min(meshes))]
        for name, meshes in comparison.scores.items()
    }
    if not any(score.points for score in finest.values()):
        raise ProblemError(f"{path} has nothing to score: its results are empty, or at singular points")
    failed = [
        n for n, s in finest.items() if tolerance is not None and s.points and not (s.error or 0) <= tolerance
    ]
    if as_json:
        data = {
            name: _record(score, digits) | {"passed": name not in failed} for name, score in finest.items()
        }
        for name, meshes in comparison.scores.items() if size else ():
            listed = [
                {"size": h, "order": p, **_record(meshes[h], digits)} for h, p in orders(meshes).items()
            ]
            data[name] |= {"order": listed[-1]["order"], "meshes": listed}
        output.print_json(data, by_quantity=True)
    else:
        click.echo(_as_text(comparison.scores, digits, size))
    if failed:
        worst = max(finest[name].error or math.inf for name in failed)
        raise VerificationError(f"past the tolerance {tolerance:g}: {', '.join(failed)} (up to {worst:.2e})")
