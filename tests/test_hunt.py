"""A quick share of the hunt. tests/hunt.py runs the long one."""

import pytest
from hunting.checks import CYCLE, hunt
from hunting.problems import bedded_plate


@pytest.mark.parametrize("seed", range(len(CYCLE)), ids=lambda seed: f"{CYCLE[seed].__name__}-{seed}")
def test_random_problem(seed):
    hunt(seed, compiled=seed in (0, 1))


@pytest.mark.parametrize("seed", [229, 345])
def test_an_estimated_error_covers_a_value_that_is_tiny_against_its_field(seed):
    hunt(seed, compiled=False, make=bedded_plate)
