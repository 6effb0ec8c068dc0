"""What the back ends share: the templates, and comments that fit a line."""

import textwrap
from functools import cache

import jinja2

from symstat.ir.describe import plain


@cache
def templates() -> jinja2.Environment:
    environment = jinja2.Environment(
        loader=jinja2.PackageLoader("symstat.codegen.backends"),
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
        keep_trailing_newline=True,
    )
    environment.filters["plain"] = plain
    return environment


def wrapped(text: str) -> list[str]:
    return textwrap.wrap(text, 108, subsequent_indent="    ", break_on_hyphens=False)
