"""A solution's formulas, steps and assumptions, for people."""

import contextlib
import itertools
import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import sympy
from sympy import Expr, S, Symbol

from symstat.api.analysis import Analysis
from symstat.api.assumptions import branch_conditions, stated
from symstat.api.references import References
from symstat.calculus.algebra.exact import TooLarge
from symstat.calculus.rebinding import Rebinding
from symstat.calculus.simplify import regions
from symstat.calculus.simplify.explicit import Explicit, NotExplicit
from symstat.calculus.simplify.limits import NoLimit
from symstat.calculus.simplify.placing import FAR, Placing
from symstat.calculus.simplify.shorten import Form, Shortener
from symstat.errors import DomainError, SingularError
from symstat.formula import printing
from symstat.formula.display import Glossary, Passage, Summed, relation
from symstat.formula.model import Decide, Line, Quantity, Step
from symstat.formula.nodes import Above, At, AtLeast, Gap, Worse
from symstat.ir.graph import exclusive
from symstat.ir.ops import Op
from symstat.reference.machine import Singular

_LISTED_CONDITIONS, _LONG_DOCUMENT = 8, 6000
#: A form that is longer than this is tried again, with the constants of its general solution left as names.
_LONG_FORM, _CONSTANTS = 120, {f"C{k}" for k in range(1, 17)}
_INFINITIES = {
    "oo": S.Infinity,
    "+oo": S.Infinity,
    "-oo": S.NegativeInfinity,
    "inf": S.Infinity,
    "-inf": S.NegativeInfinity,
}


@dataclass(frozen=True)
class ShortForm:
    form: Form
    holds: list[str]


class Formulas:
    def __init__(self, analysis: Analysis) -> None:
        self.analysis, self._work = analysis, analysis.work
        #: The symbols that are printed first in a term.
        self.loads = analysis.derivation.loads
        self._short: dict[tuple[Any, ...], ShortForm | None] = {}

    def read(self, inputs: Mapping[str, Any]) -> dict[str, Expr]:
        """The replacements that a caller asks for. They may bring new symbols."""
        words = {name: str(value).strip() for name, value in inputs.items()}
        infinite = {
            n: _INFINITIES[w] for n, w in words.items() if w in _INFINITIES and w not in self.analysis.inputs
        }
        return References(self.analysis).read({**inputs, **dict.fromkeys(infinite, 1)}) | infinite

    def glossary(self, decide: Decide | None = None, after_steps: bool = False) -> Glossary:
        """`after_steps`, a name that those have defined keeps its meaning."""
        if after_steps:
            return self._walkthrough[1].anew()
        taken = (*self.analysis.inputs, *self.analysis.names, *self.analysis.description.symbols)
        return Glossary(self._work.sheet, decide or self._work.decide, taken=taken)

    def short(
        self, name: str, at: Mapping[str, Expr] | None = None, at_defaults: bool = True
    ) -> ShortForm | None:
        """None where it has no explicit form. With replacements, or `at_defaults`, it is the branch of the defaults."""
        key = (name, *(at or {}).items(), at_defaults or bool(at))
        with exclusive():
            if key not in self._short:
                self._check_place(name, at or {})
                try:
                    self._short[key] = self.shortened(self.analysis.quantity(name), at or {}, bool(key[-1]))
                except (NotExplicit, TooLarge):
                    self._short[key] = None
                except NoLimit:
                    raise DomainError(f"no limit of '{name}' was found at {_listed(at or {})}") from None
                except SingularError:
                    raise SingularError(f"'{name}' is infinite or undefined at {_listed(at or {})}") from None
            return self._short[key]

    def _check_place(self, name: str, at: Mapping[str, Expr]) -> None:
        """A limit may lie outside what the solution holds for, but a place may not."""
        placing, target = Placing.of(self._work, at), self.analysis.target(name)
        numbers = {Symbol(key): value for key, value in self._work.numbers.items()}
        given = {s.name: value.xreplace(numbers) for s, value in placing.replaced.items()}
        if given and all(value.is_number for value in given.values()):
            evaluation, point = References(self.analysis).place(replace(target, inputs=frozenset()), given)
            if failed := evaluation.failed(target.checks, point):
                raise DomainError(f"{failed.message} (at {_listed(at)})")

    def shortened(
        self,
        quantity: Quantity,
        at: Mapping[str, Expr],
        at_defaults: bool,
        roots: dict[Expr, Expr] | None = None,
        by_constants: bool = False,
    ) -> ShortForm:
        """Raises NotExplicit. For `roots`, see Explicit."""
        placing, taken = Placing.of(self._work, at), dict[Expr, Expr]()
        moved = {*placing.replaced, *placing.limits}
        decide = self._deciding(at_defaults, taken, {symbol.name for symbol in moved})
        is_field = any(c.symbol not in moved for c in quantity.coordinates)
        if not quantity.is_linear and (is_field or not at_defaults) and quantity.value.has(Worse):
            raise NotExplicit  # an envelope reads best in the names of its parts
        explicit = Explicit(self._work, decide, roots)
        shown = (by_constants and quantity.general) or quantity.shown
        explicit.kept |= _CONSTANTS if by_constants else set()
        form = placing(explicit.form(shown(decide) if shown else quantity.value), at_defaults)
        free = [c for c in quantity.coordinates if c.symbol not in moved]
        ends = {c.symbol: [end.xreplace(placing.replaced) for end in (c.start, c.end)] for c in free}
        first = sorted({s for c in quantity.coordinates for s in c.end.free_symbols}, key=str)
        shorten = Shortener(self.loads, {x: (low + high) / 2 for x, (low, high) in ends.items()}, first)
        forms = list(self._in_regions(form, ends, placing, at_defaults))
        best = min(map(shorten, forms), key=Form.length)
        if explicit.is_local and not self._agrees(quantity, best, placing):
            raise NotExplicit
        for root, equation in (roots or {}).items():
            short = shorten(Form(equation, form.names))
            factors = (
                f
                for f in sympy.Mul.make_args(short.value)
                if f.has(root) and not f.as_base_exp()[1].is_negative
            )
            assert roots is not None
            roots[root], best = sympy.Mul(*factors), Form(best.value, {**best.names, **short.names})
        conditions = [*(relation(c if value else 1 - c) for c, value in taken.items()), *placing.taken]
        holds = self._branch_note(conditions)
        if explicit.is_local:
            holds.append(
                "It holds near the defaults; for other values, another mode, place or pattern may govern."
            )
        if (
            best.length() > _LONG_FORM
            and (quantity.general or explicit.has_written(_CONSTANTS))
            and not (at or by_constants or roots)
        ):
            with contextlib.suppress(NotExplicit, TooLarge):
                other = self.shortened(quantity, at, at_defaults, roots, True)
                if other.form.length() < best.length():
                    return other
        return ShortForm(best, holds)

    def _agrees(self, quantity: Quantity, form: Form, placing: Placing) -> bool:
        """A closed form that was picked at the defaults must still be the one where inputs are replaced."""
        given = placing.replaced | placing.limits
        if not {s.name for s in given} - set(self._work.lower.coordinates) or form.value.has(Summed):
            return True
        stand_ins = {Symbol(name): value for name, value in self._work.stand_ins.items()}
        far = {s: v if v.is_finite is not False else sympy.sign(v) * FAR for s, v in given.items()}
        there = At(
            self._work.sheet.name("f", quantity.value), *(part for pair in far.items() for part in pair)
        )
        number = placing.number(form.value, form.names).xreplace(stand_ins)
        if not number.is_number or (self._work.missing(there) and not stand_ins):
            return False
        return math.isclose(float(number), self._work.trial(there), rel_tol=1e-9, abs_tol=1e-25)

    def _in_regions(
        self, form: Form, ends: Mapping[Expr, Sequence[Expr]], placing: Placing, at_defaults: bool
    ) -> Iterator[Form]:
        def number(e: Expr) -> Expr:
            stand_ins = {Symbol(name): value for name, value in self._work.stand_ins.items()}
            return placing.number(e, form.names).xreplace(stand_ins)

        for x, (start, end) in ends.items() if form.value.has(sympy.Piecewise) else ():
            if (marks := regions.marks_along(form.value, x, start, end, number)) is None:
                continue
            unproven = [
                (a, b) for a, b in itertools.pairwise(marks) if not self._work.signs.is_nonnegative(b - a)
            ]
            values = regions.by_region(form.value, x, [start, *marks, end], number)
            if len(marks) < len({frozenset(r.args) for r in form.value.atoms(sympy.Rel)}) and not at_defaults:
                continue  # a load that stands on an end at the defaults may move inside
            if (len(marks) > 1 or len(self.loads) > 1) and (
                bracketed := regions.with_brackets(values, x, marks)
            ):
                yield Form(bracketed, form.names)
                return
            if at_defaults or not unproven:
                placing.taken += [sympy.Le(a, b, evaluate=False) for a, b in unproven]
                yield Form(regions.as_list(values, x, marks), form.names)
                return
        yield form

    def _deciding(self, at_defaults: bool, taken: dict[Expr, Expr], moved: set[str]) -> Decide:
        """Settles the conditions that the defaults decide, and records those that a reader could get wrong."""
        work = self._work

        def decide(condition: Expr) -> Expr:
            factors = []
            for factor in sympy.Mul.make_args(condition):
                is_open = not at_defaults or factor.is_Number or moved & work.lower.inputs(work.lower(factor))
                factors.append(value := factor if is_open else work.decide(factor))
                # A position is seldom at the far end, and other tests only pick a form to compute with.
                tests = factor.atoms(AtLeast) | {
                    t for t in factor.atoms(Above) if not (t == factor and value == 1 and t.has(Gap))
                }
                if not is_open and value.is_Number and tests:
                    taken[factor] = value
            return sympy.Mul(*factors)

        return decide

    def passage(
        self,
        name: str,
        at: Mapping[str, Expr] | None = None,
        at_defaults: bool = True,
        explained: Glossary | None = None,
    ) -> Passage:
        """A quantity as it is printed. Names that `explained` has had are not defined again."""
        with exclusive():
            short, glossary = self.short(name, at, at_defaults), explained or self.glossary()
            if short is None:
                passage = (not at and self._with_roots(name, glossary)) or self._implicit(
                    name, at or {}, at_defaults or bool(at), glossary
                )
            else:
                passage = glossary.passage(
                    [Line(name, glossary.with_names(short.form.value, short.form.names))]
                )
                passage.holds, passage.is_explicit = list(short.holds), True
            if not at and self._is_limit(name):
                passage.holds.append("At the defaults this formula is 0/0, and holds there as a limit.")
        return passage

    def _with_roots(self, name: str, glossary: Glossary) -> Passage | None:
        """An extreme whose place has no closed form, as the root of its equation."""
        roots, g = dict[Expr, Expr](), self._work.lower.graph
        if not any(
            g.data[block].kind == "extreme" for block in g.needed([self.analysis.target(name).root], Op.BLOCK)
        ):
            return None
        try:
            short = self.shortened(self.analysis.quantity(name), {}, True, roots)
        except (NotExplicit, TooLarge, NoLimit):
            return None
        value, *equations = glossary.with_names(
            sympy.Tuple(short.form.value, *roots.values()), short.form.names
        )
        passage = glossary.passage([Line(name, value), *(Line(left, S.Zero) for left in equations)])
        passage.lines, passage.where = passage.lines[:1], [*passage.lines[1:], *passage.where]
        passage.notes += [
            f"{root.name} is that root of its equation at which the extreme lies." for root in roots
        ]
        passage.holds = short.holds
        return passage

    def _implicit(self, name: str, at: Mapping[str, Expr], at_defaults: bool, glossary: Glossary) -> Passage:
        """With its intermediates, systems and roots as the derivation has them."""
        quantity, taken, placing = (
            self.analysis.quantity(name),
            dict[Expr, Expr](),
            Placing.of(self._work, at),
        )
        if not all(value.is_finite for value in placing.limits.values()):
            raise DomainError(
                f"'{name}' has no explicit formula, so its limit at {_listed(at)} cannot be taken"
            )
        decide = self._deciding(at_defaults, taken, set())
        given = placing.replaced | placing.limits
        if given and quantity.value.atoms(sympy.Dummy) & self._work.sheet.parts.keys() and not quantity.shown:
            return Passage([Line(name, At(Symbol(name), *(part for pair in given.items() for part in pair)))])
        there = Rebinding(self._work.sheet, given)
        value = quantity.shown(lambda c: decide(there(c))) if quantity.shown else quantity.value
        passage = Glossary(self._work.sheet, decide, glossary).passage([Line(name, there(value))])
        passage.holds = self._branch_note([relation(c if value else 1 - c) for c, value in taken.items()])
        return passage

    def _branch_note(self, conditions: Sequence[Expr]) -> list[str]:
        tests = list(dict.fromkeys(branch_conditions(self._work, conditions)))
        if not tests:
            return []
        # The formula need not define the intermediates that a condition is written in.
        readable = [test for test in tests if not test.atoms(sympy.Dummy)][:_LISTED_CONDITIONS]
        if not readable:
            return ["This is the branch that holds at the defaults."]
        listed = ", ".join(map(printing.decimals, readable)) + (", ..." if len(tests) > len(readable) else "")
        return [f"This is the branch that holds at the defaults: {listed}."]

    def _is_limit(self, name: str) -> bool:
        target = self.analysis.target(name)
        if not target.nudged or target.quantity.estimated or self._work.stand_ins:
            return False
        evaluation, _ = References(self.analysis).place(replace(target, inputs=frozenset()), {})
        point = {axis.name: node for axis, node in zip(target.axes, (*target.probes, ())[0], strict=True)}
        with contextlib.suppress(Singular):
            return not evaluation.is_plain(target, point) and evaluation.refine(target, point, 8).is_limit
        return False

    def document(self, name: str) -> str:
        """The docstring of a quantity's function."""
        formula = printing.passage_text(self.passage(name, at_defaults=False), self.loads)
        formula = (
            formula if len(formula) < _LONG_DOCUMENT else "The formula is long; `symstat derive` prints it."
        )
        return f"{name}: {self.analysis.quantity(name).meaning}.\n\n{formula}"

    def passages(
        self, names: Sequence[str], at: Mapping[str, Expr] | None = None, after_steps: bool = False
    ) -> list[Passage]:
        """Each intermediate is explained where it first comes up."""
        glossary = self.glossary(after_steps=after_steps)
        return [self.passage(name, at, explained=glossary) for name in names]

    @property
    def steps(self) -> list[tuple[Step, Passage]]:
        return self._walkthrough[0]

    @cached_property
    def _walkthrough(self) -> tuple[list[tuple[Step, Passage]], Glossary]:
        glossary = self.glossary()
        joined = [Step("Input", " ".join(self._work.notes))] if self._work.notes else []
        with exclusive():
            steps = [step for step in (*joined, *self.analysis.catalogue.steps()) if step.text or step.lines]
            return [
                (step, glossary.passage([self._step_line(line, step, glossary) for line in step.lines]))
                for step in steps
            ], glossary

    def _step_line(self, line: Line, step: Step, glossary: Glossary) -> Line:
        if step.coordinates is not None:
            with contextlib.suppress(NotExplicit, TooLarge):
                form = self.shortened(Quantity("", line.right, step.coordinates), {}, True).form
                return replace(line, right=glossary.with_names(form.value, form.names))
        return line

    @cached_property
    def assumptions(self) -> tuple[Expr, ...]:
        with exclusive():
            return stated(self._work, self.analysis.assumptions)

    def assumed(self, at: Mapping[str, Expr]) -> Sequence[Expr]:
        """Those that are still open once these inputs are replaced."""
        placing = Placing.of(self._work, at)
        left = (a for a in self.assumptions if not a.has(*placing.limits))
        placed = (a.func(*(side.xreplace(placing.replaced) for side in a.args), evaluate=False) for a in left)
        with exclusive():
            return [
                a
                for a in dict.fromkeys(placed)
                if a in self.assumptions or branch_conditions(self._work, [a])
            ]


def _listed(at: Mapping[str, Expr]) -> str:
    return ", ".join(f"{name} = {printing.decimals(value)}" for name, value in at.items())
