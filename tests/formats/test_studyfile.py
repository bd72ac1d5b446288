"""A saved study opens as it was. `data/study-3.subrips` is never to be written again."""

import datetime
from pathlib import Path

import numpy as np
import pytest

import subrips
from studies import made_up
from subrips.formats import container


def test_a_study_opens_as_it_was_saved(tmp_path):
    study = subrips.Study(made_up(), "folder")
    study.save(tmp_path / "s")
    again = subrips.load(tmp_path / "s")
    assert (str(again), again.source, again.failures) == (str(study), "folder", study.failures)
    assert {key: str(own) for key, own in again.items()} == {k: str(study[k]) for k in study}
    assert again.to_frame().equals(study.to_frame())
    assert np.array_equal(again.labels, study.labels)
    assert np.array_equal(again.angles(), study.angles(), equal_nan=True)


def test_keys_that_json_lacks_stay_apart(tmp_path):
    day = datetime.date(2020, 1, 2)
    subrips.Study(made_up([day, np.int64(3), None, "x"])).save(tmp_path / "s")
    assert list(subrips.load(tmp_path / "s")) == ["2020-01-02", 3, None]
    subrips.Study(made_up([day, "2020-01-02", "x"])).save(tmp_path / "s")
    assert list(subrips.load(tmp_path / "s")) == [("2020-01-02", 0), ("2020-01-02", 1)]


def test_the_kept_file_opens():
    study = subrips.load(Path(__file__).parent / "data" / "study-3.subrips")
    assert {key: own.counts for key, own in study.items()} == {"ring": (1, 1), ("b", 2): (2, 0)}
    assert list(study.failures) == [7]
    assert study.to_frame()["points"].tolist() == [30, 40, 1]
    assert study.labels[30:34].tolist() in ([0, 1, 0, 1], [1, 0, 1, 0])
    assert study["ring"].predict([[1, 0], [9, 9]]).tolist() == [0, -1]


@pytest.mark.parametrize(
    "damage",
    [
        lambda header, arrays: header["samples"].pop(),
        lambda header, arrays: header.update(n_points=5),
        lambda header, arrays: header["samples"][1].update(key="a"),
        lambda header, arrays: header["samples"][1].update(key=[{}]),
        lambda header, arrays: [own.update(findings=None) for own in header["samples"]],
        lambda header, arrays: arrays.pop("1/labels"),
        lambda header, arrays: arrays["rows/entry"].fill(0),
    ],
)
def test_parts_that_disagree_are_refused(damage, tmp_path):
    subrips.Study(made_up()).save(path := tmp_path / "s")
    header, arrays = container.read(str(path))
    damage(header, arrays)
    container.write(path, header, arrays, 3)
    with pytest.raises(subrips.InputError, match="damaged"):
        subrips.load(path)
