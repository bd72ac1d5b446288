"""The search for the next distance, against a sorted list of all distances."""

import math

import numpy as np
import pytest
from scipy.spatial.distance import pdist

from subrips.kernel.budget import Budget
from subrips.metric.prepare import prepare


@pytest.mark.parametrize("metric", ["euclidean", "cityblock", "chebyshev", "sqeuclidean"])
@pytest.mark.parametrize("tolerance", [0, 0.01])
def test_the_distances_on_both_sides_of_a_value(metric, tolerance):
    rng = np.random.default_rng(0)
    places = rng.integers(0, 5000, (7, 2))[rng.integers(7, size=700)]
    points = (places + rng.integers(0, 12, (700, 2))).astype(float)
    space = prepare(points, metric, Budget())
    known = np.append(np.unique(pdist(points, metric)), math.inf)
    at_gaps = known[np.argsort(np.diff(known))[-20:]]
    for value in [*rng.choice(known[:-1], 40), *at_gaps, *(at_gaps * 1.1)]:
        place = np.searchsorted(known, value, side="right")
        below, above = (
            space.distance_up_to(value, tolerance),
            space.distance_above(value, tolerance),
        )
        assert known[place - 1] <= below <= min(value, known[place - 1] / (1 - tolerance))
        assert value < above <= known[place] <= above * (1 + tolerance)
