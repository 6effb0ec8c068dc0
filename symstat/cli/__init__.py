"""The `symstat` command."""

from symstat.cli.main import cli, main

__all__ = ["cli", "main"]
