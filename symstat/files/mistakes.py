"""Says what is wrong with a line of TOML, in the words of someone who typed it. No SymPy here."""

import re

from tomli import TOMLDecodeError

_SHOWN = 100
_QUOTED = re.compile(r""""(?:[^"\\]|\\.)*"|'[^']*'|#.*""")
#: A value without quotes, up to the comma or bracket that ends it.
_BARE = re.compile(
    r"""[=\[,]\s*((?:[^\s=\[\]{},"'()]|\([^()]*\))(?:[^=\[\]{},"'()]|\([^()]*\))*)(?=[\]},]|$)"""
)
_PLAIN = re.compile(r"true|false|[-+]?(inf|nan|(0|[1-9][\d_]*)(\.\d[\d_]*)?([eE][-+]?\d+)?)")


def explained(text: str, error: TOMLDecodeError) -> str:
    lines = text.replace("\r\n", "\n").split("\n")
    number, column = min(error.lineno, len(lines)), error.colno - 1
    start = max(0, column - _SHOWN * 3 // 4)
    line = lines[number - 1]
    shown = "".join(letter if letter.isprintable() else " " for letter in line[start : start + _SHOWN])
    cause = _cause(line[start : start + 10 * _SHOWN], column - start, error.msg)
    place = f"\n    {shown}\n    {' ' * (column - start)}^" if shown.strip() else ""
    return f"line {number}: {cause}{place}"


def _cause(line: str, column: int, message: str) -> str:
    # Text in quotes and comments may hold anything.
    code = _QUOTED.sub(lambda found: (" " if found[0][0] == "#" else '"') * len(found[0]), line)
    if "\r" in line:
        return "the lines end in a carriage return alone; save the file with Unix or Windows line ends"
    if code.lstrip().startswith("```"):
        return "this is a fence of Markdown; delete it and the one at the end"
    if re.search("[“”„‘’«»]", code):
        return 'these are typographic quotes; type straight ones: "'
    if odd := re.search("[−–\u00a0\u202f\u200b]", code):
        return (
            "this is a typographic minus; type -"
            if odd[0] in "−–"
            else "this is a special blank; type a plain one"
        )
    if found := re.fullmatch(r"[^\[{]*=\s*([-+]?\d+),(\d+(?:[eE][-+]?\d+)?)\s*", code):
        point = f"{found[1]}.{found[2]}"
        return f"the decimal sign is a point, and thousands have none: {point}" + (
            f" or {found[1]}{found[2]}" if len(found[2]) == 3 else ""
        )
    if re.search(r"=\s*[-+]?\d+,\d+\s*[,}]", code):
        return "the decimal sign is a point"
    if re.match(r"\s*\w+\s*:", code) or (code[column : column + 1] == ":" and "'='" in message):
        return "write = between a key and its value"
    if "overwrite" in message or "Duplicate" in message or "twice" in message:
        return "this key or table is given twice"
    for bare in _BARE.finditer(code):
        value = bare[1].strip()
        if bare.start(1) <= column <= bare.end(1) and not _PLAIN.fullmatch(value):
            if value.lower() in ("true", "false"):
                return f"write {value.lower()} in small letters"
            if re.fullmatch(r"[-+]?(\d+\.|\.\d+|0\d+)([eE][-+]?\d+)?", value):
                return f"write {value} as {float(value)!r}"
            return f'a word, an expression or a number with a unit needs quotes: "{value}"'
    if "Unclosed" in message:
        return "a comma or a closing bracket is missing before this place"
    if "Illegal character '\\n'" in message or "Unterminated" in message:
        return "the closing quote is missing"
    return message[0].lower() + message[1:]
