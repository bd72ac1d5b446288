import numpy as np
import pytest
from scipy.sparse import csr_array
from scipy.spatial.distance import cdist

from subrips.kernel.budget import Budget
from subrips.metric.neighbours import Landmarks, distinct

RNG = np.random.default_rng(0)
TABLES = {
    "gaussian": RNG.normal(size=(1500, 20)),
    "ties": RNG.integers(-2, 3, (700, 3)).astype(float),
    "far apart": RNG.normal(size=(400, 2)) + 1e4 * RNG.integers(0, 2, (400, 1)),
    "all as far": np.eye(50),
    "few": RNG.normal(size=(7, 2)),
}


@pytest.mark.parametrize("form", [np.asarray, csr_array])
@pytest.mark.parametrize("name", TABLES)
def test_neighbours_are_the_nearest(name, form):
    table = TABLES[name]
    near = Landmarks(form(table)).nearest(form(table), 7, Budget())
    apart = cdist(table, table) ** 2
    assert np.take_along_axis(apart, near, 1) == pytest.approx(np.sort(apart)[:, :7], abs=1e-4)
    assert (np.diff(np.sort(near)) > 0).all()


def test_distinct_rows_in_any_form_and_order():
    table = TABLES["ties"] * RNG.choice([-1, 1], (700, 1))  # With zeros of both signs.
    kinds, kind_of = distinct(table, Budget())
    assert len(kinds) == len(np.unique(table + 0.0, axis=0))
    assert (table[kinds][kind_of] == table).all()
    assert (distinct(csr_array(table), Budget())[1] == kind_of).all()
    assert (distinct(table[::-1], Budget())[1] == kind_of[::-1]).all()
