"""Writes results. A file appears whole or not at all. No SymPy here."""

import contextlib
import os
import shutil
import sys
import tempfile
import zipfile
from collections.abc import Iterable, Iterator, Mapping
from pathlib import Path
from typing import IO, Any

import numpy as np

from symstat.errors import ProblemError

#: The next rows of each column: an array of doubles, or a list of numbers as text.
Rows = Mapping[str, Any]


@contextlib.contextmanager
def replacing(path: str) -> Iterator[IO[bytes]]:
    """A file that takes the path's place if all goes well. The path - is the standard output."""
    target = Path(os.path.realpath(path))
    try:
        if path == "-":
            yield sys.stdout.buffer
        elif os.path.exists(path) and not os.path.isfile(path):  # a pipe or a device
            with open(path, "wb") as file:
                yield file
        else:
            scratch = target.with_name(f".{target.name[:100]}.{os.urandom(4).hex()}.part")
            try:
                with scratch.open("xb") as file:
                    yield file
                if target.exists():
                    shutil.copymode(target, scratch)
                scratch.replace(target)
            finally:
                scratch.unlink(missing_ok=True)
    except BrokenPipeError:
        raise
    except OSError as error:
        raise ProblemError(f"cannot write {path}: {error.strerror}") from None


def as_texts(column: Any) -> list[str]:
    """Doubles round-trip. All that is not finite is nan, as a spreadsheet takes -inf for a formula."""
    if not isinstance(column, np.ndarray):
        return list(column)
    return list(map(repr, np.where(np.isfinite(column), column, np.nan).tolist()))


def save_table(path: str, chunks: Iterable[Rows]) -> None:
    suffix = Path(path).suffix.lower()
    if suffix not in ("", ".csv", ".npz", ".txt", ".dat", ".tsv"):
        raise ProblemError(f"{path}: a table is written as .csv or .npz")
    with replacing(path) as file:
        if suffix == ".npz":
            _save_arrays(file, chunks, Path(path).parent)
        else:
            _save_text(file, chunks, "\t" if suffix == ".tsv" else ",")


def _save_text(file: IO[bytes], chunks: Iterable[Rows], delimiter: str) -> None:
    for k, rows in enumerate(chunks):
        if k == 0:  # each heading starts with a name, so none is a formula and none needs quotes
            header = delimiter.join(rows)
            file.write(f"{header}\n".encode("utf-8" if header.isascii() else "utf-8-sig"))
        lines = map(delimiter.join, zip(*map(as_texts, rows.values()), strict=True))
        file.write("\n".join([*lines, ""]).encode())


def _save_arrays(file: IO[bytes], chunks: Iterable[Rows], folder: Path) -> None:
    """An archive holds one column after the other, so the rows wait in a scratch file."""
    pieces: dict[str, list[tuple[int, int, np.dtype[Any]]]] = {}
    with tempfile.TemporaryFile(dir=folder) as spool, zipfile.ZipFile(file, "w") as archive:
        for rows in chunks:
            for name, column in rows.items():
                array = np.asarray(column)
                pieces.setdefault(name, []).append((spool.tell(), array.size, array.dtype))
                spool.write(array.tobytes())
        for name, parts in pieces.items():
            widest = max((dtype for _, _, dtype in parts), key=lambda dtype: dtype.itemsize)
            header = {"descr": widest.str, "fortran_order": False, "shape": (sum(p[1] for p in parts),)}
            with archive.open(zipfile.ZipInfo(f"{name}.npy"), "w", force_zip64=True) as member:
                np.lib.format.write_array_header_1_0(member, header)
                for start, count, dtype in parts:
                    spool.seek(start)
                    member.write(
                        np.frombuffer(spool.read(count * dtype.itemsize), dtype).astype(widest).tobytes()
                    )
