"""How a series converges: the error of its partial sums, and the bound that the reference gives for it."""

from dataclasses import dataclass

from matplotlib.axes import Axes
from matplotlib.ticker import MaxNLocator

from symstat.api.cross_check import CrossCheck
from symstat.ir.targets import Target
from symstat.reference.machine import Singular, working_precision
from symstat.reference.refine import Evaluation
from symstat.report.drawing import LOAD, RESULT

_PROBES = 3


@dataclass(frozen=True)
class Convergence:
    place: dict[str, float]
    terms: list[int]
    #: Relative to the value.
    errors: list[float]
    bounds: list[float]


def convergence(evaluation: Evaluation, target: Target) -> Convergence | None:
    """At the first of a few points where the quantity takes a series that is cut short."""
    for probe in (target.probes[1:] or target.probes)[:_PROBES] or [()]:
        point = {axis.name: node for axis, node in zip(target.axes, probe, strict=True)}
        finest = 8 * target.quantity.digits if not target.quantity.estimated else 4 * target.quantity.digits
        try:
            *sums, best = evaluation.partial_sums(
                target, point, [*range(2, 2 * finest // 3, finest // 12 + 1), finest]
            )
        except Singular:
            continue
        cut = {
            s.truncation[0]: s.ball
            for s in sums
            if s.truncation and s.truncation[1] > 0 and s.ball.is_finite()
        }
        if len(cut) < 2 or not best.ball.is_finite() or best.ball.contains(0):
            continue
        with working_precision(256):
            exact = best.ball.mid()
            errors = [float(abs(ball.mid() / exact - 1)) for ball in cut.values()]
            bounds = [float(ball.rad() / abs(exact)) for ball in cut.values()]
        place = {name: evaluation.rough(node, {}) for name, node in point.items()}
        return Convergence(place, list(cut), errors, bounds)
    return None


def draw(ax: Axes, found: Convergence, estimated: bool) -> None:
    ax.semilogy(found.terms, found.bounds, "--", color=LOAD, label="estimate" if estimated else "bound")
    ax.semilogy(
        found.terms,
        [error or float("nan") for error in found.errors],
        "o-",
        ms=3,
        color=RESULT,
        label="error",
    )
    ax.xaxis.set_major_locator(MaxNLocator(integer=True))
    ax.set(xlabel="terms", ylabel="relative error")
    ax.grid(alpha=0.25)
    ax.legend(frameon=False, fontsize=8)


def draw_cross_check(ax: Axes, check: CrossCheck) -> None:
    terms = list(check.digits)
    ax.semilogx(terms, list(check.digits.values()), "o-", ms=4, color=RESULT, clip_on=False)
    ax.minorticks_off()
    ax.set_xticks(terms, list(map(str, terms)))
    ax.yaxis.set_major_locator(MaxNLocator(integer=True))
    ax.set(xlabel="terms", ylabel="digits that agree", ylim=(0, 16))
    ax.grid(alpha=0.25)
