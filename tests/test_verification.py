"""The committed page of verification holds what its script computes now."""

import runpy

from helpers import EXAMPLES


def test_rows_are_current():
    script = runpy.run_path(str(EXAMPLES.parent / "benchmarks" / "verification.py"))
    page = script["PAGE"].read_text(encoding="utf-8")
    for table, name in [("PLATES", "MIXED"), ("HOFMANN", "WALL"), ("SCHARDT", "ROOF"), ("ANDREE", "RING")]:
        case = script[name]
        for entry in script[table][case]:
            assert script["row"](case, *entry) in page, "run python benchmarks/verification.py"
