"""`symstat report`."""

from pathlib import Path

import click

from symstat.cli import output


@click.command()
@click.argument("file")
@click.argument("names", nargs=-1, metavar="[QUANTITY]...")
@click.option("-o", "--output", "target", metavar="OUT.html", help="[default: the file's name, with .html]")
@output.json_option
def report(file: str, names: tuple[str, ...], target: str | None, as_json: bool) -> None:
    """Write one HTML file that a checker can read offline, or print.

    \b
    Example:  symstat report beam.toml -o beam.html
    """
    from symstat.api.analysis import Analysis
    from symstat.api.doubles import Doubles
    from symstat.api.formulas import Formulas
    from symstat.files.saving import replacing
    from symstat.report.page import page

    target = target or f"{Path(file).stem}.html"
    output.check_target(target, as_json and target == "-", file)
    with output.progress("deriving"):
        analysis = Analysis.of_file(file)
    with replacing(target) as out:
        with output.progress("compiling and certifying"):
            doubles = Doubles(Formulas(analysis), names, compiled=True)
        with output.progress("drawing"):
            out.write(page(doubles).encode())
    if as_json:
        output.print_json({"report": target})
    elif target != "-":
        click.echo(f"Wrote {target}")
