"""Time and memory at the usual size of a problem, and at ten times that: python benchmarks/growth.py

Each size runs in a process of its own. Prints the last table of docs/performance.md.
"""

import itertools
import os
import resource
import tempfile
import time
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from fractions import Fraction
from typing import Any

import symstat

UNIFORM = {"type": "distributed", "value": "q"}
CANTILEVER = {"length": 1, "EI": 1, "supports": [{"type": "clamped", "at": 0}]}


def bedded_beam(spans: int) -> Any:
    supports = [{"type": "pinned", "at": k} for k in range(spans + 1)]
    values = {"k": 9, "q": 1}
    return symstat.Beam(length=spans, EI=1, foundation="k", supports=supports, loads=[UNIFORM], values=values)


def loaded_beam(count: int) -> Any:
    loads = [{"type": "point", "value": "P", "at": Fraction(k + 1, count)} for k in range(count)]
    return symstat.Beam(**CANTILEVER, loads=loads, values={"P": 1})


def loaded_plate(count: int) -> Any:
    places = [[Fraction(k + 1, count + 1), Fraction(7 * k % count + 1, count + 2)] for k in range(count)]
    loads = [{"type": "point", "value": "P", "at": at} for at in places]
    return symstat.Plate(a=1, b=1, D=1, nu=0.3, loads=loads, values={"P": 1})


def frame(storeys: int) -> Any:
    grid = list(itertools.product(range(11), range(storeys + 1)))
    columns = [([f"n{i}_{j - 1}", f"n{i}_{j}"], "EIc") for i, j in grid if j]
    girders = [([f"n{i - 1}_{j}", f"n{i}_{j}"], "EIg") for i, j in grid if i and j]
    return symstat.Frame(
        nodes={f"n{i}_{j}": [6 * i, 4 * j] for i, j in grid},
        members=[{"name": "_".join(ends), "nodes": ends, "EI": EI} for ends, EI in columns + girders],
        supports=[{"type": "clamped", "node": f"n{i}_0"} for i in range(11)],
        loads=[UNIFORM | {"member": "_".join(ends)} for ends, _ in girders],
        values={"EIc": 2, "EIg": 3, "q": 1},
    )


def folded_roof(count: int) -> Any:
    plates = [{"width": 2, "thickness": "t", "angle": f"{(-1) ** k * 40}*deg"} for k in range(count)]
    supports = [{"type": "pinned", "at": at} for at in (0, 12)]
    loads = [{"type": "self_weight", "value": "g"}]
    keys = {"length": 12, "E": 3e7, "values": {"t": 0.1, "g": 25}}
    return symstat.FoldedPlate(plates=plates, supports=supports, loads=loads, **keys)


PROBLEMS: list[tuple[str, Callable[[int], Any], int]] = [
    ("Spans of a bedded beam", bedded_beam, 5),
    ("Point loads on a beam", loaded_beam, 10),
    ("Point loads on a plate", loaded_plate, 3),
    ("Storeys of a frame of ten bays", frame, 1),
    ("Plates of a folded roof", folded_roof, 4),
]


def measured(make: Callable[[int], Any], size: int) -> tuple[float, float, float]:
    """Seconds to solve, seconds to compile and certify all quantities, and megabytes without the C compiler's."""
    started = time.perf_counter()
    solution = make(size).solve()
    solved = time.perf_counter()
    solution.compile()
    return solved - started, time.perf_counter() - solved, resource.getrusage(0).ru_maxrss / 1024


if __name__ == "__main__":
    print("| Growing | Sizes | Solve, s | Compile, s | Memory, MB |\n|---|---|---|---|---|")
    with tempfile.TemporaryDirectory() as cache, ProcessPoolExecutor(1, max_tasks_per_child=1) as pool:
        os.environ["SYMSTAT_CACHE"] = cache
        pool.submit(measured, loaded_beam, 1).result()  # builds the C runtime, which all share
        for label, make, usual in PROBLEMS:
            sizes = usual, 10 * usual
            solve, build, memory = zip(*pool.map(measured, [make] * 2, sizes), strict=True)
            cells = (
                " → ".join(f"{n:.{places}f}" for n in pair)
                for pair, places in ((sizes, 0), (solve, 1), (build, 0), (memory, 0))
            )
            print(f"| {label} | {' | '.join(cells)} |", flush=True)
