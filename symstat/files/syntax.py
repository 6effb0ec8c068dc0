"""The grammar of expressions. Text becomes a tree of plain data, and never code. No SymPy here."""

import math
import re
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from fractions import Fraction

from symstat.errors import ProblemError, suggestion

MAX_LENGTH = 100_000
MAX_DEPTH = 60
MAX_DIGITS = 2000

_TRIGONOMETRIC = [f"{a}{f}{h}" for f in ("sin", "cos", "tan") for a in ("", "a") for h in ("", "h")]
#: Each function with its least and greatest number of arguments.
FUNCTIONS = dict.fromkeys(["sqrt", "exp", "log", "abs", *_TRIGONOMETRIC], (1, 1))
FUNCTIONS |= {"atan2": (2, 2), "min": (2, 100), "max": (2, 100)}
_ALIASES = {"ln": "log"} | {f"arc{name[1:]}": name for name in _TRIGONOMETRIC if name[0] == "a"}
RESERVED = frozenset({"pi", "deg", "digits", "out", "ax"})

NUMBER = r"(?:[0-9]+(?:_[0-9]+)*\.?[0-9]*|\.[0-9]+)(?:[eE][-+]?[0-9]+)?"
_TOKEN = re.compile(rf"\s*(?:({NUMBER})|([^\W\d]\w*(?:\.\w+)*'*)|(\*\*|\S))")
_TYPOGRAPHY = str.maketrans(
    {
        "−": "-",
        "–": "-",
        "×": "*",
        "·": "*",
        "⋅": "*",
        "’": "'",
        "′": "'",
        "″": "''",
        "²": "^2",
        "³": "^3",
        "⁴": "^4",
    }
)


@dataclass(frozen=True)
class Tree:
    """`kind` is number, name, call, +, *, ^, negative or reciprocal; or a use of a quantity, and a keyword in it."""

    kind: str
    label: str = ""
    parts: tuple["Tree", ...] = ()
    number: Fraction = Fraction(0)


def is_name(text: str) -> bool:
    return text.isidentifier() and bool(re.fullmatch(r"[^\W\d]\w*", text))


def parse(text: str, unknown_functions: bool = False) -> Tree:
    """With `unknown_functions`, names may have dots, and any may be called, with primes for its derivatives."""
    if len(text) > MAX_LENGTH:
        raise ProblemError(f"an expression may have {MAX_LENGTH} characters at most")
    parser = _Parser(text.translate(_TYPOGRAPHY).replace("π", "pi").strip(), unknown_functions)
    tree = parser.sum()
    if parser.tokens:
        raise parser.unexpected()
    return tree


def shortened(text: str) -> str:
    return repr(text if len(text) <= 60 else text[:57] + "...")


class _Parser:
    def __init__(self, text: str, unknown_functions: bool) -> None:
        self.text, self.unknown_functions, self.depth = text, unknown_functions, 0
        self.tokens = [(found.lastindex, found[found.lastindex or 0]) for found in _TOKEN.finditer(text)][
            ::-1
        ]

    def fail(self, cause: str) -> ProblemError:
        return ProblemError(f"cannot read the expression {shortened(self.text)}: {cause}")

    def unexpected(self) -> ProblemError:
        if not self.tokens:
            return self.fail("it ends too early" if self.text else "it is empty")
        kind, token = self.tokens[-1]
        hint = (
            "; write * for a product"
            if kind != 3 or token == "("
            else ("; the decimal sign is a point" if token == "," else "")
        )
        return self.fail(f"unexpected {shortened(token)}{hint}")

    def take(self, *signs: str) -> str | None:
        return self.tokens.pop()[1] if self.tokens and self.tokens[-1][1] in signs else None

    def close(self) -> None:
        if not self.take(")"):
            raise self.unexpected() if self.tokens else self.fail("a bracket is not closed")

    def chain(self, operand: Callable[[], Tree], sign: str, inverse_sign: str, inverse: str) -> Tree:
        parts = [operand()]
        while found := self.take(sign, inverse_sign):
            parts.append(operand() if found == sign else Tree(inverse, parts=(operand(),)))
        return parts[0] if len(parts) == 1 else Tree(sign, parts=tuple(parts))

    def sum(self) -> Tree:
        return self.chain(lambda: self.chain(self.signed, "*", "/", "reciprocal"), "+", "-", "negative")

    def signed(self) -> Tree:
        self.depth += 1
        if self.depth > MAX_DEPTH:
            raise self.fail(f"it is nested more than {MAX_DEPTH} deep")
        if sign := self.take("-", "+"):
            tree = Tree("negative", parts=(self.signed(),)) if sign == "-" else self.signed()
        else:
            tree = self.atom()
            tree = Tree("^", parts=(tree, self.signed())) if self.take("**", "^") else tree
        self.depth -= 1
        return tree

    def atom(self) -> Tree:
        if self.take("("):
            tree = self.sum()
            self.close()
            return tree
        if not self.tokens or self.tokens[-1][0] == 3:
            raise self.unexpected()
        kind, token = self.tokens.pop()
        if kind == 1:
            mantissa, _, exponent = token.lower().partition("e")
            if len(mantissa) > MAX_DIGITS or len(exponent) > 6 or abs(int(exponent or 0)) > MAX_DIGITS:
                raise self.fail(
                    f"a number may have {MAX_DIGITS} digits, and an exponent of {MAX_DIGITS}, at most"
                )
            return Tree("number", number=Fraction(token.replace("_", "")))
        if self.take("("):
            return self.call(token)
        if not is_name(token.replace(".", "_") if self.unknown_functions else token):
            raise self.fail(f"{shortened(token)} is not a name")
        return Tree("name", token)

    def argument(self) -> Tree:
        if len(self.tokens) < 2 or self.tokens[-2][1] != "=":
            return self.sum()
        name, _ = self.tokens.pop()[1], self.tokens.pop()
        return Tree("keyword", name, (self.sum(),))

    def call(self, name: str) -> Tree:
        is_own = self.tokens[-1:] == [(3, ")")] or self.tokens[-2:-1] == [(3, "=")]
        if self.unknown_functions and (is_own or _ALIASES.get(name, name) not in FUNCTIONS):
            parts = [] if self.tokens[-1:] == [(3, ")")] else [self.argument()]
            while self.take(","):
                parts.append(self.argument())
            self.close()
            return Tree("use", name, tuple(parts))
        name = _ALIASES.get(name, name)
        if name not in FUNCTIONS:
            hint = suggestion(name, FUNCTIONS)
            raise self.fail(
                f"unknown function {shortened(name)}{hint if '?' in hint else '; write * for a product'}"
            )
        parts = [self.sum()]
        while self.take(","):
            parts.append(self.sum())
        self.close()
        least, most = FUNCTIONS[name]
        if not least <= len(parts) <= most:
            raise self.fail(
                f"{name} takes {least}{(' or more' if most > least else '')} argument{('s' if least > 1 else '')}"
            )
        return Tree("call", name, tuple(parts))


def uses(tree: Tree, name: str, values: Mapping[str, Tree]) -> bool:
    """Whether an expression depends on a name, directly or through the values of others."""
    if tree.kind != "name":
        return any(uses(part, name, values) for part in tree.parts)
    others = {key: value for key, value in values.items() if key != tree.label}
    return tree.label == name or (tree.label in values and uses(values[tree.label], name, others))


def as_double(tree: Tree, values: Mapping[str, Tree]) -> float:
    """Rounded once if the expression is rational. Names take their `values`."""

    def walk(t: Tree, open_names: frozenset[str]) -> Fraction | float:
        if t.kind == "name" and t.label not in ("pi", "deg"):
            if t.label not in values or t.label in open_names:
                raise ProblemError(f"'{t.label}' has no value{suggestion(t.label, set(values) - open_names)}")
            return walk(values[t.label], open_names | {t.label})
        parts = [walk(part, open_names) for part in t.parts]
        if t.kind == "^" and parts[1] in range(-64, 65) and len(str(parts[0])) < 100:
            return Fraction(parts[0]) ** int(parts[1])
        if t.kind == "call":
            own: dict[str, Callable[..., float]] = {"abs": abs, "min": min, "max": max}
            return (own.get(t.label) or getattr(math, t.label))(*parts)
        rules: dict[str, Callable[[], Fraction | float]] = {
            "number": lambda: t.number,
            "name": lambda: math.pi if t.label == "pi" else Fraction(math.pi) / 180,
            "+": lambda: sum(parts),
            "*": lambda: math.prod(parts),
            "^": lambda: math.pow(*parts),
            "negative": lambda: -parts[0],
            "reciprocal": lambda: 1 / parts[0],
        }
        return rules[t.kind]()

    try:
        return float(walk(tree, frozenset()))
    except (ArithmeticError, ValueError):
        raise ProblemError("an input is not a finite real number") from None
