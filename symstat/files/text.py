"""Reads a text file as people save it. No SymPy here."""

import codecs
import os
from pathlib import Path

from symstat.errors import ProblemError

MAX_BYTES = 5_000_000


def decode(data: bytes) -> str:
    if data.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        return data.decode("utf-16")
    try:
        return data.decode("utf-8-sig")
    except UnicodeDecodeError:
        return data.decode("cp1252")


def read_problem(path: str | os.PathLike[str]) -> str:
    try:
        with Path(path).open("rb") as file:
            data = file.read(MAX_BYTES + 1)
        if len(data) > MAX_BYTES:
            raise ProblemError(f"{path}: a problem file may have {MAX_BYTES // 10**6} MB at most")
        return decode(data)
    except OSError as error:
        raise ProblemError(f"cannot read {path}: {error.strerror}") from None
    except UnicodeDecodeError:
        raise ProblemError(f"{path} is not a text file") from None
