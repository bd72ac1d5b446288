"""Saved findings open whole, in this release and in every later one, or are refused."""

import json
from pathlib import Path

import numpy as np
import pytest

import answers
import subrips
from subrips.api.findings import Findings
from subrips.formats import container

KEPT = Path(__file__).parent / "data" / "findings-2.subrips"


def contents(found):
    """All that findings hold, as JSON has it."""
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
        "angles": [[a.failure, np.nan_to_num(a.values, nan=-1).tolist()] for a in answer.angles],
        "stories": [list(story) for story in answer.stories],
        "notes": list(answer.notes),
        "layout": [answer.layout.points.tolist(), list(answer.layout.axes), answer.layout.method],
    }


@pytest.mark.parametrize("answer", [answers.with_everything(), answers.plain(), answers.plain(0)])
def test_findings_come_back_as_they_were(tmp_path, answer):
    found = Findings(answer, "é\udcff.csv")
    found.save(tmp_path / "f")
    loaded = subrips.load(tmp_path / "f")
    assert contents(loaded) == contents(found)
    assert str(loaded) == str(found)
    assert loaded.labels.dtype == loaded[0][0].points.dtype == np.int64


def test_the_kept_file_opens_whole():
    assert contents(subrips.load(KEPT)) == json.loads(KEPT.with_suffix(".json").read_text())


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
