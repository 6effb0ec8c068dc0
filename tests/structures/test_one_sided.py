"""One-sided bars and supports against trying every active set, and crowds against integrated influence lines."""

import itertools
import random

import numpy as np
import pytest
from helpers import close, value

import symstat

SPAN = {"nodes": {"A": [0, 0], "B": [4, 0]}, "members": [{"nodes": ["A", "B"]}], "EI": 5}


def fan(seed):
    """A node held by five ties and props, some too long or too short."""
    chance = random.Random(seed)
    feet = chance.sample([(3, 4), (-3, 4), (5, 0), (-5, 0), (0, -5), (4, -3), (-4, -3)], 5)
    return [(np.array(foot) / 5, chance.choice([1, -1]), chance.randint(-2, 2)) for foot in feet]


def by_trial(bars, load):
    """The forces, with EA/L = 1; None without a solution."""
    for size in range(2, len(bars) + 1):
        for active in itertools.combinations(bars, size):
            stiffness = sum(np.outer(t, t) for t, _, _ in active)
            if np.linalg.det(stiffness) > 1e-9:
                moved = np.linalg.solve(stiffness, load - sum(t * misfit for t, _, misfit in active))
                forces = [sign * max(sign * (-t @ moved - misfit), 0) for t, sign, misfit in bars]
                if np.allclose(load + sum(t * f for (t, _, _), f in zip(bars, forces, strict=True)), 0):
                    return forces
    return None


@pytest.mark.parametrize("seed", range(3))
def test_every_direction_of_the_load_finds_its_active_set(seed):
    bars = fan(seed)
    solution = symstat.Frame(
        EA=5,
        nodes={"O": [0, 0]} | {f"F{k}": [round(5 * c) for c in t] for k, (t, _, _) in enumerate(bars)},
        members=[
            {"type": "bar", "nodes": ["O", f"F{k}"], "only": "tension" if sign > 0 else "compression"}
            for k, (_, sign, _) in enumerate(bars)
        ],
        supports=[{"type": "pinned", "node": f"F{k}"} for k in range(5)],
        loads=[
            {"type": "point", "node": "O", "value": "U", "direction": [1, 0]},
            {"type": "point", "node": "O", "value": "V", "direction": [0, 1]},
            *({"type": "misfit", "member": k, "value": misfit} for k, (_, _, misfit) in enumerate(bars, 1)),
        ],
    ).solve()
    for u, v in itertools.product((-7, -1, 2, 9), (-5, 1, 11)):
        if (want := by_trial(bars, np.array([u, v]))) is None:
            with pytest.raises(symstat.SingularError):
                value(solution, "member.1.N", 12, U=u, V=v)
        else:
            assert np.allclose(
                [float(value(solution, f"member.{k}.N", 12, U=u, V=v)) for k in range(1, 6)], want
            )


def test_play_leaves_only_what_moves_with_it_singular():
    supports = [
        {"type": "pinned", "node": "A"},
        {"type": "spring", "node": "B", "ky": 2, "only": "compression"},
    ]
    loads = [{"type": "point", "node": "B", "value": "P"}]
    solution = symstat.Frame(**SPAN, supports=supports, loads=loads, values={"P": 6}).solve()
    assert close(value(solution, "node.B.uy"), -3)
    assert value(solution, "member.1.uy", s=0, P=0) == value(solution, "reaction.B.fy", P=0) == 0
    for name, load in (("node.B.uy", 0), ("reaction.B.gap", 0), ("reaction.A.fx", -1)):
        with pytest.raises(symstat.SingularError):
            value(solution, name, P=load)
    assert close(value(solution, "min.member.1.uy"), -3)
    with pytest.raises(symstat.ProblemError, match="mechanism"):
        symstat.Frame(**SPAN, supports=supports, loads=loads, values={"P": -6}).solve()


def test_a_rigid_path_through_a_one_sided_support_is_refused():
    supports = [
        {"type": "pinned", "node": "A"},
        {"type": "roller", "node": "B", "holds": ["uy"], "only": "tension"},
    ]
    with pytest.raises(symstat.ProblemError, match="rigid"):
        symstat.Frame(**SPAN, supports=supports).solve()


def test_a_crowd_covers_the_spans_that_make_it_worse():
    supports = [{"type": "pinned", "at": at} for at in (0, 4, 8)]
    keys = {"length": 8, "EI": 5, "supports": [*supports[:2], supports[2] | {"settlement": 0.1}]}
    crowd = symstat.Beam(**keys, moving={"uniform": 3}).solve()
    assert close(value(crowd, "max.reaction.1.force") - value(crowd, "reaction.1.force"), "7*3*4/16")
    # Beside the middle support the influence line changes its sign within the span, at 4 sqrt(5/9).
    assert close(value(crowd, "upper.M", x="18/5") - value(crowd, "M", x="18/5"), "3*16*11/1800")
    train = {"at": "a", "loads": [{"value": 2}]}
    both, wheels = (symstat.Beam(**keys, moving=train | more).solve() for more in ({"uniform": 3}, {}))
    parts = value(wheels, "lower.V", x=1) + value(crowd, "lower.V", x=1) - value(crowd, "V", x=1)
    assert close(value(both, "lower.V", x=1), parts)
    with pytest.raises(symstat.ProblemError, match="unsupported"):
        both["max.M"]


def test_a_crowd_on_a_frame():
    supports = [{"type": "pinned", "node": "A"}, {"type": "roller", "node": "B"}]
    solution = symstat.Frame(**SPAN, supports=supports, moving={"path": [1], "uniform": 3}).solve()
    assert close(value(solution, "upper.member.1.V", s=0.25), "3*3^2/8")
    assert close(value(solution, "lower.member.1.V", s=0.25), "-3/8")
