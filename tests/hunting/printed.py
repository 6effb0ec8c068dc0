"""What is printed is true: formulas, their names, the assumptions, and the steps as a checker would follow them."""

import sympy
from helpers import mp
from sympy.core.function import AppliedUndef

from symstat.api.cross_check import cross_check
from symstat.api.formulas import Formulas
from symstat.api.solution import analysis_of
from symstat.formula import printing
from symstat.formula.display import InTheLimit, Labelled, Macaulay, Summed
from symstat.formula.model import Output


def left_of(line):
    return line.left.args[1] if isinstance(line.left, Labelled) else line.left


def check_names(passages, inputs):
    """Each name is defined once, and none is used that nothing explains."""
    lines = [line for passage in passages for line in (*passage.lines, *passage.where)]
    defined = [line.left.name for line in lines if isinstance(line.left, sympy.Symbol)]
    twice = {name for name in defined if defined.count(name) > 1 or name in inputs}
    assert not twice, f"defined twice: {twice}"
    if not any(passage.notes for passage in passages):  # which speak of the unknowns of a large system
        lefts = sympy.Tuple(*(line.left for line in lines if not isinstance(line.left, str)))
        rights = sympy.Tuple(*(line.right for line in lines))
        # An equation explains what is in it, and what that in turn is made of.
        for line in lines:
            if any(
                not isinstance(other.left, str | sympy.Symbol) and other.left.has(line.left)
                for other in lines
                if isinstance(line.left, sympy.Symbol)
            ):
                lefts += (line.right,)
        bound = {s.args[1] for s in rights.atoms(Summed)} | {
            v for i in rights.atoms(sympy.Integral) for v in i.variables
        }
        unexplained = rights.atoms(sympy.Dummy) - lefts.atoms(sympy.Dummy) - bound
        assert not unexplained, f"never defined: {unexplained}"


def check_formulas(solution, names):
    """Returns those whose text was read back and evaluated."""
    formulas = Formulas(analysis_of(solution))
    check_names(formulas.passages(names), solution.inputs)
    for assumption in formulas.assumptions:
        assert not assumption.has(sympy.Piecewise), (
            f"an unreadable assumption: {printing.text(assumption)[:200]}"
        )
    return [name for name in names if not cross_check(formulas, name).obstacle]


def check_implicit(solution, name, share=1e-25):
    """A form for people that keeps a linear system has the value of the form to compute with."""
    analysis = analysis_of(solution)
    work, quantity = analysis.work, analysis.quantity(name)
    shown = quantity.shown(work.decide) if quantity.shown else quantity.value
    sources = (work.sheet.definitions.get(symbol) for symbol in shown.atoms(sympy.Dummy))
    if shown.has(InTheLimit) or any(
        isinstance(d, Output) and getattr(d.source, "kind", "") == "explained" for d in sources
    ):
        return False
    pairs = []
    for place in (sympy.Rational(k, 101) for k in (13, 47, 88)):
        point = {c.symbol: c.start + place * (c.end - c.start) for c in quantity.coordinates}
        pairs.append((work.trial(shown - quantity.value, point), work.trial(quantity.value, point)))
    size = max(abs(value) for _, value in pairs)
    assert not any(abs(difference) > share * size + 1e-60 for difference, _ in pairs), (
        f"{name} as it is shown: {pairs}"
    )
    return True


class Checker:
    """Follows the steps at the defaults, with nothing but their lines."""

    def __init__(self, solution, **more):
        self.steps = Formulas(analysis_of(solution)).steps
        assert all(step.text or passage.lines for step, passage in self.steps)
        lines = [line for _, passage in self.steps for line in (*passage.lines, *passage.where)]
        equations = self.lines("Equations for the constants")
        self.constants = sorted(
            {
                s
                for line in equations
                for s in left_of(line).atoms(sympy.Dummy)
                if s.name[0] in "AC" and s.name[1:].isdigit()
            },
            key=str,
        )
        self.numbers = {**analysis_of(solution).work.numbers, **more}
        self.names = {line.left: line.right for line in lines if isinstance(line.left, sympy.Dummy)}
        self.stated = {c: self.names.pop(c) for c in self.constants if c in self.names}
        self.functions = {
            left.func: sympy.Lambda(left.args, line.right)
            for step, passage in self.steps
            for line in passage.lines
            if isinstance(left := left_of(line), AppliedUndef)
            and left.args[0].is_Symbol
            and not step.title.startswith("Conditions")
        }
        rows = [self.number(left_of(line) - line.right) for line in equations]
        matrix, side = sympy.linear_eq_to_matrix(rows, self.constants)
        found = mp.lu_solve(mp.matrix(matrix.tolist()), mp.matrix(side.tolist()))
        self.solved = {c: sympy.Float(str(v), 80) for c, v in zip(self.constants, found, strict=True)}

    def lines(self, title):
        return [
            line for step, passage in self.steps if step.title.startswith(title) for line in passage.lines
        ]

    def number(self, e):
        while e.has(*self.names):
            e = e.xreplace(self.names)
        e = e.replace(Macaulay, lambda gap: sympy.Piecewise((gap, gap > 0), (0, True)))
        return sympy.N(
            e.xreplace({s: self.numbers[s.name] for s in e.free_symbols if s.name in self.numbers}), 80
        )

    def value(self, name, at, renamed=None):
        """Of a function that the steps define. `renamed` says which piece's unknown the laws are applied to."""
        x = sympy.Dummy()
        e = sympy.Function(name)(x)
        while e.atoms(AppliedUndef):
            f = next(iter(e.atoms(AppliedUndef))).func
            e = e.replace(f, self.functions[sympy.Function((renamed or {}).get(f.__name__, f.__name__))])
        return mp.mpf(
            str(
                self.number(e)
                .xreplace(self.solved)
                .doit()
                .xreplace({x: self.number(sympy.sympify(at))})
                .evalf(80)
            )
        )

    def check_constants(self):
        """Those that are stated solve the equations: exactly, or to the digits that a number shows."""
        size = max(abs(value) for value in self.solved.values())
        for c, stated in self.stated.items():
            share = 1e-5 if stated.is_Float or any(v.has(sympy.Float) for v in self.names.values()) else 1e-30
            assert abs(self.number(stated) - self.solved[c]) <= share * abs(self.solved[c]) + 1e-25 * size, (
                f"{c} = {stated}"
            )


def check_all(solution, names):
    """The steps print, and so does each quantity, truly."""
    assert solution.steps.latex() and all(str(step).strip() != step.title for step in solution.steps)
    evaluated = check_formulas(solution, names)
    if analysis_of(solution).description.family.keys.__name__ in ("BeamKeys", "TorsionKeys", "EquationKeys"):
        for name in names:
            if name not in evaluated:
                check_implicit(solution, name)
