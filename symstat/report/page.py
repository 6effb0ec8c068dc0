"""The report: one HTML file, with everything in it."""

import base64
import contextlib
import io
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import partial
from importlib import resources
from typing import Any

import jinja2
import matplotlib
from markupsafe import Markup
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from sympy import Expr, Rational, Symbol

from symstat import __version__
from symstat.api.analysis import Analysis
from symstat.api.doubles import Doubles
from symstat.api.key_values import Domain, KeyValues, key_values
from symstat.codegen.runtime.python.certificate import certificate_rows
from symstat.errors import DomainError
from symstat.formula import printing
from symstat.ir.targets import resolve_defaults
from symstat.reference.refine import Evaluation
from symstat.report import convergence, drawing, plots, typesetting

#: Past these, a report leaves the rest to a report of named quantities.
_MAX_PLOTS, _MAX_FORMULAS = 36, 60
_STYLE: Any = {
    "svg.hashsalt": "symstat",
    "font.size": 9,
    "axes.spines.top": False,
    "axes.spines.right": False,
}


@dataclass(frozen=True)
class Picture:
    caption: str
    source: str
    wide: bool = False


class _Numbers:
    """What a sketch reads: the problem at its defaults."""

    def __init__(self, doubles: Doubles) -> None:
        self._analysis, self._doubles = doubles.analysis, doubles

    def __call__(self, value: Expr, /, **coordinates: float) -> float:
        return self._analysis.work.trial(
            value, {Symbol(name): Rational(at) for name, at in coordinates.items()}
        )

    def quantity(self, name: str, /, **inputs: Any) -> Any:
        stand_ins: dict[str, Any] = {
            key: float(value) for key, value in self._analysis.work.stand_ins.items()
        }
        return self._doubles(name, **stand_ins | inputs)


def _picture(caption: str, draw: Callable[[Axes], None], wide: bool = False) -> Picture:
    """An image cannot run scripts or clash with the page's ids, as inline SVG could."""
    with matplotlib.rc_context(_STYLE):
        figure = Figure(figsize=(7.4, 3.4) if wide else (3.7, 2.5))
        draw(figure.add_subplot())
        svg = io.BytesIO()
        figure.savefig(
            svg, format="svg", bbox_inches="tight", pad_inches=0.18, metadata={"Date": None, "Creator": None}
        )
    return Picture(caption, "data:image/svg+xml;base64," + base64.b64encode(svg.getvalue()).decode(), wide)


def _fields(doubles: Doubles, values: dict[str, KeyValues]) -> Iterator[Picture]:
    analysis = doubles.analysis
    for name in values:
        target = analysis.target(name)
        if len(target.axes) in (1, 2):
            domain = Domain(analysis, target)
            draw = partial(
                plots.draw_field, analysis=analysis, name=name, domain=domain, function=partial(doubles, name)
            )
            with contextlib.suppress(DomainError):
                yield _picture(f"{name}: {target.quantity.meaning}", draw)


def _series(analysis: Analysis, values: dict[str, KeyValues]) -> Iterator[Picture]:
    work = analysis.work
    evaluation = Evaluation(work.lower, resolve_defaults(work.defaults, {}))
    for target in map(analysis.target, values):
        if target.costly and (found := convergence.convergence(evaluation, target)):
            place = ", ".join(f"{name} = {at:.4g}" for name, at in found.place.items())
            draw = partial(convergence.draw, found=found, estimated=target.quantity.estimated)
            yield _picture(target.name + (f" at {place}" if place else ""), draw)


def _shortest(value: float) -> str:
    return f"{value:.6g}" if float(f"{value:.6g}") == value else f"{value:.12g}"


def _inputs(analysis: Analysis) -> Iterator[tuple[Markup, str]]:
    work = analysis.work
    for name in work.symbols:
        default = work.defaults.get(name)
        number = _shortest(float(work.numbers[name])) if name in work.numbers else ""
        written = "" if default is None or default.is_Rational else printing.text(default)
        yield (
            typesetting.math(printing.latex(Symbol(name))),
            " = ".join(filter(None, [written, number])) or "no value",
        )


def page(doubles: Doubles) -> str:
    analysis, formulas, values = doubles.analysis, doubles.formulas, key_values(doubles)
    derivation, certificate = analysis.derivation, doubles.engine and doubles.engine.certificate
    sketches = derivation.sketches(_Numbers(doubles))
    fields = [name for name in values if analysis.target(name).axes]
    plotted = {name: values[name] for name in fields[:_MAX_PLOTS]}
    numbers = {name: found for name, found in values.items() if name not in fields}
    folder = resources.files(__package__)
    environment = jinja2.Environment(autoescape=True, undefined=jinja2.StrictUndefined, trim_blocks=True)
    return environment.from_string(folder.joinpath("page.html.jinja").read_text(encoding="utf-8")).render(
        style=Markup(folder.joinpath("page.css").read_text(encoding="utf-8")),
        version=__version__,
        problem=analysis.description,
        signs=derivation.signs,
        to_scale=not analysis.work.stand_ins,
        sketches=[_picture(s.title, partial(drawing.draw, sketch=s), wide=True) for s in sketches],
        inputs=list(_inputs(analysis)),
        assumptions=[typesetting.math(printing.latex(assumption)) for assumption in formulas.assumptions],
        numbers=numbers,
        extremes={name: values[name] for name in fields},
        meaning=lambda name: analysis.quantity(name).meaning,
        plots=list(_fields(doubles, plotted)),
        unplotted=len(fields) - len(plotted),
        series=list(_series(analysis, plotted | dict(list(numbers.items())[:_MAX_PLOTS]))),
        formulas=formulas.passages(doubles.quantities[:_MAX_FORMULAS]),
        unprinted=max(0, len(doubles.quantities) - _MAX_FORMULAS),
        steps=formulas.steps,
        equation=partial(typesetting.equation, loads=derivation.loads),
        warnings=[*analysis.warnings, *analysis.work.notes],
        certificate_rows=certificate_rows(certificate)[1:] if certificate else [],
        certificate=certificate,
    )
