"""The command line: what it prints, what it writes, and how it ends."""

import json
import os
import signal
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest

import subrips
from subrips.cli import commands

RING = str(Path(__file__).parents[2] / "examples" / "ring.csv")
COMMAND = [sys.executable, "-m", "subrips"]


def test_the_summary_goes_to_standard_output_and_notices_do_not(run):
    status, out, err = run("compute", RING, "--epsilon", "0.25")
    assert status == 0
    assert out == f"{subrips.persistence(subrips.read(RING), epsilon=0.25)}\n"
    assert out.startswith("1 cluster and 1 loop in 400 points")
    assert err.count("points in 2 dimensions, from columns x, y") == 1
    assert run("compute", RING, "--epsilon", "0.25", "--quiet") == (0, out, "")


def test_json_is_strict(run):
    report = json.loads(run("compute", RING, "--epsilon", "0.25", "--json")[1], parse_constant=1)
    result = subrips.persistence(subrips.read(RING), epsilon=0.25)
    (loop,) = result[1].features()
    assert (report["n_points"], report["epsilon"]) == (result.n_points, 0.25)
    assert report["counts"] == list(result.findings().counts) == [1, 1]
    assert report["findings"]["1"][0]["margin"] == result.findings()[1][0].margin
    assert report["features"]["0"][0]["death"] is None
    assert report["features"]["1"] == [
        {
            "density": loop.density,
            "birth": loop.birth,
            "death": loop.death,
            "points": loop.points.tolist(),
        }
    ]


def test_save_then_export_and_view(run):
    assert run("compute", RING, "--epsilon", "0.5", "--output", "r", "--plot", "r.svg")[0] == 0
    assert "<svg" in Path("r.svg").read_text()
    for format in ("scc", "firep"):
        assert run("export", "r", "--degree", "1", "--format", format, "--output", "ours")[0] == 0
        subrips.load("r")[1].export("theirs", format)
        assert Path("ours").read_bytes() == Path("theirs").read_bytes()
    assert run("view", "r", "--output", "r.html")[0] == 0
    assert "ring.csv" in Path("r.html").read_text()
    assert run("export", "r", "--degree", "2", "--output", "x")[0] == 2


@pytest.mark.parametrize("construction", ["greedy", "packing"])
def test_nerve(run, construction):
    Path("square.csv").write_text("0,0\n0,1\n1,0\n1,1\n")
    options = "--epsilon", "0.1", "--construction", construction, "--max-dimension", "1"
    status, _, err = run("nerve", "square.csv", *options, "--output", "nerve.json")
    filtration = subrips.approximate(
        subrips.read("square.csv"), epsilon=0.1, construction=construction
    )
    nerve = subrips.nerve(filtration, max_dimension=1)
    assert status == 0
    assert f"of size {nerve.size:,}" in err
    assert json.loads(Path("nerve.json").read_text())["facets"] == [
        f.tolist() for f in nerve.facets
    ]


def test_a_limit_still_prints_and_saves(run):
    status, out, err = run(
        "compute", RING, "--epsilon", "0.1", "--max-steps", "1e5", "--output", "r"
    )
    assert status == 3
    assert "PARTIAL" in out
    assert "Reached radius" in err
    assert "Raise --epsilon" in err and "--max-steps" in err and "max_" not in err
    assert subrips.load("r").is_partial


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (["compute", "missing.csv"], "missing.csv"),
        (["compute", "."], "directory"),
        (["compute", "bad.csv"], "line 3"),
        (["compute", RING, "--epsilon", "-1"], "negative"),
        (["compute", RING, "--epsilon", "nan"], "epsilon"),
        (["compute", RING, "--max-radius", "far"], "--max-radius must"),
        (["compute", RING, "--max-degree", "1.5"], "whole number"),
        (["compute", RING, "--max-memory", "lots"], "4GB"),
        (["compute", RING, "--jobs", "0"], "--jobs must"),
        (["compute", RING, "--metric", "nonsense"], "nonsense"),
        (["compute", RING, "--metric", "precomputed"], "square"),
        (["compute", RING, "--format", "word"], "no format"),
        (["compute", RING, "--columns", "x,z"], "'z'"),
        (["compute", RING, "--plot", "figure.bmp"], "png"),
        (["compute", "bad.csv", "--output", "bad.csv"], "overwrite the input"),
        (["compute", RING, "--output", "a.png", "--plot", "a.png"], "another output"),
        (["compute", RING, "--scheduler", "nonsense://127.0.0.1:1"], "Cannot reach"),
        (["view", RING, "--output", "page.html"], "subrips"),
        (["export", "missing", "--output", "x"], "missing"),
        (["compute", RING, "--output", "-"], "/dev/stdout"),
        ([], "required"),
    ],
)
def test_bad_input_ends_with_its_cause(run, arguments, cause):
    Path("bad.csv").write_text("1,2\n3,4\n5,oops\n7,8\n9,1\n2,2\n")
    status, out, err = run(*arguments)
    assert (status, out) == (2, "")
    assert cause.lower() in err.lower()
    assert os.listdir() == ["bad.csv"]


@pytest.mark.parametrize("option", ["--output", "--plot"])
def test_an_unwritable_path_is_found_before_computing(run, monkeypatch, option):
    monkeypatch.setattr(commands, "persistence", lambda **_: pytest.fail("it computed"))
    status, _, err = run("compute", RING, option, "nowhere/r.png")
    assert status == 2
    assert "folder does not exist" in err


@pytest.mark.parametrize("alias", [os.link, os.symlink])
@pytest.mark.parametrize(
    "command",
    ["compute --output", "compute --plot", "nerve --output", "find --output", "find --table"],
)
def test_no_name_of_the_input_is_overwritten(run, alias, command):
    Path("in.csv").write_text("0,0\n3,4\n9,9\n")
    alias("in.csv", "other.png")
    name, option = command.split()
    status, _, err = run(name, "in.csv", option, "other.png")
    assert (status, Path("other.png").read_text()) == (2, "0,0\n3,4\n9,9\n")
    assert "overwrite the input" in err


def test_outputs_that_some_disks_cannot_tell_apart_are_refused(run):
    assert "another output" in run("compute", RING, "--output", "a.png", "--plot", "A.PNG")[2]


def test_a_radius_beyond_the_data_changes_no_finding(run):
    options = "compute", RING, "--epsilon", "0.5", "--quiet"
    whole, beyond = run(*options)[1], run(*options, "--max-radius", "100")[1]
    assert "%" not in beyond.replace("false-alarm rate 1%", "")
    assert beyond.replace("Computed up to radius 100.\n", "") == whole


def test_a_cluster_may_get_its_workers_later(run):
    distributed = pytest.importorskip("distributed")
    Path("in.csv").write_text("0,0\n3,4\n9,9\n")
    local = {"host": "127.0.0.1", "protocol": "tcp", "dashboard_address": "127.0.0.1:0"}
    with distributed.LocalCluster(n_workers=0, processes=False, **local) as cluster:
        cluster.adapt(minimum=0, maximum=1, interval="100ms")
        options = "--epsilon", "1", "--scheduler", cluster.scheduler_address
        assert run("compute", "in.csv", *options)[:2] == run("compute", "in.csv", *options[:2])[:2]


@pytest.mark.skipif(sys.platform != "linux", reason="it needs /dev/stdin and /dev/stdout")
@pytest.mark.slow
def test_redirected_files_are_not_lost(tmp_path):
    table, log = tmp_path / "in.csv", tmp_path / "log"
    table.write_text("0,0\n3,4\n9,9\n")
    log.write_text("keep\n")
    with table.open() as source:
        command = [*COMMAND, "compute", "-", "--output", table]
        assert subprocess.run(command, stdin=source, capture_output=True).returncode == 2
    with log.open("a") as sink:
        subprocess.run(
            [*COMMAND, "nerve", table, "--output", "/dev/stdout"], stdout=sink, check=True
        )
    assert table.read_text() == "0,0\n3,4\n9,9\n"
    assert "facets" in json.loads(log.read_text().removeprefix("keep\n"))
    assert log.read_text().startswith("keep\n")


@pytest.mark.slow
def test_standard_input_and_light_imports():
    script = (
        "import sys; from subrips import cli; cli.main(['compute', '-', '--epsilon', '1']); "
        "print(*{'matplotlib', 'sklearn', 'dask', 'pandas'} & set(sys.modules), end='.'); "
        "import subrips; subrips.sklearn.SubdivisionRips"
    )
    out = subprocess.check_output(
        [sys.executable, "-c", script], input="0 0\n3 4\n9 9\n", text=True
    )
    assert " in 3 points" in out
    assert out.endswith("\n.")


@pytest.mark.skipif(sys.platform == "win32", reason="it needs a pseudo-terminal")
@pytest.mark.slow
def test_a_terminal_shows_progress_and_ctrl_c_keeps_what_was_finished(tmp_path):
    import pty
    import termios

    np.save(tmp_path / "hard.npy", np.random.default_rng(0).normal(size=(1500, 4)))
    reader, terminal = pty.openpty()
    termios.tcsetwinsize(terminal, (24, 100))
    arguments = ["compute", "hard.npy", "--epsilon", "0.1", "--output", "r", "--json"]
    with subprocess.Popen(
        COMMAND + arguments,
        cwd=tmp_path,
        stdout=subprocess.PIPE,
        stderr=terminal,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    ) as process:
        os.close(terminal)
        shown = b""
        while shown.count(b"radius") < 3:
            shown += os.read(reader, 4096)
        process.send_signal(signal.SIGINT)
        report = json.loads(process.communicate()[0])
    os.close(reader)
    assert process.returncode == 130
    assert report["partial"]
    assert subrips.load(tmp_path / "r").max_radius == report["max_radius"]
