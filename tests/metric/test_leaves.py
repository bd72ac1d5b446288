"""The quick sort behind the order of the points."""

import numpy as np
import pytest

from subrips.metric.leaves import stable_order

DRAWS = {
    "signed": lambda rng, n: rng.normal(size=n) * 10.0 ** rng.integers(-300, 300, n),
    "tied": lambda rng, n: rng.choice([-np.inf, -1.5, -0.0, 0.0, 5e-324, 2.0, np.inf], n),
    "close": lambda rng, n: rng.choice([-1, 1], n) * (1 + rng.integers(0, 999, n) * 2.0**-52),
    "whole": lambda rng, n: rng.choice([0, 2**60], n) + rng.integers(-3, 50, n),
}


@pytest.mark.parametrize("kind", DRAWS)
@pytest.mark.parametrize("n", [0, 100, 4096, 9000])
def test_the_order_is_that_of_a_stable_sort(kind, n):
    values = DRAWS[kind](np.random.default_rng(0), n)
    assert stable_order(values).tolist() == sorted(range(n), key=values.tolist().__getitem__)
