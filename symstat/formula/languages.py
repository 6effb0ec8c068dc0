"""An explicit formula as a function in Python, C or Fortran, or as spreadsheet cells. All of it is plain doubles."""

import keyword
import re
import textwrap
import unicodedata
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import ClassVar

import sympy
from sympy import Dummy, Expr, Mul, S

from symstat.formula import printing
from symstat.formula.display import Macaulay, Summed

_FUNCTIONS = (
    "sqrt exp log abs min max atan2 sin cos tan sinh cosh tanh asin acos atan asinh acosh atanh floor"
)


@dataclass(frozen=True)
class Routine:
    name: str
    #: With their defaults, where they have one.
    inputs: Mapping[Expr, float | None]
    #: Each after those that it uses.
    names: Mapping[Expr, Expr]
    value: Expr
    loads: Sequence[Expr]
    #: Of each series.
    terms: int
    comments: Sequence[str]


class Language:
    reserved: ClassVar[frozenset[str]] = frozenset({*_FUNCTIONS.split(), "pi"})
    relations: ClassVar[dict[str, str]] = {}
    logic: ClassVar[tuple[str, str]]

    def __init__(self, routine: Routine) -> None:
        self.routine, self.spelt = routine, dict[Expr, str]()
        self.name = self.spell(Dummy(routine.name))
        self.locals: list[str] = []
        for symbol in routine.inputs:
            self.spell(symbol)

    def source(self) -> str:
        raise NotImplementedError

    def folded(self, name: str) -> str:
        return name

    def spell(self, symbol: Expr) -> str:
        """The user's name, as near as the language allows."""
        if symbol not in self.spelt:
            letters = (
                c if c.isascii() else unicodedata.name(c, "u").split()[-1].lower() for c in symbol.name
            )
            name = re.sub(r"\W", "_", "".join(letters), flags=re.ASCII)[:50].lstrip("_")
            name = name if name[:1].isalpha() else f"v{name}"
            while self.folded(name) in self.reserved | {self.folded(other) for other in self.spelt.values()}:
                name += "_"
            self.spelt[symbol] = name
        return self.spelt[symbol]

    def number(self, whole: int) -> str:
        return str(whole)

    def power(self, base: Expr, exponent: Expr) -> str:
        return f"{self.text(base, 4)}**{self.text(exponent, 4)}"

    def call(self, name: str, args: Sequence[Expr]) -> str:
        return f"{name}({', '.join(map(self.text, args))})"

    def choice(self, test: str, then: str, otherwise: str) -> str:
        raise NotImplementedError

    def test(self, e: Expr) -> str:
        if isinstance(e, sympy.And | sympy.Or):
            return f"({self.logic[isinstance(e, sympy.Or)].join(map(self.test, e.args))})"
        return f"{self.text(e.lhs)} {self.relations.get(e.rel_op, e.rel_op)} {self.text(e.rhs)}"

    def text(self, e: Expr, binding: int = 0) -> str:
        """In brackets if it binds less than this: 1 for a sum, 2 for a product, 3 for a power."""
        written, strength = self._bare(e)
        return f"({written})" if strength < binding else written

    def _bare(self, e: Expr) -> tuple[str, int]:
        if e in self.spelt or e.is_Symbol:
            return self.spell(e), 4
        if e.is_Add:
            first, *others = printing.terms(e, self.routine.loads)
            signed = (
                (" - " + self.text(-t, 2)) if t.as_coeff_Mul()[0] < 0 else " + " + self.text(t, 2)
                for t in others
            )
            return self.text(first, 1) + "".join(signed), 1
        if (e.is_Rational or e.is_Mul) and e.as_coeff_Mul()[0] < 0:
            return "-" + self.text(-e, 2 if not (-e).is_Pow else 4), 1
        if e.is_Integer:
            return self.number(int(e)), 4
        if e.is_Rational or e.is_Mul or (e.is_Pow and e.exp.is_Rational and e.exp < 0):
            return self._quotient(e), 2
        if e.is_Pow:
            return (self.call("sqrt", [e.base]), 4) if e.exp == S.Half else (self.power(e.base, e.exp), 3)
        if e.is_Piecewise:
            (value, test), *rest = e.args
            otherwise = rest[0][0] if len(rest) == 1 else sympy.Piecewise(*rest, evaluate=False)
            return self.choice(self.test(test), self.text(value), self.text(otherwise)), 4
        if e.is_Atom:
            return self.call("exp", [S.One]) if e is S.Exp1 else self.pi(), 4
        if isinstance(e, Macaulay):
            return self.call("max", [e.args[0], S.Zero]), 4
        name = type(e).__name__.lower()
        if name in ("max", "min") and len(e.args) > 2:
            return self.call(name, [e.args[0], e.func(*e.args[1:], evaluate=False)]), 4
        if name in ("cot", "coth"):
            return f"{self.number(1)}/{self.call(name.replace('cot', 'tan'), e.args)}", 2
        if name not in _FUNCTIONS.split():
            raise ValueError(name)
        return self.call(name, e.args), 4

    def pi(self) -> str:
        return "pi"

    def _quotient(self, e: Expr) -> str:
        coefficient, rest = e.as_coeff_Mul()
        factors = sorted(Mul.make_args(rest), key=lambda f: (f not in self.routine.loads, f.sort_key()))
        below = [1 / f for f in factors if f.is_Pow and f.exp.is_Rational and f.exp < 0]
        above = [f for f in factors if not (f.is_Pow and f.exp.is_Rational and f.exp < 0)]
        top, bottom = (
            [self.text(f, 3) for f in (S(whole), *part) if f != 1]
            for whole, part in ((coefficient.p, above), (coefficient.q, below))
        )
        written = "*".join(top) or self.number(1)
        return written + (f"/({'*'.join(bottom)})" if len(bottom) > 1 else f"/{bottom[0]}" if bottom else "")

    def statements(
        self,
        value: Expr,
        names: Mapping[Expr, Expr],
        assign: str,
        loop: Callable[[str, str, list[str]], list[str]],
    ) -> Iterator[str]:
        """Defines the names that are free of an index, and adds up the series in `value`."""
        series = [s for s in sorted(value.atoms(Summed), key=str) if s not in self.spelt]
        outer = [s for s in series if not any(other != s and other.has(s) for other in series)]
        waiting, bound = dict[Expr, Expr](), [s.args[1] for s in series]
        for name, meaning in names.items():
            if meaning.has(*bound, *waiting):
                waiting[name] = meaning
            else:
                self.locals.append(self.spell(name))
                yield assign.format(self.spell(name), self.text(meaning))
        for each in outer:
            term, index, last = each.args
            others = [i for i in bound if i != index and not term.has(i)]
            own = {n: m for n, m in waiting.items() if not m.xreplace(waiting).has(*others)}
            total = self.spell(Dummy("series"))
            self.locals += [total, self.spell(index)]
            body = [
                *self.statements(term, own, assign, loop),
                assign.format(total, f"{total} + {self.text(term, 2)}"),
            ]
            self.spelt[each] = total
            yield assign.format(total, self.number(0))
            yield from loop(
                self.spell(index), str(self.routine.terms) if last is S.Infinity else self.text(last), body
            )

    def comments(self, sign: str) -> list[str]:
        """Nothing in them can end the comment or join it to the next line."""
        safe = (re.sub(r"[^ -~]|\\|\?\?", "_", line).replace("*/", "* /") for line in self.routine.comments)
        return [f"{sign} {part}" for line in safe for part in textwrap.wrap(line, 100)]


def _indented(lines: Sequence[str]) -> list[str]:
    return [f"    {line}" for line in lines]


class Python(Language):
    reserved = Language.reserved | {*keyword.kwlist, "math", "range", "int"}
    logic = (" and ", " or ")

    def call(self, name: str, args: Sequence[Expr]) -> str:
        return super().call(name if name in ("abs", "min", "max") else f"math.{name}", args)

    def pi(self) -> str:
        return "math.pi"

    def choice(self, test: str, then: str, otherwise: str) -> str:
        return f"({then} if {test} else {otherwise})"

    def source(self) -> str:
        def loop(index: str, last: str, body: list[str]) -> list[str]:
            end = str(int(last) + 1) if last.isdecimal() else f"int({last}) + 1"
            return [f"for {index} in range(1, {end}):", *_indented(body)]

        r = self.routine
        inputs = sorted(r.inputs.items(), key=lambda item: item[1] is not None)
        head = ", ".join(
            self.spell(s) + ("" if default is None else f"={default!r}") for s, default in inputs
        )
        body = [*self.statements(r.value, r.names, "{} = {}", loop), f"return {self.text(r.value)}"]
        return "\n".join([*self.comments("#"), f"def {self.name}({head}):", *_indented(body)])


_C_WORDS = (
    "auto break case char const continue default do double else enum extern float for goto if inline int long "
    "register restrict return short signed sizeof static struct switch typedef union unsigned void volatile "
    "while asm typeof bool true false pow fabs fmin fmax main j0 j1 jn y0 y1 yn gamma erf round NAN INFINITY "
    "NULL linux unix "
)


class C(Language):
    reserved = Language.reserved | set(_C_WORDS.split())
    logic = (" && ", " || ")

    def number(self, whole: int) -> str:
        return f"{whole}.0"

    def power(self, base: Expr, exponent: Expr) -> str:
        return self.call("pow", [base, exponent])

    def call(self, name: str, args: Sequence[Expr]) -> str:
        return super().call(f"f{name}" if name in ("abs", "min", "max") else name, args)

    def choice(self, test: str, then: str, otherwise: str) -> str:
        return f"({test} ? {then} : {otherwise})"

    def source(self) -> str:
        def loop(index: str, last: str, body: list[str]) -> list[str]:
            return [f"for ({index} = 1; {index} <= {last}; {index}++) {{", *_indented(body), "}"]

        r = self.routine
        body = [*self.statements(r.value, r.names, "{} = {};", loop), f"return {self.text(r.value)};"]
        declared = [f"double {', '.join(dict.fromkeys(self.locals))};"] if self.locals else []
        if sympy.Tuple(r.value, *r.names.values()).has(S.Pi):
            declared.insert(0, "const double pi = 3.14159265358979323846;")
        head = ", ".join(f"double {self.spell(s)}" for s in r.inputs) or "void"
        return "\n".join(
            [*self.comments("//"), f"double {self.name}({head}) {{", *_indented(declared + body), "}"]
        )


class Fortran(Language):
    reserved = Language.reserved | {"merge", "dp", "kind", "nint", "real", "aint"}
    relations: ClassVar[dict[str, str]] = {"!=": "/="}
    logic = (" .and. ", " .or. ")

    def folded(self, name: str) -> str:
        return name.lower()

    def number(self, whole: int) -> str:
        return f"{whole}.0_dp"

    def power(self, base: Expr, exponent: Expr) -> str:
        whole = (
            str(exponent) if exponent.is_Integer else f"nint({self.text(exponent)})" if base == -1 else None
        )
        return f"{self.text(base, 4)}**{whole or self.text(exponent, 4)}"

    def choice(self, test: str, then: str, otherwise: str) -> str:
        return f"merge({then}, {otherwise}, {test})"

    def source(self) -> str:
        def loop(index: str, last: str, body: list[str]) -> list[str]:
            step = f"{index} = {index} + 1"
            return [f"{index} = 1", f"do while ({index} <= {last})", *_indented([*body, step]), "end do"]

        r, inputs = self.routine, ", ".join(map(self.spell, self.routine.inputs))
        body = [*self.statements(r.value, r.names, "{} = {}", loop), f"{self.name} = {self.text(r.value)}"]
        declared = ["implicit none", "integer, parameter :: dp = kind(1.0d0)"]
        if sympy.Tuple(r.value, *r.names.values()).has(S.Pi):
            declared.append("real(dp), parameter :: pi = 3.14159265358979323846_dp")
        if inputs:
            declared.append(f"real(dp), intent(in) :: {inputs}")
        declared.append(f"real(dp) :: {', '.join(dict.fromkeys([self.name, *self.locals]))}")
        lines = [
            f"pure function {self.name}({inputs})",
            *_indented(declared + body),
            f"end function {self.name}",
        ]
        cut = ("&\n        &".join(line[k : k + 110] for k in range(0, len(line), 110)) for line in lines)
        return "\n".join([*self.comments("!"), *cut])


class Excel(Language):
    """Two columns, to paste at A1. A series is a SUMPRODUCT over row numbers, and a double one over columns too."""

    relations: ClassVar[dict[str, str]] = {"!=": "<>", "==": "="}

    def __init__(self, routine: Routine, first_row: int = 1) -> None:
        super().__init__(routine)
        self._first_row = first_row

    def power(self, base: Expr, exponent: Expr) -> str:
        return f"{self.text(base, 4)}^{self.text(exponent, 4)}"

    def call(self, name: str, args: Sequence[Expr]) -> str:
        ordered = args[::-1] if name == "atan2" else args
        return (
            f"{ {'log': 'LN', 'floor': 'INT'}.get(name, name.upper()) }({','.join(map(self.text, ordered))})"
        )

    def pi(self) -> str:
        return "PI()"

    def test(self, e: Expr) -> str:
        if isinstance(e, sympy.And | sympy.Or):
            return f"{type(e).__name__.upper()}({','.join(map(self.test, e.args))})"
        return super().test(e)

    def choice(self, test: str, then: str, otherwise: str) -> str:
        return f"IF({test},{then},{otherwise})"

    def _bare(self, e: Expr) -> tuple[str, int]:
        if not isinstance(e, Summed):
            written, strength = super()._bare(e)
            # A spreadsheet's minus binds more tightly than its power.
            return (
                (f"-({written[1:]})", 1)
                if written[0] == "-" and not e.is_Add and "^" in written
                else (written, strength)
            )
        term, count = e, self.routine.terms
        last_column = chr(64 + (count - 1) // 26) * (count > 26) + chr(65 + (count - 1) % 26)
        for numbers in (f"ROW($Z$1:$Z${count})", f"COLUMN($A$9999:${last_column}$9999)"):
            if isinstance(term, Summed) and term.args[2] is S.Infinity:
                self.spelt[term.args[1]], term = numbers, term.args[0]
        if term.has(Summed, Macaulay, sympy.Max, sympy.Min):
            raise ValueError("Sum")
        for name, meaning in self.routine.names.items():
            if name not in self.spelt and meaning.free_symbols <= self.spelt.keys():
                self.spelt[name] = self.text(meaning, 4)
        # In a spreadsheet a condition picks a whole array only outside of SUMPRODUCT.
        if (split := next(iter(sorted(term.atoms(sympy.Piecewise), key=str)), None)) is not None:
            pieces = ((e.xreplace({split: value}), test) for value, test in split.args)
            return super()._bare(sympy.Piecewise(*pieces, evaluate=False))
        return f"SUMPRODUCT({self.text(term)})", 4

    def source(self) -> str:
        r, rows = self.routine, list[tuple[str, str]]()
        labels = dict(self.spelt)
        self.spelt = {}
        bound = [series.args[1] for series in r.value.atoms(Summed)]
        for symbol, default in r.inputs.items():
            rows.append((labels[symbol], "" if default is None else repr(default)))
            self.spelt[symbol] = f"$B${self._first_row + len(rows) - 1}"
        for name, meaning in r.names.items():
            if meaning.has(*bound):
                bound.append(name)
                continue
            rows.append((re.sub(r"\W", "_", name.name), f"={self.text(meaning)}"))
            self.spelt[name] = f"$B${self._first_row + len(rows) - 1}"
        rows.append((self.name, f"={self.text(r.value)}"))
        return "\n".join([*("\t".join(row) for row in rows), *self.comments("Note:")])
