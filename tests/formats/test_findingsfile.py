"""Saved findings open whole, in this release and in every later one, or are refused."""

import json
import math
from pathlib import Path

import numpy as np
import pytest
from scipy.spatial.distance import cdist

import answers
import subrips
from subrips.api.findings import Findings
from subrips.findings.describe.model import model_of
from subrips.formats import container

KEPT = Path(__file__).parent / "data" / "findings-2.subrips"
KEPT_3 = KEPT.with_stem("findings-3")
NEW_ROWS = np.mgrid[-2:5:0.61, -2:5:0.61].reshape(2, -1).T


def contents(found):
    """All that findings of format 2 hold, as JSON has it."""
    answer = found.answer
    return {
        "source": found.source,
        "metric": found.metric,
        "is_partial": found.is_partial,
        "labels": found.labels.tolist(),
        "rows": None if found.rows is None else found.rows.tolist(),
        "findings": [
            [[f.degree, f.radius, f.high, f.low, f.strength, f.points.tolist()] for f in its]
            for its in found
        ],
        "others": [[reading.radius, reading.others.tolist()] for reading in answer.readings],
        "angles": [
            [a.failure, np.nan_to_num(a.for_all(found.n_points), nan=-1).tolist()]
            for a in answer.angles
        ],
        "stories": [list(story) for story in answer.stories],
        "notes": list(answer.notes),
        "layout": [
            np.nan_to_num(answer.layout.points, nan=-99).tolist(),
            list(answer.layout.axes),
            answer.layout.method,
        ],
    }


def additions(found):
    """All that format 3 adds, with -1 for NaN."""
    answer = found.answer

    def listed(findings):
        numbers = [[f.radius, f.high, f.low, f.strength, f.p_value, *f.points] for f in findings]
        return [[f.view, *np.nan_to_num(own, nan=-1).tolist()] for f, own in zip(findings, numbers)]

    return {
        "tests": [[listed(its.findings), listed(its.candidates)] for its in answer.readings],
        "alpha": repr(answer.alpha),
        "membership": None if answer.membership is None else found.membership.tolist(),
        "levels": [level.tolist() for level in found.levels],
        "unread": repr(answer.unread),
        "skipped": answer.skipped,
        "predicted": answer.model and found.predict(NEW_ROWS).tolist(),
        "new angles": answer.model
        and np.nan_to_num(found.angles(1, NEW_ROWS), nan=-1).round(6).tolist(),
    }


@pytest.mark.parametrize(
    "answer", [answers.with_everything(), answers.plain(), answers.plain(0), answers.with_gaps()]
)
def test_findings_come_back_as_they_were(tmp_path, answer):
    found = Findings(answer, "é\udcff.csv")
    found.save(tmp_path / "f")
    loaded = subrips.load(tmp_path / "f")
    assert contents(loaded) == contents(found)
    assert additions(loaded) == additions(found)
    assert str(loaded) == str(found)
    assert loaded.labels.dtype == loaded[0][0].points.dtype == np.int64


def test_the_kept_file_opens_whole():
    assert contents(subrips.load(KEPT)) == json.loads(KEPT.with_suffix(".json").read_text())


def test_the_kept_file_of_format_3_opens_whole():
    found = subrips.load(KEPT_3)
    assert contents(found) | additions(found) == json.loads(KEPT_3.with_suffix(".json").read_text())


def test_format_2_gives_what_it_holds_and_says_what_it_lacks():
    found = subrips.load(KEPT)
    assert [level.tolist() for level in found.levels] == [found.labels.tolist()]
    assert found.to_frame()["p_value"].isna().all()
    for ask in (
        lambda: found.membership,
        lambda: found.candidates(0),
        lambda: found.predict(NEW_ROWS),
        lambda: found.angles(0, NEW_ROWS),
    ):
        with pytest.raises(subrips.InputError, match="format 2"):
            ask()


@pytest.mark.parametrize(
    ("metric", "options"),
    [
        ("seuclidean", {"period": (7, 0)}),
        ("mahalanobis", {}),
        ("geographic", {"names": ("lon", "lat")}),
        ("canberra", {}),
        ("precomputed", {}),
    ],
)
def test_every_kind_of_model_predicts_the_same_once_loaded(tmp_path, metric, options):
    base = answers.rings()
    points, new = base.layout.points, NEW_ROWS
    if metric == "precomputed":
        points, new = cdist(points, points), cdist(new, points)
    model = model_of(points, base.labels, base.angles, metric, **options)
    found = Findings(answers.rings(model=model))
    found.save(tmp_path / "f")
    assert set(found.predict(new)) == {-1, 0, 1}
    assert np.array_equal(subrips.load(tmp_path / "f").predict(new), found.predict(new))


def test_a_function_is_not_saved_and_predict_says_so(tmp_path):
    base = answers.rings()
    model = model_of(base.layout.points, base.labels, base.angles, math.dist)
    Findings(answers.rings(model=model)).save(tmp_path / "f")
    with pytest.raises(subrips.InputError, match="function as their metric"):
        subrips.load(tmp_path / "f").predict(NEW_ROWS)


def test_a_file_that_is_cut_or_altered_is_refused(tmp_path):
    whole = KEPT.read_bytes()
    for place in range(12, len(whole), 97):
        altered = whole[:place] + bytes([whole[place] ^ 1]) + whole[place + 1 :]
        for damaged in (whole[:place], altered):
            (tmp_path / "f").write_bytes(damaged)
            with pytest.raises(subrips.InputError, match="damaged"):
                subrips.load(tmp_path / "f")


@pytest.mark.parametrize(
    ("name", "change"),
    [
        ("labels", lambda labels: labels + 1),
        ("labels", lambda labels: labels[1:]),
        ("H1/points/entry", lambda rows: rows + 87),
        ("H1/points/length", lambda lengths: lengths + 1),
        ("H0/bars", lambda ends: ends[::-1]),
        ("H0/others", lambda ends: ends * 0),
        ("H0/strength", lambda strengths: strengths * np.nan),
        ("angles/0", lambda angles: angles - 1),
        ("sample", lambda rows: rows[::-1]),
        ("layout", lambda points: points[2:]),
        ("degrees", lambda degrees: []),
        ("degrees", lambda degrees: [{**degrees[0], "radius": -1.0}, *degrees[1:]]),
        ("degrees", lambda degrees: [{**degrees[0], "findings": -1}, *degrees[1:]]),
        ("angle_failures", lambda reasons: reasons * 2),
        ("stories", lambda stories: [{**stories[0], "degree": 3}]),
        ("notes", lambda notes: [1]),
        ("source", lambda source: None),
    ],
)
def test_contents_that_disagree_are_refused_despite_right_checksums(tmp_path, name, change):
    header, arrays = container.read(str(KEPT))
    held = arrays if name in arrays else header
    held[name] = change(held[name])
    container.write(tmp_path / "f", header, arrays, 2)
    with pytest.raises(subrips.InputError, match="damaged"):
        subrips.load(tmp_path / "f")


@pytest.mark.parametrize(
    ("name", "change"),
    [
        ("H0/radius", lambda radii: -radii),
        ("H0/p_value", lambda p_values: p_values + 1),
        ("H0/view", lambda views: views + 1),
        ("H1/candidates/points/entry", lambda rows: rows + 67),
        ("angles/row", lambda rows: rows[::-1]),
        ("angles/value", lambda angles: angles * np.nan),
        ("angles/length", lambda lengths: lengths[1:]),
        ("membership", lambda shares: shares + 1),
        ("model/labels", lambda labels: labels + 1),
        ("model/references", lambda points: points * np.nan),
        ("model/reach", lambda reach: reach[1:]),
        ("model/scale", lambda scale: 0 * scale),
        ("model/angles/row", lambda rows: rows + 65),
        ("model", lambda model: {**model, "width": 3}),
        ("model", lambda model: {**model, "projected": -1}),
        ("model", lambda model: {**model, "metric": "geographic"}),
        ("model", lambda model: {**model, "period": ["a", "b"]}),
        ("ancestors", lambda levels: levels + 3),
        ("alpha", lambda alpha: 2.0),
        ("skipped", lambda skipped: -1),
        ("unread", lambda unread: [{**unread[0], "degree": 2}]),
    ],
)
def test_what_format_3_adds_is_checked_too(tmp_path, name, change):
    header, arrays = container.read(str(KEPT_3))
    held = arrays if name in arrays else header
    held[name] = change(held[name])
    container.write(tmp_path / "f", header, arrays, 3)
    with pytest.raises(subrips.InputError, match="damaged"):
        subrips.load(tmp_path / "f")
