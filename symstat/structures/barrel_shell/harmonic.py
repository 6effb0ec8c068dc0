"""One harmonic of a roof, for a wave number that may be complex and loads whose sine coefficient is 1.

Each barrel has a particular solution and four waves from each edge. Their factors, and the forces in the edge
beams, are the unknowns of one banded system. With those forces eliminated, a stiff beam would cost many digits.
"""

import itertools
from collections import defaultdict
from collections.abc import Callable, Iterator, Mapping, Sequence
from functools import cache, cached_property

import sympy
from sympy import Add, Dummy, Expr, S

from symstat.calculus.algebra import exact
from symstat.formula.model import Line
from symstat.formula.nodes import ComplexSqrt, Gap, Imag, Real, Series
from symstat.structures.barrel_shell.quartic_waves import (
    MU,
    SQUARE,
    Pair,
    WaveNumber,
    squared_roots,
    wave_pairs,
)
from symstat.structures.barrel_shell.roof import FREEDOMS, Barrel, Pattern, Roof, phi
from symstat.structures.common.outline import amplitudes, explained, in_words, table_row

#: Wraps a barrel's wave of some rate that has run a distance, so that it can be left out once it has faded.
Fade = Callable[[Barrel, Expr, Expr, Expr], Expr]
#: A barrel, the side that a wave starts from, its pair and its place in that; or an edge and a force of its beam.
Unknown = tuple[int, int, int, int] | tuple[int, str]
#: Factors of unknowns, and under a loading's number a term that is known.
Combination = dict[Unknown | int, Expr]
SIDES = (-1, 1)


def unfaded(shell: Barrel, rate: Expr, distance: Expr, wave: Expr) -> Expr:
    return wave


def at_edge(freedom: str, angle: Expr, force: bool) -> dict[str, Expr]:
    """A displacement of an edge, or the force on the face that looks along +phi, by the shell's own quantities."""
    along, tangential, normal, turning = (
        ("Nphix", "Nphi", "Vphi", "Mphi") if force else ("ux", "v", "w", "rotation")
    )
    cos, sin, outward = sympy.cos(angle), sympy.sin(angle), -1 if force else 1
    return {
        "ux": {along: S.One},
        "uy": {tangential: cos, normal: outward * sin},
        "uz": {tangential: -sin, normal: outward * cos},
        "rotation": {turning: S.One},
    }[freedom]


def _combined(*parts: tuple[Expr, Combination]) -> Combination:
    total: defaultdict[Unknown | int, Expr] = defaultdict(lambda: S.Zero)
    for factor, combination in parts:
        for key, value in combination.items():
            total[key] += factor * value
    return total


class ShellHarmonic:
    def __init__(self, roof: Roof, wave_number: Expr, fade: Fade = unfaded) -> None:
        self.roof, self.theory, self.fade = roof, roof.theory, fade
        #: Lambda, for each size of barrel. The edges take the first one's.
        self.numbers = {
            shell: WaveNumber(roof.work, wave_number * shell.radius / roof.radius)
            for shell in dict.fromkeys(roof.shells)
        }
        self.number = self.numbers[roof.shells[0]]
        self.pairs, self._shapes, self._ratio = (
            cache(self._pairs),
            cache(self._shapes_of),
            cache(self._ratio_of),
        )
        self._known_amplitudes: dict[tuple[int, int, int, int, str], list[Expr]] = {}

    def _let(self, name: str, value: Expr) -> Expr:
        return self.roof.work.sheet.let(name, value)

    def _ratio_of(self, shell: Barrel, name: str, pattern: Pattern) -> Expr:
        ratio = self.numbers[shell].ratio(shell.theory.of_load(name, *pattern), "P")
        return self._let("P", self._along(shell, name) * ratio)

    def _pairs(self, shell: Barrel) -> Sequence[Pair]:
        if self.roof.is_membrane:
            return []
        return wave_pairs(
            self.numbers[shell], shell.theory.quartic, self._let("mu_0", -1 / sympy.sqrt(shell.theory.k))
        )

    def _along(self, shell: Barrel, name: str) -> Expr:
        along = self.numbers[shell].value if self.theory.forms[name].is_cosine else S.One
        return along * self.roof.scale(shell, name)

    def _shapes_of(self, shell: Barrel, name: str) -> list[list[tuple[Expr, Expr]]]:
        """For each pair and each of its waves, starting from the side phi > 0."""
        is_odd = self.theory.forms[name].is_odd
        return [pair.shapes(name, shell.theory.of_wave(name), is_odd) for pair in self.pairs(shell)]

    def _factor(self, shell: Barrel, name: str, side: int) -> Expr:
        return self._along(shell, name) * (side if self.theory.forms[name].is_odd else 1)

    def particular(self, loading: int, barrel: int, name: str, angle: Expr) -> Expr:
        shell, terms = self.roof.shells[barrel], []
        for pattern, shape in self.roof.loadings[loading].surface[barrel].items():
            form = shape.diff(phi) if self.theory.forms[name].is_odd else shape
            terms.append(self._ratio(shell, name, pattern) * self._let("p", form.xreplace({phi: angle})))
        return Add(*terms)

    def _state(self, barrel: int, side: int, name: str) -> Combination:
        """A quantity of a barrel at one of its edges."""
        shell = self.roof.shells[barrel]
        width, along, found = 2 * shell.half_angle, self._along(shell, name), Combination()
        for p, (pair, shapes) in enumerate(zip(self.pairs(shell), self._shapes(shell, name), strict=True)):
            for k, shape in enumerate(shapes):
                crossed = self.fade(
                    shell, pair.rates[0], width, self._let("f", along * pair.at(shape, width))
                )
                for origin in SIDES:
                    sign = origin if self.theory.forms[name].is_odd else 1
                    own = self._let("f", along * pair.at(shape, S.Zero))
                    found[barrel, origin, p, k] = sign * (own if origin == side else crossed)
        angle = side * shell.half_angle
        return found | {i: self.particular(i, barrel, name, angle) for i in range(len(self.roof.loadings))}

    def _at_edge(self, barrel: int, side: int, freedom: str, force: bool = False) -> Combination:
        parts = at_edge(freedom, side * self.roof.shells[barrel].half_angle, force).items()
        return _combined(*((factor, self._state(barrel, side, name)) for name, factor in parts))

    def _carried(self, j: int, freedom: str) -> Combination:
        """The force that an edge's beam takes, less the line loads."""
        strains = self.roof.edges[j].strains(self.number.value).items()
        beam: Combination = {(j, name): strain[freedom] for name, strain in strains if freedom in strain}
        return beam | {i: -loading.lines[j, freedom] for i, loading in enumerate(self.roof.loadings)}

    def _moving(self, j: int) -> list[str]:
        """The displacements of an edge that are unknowns of their own: those of a beam."""
        edge = self.roof.edges[j]
        return [freedom for freedom in reversed(FREEDOMS) if freedom not in edge.held and edge.strains(S.One)]

    def _in_own_axes(self, j: int, barrel: int, side: int, force: bool) -> Iterator[Combination]:
        """A barrel's conditions on all four freedoms. In y and z, bending and stretching would drown each other."""
        turned = {
            freedom: at_edge(freedom, side * self.roof.shells[barrel].half_angle, force)
            for freedom in FREEDOMS
        }
        for name in dict.fromkeys(name for shares in turned.values() for name in shares):
            along = [freedom for freedom in FREEDOMS if name in turned[freedom]]
            if force and self.roof.edges[j].held.intersection(along):
                continue
            others = (
                (turned[f][name] * side, self._carried(j, f))
                if force
                else (-turned[f][name], self._moved(j, f))
                for f in along
            )
            yield _combined((S.One, self._state(barrel, side, name)), *others)

    def _moved(self, j: int, freedom: str) -> Combination:
        if freedom in self.roof.edges[j].held:
            return {}
        if freedom in self._moving(j):
            # Scaled down, it is eliminated by the beam's law wherever the beam is the stiffer.
            return {(j, freedom): self.number.shrinking}
        return self._at_edge(*self.roof.sides(j)[0], freedom)

    def _conditions(self, j: int) -> Iterator[Combination]:
        """Each is zero."""
        edge, sides = self.roof.edges[j], self.roof.sides(j)
        is_own = bool(self._moving(j)) or edge.held >= set(FREEDOMS)
        if not is_own and edge.held >= {"uy", "uz"}:
            names = ["v", "w", *sorted(edge.held - {"uy", "uz"})]
            yield from (self._state(*sides[0], name) for name in names)
        elif not is_own:
            yield from (self._at_edge(*sides[0], freedom) for freedom in FREEDOMS if freedom in edge.held)
        for barrel, side in sides if is_own else sides[1:]:
            yield from self._in_own_axes(j, barrel, side, force=False)
        if len(sides) == 1:
            yield from self._in_own_axes(j, *sides[0], force=True)
        for freedom in FREEDOMS:
            if freedom not in edge.held and (
                len(sides) == 2 or (freedom in ("uy", "uz") and edge.held & {"uy", "uz"})
            ):
                shells = ((S(side), self._at_edge(barrel, side, freedom, True)) for barrel, side in sides)
                yield _combined((S.One, self._carried(j, freedom)), *shells)
        for name, strain in edge.strains(self.number.value).items():
            moved = ((self._let("b", edge.stiffness[name] * c), self._moved(j, f)) for f, c in strain.items())
            yield _combined((-S.One, {(j, name): S.One}), *moved)

    @cached_property
    def constants(self) -> list[dict[Unknown, Expr]]:
        """For each loading."""
        roof, unknowns = self.roof, list[Unknown]()
        for j, edge in enumerate(roof.edges):
            unknowns += [(j, name) for name in (*self._moving(j), *edge.strains(S.One))]
            unknowns += [
                (barrel, side, p, k) for barrel, side in roof.sides(j) for p in (0, 1) for k in (0, 1)
            ]
        places = {unknown: k for k, unknown in enumerate(unknowns)}
        conditions = [row for j in range(len(roof.edges)) for row in self._conditions(j)]
        rows = [{places[u]: c for u, c in row.items() if not isinstance(u, int)} for row in conditions]
        right = [[-row.get(i, S.Zero) for row in conditions] for i in range(len(roof.loadings))]
        names = [f"C_{k + 1}" if len(u) > 2 else f"{u[1]}_{u[0] + 1}" for k, u in enumerate(unknowns)]
        return [
            dict(zip(unknowns, column, strict=True)) for column in roof.work.sheet.solve(rows, right, names)
        ]

    def root_table(self, shell: Barrel, label: str) -> list[Line]:
        """For people, and a real wave number."""
        roots = map(ComplexSqrt, squared_roots(self.numbers[shell], shell.theory.quartic))
        return [
            line
            for i, m in enumerate(roots, 1)
            for line in table_row(
                self.roof.work, f"{label}, root {i}", {"real part": Real(m), "imaginary part": Imag(m)}
            )
        ]

    def distance(self, shell: Barrel, side: int, angle: Expr) -> Expr:
        return -side * Gap(angle, side * shell.half_angle, 2 * shell.half_angle)

    def _amplitudes(self, loading: int, barrel: int, side: int, p: int, name: str) -> list[Expr]:
        """Of one pair of waves from one side."""
        if (key := (loading, barrel, side, p, name)) not in self._known_amplitudes:
            factors = [self.constants[loading][barrel, side, p, k] for k in (0, 1)]
            shell = self.roof.shells[barrel]
            columns = zip(*self._shapes(shell, name)[p], strict=True)
            self._known_amplitudes[key] = [
                self._let(letter, self._factor(shell, name, side) * _dot(factors, column))
                for letter, column in zip("AB", columns, strict=True)
            ]
        return self._known_amplitudes[key]

    def waves(self, loading: int, barrel: int, shares: Mapping[str, Expr], angle: Expr) -> Expr:
        """Of a sum of quantities, each with its factor."""
        shell, parts = self.roof.shells[barrel], []
        for (p, pair), side in itertools.product(enumerate(self.pairs(shell)), SIDES):
            columns = zip(*(self._amplitudes(loading, barrel, side, p, name) for name in shares), strict=True)
            amplitudes, distance = (
                [_dot(list(shares.values()), c) for c in columns],
                self.distance(shell, side, angle),
            )
            parts.append(self.fade(shell, pair.rates[0], distance, pair.at(amplitudes, distance)))
        return Add(*parts)

    def of_barrel(self, loading: int, barrel: int, name: str, angle: Expr) -> Expr:
        return self.particular(loading, barrel, name, angle) + self.waves(
            loading, barrel, {name: S.One}, angle
        )

    def of_edge(self, loading: int, j: int, name: str) -> Expr:
        roof = self.roof
        if name in roof.edges[j].held or (roof.is_membrane and name not in FREEDOMS):
            return S.Zero
        if name not in FREEDOMS:
            return self.constants[loading].get((j, name), S.Zero)
        if name in self._moving(j):
            return self._let(name, self.constants[loading][j, name] * self.number.shrinking)
        barrel, side = roof.sides(j)[-1]
        angle = side * roof.shells[barrel].half_angle
        parts = at_edge(name, angle, force=False).items()
        return self._let(name, Add(*(c * self.of_barrel(loading, barrel, own, angle) for own, c in parts)))


class PlainHarmonic(ShellHarmonic):
    """For people: plain exponentials, with names in place of the roots and the factors."""

    def __init__(self, roof: Roof, wave_number: Expr, first: ShellHarmonic, n: int) -> None:
        """`first` is the harmonic n, whose numbers are listed."""
        super().__init__(roof, wave_number)
        self._first, self._label = first, f"n = {n} at the defaults"
        self._roots, self._factors = cache(self._named_roots), cache(self._named_factors)

    def _let(self, name: str, value: Expr) -> Expr:
        return value

    def _ratio_of(self, shell: Barrel, name: str, pattern: Pattern) -> Expr:
        ratio = shell.theory.of_load(name, *pattern).xreplace({SQUARE: self.numbers[shell].value ** 2})
        return self.roof.work.sheet.let(f"{name}_p{pattern.waves}", self._along(shell, name) * ratio)

    def _named_roots(self, shell: Barrel) -> list[Dummy]:
        def lines(i: Expr, m: Expr) -> list[Line]:
            powers = exact.powers_of(
                shell.theory.quartic.xreplace({SQUARE: self.numbers[shell].value ** 2}), MU
            )
            return [
                in_words(m, "root i of the four with a positive real part"),
                Line(Add(*(c * m ** (2 * n) for n, c in powers.items())), S.Zero),
                *self._first.root_table(shell, self._label),
            ]

        return explained(self.roof.work, ["i", "m"], lines)

    def _named_factors(self, loading: int, barrel: int) -> list[Dummy]:
        ending = f"{barrel + 1}" * (self.roof.barrels > 1) + f"_{loading + 1}" * (len(self.roof.loadings) > 1)
        words = f"the factors of the waves from the right and the left of barrel {barrel + 1}, which the edges fix"
        return explained(
            self.roof.work, [f"A{ending}", f"B{ending}"], lambda *names: [in_words(names, words)]
        )

    def waves(self, loading: int, barrel: int, shares: Mapping[str, Expr], angle: Expr) -> Expr:
        if self.roof.is_membrane:
            return S.Zero
        shell, (right, left), terms = self.roof.shells[barrel], self._factors(loading, barrel), []
        (i, m), half = self._roots(shell), shell.half_angle
        for name, share in shares.items():
            is_odd = self.theory.forms[name].is_odd
            shape = shell.theory.of_wave(name).xreplace({MU: m**2, SQUARE: self.numbers[shell].value ** 2})
            shape = self.roof.work.sheet.let(f"{name}_i", self._along(shell, name) * shape * m ** int(is_odd))
            both = right * sympy.exp(m * (angle - half)) + (-1 if is_odd else 1) * left * sympy.exp(
                -m * (angle + half)
            )
            terms.append(share * shape * both)
        return Series(Add(*terms), i, 4)

    def of_edge(self, loading: int, j: int, name: str) -> Expr:
        if self.roof.is_membrane:
            return super().of_edge(loading, j, name)
        value = {
            f"{name}_{j + 1}" + f"_{loading + 1}" * (len(self.roof.loadings) > 1): self._first.of_edge(
                loading, j, name
            )
        }
        words = "its amplitude in harmonic n, from the conditions of all edges"
        return amplitudes(self.roof.work, value, words, self._label, Real)[0]


def _dot(first: Sequence[Expr], second: Sequence[Expr]) -> Expr:
    return Add(*(a * b for a, b in zip(first, second, strict=True)))
