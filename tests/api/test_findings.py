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
    with pytest.raises(subrips.InputError, match="points="):
        found.angles([[0, 1]])
    with pytest.raises(subrips.InputError, match="No loop was found"):
        Findings(answers.plain()).angles()


def test_the_levels_run_from_coarse_to_fine_and_keep_the_outliers():
    found = Findings(answers.tested(4, 10, 1))
    assert [level[::10].tolist() for level in found.levels] == [[0, 0, 1, 1, -1], [0, 1, 2, 3, -1]]
    assert found.membership[[0, 5, 40]].tolist() == [0, 0.5, 0]


def test_candidates_are_listed_apart_from_the_findings():
    found = Findings(answers.tested())
    assert found.candidates(0) == []
    assert [candidate.p_value for candidate in found.candidates(1)] == [0.31]
    with pytest.raises(subrips.InputError, match="max_degree"):
        found.candidates(2)


def test_new_rows_get_labels_and_angles():
    found, new = Findings(answers.tested(outliers=0)), [[0, 1.01], [-1.01, 3], [40, 40]]
    assert found.predict(new).tolist() == [0, 1, -1]
    assert found.angles(1, new) == pytest.approx([np.nan, np.pi, np.nan], abs=0.01, nan_ok=True)


def test_the_frame_has_a_line_for_each_finding():
    frame = Findings(answers.tested()).to_frame()
    assert list(frame) == ["degree", "size", "radius", "high", "low", "margin", "p_value"]
    assert frame.iloc[[1, 3]].values.tolist() == [
        [0, 40, 0.5, 39, 1, 38, 0.004],
        [1, 10, 0.84, 37, 8, 29, 0.004],
    ]
    assert frame["margin"].dtype == np.int64
    assert Findings(answers.with_gaps()).to_frame()["view"][0] == "the columns"
