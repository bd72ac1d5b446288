"""The object that `find` returns."""

import pickle

import numpy as np
import pytest

import answers
import subrips
from subrips.api.findings import Findings


def test_findings_are_a_list_for_each_degree():
    found = Findings(answers.with_everything())
    assert found.counts == tuple(map(len, found)) == (2, 2, 1)
    assert (len(found), found.max_degree, found.n_points, found.is_partial) == (3, 2, 87, True)
    assert found[np.int64(1)][0].margin == 30
    found[1].clear()
    assert len(found[1]) == 2
    assert repr(found) == "<Findings in 87 points: 2 clusters, 2 loops and 1 void (partial)>"
    assert str(pickle.loads(pickle.dumps(found))) == str(found)


@pytest.mark.parametrize("degree", [2, -1, "loops", slice(1)])
def test_a_degree_that_was_not_searched_names_the_cure(degree):
    with pytest.raises(subrips.InputError, match="max_degree"):
        Findings(answers.rings())[degree]


def test_angles_are_given_or_their_lack_is_explained():
    found = Findings(answers.with_everything())
    assert np.array_equal(np.isnan(found.angles()), found.labels != 0)
    with pytest.raises(subrips.InputError, match="no integer lift"):
        found.angles(1)
    with pytest.raises(subrips.InputError, match="0 to 1, not 2"):
        found.angles(2)
    with pytest.raises(subrips.InputError, match="No loop was found"):
        Findings(answers.plain()).angles()
