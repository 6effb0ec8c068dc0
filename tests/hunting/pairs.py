"""Features two at a time: units with derivatives, combinations with extremes, own quantities with both."""

from fractions import Fraction

import sympy
from helpers import expression, mp

import symstat
from hunting.problems import Dice
from symstat.api.problem import from_keys
from symstat.api.solution import analysis_of
from symstat.structures.dimensions import quantity_dimension

#: A search over an area of these takes minutes.
COSTLY = ("slab", "barrel_shell", "bedded_plate", "plate", "wall", "circular_plate", "triangular_plate")
UNTIMED = {"mass", "rotary_inertia", "warping_inertia", "masses", "density", "alpha", "difference"}


def solved(keys):
    return from_keys(dict(keys)).solve()


def with_units(plain, scaled):
    """`scaled` has a metre of 2 and a kilonewton of 3, which shows each number's dimension."""
    if isinstance(plain, dict):
        return {
            key: value if key in UNTIMED else with_units(value, scaled[key]) for key, value in plain.items()
        }
    if isinstance(plain, list | tuple):
        return [with_units(*pair) for pair in zip(plain, scaled, strict=True)]
    if not isinstance(plain, Fraction) or plain == scaled:
        return plain
    powers = sympy.factorrat(sympy.Rational(scaled / plain))
    unit = "*".join(f"{name}^({powers[base]})" for base, name in ((2, "mm"), (3, "N")) if base in powers)
    return f"{plain * Fraction(1000) ** int(sum(powers.values()))} {unit}"


def units_with_derivatives(hunt):
    keys, name, at = hunt.trial.keys, *hunt.looks[0]
    if keys["kind"] not in ("formula", "equation"):
        keys = with_units(keys, hunt.make(Dice(hunt.seed, 2, 3)).keys)
        length, force = hunt.trial.fields[name]
        wanted = (
            sympy.Symbol("length", positive=True) ** length * sympy.Symbol("force", positive=True) ** force
        )
        found = quantity_dimension(keys["kind"], name)
        assert found is None or found.has(sympy.Symbol("time", positive=True)) or found == wanted, (
            name,
            found,
        )
    solution = solved(keys | {"units": {"force": "kN", "length": "m"}})
    hunt.same(f"{name} with units", hunt.found[0], hunt.ball(solution, name, at))
    numbers = analysis_of(solution).work.numbers
    for by in [key for key in numbers if numbers[key] != 0][: 2 * (hunt.trial.digits > 14)]:
        step = numbers[by] / 10**10
        try:
            near = [hunt.ball(solution, name, at | {by: numbers[by] + k * step}, 32) for k in (-1, 0, 1)]
            slope = hunt.ball(solution, f"diff({name}(), {by})", at, 12)
        except symstat.SymstatError as error:
            assert "outside" in str(error) or "solve again" in str(error), error
            continue
        if None not in near:
            left, right = ((near[k + 1][0] - near[k][0]) / mp.mpf(step.evalf(50)) for k in range(2))
            size = (
                max(abs(left), abs(right), abs(near[1][0] / float(numbers[by]))) * 1e-6
                + near[1][1] / abs(float(step)) * 4
            )
            size += max(ball[1] for ball in near) / abs(float(step)) * 4
            is_smooth = abs(left - right) <= size
            assert not is_smooth or (slope and abs(slope[0] - right) <= 2 * size + slope[1]), (
                name,
                by,
                at,
                slope,
                right,
            )


def combinations_with_extremes(hunt):
    keys, name, at = hunt.trial.keys, *hunt.looks[0]
    loads, analysis = keys.get("loads", []), analysis_of(hunt.solution)
    moved = any(key in str(keys.get("supports")) for key in ("settlement", "'u", "'rotation':"))
    if len(loads) > 1 and analysis.derivation.superposes and not moved and "moving" not in keys:
        cases = [load | {"case": "GQ"[k > 0]} for k, load in enumerate(loads)]
        combinations = {"A": {"G": [1, -2], "Q": 3}, "B": {"G": 1, "Q": 3}, "C": {"G": -2, "Q": 3}}
        solution = solved(keys | {"loads": cases, "combinations": combinations})
        each = [hunt.ball(solution, f"combination.{c}.{name}", at) for c in "BC"]
        worst = None if None in each else (max(ball[0] for ball in each), max(ball[1] for ball in each))
        hunt.same(
            f"the envelope of {name} at {at}", worst, hunt.ball(solution, f"combination.A.upper.{name}", at)
        )
        check_extreme(hunt, solution, f"combination.A.upper.{name}", f"combination.A.max.{name}")
    else:
        check_extreme(hunt, hunt.solution, name, f"max.{name}")


def own_quantities(hunt):
    name, at = hunt.looks[-1]
    place = ", ".join(f"{key} = {value}" for key, value in at.items())
    own = {"twice_": f"-2*{name}()", "there_": f"twice_({place})"}
    solution = solved(hunt.trial.keys | {"quantities": hunt.trial.keys.get("quantities", {}) | own})
    hunt.same(f"{name}({place})", hunt.found[-1], hunt.ball(solution, "there_", {}), -2)
    check_extreme(hunt, solution, "twice_", "max.twice_")


def check_extreme(hunt, solution, field, name):
    """No value exceeds it, and one beside its place reaches it."""
    coordinates = analysis_of(solution).quantity(field).coordinates
    if len(coordinates) != 1 or hunt.make.__name__ in COSTLY or "moving" in hunt.trial.keys:
        return
    axis, work = coordinates[0].symbol.name, analysis_of(solution).work
    start, end = (Fraction(work.trial(limit)) for limit in (coordinates[0].start, coordinates[0].end))
    top, place = hunt.ball(solution, name, {}, 14), hunt.ball(solution, f"{name}.{axis}", {}, 14)
    values = [
        hunt.ball(solution, field, {axis: start + (end - start) * (2 * k + 1) / 34}, 14) for k in range(17)
    ]
    if None in values:
        return
    assert top and place, f"{name} is singular"
    size = max(abs(ball[0]) for ball in (top, *values))
    assert all(v - e <= top[0] + top[1] + 1e-13 * size for v, e in values), (
        f"{name} = {top} is exceeded: {values}"
    )
    near = (Fraction(str(expression(mp.nstr(place[0], 40)))) + k * (end - start) / 10**13 for k in (-1, 1))
    reached = [hunt.ball(solution, field, {axis: x}, 14) for x in near if start < x < end]
    assert any(top[0] - v <= 1e-5 * size + e + top[1] for v, e in reached), (
        f"{name} = {top} is not at {place}: {reached}"
    )


PAIRS = (units_with_derivatives, combinations_with_extremes, own_quantities)
