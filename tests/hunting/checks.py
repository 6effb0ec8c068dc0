"""What must hold for any problem. Each check raises AssertionError with what it saw."""

import itertools
import math
import warnings
from concurrent.futures import ThreadPoolExecutor
from decimal import Decimal
from fractions import Fraction

import numpy as np
from helpers import expression, mp

import symstat
from hunting import problems
from hunting.frames import FRAMES
from hunting.pairs import PAIRS, solved
from hunting.problems import Dice
from symstat.api.references import References
from symstat.api.solution import analysis_of

CYCLE = [*problems.CYCLE, *FRAMES]
POSITIONS = {"at", "x", "y", "r", "s", "hinges", "nodes", "from", "to", "length"}


def exact(number):
    return mp.mpf(number.numerator) / number.denominator if isinstance(number, Fraction) else mp.mpf(number)


class Hunt:
    def __init__(self, seed, make=None):
        self.seed, self.make = seed, make or CYCLE[seed % len(CYCLE)]
        self.trial = self.make(Dice(seed))
        self.solution = solved(self.trial.keys)
        self.looks = [(name, self.trial.place()) for name in self.trial.fields]
        self.found = [self.ball(self.solution, name, at) for name, at in self.looks]

    def ball(self, solution, name, at, digits=None):
        """The value and its error, or None where it is singular."""
        try:
            with warnings.catch_warnings():
                warnings.simplefilter("ignore", UserWarning)
                found = solution.reference(name, digits=digits or self.trial.digits, **at)
        except symstat.SingularError:
            return None
        return mp.mpf(found.value), mp.mpf(found.error)

    def same(self, claim, first, second, factor=1):
        """They agree within the errors that they state, and no more is allowed."""
        assert (first is None) == (second is None), f"{claim}: singular on one side only: {first}, {second}"
        if first is not None:
            allowed = first[1] * abs(factor) + second[1] + abs(second[0]) * mp.mpf(10) ** -70
            assert abs(first[0] * factor - second[0]) <= allowed, (
                f"{claim}: {mp.nstr(first[0] * factor, 22)} against {mp.nstr(second[0], 22)}, allowed {mp.nstr(allowed, 2)}"
            )

    def bounds(self):
        coarse = solved(self.trial.keys) if self.trial.digits < 12 else self.solution
        for (name, at), fine in zip(self.looks, self.found, strict=True):
            self.same(f"few digits of {name} at {at}", self.ball(coarse, name, at, 3), fine)

    def units(self):
        """Millimetres and newtons."""
        trial = self.make(Dice(self.seed, 1000, 1000))
        solution = solved(trial.keys)
        for (name, powers), found in zip(trial.fields.items(), self.found, strict=True):
            at = trial.place()
            self.same(
                f"units of {name} at {at}", found, self.ball(solution, name, at), mp.mpf(1000) ** sum(powers)
            )

    def doubles(self):
        """Coordinates as a spreadsheet computes them: each one off by a few roundings of its own."""
        dice = Dice(self.seed)

        def computed(value, is_position=False):
            if isinstance(value, dict):
                return {
                    k: computed(v, k in POSITIONS or (is_position and k not in ("values", "t")))
                    for k, v in value.items()
                }
            if isinstance(value, list | tuple):
                return [computed(item, is_position) for item in value]
            if is_position and isinstance(value, Fraction):
                return Decimal(f"{float(value) * (1 + dice.randint(-3, 3) * 2**-52):.16e}")
            return value

        solution = solved(computed(self.trial.keys))
        for (name, at), found in zip(self.looks, self.found, strict=True):
            rounded = self.ball(solution, name, {key: float(expression(str(v))) for key, v in at.items()})
            size = References(analysis_of(self.solution)).field_size(name, at)
            if found and rounded:
                self.same(
                    f"{name} at {at} in doubles",
                    (found[0], found[1] + 1e-7 * max(size, abs(found[0]))),
                    rounded,
                )

    def threads(self):
        solution = solved(self.trial.keys)
        with ThreadPoolExecutor(4) as pool:
            found = list(pool.map(lambda look: self.ball(solution, *look), self.looks * 2))
        for look, alone, shared in zip(self.looks * 2, self.found * 2, found, strict=True):
            self.same(f"{look} among threads", alone, shared)

    def superposition(self):
        loads = self.trial.keys.get("loads", [])
        if len(loads) < 2:
            return
        parts = [solved(self.trial.keys | {"loads": some}) for some in (loads[:1], loads[1:])]
        for (name, at), whole in zip(self.looks, self.found, strict=True):
            balls = [self.ball(part, name, at) for part in parts]
            self.same(
                f"superposition of {name} at {at}",
                None if None in balls else tuple(map(sum, zip(*balls, strict=True))),
                whole,
            )

    def reciprocity(self):
        if self.trial.probe:
            probes = self.trial.probe(), self.trial.probe()
            works = [
                self.ball(solved(self.trial.keys | {"loads": [a[0]]}), *b[1:])
                for a, b in itertools.permutations(probes)
            ]
            self.same(f"reciprocity of {probes}", *works)

    def twins(self):
        for keys, there in self.trial.twins:
            solution = solved(keys)
            for (name, at), found in zip(self.looks, self.found, strict=True):
                if other := there(name, at):
                    self.same(
                        f"{name} at {at} as a {keys['kind']}",
                        found,
                        self.ball(solution, *other[:2]),
                        other[2],
                    )

    def equilibrium(self):
        if self.trial.balance:
            terms = [
                t if isinstance(t, tuple) else (exact(t), 0)
                for t in self.trial.balance(lambda name: self.ball(self.solution, name, {}))
            ]
            total, error = map(sum, zip(*terms, strict=True))
            assert abs(total) <= error + sum(abs(value) for value, _ in terms) * mp.mpf(10) ** -70, (
                f"equilibrium: {terms}"
            )

    def evaluator(self):
        """At points and values that the certificate has not seen, alone and in long arrays."""
        evaluator, dice = self.solution.compile(*self.trial.fields), Dice(-self.seed)
        for name in self.trial.fields:
            values = {
                key: float(value) for key, value in self.trial.keys.get("values", {}).items() if key == "a"
            }
            values |= {
                key: float(value) * dice.uniform(1, 9)
                for key, value in self.trial.keys["values"].items()
                if key in ("EI", "D", "E", "GJ", "c", "t")
            }
            places = [
                {key: float(expression(str(at))) for key, at in self.trial.place().items()} for _ in range(6)
            ]
            balls = [
                self.ball(self.solution, name, at | values, min(16, self.trial.digits + 2)) for at in places
            ]
            wanted = np.array([math.nan if ball is None else float(ball[0]) for ball in balls])
            field = References(analysis_of(self.solution)).field_size(name, places[0] | values)
            size = max(np.nanmax(np.append(abs(wanted), 0)), field)
            allowed = evaluator.certificate["quantities"][name]["tolerance"] * size
            for count in (6, 12, 4200 if self.trial.digits > 14 else 300):
                given = (
                    {key: np.full(count, value) for key, value in values.items()} if count == 12 else values
                )
                inputs = {key: np.resize([at[key] for at in places], count) for key in places[0]}
                got = evaluator[name](**given, **inputs, out=np.empty(count))[:6]
                np.testing.assert_allclose(
                    got, wanted, rtol=0, atol=allowed, err_msg=f"{name} at {places} with {values}"
                )


def hunt(seed, compiled, make=None):
    problem = Hunt(seed, make)
    for check in (
        "bounds",
        "equilibrium",
        "twins",
        ("units", "superposition", "reciprocity", "doubles", "threads")[seed // len(CYCLE) % 5],
    ):
        getattr(problem, check)()
    PAIRS[(seed + seed // len(CYCLE)) % len(PAIRS)](problem)
    if compiled:
        problem.evaluator()
