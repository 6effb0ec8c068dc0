"""Where a slab's fields are not smooth, and what that does to a truncated series.

Near a corner w behaves like r^(lambda + 1), and a series cut off at N errs like N^(-2 lambda). The equations
for lambda are those of Williams's wedge (1952) at a right angle.
"""

import itertools
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Literal

import sympy
from sympy import Add, Expr, Rational, S

from symstat.calculus.series.profiles import Band, Spike
from symstat.formula.nodes import Above, Gap, If, IsZero, RoughlyAbove
from symstat.structures.plates.common.rectangle import Product
from symstat.structures.plates.slab.columns import Place, limits, profiles
from symstat.structures.plates.slab.extrapolation import Factor, power_factor, root_factors, sum_over_roots
from symstat.structures.plates.slab.layout import Rail, Slab

ORDERS = {"w": 0, "slope_x": 1, "slope_y": 1, "Mx": 2, "My": 2, "Mxy": 2, "Qx": 3, "Qy": 3, "Vx": 3, "Vy": 3}
#: "root": a clamped edge meets a free one. "tip": two free edges meet. "end": a wall or a beam ends on a free
#: edge. "force": the moments have no value. "kink": only the shears have none. "near": all is finite.
#: "nook": two clamped edges or walls meet.
Kind = Literal["root", "tip", "end", "force", "kink", "near", "nook"]
#: A force is concentrated on a line; a spring's force is not zero at the end of its sines.
_CONCENTRATED, _CUT_OFF = (2, 3), (1, 2, 3)
#: Removing more would reach down to truncations that are too coarse.
_MOST_POWERS = 5
_SLOWER = 8
_LAMBDA = sympy.Dummy("lambda")


@dataclass(frozen=True)
class Spot:
    at: Place
    kind: Kind
    condition: Expr = S.One
    #: How far the trouble keeps off the lines, or how far it is spread.
    clearance: Expr = S.Zero
    #: The whole powers of 1/N that it leaves in the error.
    powers: tuple[int, ...] = ()


def _character(rail: Rail) -> str:
    edge = rail.edge
    if edge.holds_deflection:
        return "wall" if rail.end is None else "clamped" if edge.holds_slope else "pinned"
    if edge.EI != 0:
        return "edge beam" if rail.lifts else "beam"
    return "free" if rail.lifts else "spring" if edge.k != 0 else "mirror"


def _meeting(at: Place, first: Rail, second: Rail) -> Iterator[Spot]:
    pair = {_character(first), _character(second)}
    # Without its EI a beam is a free edge or a spring.
    for rail, other in ((first, second), (second, first)):
        if rail.edge.EI != 0 and not rail.edge.EI.is_number and not rail.edge.holds_deflection:
            limp = replace(rail, edge=rail.edge.model_copy(update={"EI": S.Zero}))
            for spot in _meeting(at, limp, other):
                yield replace(spot, condition=spot.condition * IsZero(rail.edge.EI))
        if rail.edge.kr != 0 and not rail.edge.holds_slope and other.lifts:
            yield Spot(at, "force", Above(rail.edge.kr), powers=_CUT_OFF)
        if rail.edge.k != 0 and not (rail.lifts or rail.edge.holds_deflection) and other.lifts:
            yield Spot(at, "kink", Above(rail.edge.k), powers=_CUT_OFF)
    stiff = sympy.Mul(*(Above(r.edge.EI) for r in (first, second) if "beam" in _character(r)))
    if pair <= {"clamped", "wall"}:
        yield Spot(at, "nook")
    elif pair == {"clamped", "free"}:
        yield Spot(at, "root")
    elif pair == {"free"}:
        yield Spot(at, "tip")
    elif pair in ({"wall", "free"}, {"beam", "free"}):
        yield Spot(at, "end", stiff, powers=_CONCENTRATED * ("beam" in pair))
    elif pair in ({"wall", "edge beam"}, {"beam", "edge beam"}, {"clamped", "edge beam"}):
        yield Spot(at, "force", stiff, powers=_CONCENTRATED)
    elif pair in ({"wall", "beam"}, {"beam"}, {"clamped", "beam"}):
        yield Spot(at, "kink", stiff, powers=_CONCENTRATED)


def _vanishing(pair: set[str]) -> tuple[str, ...]:
    """The fields that are zero where two such lines meet. A series would come to that slowly."""
    if not pair & {"wall", "clamped", "pinned"}:
        return ()
    if not pair <= {"wall", "clamped"}:
        return ("w",)
    return (
        tuple(ORDERS) if pair == {"clamped"} else ("w", "Mx", "My", *(["Mxy"] if "clamped" in pair else []))
    )


class Corners:
    def __init__(self, slab: Slab, rails: Sequence[Rail]) -> None:
        """The rails are those that a truncation affects."""
        self.slab, self.work, self._rails = slab, slab.work, rails
        self._crossings = [(p, q) for p, q in itertools.product(slab.rails, repeat=2) if p.axis < q.axis]
        self.spots = [spot for p, q in self._crossings for spot in _meeting((q.at, p.at), p, q)]
        for load in (*slab.plate.loads, *(column.force[0] for column in slab.columns)):
            self.spots += self._under(load)
        for load in (load for column in slab.columns for load in column.force[1:]):
            acts = self.work.decide(load.factor) != 0
            self.spots += (replace(spot, powers=spot.powers * acts) for spot in self._under(load))

    def _under(self, load: Product) -> Iterator[Spot]:
        """A point force, the ends of a line load, or a patch that may be small."""
        along, lengths = profiles(load), self.slab.lengths
        acts = 1 - IsZero(load.factor)
        if all(isinstance(p, Band) for p in along):
            widths = [limits(p)[1] - limits(p)[0] for p in along]
            if all(width != length for width, length in zip(widths, lengths, strict=True)):
                centre = Add(*limits(along[0])) / 2, Add(*limits(along[1])) / 2
                yield Spot(centre, "near", acts, Add(*widths) / 2 + self._clearance(centre))
            return
        is_point = all(isinstance(p, Spike) for p in along)
        for at in dict.fromkeys(itertools.product(*map(limits, along))):
            place = at[0], at[1]
            on = {
                rail: self.slab.meets(1 - rail.axis, at[1 - rail.axis], rail.at) for rail in self.slab.rails
            }
            held = sympy.Mul(
                *(1 - c for rail, c in on.items() if rail.end is not None and rail.edge.holds_deflection)
            )
            corner = Add(
                *(on[p] * on[q] for p, q in itertools.product(*self.slab.edges) if p.lifts and q.lifts)
            )
            live = acts * held * (1 - corner) if is_point else acts
            yield Spot(place, "near", live, self._clearance(place))
            for rail in self._rails:
                if (rail.lifts or rail.end is None or rail.is_mirror) and on[rail] != 0:
                    is_slow = is_point and self.work.decide(held * (1 - corner) * on[rail]) == 1
                    is_mild = not is_point or (rail.lifts and self.work.signs.is_positive(rail.edge.EI))
                    yield Spot(
                        place, "kink" if is_mild else "force", live * on[rail], powers=_CONCENTRATED * is_slow
                    )

    def _clearance(self, at: Place) -> Expr:
        least = Add(*self.slab.lengths)
        for rail in self._rails:
            distance = sympy.Abs(at[1 - rail.axis] - rail.at, evaluate=False)
            least = self.work.sheet.let("clearance", If(RoughlyAbove(least - distance), distance, least))
        return least

    @cached_property
    def _nu(self) -> Expr:
        """Within the range in which the circles below hold the roots. Outside it, extrapolation gains less."""
        nu, low, high = (
            self.slab.plate.rigidity.D1 / self.slab.plate.rigidity.Dx,
            S.Zero,
            Rational(3, 5),
        )
        return self.work.sheet.let(
            "nu_c", If(RoughlyAbove(low - nu), low, If(RoughlyAbove(nu - high), high, nu))
        )

    def _clamped_free(self, of: Expr) -> Expr:
        nu = self._nu
        equation = (3 + nu) * (1 - nu) * sympy.sin(S.Pi * _LAMBDA / 2) ** 2 + (1 - nu) ** 2 * _LAMBDA**2 - 4
        return sum_over_roots(self.work.sheet, equation, _LAMBDA, of, S.One, Rational(3, 5) + nu / 2)

    def _clamped_clamped(self, of: Expr) -> Expr:
        equation = sympy.sin(S.Pi * _LAMBDA / 2) + _LAMBDA
        return sum_over_roots(self.work.sheet, equation, _LAMBDA, of, S(3), S(2))

    @cached_property
    def clamped_free_mean(self) -> Expr:
        """Of the two least exponents, which are complex unless nu is nearly 0."""
        return self.work.sheet.let("lambda_cf", self._clamped_free(_LAMBDA) / 2)

    @cached_property
    def free_free(self) -> Expr:
        equation = (3 + self._nu) * sympy.sin(S.Pi * _LAMBDA / 2) - (1 - self._nu) * _LAMBDA
        found = sum_over_roots(self.work.sheet, equation, _LAMBDA, _LAMBDA, Rational(7, 4), S.Half)
        return self.work.sheet.let("lambda_ff", found)

    def factors(self) -> list[Factor]:
        """One for each power of N that the error is known to hold, at the defaults."""
        spots = [spot for spot in self.spots if spot.powers or self.work.decide(spot.condition) != 0]
        kinds, factors = {spot.kind for spot in spots}, []
        if kinds & {"root", "end"}:
            factors += root_factors(self._clamped_free(2**-_LAMBDA), self.clamped_free_mean)
        powers = [*map(S, sorted({p for spot in spots for p in spot.powers}))]
        powers += [2 * self.free_free] if "tip" in kinds else []
        factors += map(power_factor, powers[: _MOST_POWERS - sum(len(factor) - 1 for factor in factors)])
        # The clamped corner's error falls so fast that under a concentrated load the coarser truncations do harm.
        is_spread = all(isinstance(p, Band) for load in self.slab.plate.loads for p in profiles(load))
        if "nook" in kinds and not factors and is_spread and not self.slab.columns:
            factors += root_factors(self._clamped_clamped(2**-_LAMBDA), self._clamped_clamped(_LAMBDA) / 2)
        return factors

    def is_at(self, spot: Spot, at: Place) -> Expr:
        return spot.condition * self.slab.coincides(at, spot.at)

    def at_spots(self, name: str, at: Place, value: Expr, twists: dict[Place, Expr]) -> Expr:
        """No series gives a field at the spot itself. `twists` holds Mxy at the corners where statics fixes it."""
        nu = self.slab.plate.rigidity.D1
        for first, second in self._crossings:
            if name in _vanishing({_character(first), _character(second)}):
                value = If(self.slab.coincides(at, (second.at, first.at)), 0, value)
        for spot in self.spots if ORDERS[name] > 1 else ():
            if spot.kind in ("near", "nook") or (spot.kind == "kink" and ORDERS[name] == 2):
                continue
            there = S.NaN
            if ORDERS[name] == 2 and spot.kind == "root":
                there = If(
                    Above(nu) * Above(self.clamped_free_mean - 1),
                    0,
                    1 / Gap(at[0], spot.at[0], self.slab.plate.a),
                )
            elif ORDERS[name] == 2 and spot.kind == "tip":
                there = twists.get(spot.at, S.Zero) if name == "Mxy" else S.Zero
            value = If(self.is_at(spot, at), there, value)
        return value

    def blindness(self, name: str, at: Place, resolution: Expr) -> Expr:
        """By how much the spread between truncations may understate the error, closer to a spot than they resolve."""
        terms = [S.One]
        for spot in self.spots:
            gaps = (Gap(p, q, length) for p, q, length in zip(at, spot.at, self.slab.lengths, strict=True))
            distance = Add(spot.clearance, *(sympy.Abs(gap, evaluate=False) for gap in gaps))
            # At the spot itself a field converges more slowly than the extrapolation assumes.
            widening = _SLOWER * (resolution / (resolution + distance)) ** 2 * int(spot.kind != "near")
            if ORDERS[name] >= {"near": 2, "tip": 2, "kink": 3, "nook": 4}.get(spot.kind, 1):
                widening += If(Above(distance), (resolution / distance) ** max(ORDERS[name] - 1, 1), 0)
            terms.append(If(spot.condition, widening, 0))
        return Add(*terms)


def twists(slab: Slab, forces: Sequence[Expr], of_doubts: bool = False) -> dict[Place, Expr]:
    """Mxy at each corner, if two free edges meet there: half of the force on it. Errors add up without signs."""
    pairs = zip(slab.columns, forces, strict=False)
    acting = [(load, force * load.factor) for column, force in pairs for load in column.force]
    acting += [(load, -load.factor) for load in slab.plate.loads if not of_doubts]
    points = [
        ((p.at, q.at), f)
        for load, f in acting
        for p, q in [profiles(load)]
        if isinstance(p, Spike) and isinstance(q, Spike)
    ]
    return {
        (q.at, p.at): Add(*(slab.coincides(at, (q.at, p.at)) * f for at, f in points))
        / (2 if of_doubts or p.end == q.end else -2)
        for p, q in itertools.product(*slab.edges)
    }
