"""`symstat generate`."""

from pathlib import Path

import click

from symstat.cli import output


@click.command()
@click.argument("file")
@click.argument("names", nargs=-1, metavar="[QUANTITY]...")
@click.option(
    "-o", "--output", "folder", required=True, type=click.Path(path_type=Path), help="The package's folder."
)
@click.option("--name", help="The name to import.  [default: the file's name]")
@output.json_option
def generate(file: str, names: tuple[str, ...], folder: Path, name: str | None, as_json: bool) -> None:
    """Write a certified evaluator as a package that needs only NumPy to run.

    \b
    Example:  symstat generate beam.toml -o beam-evaluator && pip install ./beam-evaluator
    """
    from symstat.api.analysis import Analysis
    from symstat.api.packaging import package_files
    from symstat.codegen.building.package import package_name, write_package

    name = package_name(name or Path(file).stem, chosen=name is not None)
    with output.progress("deriving, compiling and certifying"):
        files = package_files(Analysis.of_file(file), names, name)
    write_package(folder, files)
    if as_json:
        output.print_json({"package": name, "folder": str(folder), "files": sorted(files)})
    else:
        click.echo(
            f"Wrote the package '{name}' to {folder}. Install it with pip, and test it with: python -m {name}"
        )
