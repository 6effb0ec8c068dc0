"""`symstat report`."""

from pathlib import Path

import click

from symstat.cli import inputs, output


@click.command()
@click.argument("file")
@click.argument("words", nargs=-1, metavar="[QUANTITY]... [NAME=VALUE]...")
@click.option("-o", "--output", "target", metavar="OUT.html", help="[default: the file's name, with .html]")
@inputs.unit_option
@output.json_option
def report(
    file: str, words: tuple[str, ...], units: dict[str, str], target: str | None, as_json: bool
) -> None:
    """Write a calculation note: one HTML file that a checker can read offline, or print.

    Without quantities it shows the main ones. NAME=VALUE replaces a value of the file.

    \b
    Example:  symstat report beam.toml L=7.5 -o beam.html
    """
    from symstat.api.formulas import Formulas
    from symstat.api.result_units import ResultUnits
    from symstat.report.page import write

    target, request = target or f"{Path(file).stem}.html", inputs.one_point(words, "report")
    output.check_target(target, as_json and target == "-", file)
    with output.progress("deriving"):
        analysis = inputs.analysis_with(file, request.fixed)
    with output.progress("compiling, certifying and drawing"):
        write(target, Formulas(analysis), request.names, ResultUnits(analysis, units))
    if as_json:
        output.print_json({"report": target})
    elif target != "-":
        click.echo(f"Wrote {target}")
