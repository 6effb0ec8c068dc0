"""Every problem in tests/cases, against its independently computed values.

A case is a problem file followed by [[expect]] tables, each with a `quantity`, inputs `at`, and a
`value` with its `digits`, a `formula`, `singular`, or the word that it is `refused` with.
"""

import tomllib

import pytest
import sympy
from helpers import CASES, close, expression, number

import symstat
from symstat.ir.targets import resolve_defaults

INSIDE = {"x": ("length", "a"), "y": ("b",), "r": ("radius",), "phi": ("half_angle",), "s": ()}


def check_formula(solution, case, expect):
    defaults = {name: expression(str(value)) for name, value in case.get("values", {}).items()}
    want = expression(expect["formula"])
    at = {name: expression(str(value)) for name, value in expect.get("at", {}).items()}
    for name in {s.name for s in want.free_symbols} & INSIDE.keys() - defaults.keys() - at.keys():
        at[name] = expression(f"0.37*({next((case[key] for key in INSIDE[name] if key in case), 1)})")
    # Moved off the defaults, so that a wrong formula cannot agree by chance.
    moved = {name: value * sympy.Rational(9974 + i, 9973) for i, (name, value) in enumerate(defaults.items())}
    numbers = {sympy.Symbol(name): value for name, value in resolve_defaults(moved, at).items()}
    scale = number(expression(str(expect.get("scale", 0))).xreplace(numbers))
    got = solution[expect["quantity"]].subs(numbers, simultaneous=True).doit()
    assert close(number(got), want.xreplace(numbers), 25, scale), expect


@pytest.mark.parametrize(
    "path", sorted(CASES.rglob("*.toml")), ids=lambda path: f"{path.parent.name}/{path.stem}"
)
def test_case(path):
    text = path.read_text(encoding="utf-8")
    case, problem = tomllib.loads(text, parse_float=str), text.partition("\n[[expect]]")[0]
    if "refused" in case["expect"][0]:
        with pytest.raises(symstat.ProblemError, match=case["expect"][0]["refused"]):
            symstat.loads(problem).solve()
        return
    if "warned" in case["expect"][0]:
        with pytest.warns(UserWarning, match=case["expect"][0]["warned"]):
            symstat.loads(problem).solve()
        return
    solution = symstat.loads(problem).solve()
    for expect in case["expect"]:
        name, at = expect["quantity"], expect.get("at", {})
        if "formula" in expect:
            check_formula(solution, case, expect)
        elif expect.get("singular"):
            with pytest.raises(symstat.SingularError):
                solution.reference(name, digits=15, **at)
        else:
            digits, want = expect["digits"], number(str(expect["value"]))
            size = max(abs(want), number(str(expect.get("scale", 0))))
            found = solution.reference(name, digits=digits + 1, **at)
            assert close(found.value, want, digits - 1, size), expect
            assert found.error <= size * 10.0 ** (1 - digits), expect
