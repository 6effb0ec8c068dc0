"""Writes docs/verification.md: published values beside symstat's reference values, and the sources' misprints."""

import re
from decimal import Decimal
from functools import cache
from pathlib import Path
from typing import NamedTuple

import symstat

ROOT = Path(__file__).parent.parent
PAGE = ROOT / "docs" / "verification.md"
DIGITS = 12


class Case(NamedTuple):
    """A problem of tests/cases in a few words. `change` is a line to replace there; a bare key drops it."""

    words: str
    file: str
    change: str = ""

    def link(self) -> str:
        change = f"with `{self.change}`" if "=" in self.change else f"without `{self.change}`"
        return f"[{self.words}](../tests/cases/{self.file}.toml)" + (f", {change}" if self.change else "")


@cache
def solve(file: str, change: str) -> symstat.Solution:
    text = (
        (ROOT / "tests" / "cases" / f"{file}.toml").read_text(encoding="utf-8").partition("\n[[expect]]")[0]
    )
    if change:
        key, _, value = change.partition(" = ")
        text = re.sub(rf"^{key} = .*", change if value else "", text, count=1, flags=re.M)
    return symstat.loads(text).solve()


def ours(case: Case, query: str, digits: int = DIGITS) -> Decimal:
    """A query is a quantity with its inputs, as `symstat reference` takes them."""
    name, *inputs = query.split()
    found = solve(case.file, case.change).reference(
        name, digits=digits + 1, **dict(i.split("=") for i in inputs)
    )
    if found.error > abs(found.value) * 10.0**-digits:
        raise ArithmeticError(f"{case.file}: {query} has fewer than {digits} digits")
    return Decimal(f"{Decimal(str(found.value)):.{digits - 1}e}")


def row(case: Case, query: str, source: str, published: str) -> str:
    """A line of a table, without the problem."""
    value, printed = ours(case, query), Decimal(published)
    difference = (
        "rounding" if value.quantize(printed) == printed else f"{float(100 * (printed / value - 1)):+.2g} %"
    )
    return f"| `{query}` | {source} | {published} | {value:f} | {difference} |"


def table(groups: dict[Case, list[tuple[str, str, str]]]) -> str:
    lines = [
        "| Problem | Quantity and inputs | Source | Published | symstat | Difference |",
        "|---" * 6 + "|",
    ]
    for case, rows in groups.items():
        lines += [f"| {'' if i else case.link()} {row(case, *entry)}" for i, entry in enumerate(rows)]
    return "\n".join(lines)


SECOND_HAND = "Timoshenko and Woinowsky-Krieger"
PINNED = Case("Pinned square, side 2, uniform load, ν = 0.3", "plates/levy-square-uniform")
MIXED = Case("Unit square, clamped at y = 0 and 1, else pinned, ν = 0.3", "plates/levy-clamped-hydrostatic")
CLAMPED = Case("Clamped square, uniform load", "slabs/clamped-square-web", "method")
POINT = Case("Pinned square, side 2, central force, ν = 0.3", "plates/levy-square-point")
PATCH = Case("Pinned square, side 2, central patch of side 1/4", "plates/navier-patch")
OBLONG = Case("Pinned rectangle, 2 by b, uniform load, ν = 0.3", "plates/levy-rectangle-uniform")
FREE = Case("Unit span, width 1/2, two free edges, ν = 0.3", "plates/levy-two-free-edges")
ORTHOTROPIC = Case("Pinned rectangle, 2 by 4, Dx = 4 Dy", "plates/orthotropic-uneven-reinforcement")
CIRCLE = Case("Clamped unit circle", "plates/circular-clamped-eccentric")
TRIANGLE = Case("Pinned equilateral triangle, height 2, uniform load", "plates/triangular-uniform")
WEB = Case("Clamped square, side 2, ν = 0, on his 8 by 8 web", "slabs/clamped-square-web")
FLAT = Case("Flat slab, panel 6 by 8 with capitals, on his web", "slabs/flat-slab-interior-web")
FLUGGE = Case("Scordelis-Lo roof, Flügge's theory", "shells/scordelis-lo-flugge")
DONNELL = Case("Scordelis-Lo roof, Donnell's theory", "shells/scordelis-lo-donnell")
BARREL = Case(
    "Budapest market hall, one barrel under unit edge loads", "shells/budapest-roots-and-flexibilities"
)
BAY = Case("The hall's inner bay with its valley beams", "shells/budapest-inner-bay")
WALL = Case("Wall of unit depth under a sine load, plane stress", "beams/wall-sine-load")
DEEP = Case("The same as a beam whose sections warp", "beams/warping-sine-load-rectangle")
COLUMN = Case("Cantilever column, L/h = 5, warping theory", "beams/buckling-hofmann-cantilever")
SPAN = Case("Simple span, L/h = 5, Timoshenko's theory", "beams/vibration-hofmann-simple-span")
WARPING = Case("The same", SPAN.file, 'theory = "warping"')
CANTILEVER = Case("Cantilever, L/h = 2.5, warping theory", "beams/vibration-hofmann-cantilever")
ROOF = Case("Concrete roof of five plates, own weight", "folded-plates/schardt-concrete-roof")
HAT = Case("Steel hat section, force at mid-span", "folded-plates/schardt-steel-hat")
CRANES = Case("Simple girder under six crane wheels", "frames/crane-girder-six-wheels")
ARCH = Case("Two-hinged circular arch, warmed", "frames/circular-arch-two-hinged")
RING = Case("Closed rectangular frame, one force", "frames/closed-frame-point-load")
CABLE = Case("Track cable of a cableway", "frames/formula-cableway-sag")

PLATES = {
    PINNED._replace(words="Pinned square, uniform load, ν = 0.3"): [
        ("w x=0.5 y=0.5 L=1", SECOND_HAND, "0.00406"),
        ("Mx x=0.5 y=0.5 L=1", SECOND_HAND, "0.0479"),
    ],
    MIXED: [
        ("w x=0.5 y=0.5", SECOND_HAND, "0.00192"),
        ("Mx x=0.5 y=0.5", SECOND_HAND, "0.0244"),
        ("My x=0.5 y=0.5", SECOND_HAND, "0.0332"),
    ],
    CLAMPED: [("w x=0.5 y=0.5 l=1", "Taylor and Govindjee (2002)", "0.001265319087")],
}
MARCUS = {
    PINNED: [
        ("w x=1 y=1", "§ 7", "0.064876"),
        ("Mx x=1 y=1", "table 1", "0.18920"),
        ("corner.x0y0", "§ 7", "-0.2375"),
    ],
    POINT: [("w x=1 y=1", "§ 8", "0.04599")],
    OBLONG: [("Vy x=1 y=0 b=4", "table 4", "0.8899"), ("w x=1 y=4 b=8", "table 6", "0.214472")],
    FREE: [("w x=0 y=0.5", "table 15", "0.01453"), ("My x=0.25 y=0.5", "table 15", "0.12278")],
    TRIANGLE: [("w x=2/sqrt(3) y=2/3", "§ 16", "0.01691")],
    WEB: [("w x=0.25 y=0.25", "§ 19", "0.00164456"), ("Mx x=0 y=1", "table 11", "-0.18947")],
    CLAMPED._replace(words="The same plate, exactly"): [("Mx x=0 y=1", "table 11", "-0.18947")],
    FLAT: [("w x=3 y=4", "§ 33", "15.695369")],
}
SHELLS = {
    FLUGGE: [
        ("uz x=25 phi=40*deg", "usual value for deep shells", "-0.3006"),
        ("uz x=25 phi=40*deg", "usual finite element target", "-0.3024"),
    ],
    DONNELL: [("uz x=25 phi=40*deg", "usual value for shallow shells", "-0.3086")],
    BARREL: [
        ("root.1.J", "Finsterwalder, table of roots", "3.94189"),
        ("edge.1.uz x=20.5", "his table of edge values", "-0.4598"),
    ],
    BAY: [
        ("Nphi x=20.5 phi=0", "his final table for that bay", "-3.547"),
        ("Mphi x=20.5 phi=-asin(0.58)", "the same", "-0.1490"),
    ],
}
HOFMANN = {
    WALL: [("sigma_x x=0.5 z=-0.5 L=1", "table 6.1", "-1.1598"), ("tau x=0 z=0 L=2", "table 6.1", "0.9339")],
    DEEP: [
        ("sigma.web x=0.5 s=1 L=1", "table 6.1", "0.8033"),
        ("tau.web x=0 s=0.5 L=2", "table 6.1", "0.9354"),
    ],
    COLUMN: [("critical.1", "table 8.1", "169.376")],
    SPAN: [("frequency.1", "table 9.1", "559.600"), ("frequency.5", "table 9.1", "8105.60")],
    WARPING: [("frequency.5", 'table 9.1, "cubic"', "8142.73")],
    CANTILEVER: [
        ("frequency.1", 'table 9.2, "cubic"', "766.915"),
        ("frequency.6", 'table 9.2, "cubic"', "15119.2"),
    ],
}
SCHARDT = {
    ROOF: [("mode.4.C", "table 4", "1.6675"), ("mode.5.B", "table 4", "1383.2")],
    HAT: [
        ("mode.6.B", "table 7", "32.366"),
        ("node.1.sigma x=50", "table 8", "-326.28"),
        ("node.2.sigma x=50", "table 8", "947.07"),
    ],
}
ANDREE = {
    CRANES: [("max.M", "example 36", "196.69")],
    ARCH: [("reaction.A.fx P=0", "example 93", "3.14"), ("member.arch.M s=1/2 P=0", "example 93", "-1260")],
    RING: [("member.BC.M s=0", "addendum, figure 30", "-0.226"), ("member.DA.N s=0", "the same", "0.0375")],
}


def misprints() -> str:
    def right(case: Case, query: str) -> str:
        return f"[{ours(case, query, 6):f}](../tests/cases/{case.file}.toml)"

    return f"""\
| Place | Printed | Right | How we know |
|---|---|---|---|
| Marcus, § 8: moment under a central force | 0.263451 | infinite | The moment grows as the logarithm of the \
distance. His web spreads the force over a square of side 1/4, which gives {right(PATCH, "Mx x=1 y=1")} |
| Marcus, § 11: orthotropic plate | ordinate 0.48424, and from it w = 0.195697 | 0.44842; the exact w is \
{right(ORTHOTROPIC, "w x=1 y=2")} | Two digits are exchanged, and the slip is carried on. The exact w is Lévy's series |
| Marcus, equation 94: moments of a clamped circle | factor p/4 | p/16 | Differentiating his own deflection \
gives p/16. The edge moment of the unit circle is {right(CIRCLE, "Mr r=1 theta=0 p=0 P=0")} |
| Marcus, table 7: deflection of the endless strip | 0.228938 | 5/24 | The strip bends as a beam of span 2. \
A plate 50 times as long as wide gives {right(OBLONG, "w x=1 y=50 b=100")} |
| Finsterwalder, equations 7 and 13: coefficients of the characteristic equation | 1 + 2a, 1 + 2a + a², 2a + a² | \
2 - 2a, 1 - 4a + a², a² - 2a, with a = (nπR/L)² | They follow from equilibrium. His own root is 3.94189, and they give \
{right(BARREL, "root.1.J")} |
| Finsterwalder, inner bay: shear force at the quarter point | -0.0173 | \
{right(BAY, "Qphi x=20.5 phi=-asin(0.58)/2")} | The same solution meets his shear force at the edge, 0.2371, with \
{right(BAY, "Qphi x=20.5 phi=-asin(0.58)")} |
| Hofmann, table 9.1, column "exact": first and fifth frequency | 559.631, 8266.25 | {right(WARPING, "frequency.1")}, \
{right(WARPING, "frequency.5")} | The roots of the exact frequency equation are his column "cubic", to every digit |
| Hofmann, table 9.2, column "exact": first and sixth frequency | 766.982, 15718.5 | \
{right(CANTILEVER, "frequency.1")}, {right(CANTILEVER, "frequency.6")} | The same |
| Schardt, example 1: load of the mode k = 4 | +4.7686 | {right(ROOF, "mode.5.q x=4")} | The work of the load on \
that mode, with the signs of his table 4 |
| Schardt, example 1: torsional constant of that mode | 0.7673 | {right(ROOF, "mode.5.D")} | The sum of \
h t³ θ²/3 over the plates, whose rotations θ agree with his table 4 |
| Schardt, table 5: stresses at the first three nodes | 7.767, 28.846, -29.584 | \
{", ".join(right(ROOF, f"node.{j}.sigma x=4") for j in (1, 2, 3))} | The two slips above run through the table. \
Finite strips, which have shear lag too, give 103.3, -38.9, -8.1 |
| Andrée, equation 42: wind on a gable frame, last term of the numerator | minus | plus | With plus, his formula is \
[the force method's](../tests/cases/frames/gable-two-hinged.toml) |
| Andrée, example 100: sag of a track cable | 14.94 m | {right(CABLE, "sag")} m | His own formula with his own numbers |
| Andrée, addendum: fixing moment of a clamped beam | -P a² b/l | -P a² b/l² | The printed form is no moment by its \
dimension |"""


def page() -> str:
    return f"""\
# Verification

This page sets published values beside symstat's reference values, and lists the [misprints](#misprints) that came to
light. `python benchmarks/verification.py` computes the values and writes the page.

Each problem links to its file, which has the dimensions, the material and the loads. The second column is what
`solution.reference` or `symstat reference` is asked for. symstat's values are rounded to {DIGITS} digits, and their error
is below one unit of the last; for an infinite series that error may be an [estimate](accuracy.md). Published values
are given in symstat's signs. The difference is published/symstat - 1, and "rounding" means that every published
digit agrees.

## Classic plates

The plates are thin (Kirchhoff), and the load and D are 1. The values of Timoshenko and Woinowsky-Krieger are quoted at
second hand, so we give no table numbers.

{table(PLATES)}

## Marcus's plates and slabs

H. Marcus, *Die Theorie elastischer Gewebe und ihre Anwendung auf die Berechnung biegsamer Platten* (1924). The load and
D are 1. He uses finite differences on a coarse net, his "web", so the differences from the exact plate are mostly
those of his method. Where symstat solves [the same web](slabs.md), it meets his digits.

{table(MARCUS)}

## Barrel shells

The [Scordelis-Lo roof](shells.md) is judged by the deflection at the middle of a free edge. Its three values are those
in common use, and we have not checked them against a first publication. The usual target belongs to neither of these
thin-shell theories, which neglect transverse shear strain.

The hall is that of U. Finsterwalder, *Die Theorie der zylindrischen Schalengewölbe System Zeiss-Dywidag und ihre
Anwendung auf die Grossmarkthalle in Budapest*, IABSE Publications 1 (1932). Its rows are the first harmonic in his
theory, in t and m. His hand calculation is good to a few per cent.

{table(SHELLS)}

## Hofmann's deep beams

T. J. Hofmann, *Beitrag zur verfeinerten Balkentheorie*, report 15 of the Institut für Baustatik, Stuttgart (1992). The
sections are rectangles, the beams have ν = 0, and the frequencies are circular.

{table(HOFMANN)}

## Schardt's folded plates

R. Schardt, *Eine Erweiterung der technischen Biegelehre für die Berechnung biegesteifer prismatischer Faltwerke*
(1966). He counts modes and nodes from 0, and symstat from 1. The hat section's dimensions are recovered from his
tables 6 and 7. His stresses rest on factors that he read off a chart.

{table(SCHARDT)}

## Andrée's girders, arches and frames

W. L. Andrée, *Die Statik des Eisenbaues* (1917). The cranes' wheel loads and spacings are recovered from his moment
equations, and his greatest moment is printed as 256.69 - 60.

{table(ANDREE)}

## Misprints

These are the slips that would most mislead someone who tests a program against the five sources. We read them in text
recognised from scans, so a single wrong character may be the scan's. Each linked number is computed
as in the tables above, and has symstat's sign.

{misprints()}
"""


if __name__ == "__main__":
    PAGE.write_text(page(), encoding="utf-8")
