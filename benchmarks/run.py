"""symstat beside its peers, in one process and on the same inputs: python benchmarks/run.py [NAME...]

Needs the extra `benchmark`. Prints the table of docs/performance.md.
"""

import os

os.environ |= {"SYMSTAT_THREADS": "1", "OPENBLAS_NUM_THREADS": "1", "OMP_NUM_THREADS": "1"}

import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Iterator, Mapping
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
import peers
import sympy
from timing import race

import symstat
from symstat.api.solution import analysis_of

EXAMPLES = Path(__file__).parent.parent / "examples"
CHANCE = np.random.default_rng(1)
WARPING = {"L": 3.0, "EI": 7.5e8, "GA": 3.125e9, "EIw": 8.93e6, "P": 1e5}
#: The work, what symstat takes, how that compares, and the largest errors.
Row = tuple[str, str, str, str]


def solved(name: str) -> Any:
    return symstat.load(EXAMPLES / f"{name}.toml").solve()


def errors(
    solution: Any, name: str, inputs: Mapping[str, Any], results: Mapping[str, Any], agree: float
) -> str:
    """Against the reference at some of the points, relative to the largest value. All results must agree."""
    ours = results["symstat"]
    size, picks = np.abs(ours).max(), CHANCE.integers(ours.size, size=24)
    picks = np.append(picks, [np.abs(other - ours).argmax() for other in results.values()])
    flat = {key: np.broadcast_to(value, ours.shape).ravel()[picks] for key, value in inputs.items()}
    exact = [
        float(solution.reference(name, digits=17, **{key: v[k] for key, v in flat.items()}))
        for k in range(len(picks))
    ]
    found = {who: np.abs(result.ravel()[picks] - exact).max() / size for who, result in results.items()}
    if found["symstat"] > 1e-12 or not max(found.values()) < agree:
        raise SystemExit(f"the results disagree: {found}")
    return ", ".join(f"{who} {error:.0e}" for who, error in found.items())


def against(
    work: str, solution: Any, name: str, inputs: dict[str, Any], others: Mapping[str, Any], agree: float
) -> Row:
    runners = {"symstat": partial(solution.compile(name)[name], **inputs)}
    runners |= {who: partial(function, *inputs.values()) for who, function in others.items()}
    results = {who: run() for who, run in runners.items()}
    times = race(runners)
    ours = times.pop("symstat")
    ratios = ", ".join(
        f"{who} {taken / ours:.3g}×" for who, taken in sorted(times.items(), key=lambda item: item[1])
    )
    return (
        work,
        f"{ours / results['symstat'].size * 1e9:.3g} ns a point",
        ratios,
        errors(solution, name, inputs, results, agree),
    )


def warping() -> Iterator[Row]:
    xs = CHANCE.uniform(0, 3, 10**6)
    yield against(
        "Warping cantilever, w at 1e6 points",
        solved("warping-cantilever"),
        "w",
        {"x": xs},
        peers.warping_cantilever(WARPING),
        1e-9,
    )
    arrays = {name: value * CHANCE.uniform(1, 2, xs.size) for name, value in WARPING.items()}
    yield against(
        "The same, every input an array",
        solved("warping-cantilever"),
        "w",
        {"x": xs, **arrays},
        peers.warping_cantilever({}),
        1e-9,
    )


def polynomial() -> Iterator[Row]:
    solution, xs = solved("propped-cantilever"), CHANCE.uniform(0, 6, 10**6)
    formula = solution["w"].subs(
        {"L": 6, sympy.Symbol("E"): 210e9, sympy.Symbol("I"): 8.36e-5, "q": 1e4, "P": 2e4, "a": 2}
    )
    others = {"lambdify": sympy.lambdify(sympy.Symbol("x"), formula, "numpy", cse=True)}
    work, taken, ratios, accuracy = against(
        "Propped cantilever, w at 1e6 points", solution, "w", {"x": xs}, others, 1e-12
    )
    times = race({"symstat": partial(solution.compile("w")["w"], x=xs), "copy": xs.copy})
    yield work, taken, f"{ratios}; {times['symstat'] / times['copy']:.2g} times the time of a copy", accuracy


def plate() -> Iterator[Row]:
    points = dict(zip("xy", CHANCE.uniform(0, 1, (2, 10**5)), strict=True))
    yield against(
        "Plate, Mx at 1e5 scattered points",
        solved("square-plate"),
        "Mx",
        points,
        {"200 terms in NumPy": peers.levy_scattered},
        1e-5,
    )
    grid = {"x": np.linspace(0, 1, 1000)[None, :], "y": np.linspace(0, 1, 1000)[:, None]}
    yield against(
        "Plate, Mx on a 1000 by 1000 grid",
        solved("square-plate"),
        "Mx",
        grid,
        {"200 terms as a matrix product": peers.levy_grid},
        1e-5,
    )


def threads() -> Iterator[Row]:
    run = partial(solved("warping-cantilever").compile("w")["w"], x=CHANCE.uniform(0, 3, 10**7))

    def with_threads(count: str) -> None:
        os.environ["SYMSTAT_THREADS"] = count
        run()

    times = race({count: partial(with_threads, count) for count in "21"})
    yield (
        "Two threads, 1e7 points",
        f"{times['2'] * 100:.2g} ns a point",
        f"one thread {times['1'] / times['2']:.2f}×",
        "",
    )


def scalar() -> Iterator[Row]:
    ours, theirs = solved("warping-cantilever").compile("w")["w"], peers.warping_cantilever({})["lambdify"]
    values = tuple(WARPING.values())
    assert abs(ours(x=1.5, **WARPING) / theirs(1.5, *values) - 1) < 1e-12
    times = race(
        {
            "symstat": lambda: [ours(x=1.5, **WARPING) for _ in range(1000)],
            "lambdify": lambda: [theirs(1.5, *values) for _ in range(1000)],
        }
    )
    yield (
        "One scalar call, six inputs",
        f"{times['symstat'] * 1e3:.2g} µs",
        f"lambdify {times['lambdify'] / times['symstat']:.2g}×",
        "",
    )


def derivation() -> Iterator[Row]:
    def ours() -> tuple[Any, Any]:
        sympy.core.cache.clear_cache()
        supports = [{"type": "pinned", "at": f"{k}*l"} for k in range(11)]
        solution = symstat.Beam(
            length="10*l", EI="E*I", supports=supports, loads=[{"type": "distributed", "value": "q"}]
        ).solve()
        reactions = [solution[f"reaction.{k}.force"] for k in range(1, 12)]
        return reactions[0], solution["w"]

    def theirs() -> tuple[Any, Any]:
        sympy.core.cache.clear_cache()
        return peers.continuous_beam(10)

    assert str(ours()[0]) == str(-theirs()[0])
    times = race({"symstat": ours, "SymPy": theirs})
    yield (
        "Deriving ten spans: reactions and w",
        f"{times['symstat']:.2g} s",
        f"SymPy's Beam {times['SymPy'] / times['symstat']:.2g}×",
        "",
    )


def reference() -> Iterator[Row]:
    solution = solved("square-plate")
    taken = race(
        {
            "": lambda: solution.reference(
                "Mx", digits=30, x=CHANCE.uniform(), y=CHANCE.uniform(), b=CHANCE.uniform(1, 2)
            )
        },
        1,
    )
    yield "Plate, Mx to 30 digits, new parameters", f"{taken[''] * 1e3:.2g} ms", "", ""


def processes() -> Iterator[Row]:
    """Whole commands, each set against `derive` of the same beam."""
    beam = str(EXAMPLES / "propped-cantilever.toml")

    def taken(cache: str, *words: str) -> float:
        started = time.perf_counter()
        subprocess.run(
            [sys.executable, *words],
            check=True,
            capture_output=True,
            env=os.environ | {"SYMSTAT_CACHE": cache},
        )
        return time.perf_counter() - started

    with tempfile.TemporaryDirectory() as cache:
        command = partial(taken, cache, "-m", "symstat")
        derive = min(command("derive", beam) for _ in range(3))
        times = {
            "A first `eval` of a beam at 100 points": min(
                command("eval", beam, "x=0:L:100") for _ in range(3)
            ),
            "The README's `run`, with an empty cache": command(
                "run", str(EXAMPLES / "warping-cantilever.toml")
            ),
            "Compiling and certifying a further beam": taken(
                cache, "-c", f"import symstat; symstat.load({beam!r}).solve().compile()"
            ),
            "`eval` of that from the cache": min(command("eval", beam, "x=1") for _ in range(3)),
        }
    for work, seconds in times.items():
        yield work, f"{seconds:.2g} s, {seconds / derive:.2g} times a `derive`", "", ""


def memory() -> Iterator[Row]:
    program = (
        "import resource, sys, numpy, symstat; w = symstat.load(sys.argv[1]).solve().compile('w')['w']; "
        "w(x=numpy.ones(9999));"
        "x = numpy.full(int(sys.argv[2]), 1.5); out = x + 1; peak = lambda: resource.getrusage(0).ru_maxrss;"
        "before = peak(); w(x=x, out=out); print(peak() - before)"
    )
    file = str(EXAMPLES / "warping-cantilever.toml")
    used = [
        int(subprocess.check_output([sys.executable, "-c", program, file, str(count)]))
        for count in (10**7, 10**8)
    ]
    yield "Memory beyond inputs and outputs, 1e7 and 1e8 points", f"{used[0]} kB and {used[1]} kB", "", ""


def families() -> Iterator[Row]:
    """No peer has these, so each is set against its own reference in 17 digits."""
    for work, example, name, ranges in FAMILIES:
        solution = solved(example)
        function = solution.compile(name)[name]
        inputs = {key: CHANCE.uniform(*limits, 20_000) for key, limits in ranges.items()}
        accuracy = (
            errors(solution, name, inputs, {"symstat": function(**inputs)}, 1)
            if analysis_of(solution).quantity(name).digits >= 12
            else "estimated"
        )
        digits = min(17, analysis_of(solution).quantity(name).digits + 5 * (accuracy != "estimated"))

        def one(
            solution: Any = solution, name: str = name, ranges: Any = ranges, digits: int = digits
        ) -> None:
            solution.reference(
                name, digits=digits, **{key: CHANCE.uniform(*limits) for key, limits in ranges.items()}
            )

        times = race({"symstat": partial(function, **inputs), "reference": one})
        taken = times["symstat"] * 5e4
        yield (
            work,
            f"{taken:.3g} ns a point" if taken < 1000 else f"{taken / 1000:.3g} µs a point",
            f"the reference {times['reference'] / times['symstat'] * 2e4:,.0f}×",
            accuracy,
        )


FAMILIES: list[tuple[str, str, str, dict[str, tuple[float, float]]]] = [
    ("Portal frame, a moment", "portal-frame", "member.BC.M", {"s": (0, 1)}),
    ("Portal frame, the thrust for 2e4 shapes", "portal-frame", "reaction.A.fx", {"l": (6, 24), "h": (3, 9)}),
    ("Folded roof, a stress", "folded-roof", "node.2.sigma", {"x": (0, 8)}),
    ("Scordelis-Lo roof, uz", "scordelis-lo", "uz", {"x": (0, 50), "phi": (-0.69, 0.69)}),
    ("Flat slab of nine panels, Mx", "flat-slab", "Mx", {"x": (0, 18), "y": (0, 18)}),
    ("Clamped slab, Mx", "clamped-slab", "Mx", {"x": (0, 5), "y": (0, 6.5)}),
]
BENCHMARKS: list[Callable[[], Iterator[Row]]] = [
    warping,
    polynomial,
    plate,
    threads,
    scalar,
    derivation,
    reference,
    processes,
    memory,
    families,
]

if __name__ == "__main__":
    print("| Work | symstat | Others take | Largest error |\n|---|---|---|---|")
    for benchmark in BENCHMARKS:
        if benchmark.__name__ in sys.argv[1:] or len(sys.argv) == 1:
            for row in benchmark():
                print(f"| {' | '.join(row)} |", flush=True)
