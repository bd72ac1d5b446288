"""`subrips find`: what it prints and writes is what the library finds."""

import json
import os
import subprocess
import sys
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import answers
import subrips
from subrips.api.findings import Findings
from subrips.cli import commands
from subrips.errors import Interrupted

RING = str(Path(__file__).parents[2] / "examples" / "ring.csv")


@pytest.fixture(scope="module")
def found():
    return subrips.find(subrips.read(RING))


def test_it_prints_the_answer(run, found):
    assert run("find", RING, "--quiet") == (0, f"{found}\n", "")
    assert str(found).startswith("1 cluster and 1 loop in 400 points")


def test_json_is_strict_and_has_each_finding(run, found):
    report = json.loads(run("find", RING, "--json")[1], parse_constant=1)
    keys = "radius", "high", "low", "margin", "strength"

    def plain(finding):
        p_value = None if np.isnan(finding.p_value) else finding.p_value
        own = {"p_value": p_value, "view": None, "points": finding.points.tolist()}
        return {key: getattr(finding, key) for key in keys} | own

    for degree in (0, 1):
        assert report["findings"][str(degree)] == list(map(plain, found[degree]))
        assert report["candidates"][str(degree)] == list(map(plain, found.candidates(degree)))
    assert report["findings"]["0"][0]["p_value"] is None
    assert (report["alpha"], report["levels"], report["unread"]) == (0.01, [1], [])
    assert np.allclose(report["membership"], found.membership, atol=1e-6)
    assert (report["n_points"], report["counts"]) == (400, [1, 1])
    assert (report["rows"], report["partial"]) == (None, False)
    assert report["n_outliers"] == (found.labels < 0).sum()


def test_the_options_reach_the_search(run):
    options = "--metric", "cityblock", "--max-degree", "0", "--radius", "0.5", "--jobs", "1"
    report = json.loads(run("find", RING, *options, "--json")[1])
    assert (report["metric"], len(report["counts"])) == ("cityblock", 1)
    assert report["findings"]["0"][0]["radius"] == 0.5


def test_it_writes_a_result_a_table_and_a_figure(run, found):
    points = pd.read_csv(RING)
    points.index = pd.Index([f"cell {k}" for k in range(399)] + ["=1+1"], name="cell")
    points.to_csv("in.csv")
    assert run("find", "in.csv", "--output", "r", "--table", "t.csv", "--plot", "f.svg")[0] == 0
    table = pd.read_csv("t.csv")
    assert table["name"].tolist() == [*points.index[:-1], "'=1+1"]
    assert np.array_equal(table["cluster"], found.labels)
    assert np.allclose(table["angle_1"], found.angles(), atol=1e-6, equal_nan=True)
    assert "<svg" in Path("f.svg").read_text()
    assert str(subrips.load("r")) == str(found)
    assert run("view", "r", "--output", "a.html")[0] == 0
    assert run("find", "in.csv", "--plot", "b.html")[0] == 0
    assert Path("a.html").read_bytes() == Path("b.html").read_bytes()
    status, _, err = run("export", "r", "--output", "x")
    assert (status, "compute --output" in err, os.path.exists("x")) == (2, True, False)


@pytest.mark.parametrize(
    ("error", "status"), [(lambda p: subrips.LimitError("Over.", p), 3), (Interrupted, 130)]
)
def test_what_a_limit_or_ctrl_c_leaves_is_delivered(run, monkeypatch, error, status):
    def stopped(*_, **__):
        raise error(Findings(answers.with_everything()))

    monkeypatch.setattr(commands, "find", stopped)
    ended, out, _ = run("find", RING, "--output", "r", "--table", "t.csv")
    assert (ended, out[:7], subrips.load("r").is_partial) == (status, "PARTIAL", True)
    assert "see --radius 0.123456789." in out
    assert "Try --metric resistance." in out
    assert pd.read_csv("t.csv")["cluster"][:87].tolist() == subrips.load("r").labels.tolist()
    report = json.loads(run("find", RING, "--json")[1])
    assert (report["partial"], report["rows"]) == (True, list(range(0, 87, 2)))
    assert report["stories"] == [{"degree": 1, "count": 9, "radius": 0.123456789}]
    assert any("as computed" in note for note in report["notes"])


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        (["--radius", "-1"], "--radius must"),
        (["--radius", "inf"], "--radius must"),
        (["--table", "no/t.csv"], "folder does not exist"),
        (["--table", "t.csv", "--output", "t.csv"], "another output"),
        (["--plot", "f.bmp"], ".html"),
        (["--epsilon", "1"], "unrecognized"),
        (["--alpha", "5"], "--alpha must"),
        (["--clusters", "0"], "--clusters must"),
        (["--period", "0"], "360,360,none"),
        (["--period", "none,pi"], "360,360,none"),
        (["--lag", "2"], "Add --delays"),
        (["--samples", "s.csv"], "several files or --by"),
        (["--weights", "count"], "no column is named 'count'"),
        (["--layout", "umap"], "no column is named 'umap'"),
    ],
)
def test_a_bad_option_is_found_before_the_search(run, monkeypatch, options, cause):
    monkeypatch.setattr(commands, "find", lambda *_, **__: pytest.fail("it searched"))
    status, out, err = run("find", RING, *options)
    assert (status, out, os.listdir()) == (2, "", [])
    assert cause in err


def test_only_a_figure_loads_matplotlib(tmp_path):
    arguments = ["find", RING, "--table", "t.csv", "--output", "r", "--plot", "p.html"]
    script = (
        f"import sys; from subrips import cli; assert cli.main({arguments}) == 0; "
        "print(*{'matplotlib', 'sklearn', 'dask', 'pandas'} & set(sys.modules), end='.')"
    )
    out = subprocess.check_output([sys.executable, "-c", script], text=True, cwd=tmp_path)
    assert out.endswith("\n.")


def test_the_time_of_a_signal_is_not_said_to_be_a_coordinate(run):
    years = np.arange(1700, 1900)
    pd.DataFrame({"year": years, "spots": np.sin(0.6 * years)}).to_csv("s.csv", index=False)
    assert "used as coordinates" in run("find", "s.csv")[2]
    notices = run("find", "s.csv", "--delays")[2]
    assert "'year' as the time" in notices
    assert "coordinates" not in notices
