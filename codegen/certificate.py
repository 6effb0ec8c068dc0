"""The certificate as users get it. Generated packages carry a copy, so it imports nothing but the errors."""

import html
from collections.abc import Mapping
from typing import Any

from symstat.errors import ProblemError

#: Of certificates and of generated packages.
FORMAT = 1


def check_format(what: str, version: object) -> None:
    if not isinstance(version, int) or version > FORMAT:
        raise ProblemError(
            f"this {what} has format {version}, and this symstat reads up to {FORMAT}; install a newer one"
        )


class Certificate(dict[str, Any]):
    """How an evaluator compared with the reference: a dictionary of plain data that prints itself."""

    def __init__(self, data: Mapping[str, Any]) -> None:
        check_format("certificate", data.get("format", FORMAT))
        super().__init__(data)

    def _rows(self) -> list[tuple[str, str, str, str]]:
        return [
            (name, f"{found['worst_error']:.1e}", f"{found['tolerance']:.0e}", str(found["samples"]))
            for name, found in self["quantities"].items()
        ]

    def __str__(self) -> str:
        rows = [("quantity", "worst error", "tolerance", "samples"), *self._rows()]
        width = max(len(row[0]) for row in rows)
        ranges = ", ".join(f"{name} {low:.4g} to {high:.4g}" for name, (low, high) in self["ranges"].items())
        return "\n".join(
            [
                f"Certificate: {self['samples']} comparisons with the reference, all within tolerance",
                *(
                    f"  {name:<{width}}  {worst:>11}  {limit:>9}  {count:>7}"
                    for name, worst, limit, count in rows
                ),
                f"  ranges: {ranges or 'no parameters'}",
                f"  source: sha256 {self['source_hash']}",
                f"  {self['statement']}",
            ]
        )

    def _repr_html_(self) -> str:
        rows = [("quantity", "worst error", "tolerance", "samples"), *self._rows()]
        cells = ("".join(f"<td>{html.escape(cell)}</td>" for cell in row) for row in rows)
        return f"<table><tr>{'</tr><tr>'.join(cells)}</tr></table><p>{html.escape(self['statement'])}</p>"
