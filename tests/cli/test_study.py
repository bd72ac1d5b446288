"""`subrips find` on many samples, on a signal, and with the options for the rows."""

import io
import json
import os
import sys
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import subrips
from studies import blobs, frame, made_up, ring
from subrips.cli import commands
from subrips.errors import Interrupted


def write(name, points, **more):
    pd.DataFrame(points, columns=["x", "y"]).assign(**more).to_csv(name, index=False)
    return name


def test_by_keeps_the_order_and_the_names_of_the_rows(run):
    table = frame().assign(cell=[f"c{k}" for k in range(160)])
    table.to_csv("in.csv", index=False)
    flags = "--table t.csv --samples s.csv --output r --plot f.png --quiet"
    status, out, _ = run("find", "in.csv", "--by", "sample", *flags.split())
    study = subrips.find_each(subrips.read("in.csv", keep=["sample"]), by="sample")
    assert (status, out) == (0, f"{study}\n")
    rows = pd.read_csv("t.csv")
    assert list(rows) == ["sample", "name", "cluster", "angle_1", "membership", "p_value"]
    assert rows[["sample", "name"]].values.tolist() == table[["sample", "cell"]].values.tolist()
    assert np.array_equal(rows["cluster"], study.labels)
    assert np.allclose(rows["angle_1"], study.angles(), atol=1e-6, equal_nan=True)
    lines = pd.read_csv("s.csv", index_col=0).fillna({"error": ""})
    pd.testing.assert_frame_equal(lines.iloc[:, :-1], study.to_frame().iloc[:, :-1])
    assert Path("f.png").read_bytes()[1:4] == b"PNG"
    assert run("view", "r", "--output", "a.html")[0] == 0
    assert run("find", "in.csv", "--by", "sample", "--plot", "b.html")[0] == 0
    assert Path("a.html").read_bytes() == Path("b.html").read_bytes()
    assert run("export", "r", "--output", "x")[0] == 2


def test_a_gap_fails_only_its_own_sample(run):
    table = frame()
    table.loc[(table["sample"] == "blobs").idxmax(), "x"] = np.nan
    table.to_csv("in.csv", index=False)
    status, out, _ = run("find", "in.csv", "--by", "sample")
    assert status == 0 and "No answer for 'blobs'" in out and "--missing skip" in out
    assert "No answer" not in run("find", "in.csv", "--by", "sample", "--missing", "skip")[1]


def test_each_file_is_a_sample_and_a_bad_one_stops_nothing(run):
    os.mkdir("d")
    named = write("d/b.csv", blobs(), id=[f"p{k}" for k in range(80)])
    files = write("d/a.csv", ring()), "d/lost.csv", named
    status, out, err = run("find", *files, "--json", "--table", "t.csv")
    report = json.loads(out, parse_constant=1)
    assert status == 0 and "No answer for 'lost.csv'" in err
    found = [(own["key"], own.get("counts"), bool(own["error"])) for own in report["samples"]]
    assert found == [("a.csv", [1, 1], False), ("lost.csv", None, True), ("b.csv", [2, 0], False)]
    assert report["samples"][2]["input_rows"] == list(range(80, 160))
    rows = pd.read_csv("t.csv")
    assert rows["file"].tolist() == ["a.csv"] * 80 + ["b.csv"] * 80
    assert (rows["row"][79], rows["name"][80]) == (79, "p0")
    assert run("find", "d/lost.csv", "d/gone.csv")[0] == 2
    assert "twice" in run("find", named, f"./{named}")[2]
    assert "overwrite the input" in run("find", *files, "--samples", named)[2]


def test_a_name_that_the_terminal_lacks_is_escaped(run, monkeypatch):
    write("in.csv", ring(), site="Zürich")
    with monkeypatch.context() as patch:
        patch.setattr(sys, "stdout", terminal := io.TextIOWrapper(io.BytesIO(), "ascii"))
        assert run("find", "in.csv", "--by", "site")[0] == 0
    assert rb"Z\xfcrich" in terminal.buffer.getvalue()


def test_several_files_are_each_divided(run):
    frame().to_csv("a.csv", index=False)
    frame()[::-1].to_csv("b.csv", index=False)
    assert run("find", "a.csv", "b.csv", "--by", "sample", "--output", "r")[0] == 0
    kinds = {"ring": (1, 1), "blobs": (2, 0)}
    wanted = {(file, key): kinds[key] for file in ("a.csv", "b.csv") for key in kinds}
    assert {key: own.counts for key, own in subrips.load("r").items()} == wanted


def test_ctrl_c_delivers_the_study_so_far(run, monkeypatch):
    def stopped(*_):
        raise Interrupted(subrips.Study(made_up()))

    monkeypatch.setattr(commands, "studied", stopped)
    status, out, _ = run("find", write("a.csv", ring()), write("b.csv", ring()), "--output", "r")
    assert (status, out[:9], len(subrips.load("r"))) == (130, "4 samples", 3)


@pytest.mark.parametrize("files", [["a.csv"], ["a.csv", "b.csv"]])
def test_the_options_for_the_rows_reach_the_search(run, files):
    points, counts = blobs(), np.arange(80) % 3
    points[4] = np.nan
    flags = "--weights n --period 90,none --missing skip --serial --alpha 0.05 --clusters 2"
    for name in files:
        write(name, points, n=counts)
    assert run("find", *files, *flags.split(), "--output", "r")[0] == 0
    options = {"period": [90, None], "missing": "skip", "serial": True, "alpha": 0.05}
    found = subrips.find(points, weights=counts, n_clusters=2, **options)
    saved = subrips.load("r")
    assert str(saved["b.csv"] if files[1:] else saved) == str(found)


@pytest.mark.parametrize("files", [["a.csv"], ["a.csv", "b.csv"]])
def test_the_scheduler_gets_the_work(run, monkeypatch, files):
    sent = []

    class Cluster(ThreadPoolExecutor):
        def submit(self, *arguments):
            sent.append(arguments)
            return super().submit(*arguments)

    monkeypatch.setattr(commands, "_connect", lambda address: Cluster(1))
    here = run("find", *(write(name, np.vstack([ring(), ring() + 9])) for name in files))
    assert run("find", *files, "--scheduler", "somewhere") == here
    assert sent


def test_a_layout_is_drawn_on_and_is_no_coordinate(run):
    points = pd.DataFrame(ring(), columns=["a", "b"]).assign(u=blobs()[:, 0], v=blobs()[:, 1])
    points.assign(kind="k").to_csv("in.csv", index=False)
    status, out, _ = run("find", "in.csv", "--layout", "u,v", "--plot", "p.html")
    assert status == 0 and out.startswith("1 cluster and 1 loop")
    assert '["u","v"]' in Path("p.html").read_text(encoding="utf-8")
    assert run("find", "in.csv", "--by", "kind", "--layout", "u,v", "--plot", "p.png")[0] == 0
    assert "holds text" in run("find", "in.csv", "--layout", "kind")[2]


def signal(period):
    level = np.sin(2 * np.pi * np.arange(300) / period)
    level += np.random.default_rng(0).normal(0, 0.1, 300)
    return pd.DataFrame({"year": 1700 + np.arange(300), "level": level})


def test_delays_give_a_line_for_each_time(run):
    signal(16.2).to_csv("in.csv", index=False)
    status, out, _ = run("find", "in.csv", "--delays", "--table", "t.csv", "--quiet")
    assert status == 0 and out.startswith("1 cluster and 1 loop in 286 points")
    assert "dimension 8 and lag 2" in out
    rows = pd.read_csv("t.csv")
    assert rows["name"].tolist() == list(range(1700, 2000))
    assert rows["angle_1"][:286].notna().mean() > 0.95 and (rows["cluster"][286:] == -1).all()
    assert (
        "dimension 3 and lag 5."
        in run("find", "in.csv", *["--delays", "--dimension", "3", "--lag", "5"])[1]
    )


def test_each_sample_has_its_own_delays(run):
    parts = [signal(16.2).assign(site="a"), signal(24.3).assign(site="b")]
    pd.concat([*parts, signal(9)[:3].assign(site="c")]).to_csv("in.csv", index=False)
    status, out, _ = run("find", "in.csv", "--delays", "--by", "site", "--table", "t.csv")
    assert status == 0 and "2 with a loop, 1 with no answer" in out
    assert "lag 2" in out and "lag 3" in out and "too few" in out
    rows = pd.read_csv("t.csv")
    assert rows[["site", "name"]].values[[0, 300, 602]].tolist() == [
        ["a", 1700],
        ["b", 1700],
        ["c", 1702],
    ]
    assert rows["angle_1"].notna()[[285, 286, 300, 578, 579]].tolist() == [1, 0, 1, 1, 0]


def test_the_view_that_auto_chose_is_in_the_json(run):
    noise = np.random.default_rng(0).normal(size=(80, 10))
    np.save("in.npy", np.hstack([blobs(), noise]))
    report = json.loads(run("find", "in.npy", "--metric", "auto", "--json")[1])
    found = subrips.find(np.load("in.npy"), metric="auto")
    assert (report["metric"], report["counts"][0]) == ("auto", 2)
    assert report["findings"]["0"][0]["view"] == found[0][0].view != ""


def test_compute_says_that_it_follows_no_period(run):
    head = "ITEM: TIMESTEP\n0\nITEM: NUMBER OF ATOMS\n3\nITEM: BOX BOUNDS pp pp pp\n" + "0 4\n" * 3
    atoms = "ITEM: ATOMS id type x y z\n1 1 0 0 0\n2 1 1 2 0\n3 1 3 1 1\n"
    Path("box.lammpstrj").write_text(head + atoms)
    status, _, err = run("compute", "box.lammpstrj", "--max-degree", "0")
    assert status == 0 and "only find follows a period" in err
    assert "follows a period" not in run("find", "box.lammpstrj")[2]
