"""What the releases c644438 and fcc0c6b offered still works.

Each file in `data/` was written by the release in its name, and is never to be written again: a
saved result, its answers, every name in the reference with its parameters, and the command's flags.
"""

import argparse
import inspect
import json
import subprocess
import sys
from functools import reduce
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import subrips
import subrips.plots
from subrips.cli import main
from subrips.cli.arguments import parser
from subrips.readers.read import FORMATS
from subrips.sklearn import SubdivisionClustering, SubdivisionRips

DATA = Path(__file__).parent / "data"
ANSWERS = json.loads((DATA / "c644438-ranks.json").read_text())
INTERFACES = {
    release: json.loads((DATA / f"{release}-interface.json").read_text())
    for release in ("c644438", "fcc0c6b")
}
FLAGS = json.loads((DATA / "fcc0c6b-flags.json").read_text())


@pytest.fixture(scope="module")
def saved():
    return subrips.load(DATA / "c644438.subrips")


@pytest.mark.parametrize("method", ["rank", "certified_rank"])
@pytest.mark.parametrize("degree", [0, 1, 2])
def test_a_saved_result_opens_with_equal_ranks(saved, degree, method):
    densities, radii = np.array(ANSWERS["densities"])[:, None], np.array(ANSWERS["radii"])
    rank, end = getattr(saved[degree], method), (densities, radii)
    found = [rank(end, end).tolist(), rank((densities + 2, radii / 1.2), end).tolist()]
    assert found == ANSWERS[f"H{degree} {method}"]


@pytest.mark.parametrize("degree", [0, 1, 2])
def test_a_saved_result_has_the_same_features(saved, degree):
    features = saved[degree].features()
    found = [[f.density, f.birth, min(f.death, 1e300), f.points.tolist()] for f in features]
    assert found == ANSWERS[f"H{degree} features"]


@pytest.fixture(scope="module")
def instances(saved):
    """Something that has the members, for each name under which the reference listed some."""
    square = np.array([[0, 0], [1, 0], [1, 1], [0, 1.0]])
    nerve = subrips.nerve(subrips.approximate(square, epsilon=0.25))
    frame = pd.DataFrame(np.random.default_rng(0).normal(size=(60, 2)), columns=["x", "y"])
    found = subrips.find(frame)
    made = {
        "Findings": found,
        "Finding": found[0][0],
        "Persistence": saved,
        "Module": saved[1],
        "Feature": saved[1].features()[0],
        "Presentation": saved[1].presentation(),
        "Filtration": saved.filtration,
        "Scale": saved.filtration[1],
        "Nerve": nerve,
        "Bifiltration": nerve.to_bifiltration(),
        "LimitError": subrips.LimitError("over"),
        "sklearn.SubdivisionRips": SubdivisionRips().fit([square]),
        "sklearn.SubdivisionClustering": SubdivisionClustering().fit(frame),
    }
    assert all(isinstance(thing, public(name)) for name, thing in made.items())
    return made | {"read": subrips.read(DATA.parents[1] / "examples" / "ring.csv")}


def public(name):
    return reduce(getattr, name.split("."), subrips)


@pytest.mark.parametrize(
    ("release", "name"), [(release, name) for release in INTERFACES for name in INTERFACES[release]]
)
def test_a_name_is_still_there_and_takes_the_same_calls(instances, release, name):
    path, before = name.removeprefix("subrips."), INTERFACES[release][name]
    owner, _, member = path.rpartition(".")
    thing = getattr(instances[owner], member) if owner in instances else public(path)
    if before is None:
        return
    parameters = list(inspect.signature(thing).parameters.values())
    now = [
        [p.name, p.kind.name, None if p.default is p.empty else repr(p.default)] for p in parameters
    ]
    assert [entry for entry in now if entry in before] == before
    assert all(entry[2] for entry in now if entry not in before)
    by_position = [entry for entry in before if entry[1] != "KEYWORD_ONLY"]
    assert now[: len(by_position)] == by_position


def arguments_of(command):
    """Each flag and positional argument of a parser and of its commands, as "find --radius"."""
    found = {}
    for action in command._actions:
        if isinstance(action, argparse._SubParsersAction):
            for name, inner in action.choices.items():
                found |= {f"{name} {flag}": own for flag, own in arguments_of(inner).items()}
        else:
            found |= dict.fromkeys(action.option_strings or [action.metavar], action)
    return found


@pytest.mark.parametrize("flag", FLAGS)
def test_a_flag_is_still_there_and_takes_the_same_values(flag):
    action, before = arguments_of(parser())[flag], FLAGS[flag]
    assert (action.nargs != 0, action.default) == (before["takes_value"], before["default"])
    assert action.required <= before["required"]
    assert set(before["choices"]) <= set(action.choices or FORMATS)


def test_no_new_flag_is_required():
    required = {flag for flag, own in arguments_of(parser()).items() if own.required}
    released = {flag.split()[0] for flag in FLAGS}
    assert {flag for flag in required if flag.split()[0] in released} <= set(FLAGS)


def test_the_commands_reports_keep_their_keys_and_columns(tmp_path, capsys):
    ring, table = str(DATA.parents[1] / "examples" / "ring.csv"), tmp_path / "rows.csv"
    both = {"n_points", "metric", "partial", "counts", "findings", "notes"}
    for command, keys in [
        (["find", "--table", str(table)], {"n_outliers", "rows", "sample_size", "stories"}),
        (
            ["compute"],
            {"construction", "epsilon", "epsilon_is_automatic", "max_radius", "features"},
        ),
    ]:
        assert main([*command, ring, "--json"]) == 0
        report = json.loads(capsys.readouterr().out)
        assert (set(report) >= both | keys, report["counts"]) == (True, [1, 1])
        for (finding,) in report["findings"].values():
            assert set(finding) >= {"radius", "high", "low", "margin", "strength", "points"}
            assert finding["margin"] == finding["high"] - finding["low"] > 0 < finding["strength"]
    assert table.read_text().startswith("row,cluster,angle_1")


def test_the_released_calls_give_the_same_kinds_of_values():
    points = np.loadtxt(DATA.parents[1] / "examples" / "ring.csv", delimiter=",", skiprows=1)
    fitted = SubdivisionClustering().fit(points, None)
    for found in (fitted.findings_, subrips.persistence(points, epsilon=0.25).findings()):
        assert (found.counts, found.rows, found.is_partial) == ((1, 1), None, False)
        assert (found.labels.dtype, found.labels.shape) == (np.int64, (400,))
        assert (found.angles().dtype, found.angles().shape) == (np.float64, (400,))
        np.testing.assert_array_equal(found.angles(), found.angles(loop=0))
        assert 0 <= np.nanmin(found.angles()) < 6 < np.nanmax(found.angles()) < 2 * np.pi
    assert np.array_equal(fitted.labels_, SubdivisionClustering().fit_predict(points))


def test_the_names_need_no_import_but_that_of_the_package():
    script = """if True:
        import subrips
        assert set(subrips.__all__) <= set(dir(subrips))
        print(subrips.readers.dataset.Dataset.__name__)
        from subrips import *
        print(find.__name__, hasattr(subrips, "fnid"))
    """
    said = subprocess.check_output([sys.executable, "-c", script], text=True)
    assert said.split() == ["Dataset", "find", "False"]
