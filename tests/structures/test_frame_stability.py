"""Buckling and vibration of frames, against beams and the books."""

import pytest
from helpers import close, mp, value

import symstat
from symstat.api.solution import analysis_of
from symstat.formula.printing import text

COLUMN = {"nodes": {"A": [0, 0], "B": [0, 4]}, "members": [{"nodes": ["A", "B"]}], "EI": 5}
CLAMPED = [{"type": "clamped", "node": "A"}]
PRESSED = [{"type": "point", "node": "B", "value": 1}]


def test_a_portal_sways_and_prints_its_equation():
    solution = symstat.Frame(
        analysis="buckling",
        EI=1,
        nodes={"A": [0, 0], "B": [0, 1], "C": [1, 1], "D": [1, 0]},
        members=[{"nodes": list(pair)} for pair in ("AB", "BC", "CD")],
        supports=[{"type": "pinned", "node": node} for node in "AD"],
        loads=[{"type": "point", "node": ["B", "C"], "value": 1}],
    ).solve()
    u = mp.sqrt(value(solution, "critical.1"))
    assert close(value(solution, "shape.1.member.1.ux", s=0.5), mp.sin(u / 2) / mp.sin(u))
    analysis = analysis_of(solution)
    (line,) = analysis.work.sheet.definitions[analysis.quantity("critical.1").value].source.shown()
    assert text(line.left) in ("u1*sin(u1) - 6*cos(u1)", "6*cos(u1) - u1*sin(u1)")


def test_a_preloaded_column_on_a_springy_joint_vibrates_like_the_beam():
    shared = {"analysis": "vibration", "mass": 2, "GA": 40}
    frame = symstat.Frame(
        **COLUMN | {"members": [{"nodes": ["A", "B"], "joints": {"A": {"kr": 30}}}]},
        supports=CLAMPED,
        loads=[PRESSED[0] | {"value": 0.25}],
        masses=[{"node": "B", "value": 3}],
        **shared,
    ).solve()
    beam = symstat.Beam(
        length=4,
        EI=5,
        theory="timoshenko",
        axial_force=-0.25,
        supports=[{"type": "pinned", "at": 0, "kr": 30}],
        masses=[{"at": 4, "value": 3}],
        **shared,
    ).solve()
    assert close(value(frame, "frequency.2"), value(beam, "frequency.2"))
    for ours, theirs in {"ux": "w", "M": "M", "V": "V"}.items():
        assert close(value(frame, f"shape.2.member.1.{ours}", s=0.25), value(beam, f"shape.2.{theirs}", x=1))


def test_a_bar_vibrates_along_its_axis():
    supports = [{"type": "pinned", "node": "A"}, {"type": "roller", "node": "B", "direction": [1, 0]}]
    members = [{"type": "bar", "nodes": ["A", "B"], "EA": 8, "mass": 2}]
    solution = symstat.Frame(
        analysis="vibration", nodes=COLUMN["nodes"], members=members, supports=supports
    ).solve()
    assert close(value(solution, "frequency.2"), 3 * mp.pi / 4)
    assert close(value(solution, "shape.1.member.1.N", s=0), mp.pi)


def test_a_rigid_post_on_a_spring_has_one_mode():
    keys = {
        "nodes": COLUMN["nodes"],
        "members": [{"type": "bar", "nodes": ["A", "B"]}],
        "supports": [{"type": "pinned", "node": "A"}, {"type": "spring", "node": "B", "kx": 6}],
    }
    post = symstat.Frame(analysis="buckling", loads=PRESSED, **keys).solve()
    assert list(post.quantities) == ["critical.1"]
    assert close(value(post, "critical.1"), 24)
    with pytest.raises(symstat.DomainError, match="no mode 2"):
        value(post, "critical.2")
    assert close(value(symstat.Frame(analysis="vibration", mass=2, **keys).solve(), "frequency.1"), 1.5)


@pytest.mark.parametrize(
    ("word", "change"),
    [
        ("unsupported", {"EI": "5 + s"}),
        ("unsupported", {"loads": [{"type": "distributed", "member": 1, "value": 1}]}),
        ("unsupported", {"members": [{"nodes": ["A", "B"], "type": "circle", "angle": 1}]}),
        ("compress", {"loads": [PRESSED[0] | {"value": -1}]}),
        ("unstable", {"analysis": "vibration", "mass": 1}),
        ("mass", {"analysis": "vibration"}),
    ],
)
def test_refusals(word, change):
    with pytest.raises(symstat.ProblemError, match=word):
        symstat.Frame(
            **COLUMN | {"analysis": "buckling", "supports": CLAMPED, "loads": PRESSED} | change
        ).solve()
