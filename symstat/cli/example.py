"""`symstat example`."""

import tomllib
from importlib import resources

import click

from symstat.cli import output
from symstat.errors import ProblemError, suggestion


def bundled() -> dict[str, str]:
    files = (file for file in resources.files("symstat.examples").iterdir() if file.name.endswith(".toml"))
    return dict(sorted((file.name.removesuffix(".toml"), file.read_text(encoding="utf-8")) for file in files))


@click.command()
@click.argument("name", required=False)
@output.json_option
def example(name: str | None, as_json: bool) -> None:
    """List the bundled problems, or print one.

    \b
    Example:  symstat example propped-cantilever > beam.toml
    """
    texts = bundled()
    heads = {
        key: {f: tomllib.loads(text).get(f, "") for f in ("kind", "title")} for key, text in texts.items()
    }
    if name is None:
        if as_json:
            return output.print_json(heads)
        rows = sorted(([key, *head.values()] for key, head in heads.items()), key=lambda row: row[1])
        return click.echo(output.table(rows))
    name = name.removesuffix(".toml")
    if name not in texts:
        raise ProblemError(f"unknown example '{name}'{suggestion(name, texts)}")
    if as_json:
        return output.print_json({name: heads[name] | {"text": texts[name]}})
    click.echo(texts[name].encode(), nl=False)
