"""Derives, compiles and certifies each problem of the catalogue, and writes the result beside it."""

import json
import shutil
import sys
from pathlib import Path

from symstat.api.analysis import Analysis
from symstat.api.compiling import engine_of
from symstat.api.formulas import Formulas
from symstat.codegen.building import cache, toolchain


def regenerate(folder: Path) -> None:
    """quantities.txt names what is compiled."""
    analysis, names = (
        Analysis.of_file(str(folder / "problem.toml")),
        (folder / "quantities.txt").read_text().split(),
    )
    engine_of(Formulas(analysis), names)
    build = cache.root() / cache.key(analysis.description.text, names)
    for file in (*toolchain.SOURCES, cache.SAMPLES):
        shutil.copyfile(build / file, folder / file)
    manifest = json.loads((build / cache.MANIFEST).read_bytes())
    (folder / "certificate.json").write_text(json.dumps(manifest.pop("certificate"), indent=1) + "\n")
    (folder / cache.MANIFEST).write_text(json.dumps(manifest) + "\n")


if __name__ == "__main__":
    # In a checkout it is the checkout's folder that is meant, and not an installed copy.
    home = Path("generated") if Path("generated/__main__.py").exists() else Path(__file__).parent
    for problem in sorted(home.glob("*/problem.toml")):
        if problem.parent.name in sys.argv[1:] or len(sys.argv) == 1:
            regenerate(problem.parent)
            print(problem.parent)
