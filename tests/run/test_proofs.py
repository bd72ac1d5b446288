"""Loops that are proven inside their parts must hold for the whole, and together."""

import numpy as np
import pytest

import cases
import guarantee
from inside import sites_of
from subrips.findings.decide.loops import Loop
from subrips.findings.draft import Draft, Part, Seen
from subrips.kernel.budget import Budget
from subrips.run.options import checked_resources
from subrips.run.proofs import Prover
from subrips.run.team import Team

EACH = 12


def two_rings(kind, seed):
    """Heavy rings with light strays, which lie between them and in their holes.

    The strays belong to neither part, or to one at random.
    """
    rng = np.random.default_rng(seed)
    ring = np.exp(2j * np.pi * np.arange(EACH) / EACH).view(float).reshape(-1, 2)
    strays = [[0, 0], [1.7, 0], [3.4, 0.1]][: seed % 4]
    points = np.vstack([ring, ring + np.array([3.4, 0]), np.reshape(strays, (-1, 2))])
    points = np.pad(points, ((0, 0), (0, 1))) + rng.normal(0, 0.03, (len(points), 3))
    weights = np.r_[rng.integers(5, 9, 2 * EACH), rng.integers(1, 3, len(strays))]
    side = np.r_[
        np.repeat([0, 1], EACH),
        rng.integers(3, size=len(strays)) if seed % 2 else [2] * len(strays),
    ]
    case, options = cases.of_points(points), {}
    if kind == "period":
        options["period"] = [6.9, None, 0.1]
        case = case._replace(matrix=guarantee.wrapped(points, options["period"]))
    elif kind != "euclidean":
        factors = np.triu(rng.uniform(0.92, 1.08, case.matrix.shape), 1)
        matrix = case.matrix * (factors + factors.T)
        case = cases.of_matrix(np.where((kind == "with inf") & (matrix > 1.6), np.inf, matrix))
    matrix = guarantee.repeated(case.matrix, weights)
    return sites_of(case, weights=weights, **options), matrix, side


def loops_of(sites, side, radius, is_reported):
    ends, count = (sites.diameter(0.3), sites.diameter(0.85)), len(side)
    seen = [
        Seen(
            Loop(sites.site[k * EACH : (k + 1) * EACH], *ends, 9.0, False, True),
            Part(np.sort(sites.site[side == k])),
        )
        for k in (0, 1)
    ]
    with Team(checked_resources(jobs=1, progress=False), Budget()) as team:
        prover = Prover(sites, 1.0 / sites.members.weights, radius, team)
        return prover.loops(seen, Draft(np.ones(count), [[], []], [[], []]), is_reported)


@pytest.mark.parametrize("is_reported", [False, True])
@pytest.mark.parametrize("kind", ["euclidean", "period", "non-metric", "with inf"])
@pytest.mark.sweep(quick=2)
def test_no_rank_exceeds_the_exact_one(kind, is_reported):
    margins = pairs = at_a_price = 0
    for seed in range(8):
        sites, matrix, side = two_rings(kind, seed)
        for radius in (None, 0.4, 0.56, 0.65, 0.75):
            found = loops_of(sites, side, radius, is_reported)
            margins += guarantee.checked(matrix, 1, [(f.radius, *f.bar[:2]) for f in found])
            pairs += len(found) == 2
            at_a_price += sum(own.bar.low > 1 for own in found)
    assert margins > 20
    assert pairs > 5
    assert at_a_price > 3
