"""A quick share of the hunt. tests/hunt.py runs the long one."""

import pytest
from hunting.checks import hunt
from hunting.problems import CYCLE


@pytest.mark.parametrize("seed", range(len(CYCLE)), ids=lambda seed: f"{CYCLE[seed].__name__}-{seed}")
def test_random_problem(seed):
    hunt(seed, compiled=seed in (0, 1))
