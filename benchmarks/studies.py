"""Design studies, where every point has its own parameters: python benchmarks/studies.py [NAME...]

The peers are the handbook's methods in Numba with fastmath. Prints the figures of docs/performance.md.
"""

import os

os.environ |= {"SYMSTAT_THREADS": "1", "OPENBLAS_NUM_THREADS": "1", "OMP_NUM_THREADS": "1"}

import math
import sys
from collections.abc import Iterator
from functools import partial
from typing import Any

import numba
import numpy as np
from run import CHANCE, Row, against, solved
from timing import race

import symstat
from symstat.api.solution import analysis_of

vectorized = numba.vectorize(fastmath=True)


@vectorized
def hetenyi(x: float, length: float, ei: float, k: float, force: float, a: float) -> float:
    """Hetényi (1946), the free beam of finite length under one force."""
    if x > a:
        x, a = length - x, length - a
    beta = (k / (4 * ei)) ** 0.25
    u, p, q, t = beta * length, beta * a, beta * (length - a), beta * x
    sh, s = math.sinh(u), math.sin(u)
    first = sh * math.cos(p) * math.cosh(q) - s * math.cosh(p) * math.cos(q)
    second = sh * (math.sin(p) * math.cosh(q) - math.cos(p) * math.sinh(q))
    second += s * (math.sinh(p) * math.cos(q) - math.cosh(p) * math.sin(q))
    mixed = math.cosh(t) * math.sin(t) + math.sinh(t) * math.cos(t)
    return force * beta / k * (2 * math.cosh(t) * math.cos(t) * first + mixed * second) / (sh * sh - s * s)


@vectorized
def levy(x: float, y: float, a: float, b: float, nu: float, q: float) -> float:
    """The strip's moment and Lévy's series, until a term is below 1e-13 of the sum."""
    total = q * x * (a - x) / 2
    for m in range(1, 2001, 2):
        alpha = m * math.pi / a
        half, t = alpha * b / 2, alpha * (y - b / 2)
        first, second = -(half * math.tanh(half) + 2) / math.cosh(half), 1 / math.cosh(half)
        profile = (1 - nu) * (first * math.cosh(t) + second * t * math.sinh(t)) - 2 * nu * second * math.cosh(
            t
        )
        term = 2 * q * a * a / (m * math.pi) ** 3 * profile
        total += term * math.sin(alpha * x)
        if abs(term) < 1e-13 * abs(total):
            break
    return total


@numba.njit(fastmath=True)
def on_springs(span: Any, ei: Any, q: Any, *springs: Any) -> Any:
    """The stiffness method with a banded elimination. Gives the force in the sixth spring."""
    n, forces = 2 * len(springs), np.empty(len(span))
    band, loads = np.empty((n, 4)), np.empty(n)
    for i in range(len(span)):
        h, c = span[i], ei[i] / span[i] ** 3
        band[:], loads[:] = 0, 0
        for j in range(0, n - 2, 2):
            band[j, 0] += 12 * c
            band[j, 1] += 6 * h * c
            band[j, 2] -= 12 * c
            band[j, 3] += 6 * h * c
            band[j + 1, 0] += 4 * h * h * c
            band[j + 1, 1] -= 6 * h * c
            band[j + 1, 2] += 2 * h * h * c
            band[j + 2, 0] += 12 * c
            band[j + 2, 1] -= 6 * h * c
            band[j + 3, 0] += 4 * h * h * c
            loads[j] += q[i] * h / 2
            loads[j + 1] += q[i] * h * h / 12
            loads[j + 2] += q[i] * h / 2
            loads[j + 3] -= q[i] * h * h / 12
        for j in range(len(springs)):
            band[2 * j, 0] += springs[j][i]
        for j in range(n):
            for a in range(1, min(4, n - j)):
                factor = band[j, a] / band[j, 0]
                loads[j + a] -= factor * loads[j]
                for b in range(a, min(4, n - j)):
                    band[j + a, b - a] -= factor * band[j, b]
        for j in range(n - 1, 9, -1):
            for a in range(1, min(4, n - j)):
                loads[j] -= band[j, a] * loads[j + a]
            loads[j] /= band[j, 0]
        forces[i] = springs[5][i] * loads[10]
    return forces


@vectorized
def newton(length: float, ei: float, c: float, force: float) -> float:
    """The root u of (u² + r) sin u = r u cos u between pi and 4.5, with r = c L / EI."""
    r, u = c * length / ei, 3.9
    for _ in range(50):
        s, co = math.sin(u), math.cos(u)
        step = ((u * u + r) * s - r * u * co) / ((2 + r) * u * s + u * u * co)
        u -= step
        if abs(step) < 1e-13:
            break
    return u * u * ei / (length * length * force)


@vectorized
def three_moments(a: float, b: float, c: float, q: float) -> float:
    """Clapeyron's equations. Gives the reaction of the second support."""
    left, right = -q * (a**3 + b**3) / 4, -q * (b**3 + c**3) / 4
    inverse = 1 / (4 * (a + b) * (b + c) - b * b)
    first, second = (2 * (b + c) * left - b * right) * inverse, (2 * (a + b) * right - b * left) * inverse
    return q * (a + b) / 2 - first / a + (second - first) / b


def around(count: int, **values: float) -> dict[str, Any]:
    return {name: value * CHANCE.uniform(0.8, 1.25, count) for name, value in values.items()}


def foundation() -> Iterator[Row]:
    inputs = around(10**5, L=12, EI=4e8, k=5e7, P=8e5, a=4)
    inputs = {"x": inputs["L"] * CHANCE.uniform(0, 1, 10**5), **inputs}
    yield against("Beam on a foundation, w", solved("foundation-beam"), "w", inputs, {"Numba": hetenyi}, 1e-9)


def plate() -> Iterator[Row]:
    inputs = around(20_000, a=1, b=1, nu=0.3, q=1)
    inputs = {at: inputs[side] * CHANCE.uniform(0.1, 0.9, 20_000) for at, side in ("xa", "yb")} | inputs
    yield against(
        "Pinned plate, Mx at inner points", solved("square-plate"), "Mx", inputs, {"Numba": levy}, 1e-9
    )


def springs() -> Iterator[Row]:
    inputs = around(20_000, l=4, EI=2e7, q=1e4, **{f"k{j}": 2e7 for j in range(11)})
    beam = symstat.Beam(
        length="10*l",
        EI="EI",
        supports=[{"type": "spring", "at": f"{j}*l", "k": f"k{j}"} for j in range(11)],
        loads=[{"type": "distributed", "value": "q"}],
        values={name: float(values[0]) for name, values in inputs.items()},
    )
    work = "Ten spans on different springs, a reaction"
    yield against(work, beam.solve(), "reaction.6.force", inputs, {"Numba": on_springs}, 1e-9)


def column() -> Iterator[Row]:
    inputs, work = around(20_000, L=5, EI=1.2e7, c=8e6, P=1e6), "Column with a spring, first critical load"
    yield against(work, solved("column-buckling"), "critical.1", inputs, {"Numba": newton}, 1e-9)


def spans() -> Iterator[Row]:
    beam = symstat.Beam(
        length="a + b + c",
        EI="EI",
        supports=[{"type": "pinned", "at": at} for at in ("0", "a", "a + b", "a + b + c")],
        loads=[{"type": "distributed", "value": "q"}],
        values={"a": 4, "b": 6, "c": 5, "q": 1e4, "EI": 2e7},
    )
    inputs = around(10**6, a=4, b=6, c=5, q=1e4)
    work = "Three unequal spans, a reaction"
    yield against(work, beam.solve(), "reaction.2.force", inputs, {"Numba": three_moments}, 1e-9)


EXAMPLES = {
    "tank-wall": "w",
    "circular-plate": "w",
    "annular-plate": "w",
    "triangular-plate": "w",
    "orthotropic-deck": "w",
    "portal-frame": "member.BC.M",
    "folded-roof": "node.2.sigma",
    "scordelis-lo": "uz",
    "clamped-slab": "Mx",
}


def extremes() -> Iterator[Row]:
    """No peer has these: a propped beam's greatest deflection, and that with its gradient by six inputs."""
    solution, count = solved("propped-cantilever"), 20_000
    numbers = analysis_of(solution).work.numbers
    arrays = {key: float(value) * CHANCE.uniform(0.8, 1.2, count) for key, value in numbers.items()}
    alone, gradient = solution.compile("max.w")["max.w"], solution.gradient("max.w", list(arrays))
    points = np.array(list(arrays.values())).T[:200]
    times = race(
        {
            "value": partial(alone, **arrays),
            "gradient": partial(gradient, list(arrays.values())),
            "one value": lambda: [
                alone(**dict(zip(arrays, point.tolist(), strict=True))) for point in points
            ],
            "one gradient": lambda: [gradient(point) for point in points],
        }
    )
    yield "Propped beam, max.w", f"{times['value'] / count * 1e9:,.0f} ns", "", ""
    for label, key, size in (("over arrays", "", count), ("one design a call", "one ", len(points))):
        both, ratio = times[f"{key}gradient"] / size * 1e9, times[f"{key}gradient"] / times[f"{key}value"]
        yield (
            f"That with {len(arrays)} derivatives, {label}",
            f"{both:,.0f} ns, {ratio:.1f}× the value's",
            "",
            "",
        )


def frequencies() -> Iterator[Row]:
    """No peer has these. The stiffer the members' axes, the more digits doubles lose."""
    for label, stretching in (("rigid axes", {}), ("EA = 12,000 EI/h²", {"EA": 3000})):
        frame = symstat.Frame(
            analysis="vibration",
            EI=1,
            mass=1,
            **stretching,
            nodes={"A": [0, 0], "B": [0, "h"], "C": ["l", "h"], "D": ["l", 0]},
            members=[{"nodes": list(pair)} for pair in ("AB", "BC", "CD")],
            supports=[{"node": node, "type": "clamped"} for node in "AD"],
            values={"h": 2, "l": 3},
        )
        study = partial(frame.solve().compile("frequency.1")["frequency.1"], **around(1024, h=2, l=3))
        taken = race({"": study}, 1, 2)[""]
        yield f"Portal frame with {label}, first frequency", f"{taken / 1024 * 1e9:,.0f} ns", "", ""


def examples() -> Iterator[Row]:
    """No peer has these. Each row sets three studies side by side."""
    for example, name in EXAMPLES.items():
        solution, count = solved(example), 2048
        function, analysis = solution.compile(name).with_nan()[name], analysis_of(solution)
        work, target = analysis.work, analysis.target(name)
        points = {
            c.symbol.name: work.trial(c.start + (c.end - c.start) / 2) * CHANCE.uniform(0.9, 1.1, count)
            + 0.01
            for c in target.quantity.coordinates[: len(target.axes)]
        }
        plain = [key for key in work.numbers if key in target.inputs and not work.defaults[key].free_symbols]
        arrays = {key: float(work.numbers[key]) * CHANCE.uniform(0.95, 1.05, count) for key in plain}
        sizes = {key: arrays[key] for key in plain if key in map(str, analysis.derivation.loads)}
        studies = {"fixed": {}, "loads": sizes} | ({} if "slab" in example else {"all": arrays})
        times = race({key: partial(function, **points, **varied) for key, varied in studies.items()}, 1, 2)
        yield (
            f"{example}, {name}",
            ", ".join(f"{key} {t / count * 1e9:,.0f} ns" for key, t in times.items()),
            "",
            "",
        )


if __name__ == "__main__":
    print("| Work | symstat | Others take | Largest error |\n|---|---|---|---|")
    for benchmark in (foundation, plate, springs, column, spans, extremes, frequencies, examples):
        if benchmark.__name__ in sys.argv[1:] or len(sys.argv) == 1:
            for row in benchmark():
                print(f"| {' | '.join(row)} |", flush=True)
