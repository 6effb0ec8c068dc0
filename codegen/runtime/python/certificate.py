"""The certificate as users get it."""

import html
from collections.abc import Mapping
from typing import Any

from .errors import ProblemError

#: Of certificates and of generated packages.
FORMAT = 1


def check_format(what: str, version: object) -> None:
    if not isinstance(version, int) or version > FORMAT:
        raise ProblemError(
            f"this {what} has format {version}, and this symstat reads up to {FORMAT}; install a newer one"
        )


def certificate_rows(data: Mapping[str, Any]) -> list[tuple[str, str, str, str]]:
    """With a heading. A truncated solution has no tolerance to speak of, but digits that hold."""

    def limit(found: Mapping[str, Any]) -> str:
        if "truncation" in found:
            return f"{found['digits']}-{found['median_digits']} digits"
        return f"{found['tolerance']:.0e}"

    return [
        ("quantity", "worst error", "tolerance", "samples"),
        *(
            (name, f"{q['worst_error']:.1e}", limit(q), str(q["samples"]))
            for name, q in data["quantities"].items()
        ),
    ]


class Certificate(dict[str, Any]):
    """How an evaluator compared with the reference: a dictionary of plain data that prints itself."""

    def __init__(self, data: Mapping[str, Any]) -> None:
        check_format("certificate", data.get("format", FORMAT))
        super().__init__(data)

    def __str__(self) -> str:
        rows = certificate_rows(self)
        is_truncated = any("truncation" in found for found in self["quantities"].values())
        verdict = "the digits that hold are stated below" if is_truncated else "all within tolerance"
        width = max(len(row[0]) for row in rows)
        ranges = ", ".join(f"{name} {low:.4g} to {high:.4g}" for name, (low, high) in self["ranges"].items())
        return "\n".join(
            [
                f"Certificate: {self['samples']} comparisons with the reference, {verdict}",
                *(
                    f"  {name:<{width}}  {worst:>11}  {limit:>11}  {count:>7}"
                    for name, worst, limit, count in rows
                ),
                f"  ranges: {ranges or 'no parameters'}",
                f"  source: sha256 {self['source_hash']}",
                f"  {self['statement']}",
                *([f"  {self['cross_check']['statement']}"] if "cross_check" in self else []),
            ]
        )

    def _repr_html_(self) -> str:
        rows = certificate_rows(self)
        cells = ("".join(f"<td>{html.escape(cell)}</td>" for cell in row) for row in rows)
        return f"<table><tr>{'</tr><tr>'.join(cells)}</tr></table><p>{html.escape(self['statement'])}</p>"
