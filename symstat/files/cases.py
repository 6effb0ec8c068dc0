"""The keys `case`, `pattern` and `combinations`, which every kind takes and no family sees."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from typing import Any

from sympy import Expr

from symstat.errors import ProblemError, suggestion
from symstat.files.problem import read_constant
from symstat.files.schema import Keys, Reading, read_label

#: The keys by which a support is moved.
IMPOSED = ("settlement", "rotation", "ux", "uy", "uz", "rx", "ry", "rz")
MAX_COMBINATIONS = 200


@dataclass
class Loading:
    #: The case of each action, by its key and its index in that list.
    members: dict[tuple[str, int], str] = field(default_factory=dict)
    #: The indices of the patterned loads.
    patterns: list[int] = field(default_factory=list)
    combinations: dict[str, dict[str, tuple[Expr, ...]]] = field(default_factory=dict)

    @property
    def cases(self) -> list[str]:
        return list(dict.fromkeys(self.members.values()))


def _path(key: str, index: int) -> str:
    return key if key == "moving" else f"{key}[{index + 1}]"


def take_cases(keys: dict[str, Any]) -> Loading:
    """Leaves copies without these keys in the place of the items."""
    loading = Loading()

    def stripped(key: str, index: int, item: Any) -> Any:
        if not isinstance(item, Mapping):
            return item
        item = dict(item)
        try:
            if "case" in item:
                loading.members[key, index] = read_label(item.pop("case"))
        except ValueError as error:
            raise ProblemError(f"{_path(key, index)}.case: {error}") from None
        if key == "loads" and not isinstance(pattern := item.pop("pattern", False), bool):
            raise ProblemError(f"{_path(key, index)}.pattern: expected true or false")
        loading.patterns += [index] * (key == "loads" and pattern)
        return item

    for key in ("loads", "supports"):
        if isinstance(keys.get(key), list | tuple):
            keys[key] = [stripped(key, i, item) for i, item in enumerate(keys[key])]
    if "moving" in keys:
        keys["moving"] = stripped("moving", 0, keys["moving"])
    return loading


def _actions(spec: Keys) -> Iterator[tuple[str, int]]:
    yield from (("loads", i) for i in range(len(getattr(spec, "loads", ()))))
    for i, support in enumerate(getattr(spec, "supports", ())):
        if any(getattr(support, key, 0) != 0 for key in IMPOSED):
            yield "supports", i
    if getattr(spec, "moving", None):
        yield "moving", 0


def check_cases(loading: Loading, spec: Keys) -> Iterator[str]:
    """Yields warnings."""
    actions = list(_actions(spec))
    for action in actions if loading.members else ():
        if action not in loading.members:
            raise ProblemError(
                f"{_path(*action)}: the key 'case' is missing; once one action has a case, all must"
            )
    for member in loading.members.keys() - set(actions):
        yield f"{_path(*member)}.case has no effect: that support is not moved"


def read_combinations(table: object, loading: Loading, context: Reading) -> None:
    if not isinstance(table, Mapping) or len(table) > MAX_COMBINATIONS:
        raise ProblemError(f"combinations: expected a table, with {MAX_COMBINATIONS} entries at most")
    for name, factors in table.items():
        try:
            found = loading.combinations[read_label(name)] = {}
        except ValueError as error:
            raise ProblemError(f"combinations: {error}") from None
        if not isinstance(factors, Mapping) or not factors:
            raise ProblemError(
                f"combinations.{name}: expected a factor for each case, as in {{ G = 1.35, Q = 1.5 }}"
            )
        for case, given in factors.items():
            path = f"combinations.{name}.{case}"
            if case not in loading.cases:
                raise ProblemError(
                    f"{path}: no action has the case '{case}'{suggestion(case, loading.cases)}"
                )
            if isinstance(given, list | tuple) and len(given) != 2:
                raise ProblemError(f"{path}: expected a factor, or a pair of them")
            pair = [
                read_constant(f, path, context)
                for f in (given if isinstance(given, list | tuple) else [given])
            ]
            found[case] = tuple(dict.fromkeys(pair))
