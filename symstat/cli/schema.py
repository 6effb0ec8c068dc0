"""`symstat schema`."""

import click

from symstat.cli import output


@click.command()
@click.option("--json", is_flag=True, expose_value=False, help="It prints JSON in any case.")
def schema() -> None:
    """Print the JSON Schema of problem files, with which editors complete and check them.

    \b
    Example:  symstat schema > symstat.schema.json
    """
    from symstat.api.json_schema import json_schema

    output.print_json(json_schema())
