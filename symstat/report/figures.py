"""The pictures of a report."""

import base64
import contextlib
import io
import math
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass
from functools import partial
from typing import Any

import matplotlib
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from sympy import Expr, Rational, Symbol

from symstat.api.cross_check import CrossCheck
from symstat.api.key_values import Domain
from symstat.errors import DomainError, SymstatError
from symstat.formula import printing
from symstat.ir.targets import resolve_defaults
from symstat.reference.refine import Evaluation
from symstat.report import convergence, drawing, plots
from symstat.report.results import Results
from symstat.structures.common.sketch import Sketch, Stroke, Text, figure

_STYLE: Any = {
    "svg.hashsalt": "symstat",
    "font.size": 8,
    "axes.spines.top": False,
    "axes.spines.right": False,
}
#: For each share of the page's width, a figure's size in inches.
_SIZES = {"third": (2.2, 1.7), "half": (3.6, 1.8), "whole": (7.4, 2.5)}
#: A drawing that is so much wider than high takes the width of the page.
_SLENDER = 4
_MOST_LINES, _MOST_SERIES = 10, 2


@dataclass(frozen=True)
class Picture:
    caption: str
    source: str
    share: str


class SketchNumbers:
    """What a sketch reads: the problem at its defaults."""

    def __init__(self, results: Results) -> None:
        self._work, self._doubles, self._units = results.analysis.work, results.doubles, results.units
        self._results, self.has_envelopes = results, results.has_envelopes

    def __call__(self, value: Expr, /, **coordinates: float) -> float:
        return self._work.trial(value, {Symbol(name): Rational(at) for name, at in coordinates.items()})

    def quantity(self, name: str, /, **inputs: Any) -> Any:
        stand_ins: dict[str, Any] = {key: float(value) for key, value in self._work.stand_ins.items()}
        return self._doubles(name, **stand_ins | inputs)

    def extremes(self, name: str) -> list[tuple[float, Mapping[str, float]]]:
        return [(result.value, result.place) for result in self._results.each.get(name, ()) if result.place]

    def case_of(self, load: Any) -> str:
        description = self._doubles.analysis.description
        index = next((i for i, own in enumerate(getattr(description.spec, "loads", ())) if own is load), -1)
        case, patterns = description.loading.members.get(("loads", index)), description.loading.patterns
        return ", ".join(filter(None, [case, "patterned" * (index in patterns)]))

    def unit(self, dimension: str) -> str:
        return self._units.of_dimension(dimension)

    def measured(self, *lengths: float) -> str:
        return "" if self._work.stand_ins else f"{' × '.join(map(figure, lengths))} {self.unit('L')}".strip()

    def label(self, value: Expr, dimension: str = "") -> str:
        work, text = self._work, printing.decimals(value)
        if {symbol.name for symbol in value.free_symbols} <= work.numbers.keys():
            number = f"{figure(self(value))} {self.unit(dimension)}".strip()
            return (
                f"{text} = {number}" if value.free_symbols and not value.is_Add and len(text) < 20 else number
            )
        loads = [s for s in self._doubles.formulas.loads if value.has(s) and s.name in work.numbers]
        return ", ".join(
            [text, *(f"{s} = {figure(self(s))} {self._units.of_input(s.name)}".strip() for s in loads)]
        )


def picture(caption: str, draw: Callable[[Axes], None], share: str = "half") -> Picture:
    """An image cannot run scripts or clash with the page's ids, as inline SVG could."""
    with matplotlib.rc_context(_STYLE):
        canvas = Figure(figsize=_SIZES[share])
        draw(canvas.add_subplot())
        svg = io.BytesIO()
        canvas.savefig(
            svg, format="svg", bbox_inches="tight", pad_inches=0.1, metadata={"Date": None, "Creator": None}
        )
    source = "data:image/svg+xml;base64," + base64.b64encode(svg.getvalue()).decode()
    return Picture(caption, source, share)


def shows_results(sketch: Sketch) -> bool:
    return bool(sketch.axes) or any(isinstance(s, Stroke) and s.style == "result" for s in sketch.shapes)


def of_sketch(sketch: Sketch, first: bool = False) -> Picture:
    width, height = sketch.extent()
    labels = sum(isinstance(shape, Text) for shape in sketch.shapes)
    wide = first or (
        not sketch.axes and (width > _SLENDER * height or len(sketch.shapes) > 60 or labels > 10)
    )
    return picture(sketch.title, partial(drawing.draw, sketch=sketch), "whole" if wide else "half")


def fields(results: Results) -> Iterator[Picture]:
    """One for each group."""
    analysis = results.analysis
    for group in results.groups.values():
        if analysis.description.kind == "frame" and group[0] not in results.own:
            continue  # its sketches have the diagrams
        worst = [r for r in results.governing if r.name in group and math.isfinite(r.value)] or results.each[
            group[0]
        ]
        name = max(worst, key=lambda result: abs(result.value)).name
        count, meaning = len(analysis.target(name).axes), results.meaning(name)
        alike = [
            n for n in group if len(analysis.target(n).axes) == 1 and n.split(".")[0] == name.split(".")[0]
        ]
        with contextlib.suppress(DomainError):
            if count == 1 and 1 < len(alike) <= _MOST_LINES and not results.varies(name):
                yield picture(
                    f"{alike[0]} to {alike[-1]}", partial(plots.draw_together, results=results, names=alike)
                )
            elif count == 1:
                envelope = "envelope of " if results.varies(name) else ""
                yield picture(
                    f"{envelope}{name}: {meaning}", partial(plots.draw_result, results=results, name=name)
                )
            elif count == 2:
                for shown in (f"upper.{name}", f"lower.{name}") if results.varies(name) else (name,):
                    yield _field(results, shown, meaning)
    if not results.named and {"critical.1", "frequency.1"} & results.values.keys():
        with contextlib.suppress(SymstatError):  # a multiple eigenvalue has no shape of its own
            yield _field(results, "shape.1.w", "the first mode")


def _field(results: Results, name: str, meaning: str) -> Picture:
    domain = Domain(results.analysis, results.analysis.target(name))
    draw = partial(plots.draw_field, doubles=results.doubles, units=results.units, name=name, domain=domain)
    return picture(f"{name}: {meaning}", draw, "third" if len(domain.axes) == 2 else "half")


def series(results: Results, check: CrossCheck | None) -> Iterator[Picture]:
    analysis, count = results.analysis, 0
    if check and any(check.digits):
        caption = f"The printed series of {check.name}, summed by mpmath, against the reference"
        yield picture(caption, partial(convergence.draw_cross_check, check=check))
    evaluation = Evaluation(analysis.work.lower, resolve_defaults(analysis.work.defaults, {}))
    for target in map(analysis.target, dict.fromkeys(result.name for result in results.governing)):
        if count < _MOST_SERIES and target.costly and (found := convergence.convergence(evaluation, target)):
            place, count = f" at {results.place(found.place)}" if found.place else "", count + 1
            draw = partial(convergence.draw, found=found, estimated=target.quantity.estimated)
            yield picture(f"The reference's series for {target.name}{place}", draw)
