"""Text inside LaTeX. No SymPy here."""

import re


def escaped(prose: str) -> str:
    """Text that LaTeX sets as it stands."""
    named = {
        "\\": "textbackslash",
        "^": "textasciicircum",
        "~": "textasciitilde",
        "<": "textless",
        ">": "textgreater",
    }
    return re.sub(
        r"[\\^~<>&%$#_{}]", lambda m: f"\\{named[m[0]]}{{}}" if m[0] in named else f"\\{m[0]}", prose
    )
