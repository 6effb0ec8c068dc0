"""A slip in TOML shows its line and names its cause."""

import pytest

import symstat


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("length = “L”", "typographic quotes"),
        ("q = −5", "typographic minus"),
        ("```toml", "fence of Markdown"),
        ("L = 6,5  # m", "decimal sign is a point.*6.5"),
        ("P = 1,200", "1.200 or 1200"),
        ('loads = [{ type = "point", at = 2,5 }]', "decimal sign"),
        ("length = L", 'needs quotes: "L"'),
        ('supports = [{ type = "pinned", at = min(a, L)/2 }]', r'needs quotes: "min\(a, L\)/2"'),
        ("x = [0, 2*a]", r'needs quotes: "2\*a"'),
        ("q = 12 kN/m # “live”", 'needs quotes: "12 kN/m"'),
        ("nu = .3", "as 0.3"),
        ("rigid = True", "true in small letters"),
        ("length: 6", "write ="),
        ('kind = "plate"', "twice"),
        ('length = "L', "closing quote"),
        ("loads = [{ at = 1 } { at = 2 }]", "comma"),
    ],
)
def test_a_slip(line, cause):
    with pytest.raises(symstat.ProblemError, match=f"line 2: .*{cause}") as caught:
        symstat.loads(f'kind = "beam"\r\n{line}\r\nEI = 1\r\n')
    assert str(caught.value).splitlines()[1].strip() == line


def test_lines_that_end_in_a_carriage_return_alone():
    with pytest.raises(symstat.ProblemError, match="carriage return"):
        symstat.loads('kind = "beam"\rEI = 1\r')
