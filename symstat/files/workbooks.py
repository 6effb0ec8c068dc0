"""Reads and writes the cells of an .xlsx workbook. No SymPy here."""

import contextlib
import math
import warnings
from collections.abc import Iterable, Iterator, Sequence
from decimal import Decimal
from typing import IO, Any

import openpyxl
from openpyxl.cell import WriteOnlyCell

from symstat.errors import ProblemError

MAX_ROWS, MAX_COLUMNS = 1 << 20, 1 << 14
_DIGITS_OF_A_CELL = 15


@contextlib.contextmanager
def _as_damage() -> Iterator[None]:
    """openpyxl lets through whatever a broken part makes it trip over."""
    try:
        yield
    except (LookupError, TypeError, AttributeError) as error:
        raise ValueError(error) from None


def sheets(file: IO[bytes]) -> dict[str, Iterator[list[str]]]:
    """The rows of each visible sheet, as text. A formula gives the result that was saved with it."""
    with _as_damage(), warnings.catch_warnings(action="ignore"):  # of styles, which do not matter here
        book = openpyxl.load_workbook(file, read_only=True, data_only=True, keep_links=False)
    return {sheet.title: _rows(sheet) for sheet in book.worksheets if sheet.sheet_state == "visible"}


def _rows(sheet: Any) -> Iterator[list[str]]:
    sheet.reset_dimensions()  # some programs state too few rows
    with _as_damage():
        for row in sheet.iter_rows(values_only=True):
            yield ["" if cell is None else str(cell) for cell in row]


def save(file: IO[bytes], headings: Sequence[str], rows: Iterable[Sequence[str]], doubles: bool) -> None:
    """The rows hold numbers as text. Unless they are `doubles`, those that a cell would round stay text."""
    book = openpyxl.Workbook(write_only=True)
    sheet = book.create_sheet("symstat")
    sheet.freeze_panes = "A2"

    def cell(text: str, is_number: bool) -> Any:
        made = WriteOnlyCell(sheet, text)
        # Left to itself, openpyxl takes "=..." for a formula, and rounds a double to 16 digits.
        made.data_type = "n" if is_number else "s"
        return made

    def fits(text: str) -> bool:
        if doubles:
            return text != "nan"
        number = Decimal(text)
        is_short = len(number.normalize().as_tuple().digits) <= _DIGITS_OF_A_CELL
        return is_short and math.isfinite(number) and Decimal(repr(float(text))) == number

    with contextlib.ExitStack() as failing:
        failing.callback(sheet.close)
        sheet.append([cell(heading, False) for heading in headings])
        for count, row in enumerate(rows, 2):
            if count > MAX_ROWS or len(row) > MAX_COLUMNS:
                raise ProblemError(f"a sheet holds {MAX_ROWS:,} rows and {MAX_COLUMNS:,} columns; write .csv")
            sheet.append([cell(text, fits(text)) for text in row])
        failing.pop_all()
    book.save(file)
