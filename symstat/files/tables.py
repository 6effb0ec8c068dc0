"""Reads a table of numbers, as CSV, .xlsx or .npz, a chunk of rows at a time. No SymPy here."""

import codecs
import contextlib
import csv
import io
import itertools
import math
import re
import sys
import unicodedata
import warnings
import zipfile
import zlib
from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass
from fractions import Fraction
from typing import IO, Any

import numpy as np
from numpy.typing import NDArray

from symstat.errors import ProblemError, SymstatWarning
from symstat.files.syntax import shortened

ROWS = 1 << 15
MAX_COLUMNS = 10_000
_MAX_LINE = 1 << 20
_MAX_PREAMBLE = 200
_DELIMITERS = (",", ";", "\t", "|", " ")
_NUMBER = re.compile(
    r"[-+]?(\d+\.?\d*|\.\d+)(e[-+]?\d{1,4})?|[-+]?\d+/0*[1-9]\d*|[-+]?(nan|inf|infinity)", re.A
)
#: A line that starts with #, unless that is a spreadsheet's error value such as #N/A or #DIV/0!.
_REMARK = re.compile(r"#(?![A-Z][A-Z/0]+[!?]?$|###*$)")
#: Both a decimal fraction and a number with a thousands separator.
_AMBIGUOUS = re.compile(r"[-+]?[1-9]\d{0,2},\d{3}")
#: The start of a number, and not of a unit such as 1/m.
_NUMERIC = re.compile(r"""[\s"']*[-+−]?([.,]?\d(?!/[^\W\d])|(nan|inf|infinity)\s*$)""", re.I)
_WITH_UNIT = re.compile(r"(.*?)\s*(?:\[(.*)\]|\((.*)\))", re.S)
#: A line's number, and its cells.
Row = tuple[int, list[str]]


@dataclass(frozen=True)
class Chunk:
    table: "Table"
    #: For messages: the line of each row.
    lines: Sequence[int]
    cells: Sequence[Any]

    def texts(self, column: int, optional: bool = False) -> list[str]:
        """Each cell as a decimal, a fraction, nan or inf; if `optional`, an empty cell stays empty."""
        cells = self.cells[column]
        if isinstance(cells, np.ndarray):
            cells = map(str, (cells.astype(float) if cells.dtype.kind in "fb" else cells).tolist())
        return [
            "" if optional and not cell.strip() else self.table.number(cell, line, column)
            for cell, line in zip(cells, self.lines, strict=True)
        ]

    def with_units(self, column: int) -> list[str]:
        """Each number, and after a blank its column's unit if that has one."""
        return [f"{text} {self.table.units[column]}".rstrip() for text in self.texts(column)]

    def doubles(self, column: int) -> NDArray[np.float64]:
        cells = self.cells[column]
        with contextlib.suppress(ValueError):
            found = np.array(cells, dtype=float)
            if not isinstance(cells, np.ndarray) and "." in "".join(cells):
                self.table.note_mark(".", self.lines[0])
            return found
        return np.array([as_float(text) for text in self.texts(column)])


def as_float(text: str) -> float:
    try:
        return float(Fraction(text)) if "/" in text else float(text)
    except OverflowError:
        return math.inf


class Table:
    """`columns` holds the headings, and `units` the unit of each or "". `chunks` runs through the rows once."""

    columns: list[str]
    units: list[str]
    _unit = "line"

    def __init__(self, path: str) -> None:
        self.path = path
        self._marks: dict[str, int] = {}
        self._commas_allowed = self._commas_certain = False

    def _read(self) -> Iterator[Chunk]:
        raise NotImplementedError

    def chunks(self) -> Iterator[Chunk]:
        empty = True
        with _explained(self.path):
            for chunk in self._read():
                empty = False
                yield chunk
        if empty:
            raise ProblemError(f"{self.path} has no rows")
        if "," in self._marks and not self._commas_certain:
            raise self.fail(
                self._marks[","], "a comma may mark decimals or thousands; save it with decimal points"
            )

    def fail(self, line: int, cause: str) -> ProblemError:
        return ProblemError(f"{self.path}, {self._unit} {line}: {cause}")

    def note_mark(self, mark: str, line: int) -> None:
        self._marks.setdefault(mark, line)
        if len(self._marks) > 1:
            raise self.fail(
                line, "numbers have both points and commas; save them without thousands separators"
            )

    def number(self, cell: str, line: int, column: int) -> str:
        text = cell.strip().lower().replace("−", "-")
        text = re.sub(r"(?<=[\d.])d(?=[-+]?\d)", "e", text)  # Fortran's exponent
        if "." in text:
            self.note_mark(".", line)
        elif "," in text and self._commas_allowed:
            self.note_mark(",", line)
            self._commas_certain |= not _AMBIGUOUS.fullmatch(text)
            text = text.replace(",", ".")
        if len(text) > 4000 or not _NUMBER.fullmatch(text):
            found = f"{shortened(cell)} is not a plain number" if text else "the cell is empty"
            raise self.fail(line, f"in column {shortened(self.columns[column])}, {found}")
        return text


def _split(lines: Iterator[str], delimiter: str) -> Iterator[list[str]]:
    if delimiter == " ":
        return map(str.split, lines)
    return csv.reader(lines, delimiter=delimiter, skipinitialspace=True)


def _cells(line: str, delimiter: str) -> list[str]:
    """Of a line that may be the header."""
    line = line.lstrip("#%\ufeff").rstrip("\r\n")
    return next(
        _split(iter([re.sub(r"(?<=\w) +(?=[\[(])", "", line) if delimiter == " " else line]), delimiter), []
    )


def _heading(cell: str) -> tuple[str, str]:
    """Its name and its unit."""
    text = unicodedata.normalize("NFC", cell).strip().strip('"\u200b')
    found = _WITH_UNIT.fullmatch(text)
    return (found[1], (found[2] or found[3] or "").strip()) if found else (text, "")


def _merit(cells: Sequence[str], known: Collection[str]) -> tuple[int, bool]:
    """As a header: how many inputs and quantities it names, and whether it has words at all."""
    folded = {name.lower() for name in known}
    names = [_heading(cell)[0].lower() for cell in cells]
    return sum(name in folded for name in names), any(re.match(r"[^\W\d]", name) for name in names)


def _header(head: Sequence[Sequence[str]], known: Collection[str]) -> int:
    """The row that names the most inputs and quantities. Titles may stand above it."""
    merits = [_merit(cells, known) for cells in head]
    k = max(range(len(head)), key=lambda k: (merits[k], k))
    # Units such as m and N may be symbols too.
    return k - (
        k > 0 and merits[k][0] > 0 and merits[k - 1] == merits[k] and len(head[k - 1]) == len(head[k])
    )


class _Cells(Table):
    """A header, perhaps a row of units, and rows of text."""

    def _start(self, header: Sequence[str], rows: Iterator[Row]) -> None:
        headings = [_heading(cell) for cell in header]
        self.columns, units = [name for name, _ in headings], [unit for _, unit in headings]
        self._rows: Iterator[Row] = (
            (line, row) for line, row in rows if any(map(str.strip, row)) and not _REMARK.match(row[0])
        )
        for line, row in itertools.islice(self._rows, 1):
            if any(map(_NUMERIC.match, row)) or any(cell.startswith("#") for cell in row):
                self._rows = itertools.chain([(line, row)], self._rows)
                break
            for k, (word, bracketed) in enumerate(map(_heading, self._fitted(line, row))):
                below = row[k].strip() if word else bracketed
                if below and units[k] not in ("", below):
                    raise self.fail(line, f"the column {shortened(self.columns[k])} has two units")
                units[k] = units[k] or below
        self.units = ["" if unit in ("-", "–", "−") else unit for unit in units]

    def _fitted(self, line: int, row: list[str]) -> list[str]:
        width = len(self.columns)
        if any(map(str.strip, row[width:])) or any(self.columns[len(row) :]):
            raise self.fail(line, f"{len(row)} cells stand under {width} headings")
        return [*row, *[""] * width][:width]

    def _read(self) -> Iterator[Chunk]:
        width = len(self.columns)
        while batch := list(itertools.islice(self._rows, max(1, 8 * ROWS // max(width, 8)))):
            rows = (row if len(row) == width else self._fitted(line, row) for line, row in batch)
            yield Chunk(self, [line for line, _ in batch], list(zip(*rows, strict=True)))


class _Text(_Cells):
    def __init__(self, path: str, file: Any, known: Collection[str]) -> None:
        super().__init__(path)
        text = io.TextIOWrapper(file, _encoding(file.peek(1 << 16)), errors="replace", newline="")
        lines = iter(lambda: text.readline(_MAX_LINE), "")
        head = []
        for line in itertools.islice(lines, _MAX_PREAMBLE):
            head.append(line)
            if re.match(r"""[\s"',;]*[-+−]?[.,]?\d[-+\d.,eEdD/]*["']?(\s*[,;\t|]|\s+[-+.\d]|\s*$)""", line):
                break

        def reading(delimiter: str) -> tuple[tuple[int, bool], int, int, str, list[str]]:
            rows = [_cells(line, delimiter) for line in head or [""]]
            k = _header(rows, known)
            return _merit(rows[k], known), k, len(rows[k]) * (delimiter != " "), delimiter, rows[k]

        merit, k, _, delimiter, header = max(map(reading, _DELIMITERS), key=lambda found: found[:3])
        if not any(merit):
            raise ProblemError(f"{path} has no header that names its columns")
        delimiter = "\t" if len(header) == 1 else delimiter
        self._commas_allowed, self._commas_certain = delimiter != ",", delimiter == ";"
        self._start(header, enumerate(_split(itertools.chain(head[k + 1 :], lines), delimiter), k + 2))


class _Sheet(_Cells):
    """Of a workbook, the first sheet that names an input or a quantity."""

    _unit = "row"

    def __init__(self, path: str, file: IO[bytes], known: Collection[str]) -> None:
        from symstat.files import workbooks

        super().__init__(path)
        found = []
        for title, rows in workbooks.sheets(file).items():
            head = list(itertools.islice(rows, _MAX_PREAMBLE))
            if head and _merit(head[k := _header(head, known)], known)[0]:
                found.append((title, k, head[k], itertools.chain(head[k + 1 :], rows)))
        if not found:
            raise ProblemError(f"{path} has no header that names an input or a quantity")
        title, k, header, below = found[0]
        if len(found) > 1:
            warnings.warn(f"{path}: only the sheet {shortened(title)} is read", SymstatWarning, stacklevel=2)
        self._commas_allowed = True
        # A workbook leaves out the empty cells at the end of a row.
        self._start(header, enumerate((row + [""] * (len(header) - len(row)) for row in below), k + 2))


def _encoding(head: bytes) -> str:
    if head.startswith((codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE)):
        return "utf-32"
    if head.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        return "utf-16"
    if b"\0" in head[:2]:
        return "utf-16-be" if head[0] == 0 else "utf-16-le"
    try:
        codecs.getincrementaldecoder("utf-8")().decode(head)
    except UnicodeDecodeError:
        return "cp1252"
    return "utf-8-sig"


class _Arrays(Table):
    """Each array is a column. They have one shape, or are single numbers."""

    _unit = "row"

    def __init__(self, path: str, archive: zipfile.ZipFile) -> None:
        super().__init__(path)
        names = archive.namelist()
        if not all(name.endswith(".npy") for name in names):
            raise ProblemError(f"{path} is neither CSV, .xlsx nor .npz; save it as one of these")
        headings = [_heading(name.removesuffix(".npy")) for name in names]
        self.columns, self.units = [name for name, _ in headings], [unit for _, unit in headings]
        self._members = [self._member(archive.open(name), name) for name in names]
        shapes = {shape for _, shape, _ in self._members} - {()}
        if len(shapes) > 1:
            raise ProblemError(f"{path}: the arrays' shapes differ: {', '.join(map(str, sorted(shapes)))}")
        self._count = math.prod(shapes.pop() if shapes else (len(names) > 0,))

    def _member(self, file: IO[bytes], name: str) -> tuple[IO[bytes], tuple[int, ...], np.dtype[Any]]:
        forms = np.lib.format
        read = (
            forms.read_array_header_1_0 if forms.read_magic(file) == (1, 0) else forms.read_array_header_2_0
        )
        shape, by_columns, dtype = read(file)
        if dtype.kind not in "fiubU" or not 0 < dtype.itemsize <= _MAX_LINE:
            raise ProblemError(f"{self.path}: {shortened(name)} does not hold real numbers")
        if by_columns:
            file = io.BytesIO(np.frombuffer(file.read(), dtype).reshape(shape, order="F").tobytes())
        return file, shape, dtype

    def _read(self) -> Iterator[Chunk]:
        singles = [
            None if shape else np.frombuffer(file.read(), dtype) for file, shape, dtype in self._members
        ]
        for start in range(0, self._count, ROWS):
            count = min(ROWS, self._count - start)
            cells = [
                np.frombuffer(file.read(count * dtype.itemsize), dtype, count)
                if single is None
                else np.broadcast_to(single, count)
                for (file, _, dtype), single in zip(self._members, singles, strict=True)
            ]
            yield Chunk(self, range(start + 1, start + count + 1), cells)


@contextlib.contextmanager
def _explained(path: str) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        raise ProblemError(f"cannot read {path}: {error.strerror or error}") from None
    except (
        csv.Error,
        zipfile.BadZipFile,
        zlib.error,
        ValueError,
        EOFError,
        RuntimeError,
        SyntaxError,
    ) as error:
        raise ProblemError(f"{path} is damaged, or is not a table: {error}") from None


@contextlib.contextmanager
def open_table(path: str, known: Collection[str]) -> Iterator[Table]:
    """`known` are the names that the header may hold. The path - is the standard input."""
    with contextlib.ExitStack() as stack:
        with _explained(path):
            source = sys.stdin.fileno() if path == "-" else path
            file = io.BufferedReader(stack.enter_context(io.FileIO(source, closefd=path != "-")), 1 << 16)
            table: Table
            if file.peek(4)[:4] not in (b"PK\3\4", b"PK\5\6"):
                table = _Text(path, file, known)
            elif "xl/workbook.xml" in (archive := zipfile.ZipFile(file)).namelist():
                table = _Sheet(path, file, known)
            else:
                table = _Arrays(path, archive)
        if len(table.columns) > MAX_COLUMNS:
            raise ProblemError(f"{path}: a table may have {MAX_COLUMNS} columns at most")
        yield table
