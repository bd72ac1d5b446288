"""The table that ships, against a corner of it that is simulated afresh."""

import json

import numpy as np
import pytest

from subrips.findings.decide import null, simulate

TABLES = json.loads(null.TABLE.read_text(encoding="utf-8"))


@pytest.mark.parametrize(
    ("kind", "size", "runs"),
    [
        ("curve", 256, 300),
        ("sheet", 128, 300),
        ("loops", 64, 300),
        pytest.param("needle", 128, 200, marks=pytest.mark.slow),
        pytest.param("bulk", 64, 200, marks=pytest.mark.slow),
        pytest.param("voids", 32, 100, marks=pytest.mark.slow),
    ],
)
def test_noise_exceeds_the_table_as_often_as_it_says(kind, size, runs):
    """It does so less often where it mostly shows nothing, or where a value was rounded up."""
    rng, table = np.random.default_rng(12345), TABLES[kind]
    evidence = np.array([simulate.evidence(kind, size, rng) for _ in range(runs)])
    start = np.array(table["start"])[:, table["sizes"].index(size)]
    rates, noise = np.mean(evidence > start + 0.005, axis=0), np.sqrt(0.16 / runs)
    assert rates.max() < null.TAIL + 4 * noise
    assert rates.max() > null.TAIL - 5 * noise or not start.any()
    surprises = [null.surprise(kind, own, size, k) for own, k in zip(evidence.T, table["levels"])]
    assert np.mean(np.max(surprises, axis=0) >= null.needed(0.05)) < 0.05 + 3 * np.sqrt(0.05 / runs)


@pytest.mark.parametrize("alpha", [1e-12, 0.01, 0.5])
def test_the_surprise_that_is_needed_has_the_p_value_alpha(alpha):
    assert null.p_value(null.needed(alpha)) == pytest.approx(alpha)
    assert 0 < null.p_value(np.inf) < alpha < null.p_value(-np.inf) <= 1
