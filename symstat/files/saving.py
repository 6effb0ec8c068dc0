"""Writes results. A file appears whole or not at all. No SymPy here."""

import contextlib
import csv
import io
import itertools
import os
import re
import shutil
import sys
import tempfile
import zipfile
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from pathlib import Path
from typing import IO, Any

import numpy as np

from symstat.errors import ProblemError
from symstat.formula.escaping import escaped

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


def _is_doubles(column: Any) -> bool:
    return isinstance(column, np.ndarray) and column.dtype.kind == "f"


def as_texts(column: Any) -> list[str]:
    """Doubles round-trip. All that is not finite is nan, as a spreadsheet takes -inf for a formula."""
    if not _is_doubles(column):
        return list(map(str, column))
    return list(map(repr, np.where(np.isfinite(column), column, np.nan).tolist()))


def save_table(path: str, chunks: Iterable[Rows]) -> None:
    suffix, chunks = Path(path).suffix.lower(), iter(chunks)
    if suffix not in ("", ".csv", ".npz", ".txt", ".dat", ".tsv", ".xlsx", ".md", ".tex"):
        raise ProblemError(f"{path}: a table is written as .csv, .xlsx, .md, .tex or .npz")
    with replacing(path) as file:
        if suffix == ".npz":
            return _save_arrays(file, chunks, Path(path).parent)
        first = next(chunks)
        blocks = (zip(*map(as_texts, c.values()), strict=True) for c in itertools.chain([first], chunks))
        if suffix == ".xlsx":
            from symstat.files import workbooks

            doubles = all(map(_is_doubles, first.values()))
            return workbooks.save(file, list(first), itertools.chain.from_iterable(blocks), doubles)
        head, line, foot = _LAYOUTS.get(suffix, _separated)(list(first), suffix)
        file.write(head.encode())
        for rows in blocks:
            file.write("\n".join([*map(line, rows), ""]).encode())
        file.write(foot.encode())


#: What comes before the rows, the text of a row, and what comes after them.
_Layout = tuple[str, Callable[[Sequence[str]], str], str]


def _separated(headings: Sequence[str], suffix: str) -> _Layout:
    """Each heading starts with a name, so a spreadsheet takes none for a formula."""
    delimiter, head = "\t" if suffix == ".tsv" else ",", io.StringIO()
    csv.writer(head, delimiter=delimiter, lineterminator="\n").writerow(headings)
    return ("" if head.getvalue().isascii() else "\ufeff") + head.getvalue(), delimiter.join, ""


def _markdown(headings: Sequence[str], _: str) -> _Layout:
    def line(cells: Sequence[str]) -> str:
        return f"| {' | '.join(cells)} |"

    plain = [re.sub(r"[\\`*_\[\]<>|&~$^]", r"\\\g<0>", heading) for heading in headings]
    return f"{line(plain)}\n{'|---:' * len(headings)}|\n", line, ""


def _latex(headings: Sequence[str], _: str) -> _Layout:
    def line(cells: Sequence[str]) -> str:
        numbers = (re.sub(r"e\+?(-?)0*(\d+)", r" \\cdot 10^{\1\2}", cell) for cell in cells)
        return " & ".join("nan" if number == "nan" else f"${number}$" for number in numbers) + r" \\"

    top = " & ".join(map(escaped, headings))
    return (
        f"\\begin{{tabular}}{{{'r' * len(headings)}}}\n\\hline\n{top} \\\\\n\\hline\n",
        line,
        "\\hline\n\\end{tabular}\n",
    )


_LAYOUTS = {".md": _markdown, ".tex": _latex}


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
