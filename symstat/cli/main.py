"""The `symstat` command. Each subcommand imports what it needs, so a cached `eval` never loads SymPy."""

import io
import os
import sys
import warnings
from collections.abc import Sequence

import click

from symstat import __version__
from symstat.cli import compare, derive, evaluate, example, generate, output, reference, report, run, schema
from symstat.errors import BuildError, SymstatError, SymstatWarning, VerificationError


@click.group(context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 100})
@click.version_option(__version__, prog_name="symstat")
def cli() -> None:
    """Exact structural mechanics: closed forms, reference values and verified evaluators.

    Exit status: 0, 1 where a check or a build fails, 2 for bad input.
    """


for command in (
    run.run,
    derive.derive,
    evaluate.evaluate,
    reference.reference,
    generate.generate,
    compare.compare,
    report.report,
    example.example,
    schema.schema,
):
    cli.add_command(command)


def _show_warning(message: Warning | str, *_: object, **__: object) -> None:
    if str(message) in output.WARNINGS:
        return
    if isinstance(message, SymstatWarning):
        output.WARNINGS.append(str(message))
    click.echo(f"warning: {message}", err=True)


def main(arguments: Sequence[str] | None = None) -> None:
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):  # a console may lack the ± of a reference, or a Greek symbol
            stream.reconfigure(errors="backslashreplace")
    output.WARNINGS.clear()
    with warnings.catch_warnings():
        warnings.simplefilter("always", SymstatWarning)
        warnings.showwarning = _show_warning
        try:
            sys.exit(cli.main(arguments, prog_name="symstat", standalone_mode=False))
        except click.ClickException as error:
            error.show()
            sys.exit(error.exit_code)
        except click.Abort:
            click.echo("interrupted", err=True)
            sys.exit(130)
        except SymstatError as error:
            click.echo(f"error: {error}", err=True)
            sys.exit(1 if isinstance(error, BuildError | VerificationError) else 2)
        except OSError as error:  # the standard output is full or closed
            click.echo(f"error: {error.strerror}", err=True)
            os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
            sys.exit(2)
