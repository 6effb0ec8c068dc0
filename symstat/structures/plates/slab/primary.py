"""The primary plate, whose response to any load is one of Lévy's series. A guided edge is a mirror."""

from collections.abc import Sequence
from dataclasses import replace

from sympy import Add, Dummy, Expr, S

from symstat.calculus.algebra.exppoly import recognise
from symstat.calculus.series.harmonic_sums import HarmonicSum, Position
from symstat.calculus.series.profiles import Band, FourierTerm, Profile, Spike, cosine_coefficient
from symstat.calculus.workspace import Workspace
from symstat.errors import ProblemError
from symstat.formula.nodes import Gap, If, IsZero
from symstat.structures.plates.common.keys import Edge
from symstat.structures.plates.common.rectangle import Product, Rectangle, transposed_name, x
from symstat.structures.plates.levy.levy import MAX_WIDTH, Levy
from symstat.structures.plates.levy.single import Oriented, single_series
from symstat.structures.plates.slab.columns import Place, profiles


def _is_plain_mirror(edge: Edge) -> bool:
    return edge.type == "guided" and not edge.is_elastic


def _can_be_doubled(pair: Sequence[Edge]) -> bool:
    return any(map(_is_plain_mirror, pair)) and any(edge.is_plainly_pinned for edge in pair)


def has_pinned_pair(plate: Rectangle) -> bool:
    return any(all(edge.is_plainly_pinned for edge in pair) for pair in (plate.x_edges, plate.y_edges))


def is_primary(plate: Rectangle) -> bool:
    pairs = plate.x_edges, plate.y_edges
    is_cell = all(_is_plain_mirror(edge) for pair in pairs for edge in pair)
    return has_pinned_pair(plate) or is_cell or any(map(_can_be_doubled, pairs))


def pinned_or_guided(plate: Rectangle) -> Rectangle:
    def plain(pair: tuple[Edge, Edge]) -> tuple[Edge, Edge]:
        first, second = (Edge(type="guided" if edge.type == "guided" else "pinned") for edge in pair)
        return first, second

    return replace(plate, x_edges=plain(plate.x_edges), y_edges=plain(plate.y_edges))


class Response:
    """Of a primary plate to its loads."""

    def __init__(self, plate: Rectangle, work: Workspace) -> None:
        self._series = single_series(plate, work, navier=False) if has_pinned_pair(plate) else None
        self._other: Oriented | None = None
        if self._series or not plate.loads:
            return
        if _can_be_doubled(plate.x_edges) or _can_be_doubled(plate.y_edges):
            turned = not _can_be_doubled(plate.x_edges)
            self._other = Oriented(Doubled(plate.transposed() if turned else plate, work), turned)
        else:
            turned = work.sign(plate.a - plate.b) == 1
            self._other = Oriented(Cell(plate.transposed() if turned else plate, work), turned)

    @property
    def is_estimated(self) -> bool:
        part = self._other and self._other.part
        series = part.series if isinstance(part, Doubled) else self._series
        return series is not None and not series.is_summed_exactly

    def field(self, name: str, at: Place, shown: bool = False) -> Expr:
        if self._series:
            return self._series.shown(name, at, lambda c: c) if shown else self._series.field(name, at)
        return self._other.value(name, at, shown) if self._other else S.Zero


def _moved(profile: Profile, sign: int, shift: Expr) -> Profile:
    """To shift + sign x."""
    if isinstance(profile, Spike):
        return Spike(shift + sign * profile.at)
    assert isinstance(profile, Band)
    limits = [shift + sign * limit for limit in (profile.start, profile.end)][::sign]
    return Band(limits[0], limits[1], recognise(profile.shape.at(sign * (x - shift)), x, "loads"))


class Doubled:
    """One of the edges x = 0 and x = a is pinned and one is guided: half of a symmetric plate."""

    def __init__(self, plate: Rectangle, work: Workspace) -> None:
        self.plate, self._is_far = plate, plate.x_edges[1].holds_slope
        self._shift = S.Zero if self._is_far else plate.a
        images = ((1, self._shift), (-1, 2 * plate.a - self._shift))
        loads = tuple(replace(p, along_x=_moved(p.along_x, *image)) for p in plate.loads for image in images)
        whole = replace(plate, a=2 * plate.a, x_edges=(Edge(), Edge()), loads=loads)
        self.series = single_series(whole, work, navier=False)

    def field(self, name: str, at: Place) -> Expr:
        value = self.series.field(name, (at[0] + self._shift, at[1]))
        if self._is_far and name in ("Qx", "Vx"):  # the limit from inside, under a line load on the mirror
            return If(IsZero(Gap(at[0], self.plate.a, self.plate.a)), -1, 1) * value
        return value

    def shown(self, name: str, at: Place) -> Expr:
        return self.series.shown(name, (at[0] + self._shift, at[1]), lambda c: c)


class Cell(Levy):
    """Guided all round: a cosine series. A uniform pressure balances each load, and the mean of w is 0."""

    def __init__(self, plate: Rectangle, work: Workspace) -> None:
        for load in plate.loads:
            if any(isinstance(p, Band) and not p.is_polynomial for p in profiles(load)):
                raise ProblemError(
                    f"{load.key}: between four guided edges, any load but a polynomial is unsupported"
                )
        message = f"a cell more than {MAX_WIDTH} times as long as it was wide is unsupported"
        work.require(MAX_WIDTH * plate.b - plate.a, ">=", message)
        super().__init__(plate, plate.loads, work)

    def coefficient(self, profile: Profile) -> list[FourierTerm]:
        return cosine_coefficient(profile, self.plate.a)

    def across(self, name: str) -> tuple[bool, list[Expr]]:
        is_odd, operator = super().across(name)
        return not is_odd, [-c if is_odd else c for c in operator]

    def _mean(self, name: str, at: Place) -> Expr:
        """The term that is constant along x: a beam with guided ends."""
        plate, beta = self.plate, Dummy()
        is_odd, operator = plate.rigidity.transposed().across(transposed_name(name), beta)
        total = HarmonicSum(Position(self.work, at[1], plate.b, S.Zero), beta, not is_odd)
        for load in plate.loads:
            band = load.along_x
            force = load.factor * (band.shape.integral(band.start, band.end) if isinstance(band, Band) else 1)
            response = (-1 if is_odd else 1) * operator[0] / (plate.rigidity.Dy * beta**4)
            total.add_constant(cosine_coefficient(load.along_y, plate.b), force * response / plate.a, S.One)
        return total.total([c for c in at if c.is_Symbol])

    def field(self, name: str, at: Place) -> Expr:
        return Add(super().field(name, at), self._mean(name, at))

    def shown(self, name: str, at: Place) -> Expr:
        return Add(super().shown(name, at), self._mean(name, at))


def loaded(plate: Rectangle, loads: Sequence[Product], work: Workspace) -> Response:
    """Without the forces that go straight into a pinned edge."""

    def is_carried(load: Product) -> bool:
        return any(
            isinstance(profile, Spike) and profile.at == end * length and pair[end].holds_deflection
            for profile, length, pair in zip(
                profiles(load), (plate.a, plate.b), (plate.x_edges, plate.y_edges), strict=True
            )
            for end in (0, 1)
        )

    return Response(replace(plate, loads=tuple(load for load in loads if not is_carried(load))), work)
