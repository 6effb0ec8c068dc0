"""A problem's actions by case, and its keys under any factors on them."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import partial
from typing import Any

from sympy import Add, Expr, Function, S, Symbol

from symstat.calculus.workspace import Workspace
from symstat.errors import ProblemError
from symstat.files.cases import IMPOSED, Loading
from symstat.files.schema import Keys
from symstat.formula.model import Line, Step
from symstat.structures.common.base import Derivation

#: For each case of a combination, its factor or its pair of factors.
Factors = Mapping[str, tuple[Expr, ...]]
#: The keys of a load that its effect is proportional to.
_SIZES = ("value", "difference", "uniform")
_MAX_PARTS = 400


@dataclass
class Case:
    """Each set of loads that is solved for has a prefix, under which its quantities are known."""

    name: str
    #: What always acts, and the wheels.
    steady: str | None = None
    wheels: str | None = None
    #: What acts or not, with where it lies.
    parts: dict[str, str] = field(default_factory=dict)

    def subset(self, words: list[str]) -> tuple[str, list[str]]:
        """The prefix that a name begins with, and the rest of it."""
        for count in (2, 1):
            prefix = ".".join(["case", self.name, *words[:count], ""])
            if prefix in (self.steady, self.wheels, *self.parts) and len(words) > count:
                return prefix, words[count:]
        return f"case.{self.name}.", words


def _scaled(item: Keys, factor: Expr, keys: Sequence[str] = _SIZES) -> Any:
    sizes = {key: factor * size for key in keys if (size := getattr(item, key, None))}
    wheels = {"loads": [_scaled(wheel, factor) for wheel in item.loads]} if hasattr(item, "loads") else {}
    return item.model_copy(update=sizes | wheels)


class Actions:
    def __init__(self, spec: Keys, loading: Loading, family: type[Derivation], work: Workspace) -> None:
        self._spec, self._loading = spec, loading
        self._subsets: dict[str, Keys] = {}
        self.cases = {name: Case(name) for name in loading.cases or [""] * bool(loading.patterns)}
        self.combinations: dict[str, Factors] = dict(loading.combinations)
        if loading.patterns and not self.combinations:
            self.combinations[""] = dict.fromkeys(self.cases, (S.One,))
        for case in self.cases.values():
            self._divide(case, partial(family.parts, work, spec))
        for name in self.cases if loading.combinations else ():
            if not any(name in factors for factors in self.combinations.values()):
                work.warn(f"the case '{name}' is in no combination, so the envelopes leave it out")

    def _divide(self, case: Case, cut: Callable[[Keys], list[tuple[str, Keys]]]) -> None:
        loads = [
            (i, load)
            for i, load in enumerate(getattr(self._spec, "loads", ()))
            if self._is_in(case, "loads", i)
        ]
        for i, load in loads:
            for where, part in cut(load) if i in self._loading.patterns else ():
                prefix = f"case.{case.name or 'all'}.part.{len(case.parts) + 1}."
                case.parts[prefix] = f"load {i + 1} {where}".strip()
                self._subsets[prefix] = self._factored({}).model_copy(update={"loads": [part]})
        if len(case.parts) > _MAX_PARTS:
            raise ProblemError(f"loads: a case may have {_MAX_PARTS} patterned parts at most")
        whole, prefix = self._factored({case.name: S.One}), f"case.{case.name or 'all'}."
        steady = {"loads": [load for i, load in loads if i not in self._loading.patterns]}
        if getattr(whole, "moving", None):
            case.wheels, steady["moving"] = prefix + "moving.", None  # type: ignore[assignment]
            self._subsets[case.wheels] = self._factored({}).model_copy(update={"moving": whole.moving})  # type: ignore[attr-defined]
        self._subsets[prefix] = whole
        if (rest := whole.model_copy(update=steady)) != self._factored({}):
            case.steady = prefix + "steady." * bool(case.parts or case.wheels)
            self._subsets[case.steady] = rest

    def _is_in(self, case: Case, key: str, index: int) -> bool:
        return self._loading.members.get((key, index), "") == case.name

    def _factored(self, factors: Mapping[str, Expr]) -> Keys:
        def factor(key: str, index: int = 0) -> Expr:
            return factors.get(self._loading.members.get((key, index), ""), S.Zero)

        spec, keys = self._spec, dict[str, Any]()
        if loads := getattr(spec, "loads", None):
            keys["loads"] = [
                _scaled(load, f) for i, load in enumerate(loads) if (f := factor("loads", i)) != 0
            ]
        if supports := getattr(spec, "supports", None):
            keys["supports"] = [
                _scaled(support, factor("supports", i), IMPOSED) for i, support in enumerate(supports)
            ]
        if moving := getattr(spec, "moving", None):
            keys["moving"] = _scaled(moving, factor("moving")) if factor("moving") != 0 else None
        return spec.model_copy(update=keys)

    def spec_of(self, prefix: str) -> Keys:
        if prefix in self._subsets:
            return self._subsets[prefix]
        factors = self.combinations[prefix.split(".")[1]] if prefix.startswith("combination.") else {}
        return self._factored({name: pair[-1] for name, pair in factors.items()})

    def has_choices(self, factors: Factors) -> bool:
        return any(len(pair) > 1 or self.cases[name].parts for name, pair in factors.items())

    def steps(self) -> list[Step]:
        text = "Each combination adds its cases with these factors."
        if any(map(self.has_choices, self.combinations.values())):
            text += (
                " An envelope takes the worse of two factors for a whole case, and of a patterned load the parts that "
                "make the result worse. So each part is solved once, and no pattern has to be tried."
            )
        lines = [
            Line(
                name or "patterns",
                Add(
                    *(
                        (Function("either")(*f) if len(f) > 1 else f[0]) * Symbol(c or "loads")
                        for c, f in factors.items()
                    )
                ),
            )
            for name, factors in self.combinations.items()
        ]
        return [Step("Combinations", text, lines)] * bool(lines)
