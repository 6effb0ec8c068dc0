"""The `symstat` command. Each subcommand imports what it needs, so a cached `eval` never loads SymPy."""

import os
import sys
import warnings
from collections.abc import Sequence

import click

from symstat import __version__
from symstat.cli import derive, evaluate, generate, run
from symstat.errors import BuildError, SymstatError, VerificationError


@click.group(context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 100})
@click.version_option(__version__, prog_name="symstat")
def cli() -> None:
    """Exact structural mechanics: closed forms, reference values and verified evaluators.

    Exit status: 0, 1 where a check or a build fails, 2 for bad input.
    """


for command in (run.run, derive.derive, evaluate.evaluate, evaluate.reference, generate.generate):
    cli.add_command(command)


def main(arguments: Sequence[str] | None = None) -> None:
    with warnings.catch_warnings():
        warnings.showwarning = lambda message, *_, **__: click.echo(f"warning: {message}", err=True)
        try:
            cli.main(arguments, prog_name="symstat")
        except SymstatError as error:
            click.echo(f"error: {error}", err=True)
            sys.exit(1 if isinstance(error, BuildError | VerificationError) else 2)
        except BrokenPipeError:
            os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
