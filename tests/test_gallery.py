"""The gallery's scripts run on stand-ins of each format, and on the real data where it is there."""

import re
import runpy
import sys
from pathlib import Path

import matplotlib
import numpy as np
import pytest
from matplotlib import pyplot
from scipy.io import savemat

ROOT = Path(__file__).parents[1]
SCRIPTS = sorted((ROOT / "examples" / "gallery").glob("*.py"))


def test_the_page_shows_the_lines_of_the_scripts():
    page = (ROOT / "docs" / "gallery.md").read_text(encoding="utf-8")
    shown = re.findall(r"^```py\n(.*?)^```", page, re.MULTILINE | re.DOTALL)
    assert sorted(shown) == sorted(s.read_text().split("\n\n")[-2] + "\n" for s in SCRIPTS)


def write(path, points):
    if path.suffix == ".h5":
        with pytest.importorskip("h5py").File(path, "w") as file:
            file["scVI"], file["UMAP"] = points, points[::-1] ** 2
    elif path.suffix == ".mat":
        savemat(path, {"patches": points})
    elif path.suffix == ".npy":
        np.save(path, points)
    else:
        np.savetxt(path, points, delimiter=",", header="Latitude,Longitude", comments="")


def file_of(script):
    return re.search(r"\.py (\S+) PICTURE", script.read_text())[1]


def run(script, file, picture, monkeypatch):
    monkeypatch.setattr(sys, "argv", [str(script), str(file), str(picture)])
    matplotlib.use("agg")
    found = runpy.run_path(str(script))["found"]
    pyplot.close("all")
    assert picture.stat().st_size > 10_000
    return found


@pytest.mark.parametrize("script", SCRIPTS, ids=lambda script: script.stem)
@pytest.mark.sweep(quick=1)
def test_the_scripts_run(script, tmp_path, monkeypatch):
    rng = np.random.default_rng(0)
    turn = rng.uniform(0, 2 * np.pi, 200)
    file = tmp_path / file_of(script)
    write(file, np.column_stack([np.cos(turn), np.sin(turn)]) + rng.normal(0, 0.05, (200, 2)))
    assert run(script, file, tmp_path / "picture.png", monkeypatch).counts[:2] == (1, 1)


@pytest.mark.parametrize(
    ("name", "least", "most"),
    [
        ("cell_cycle", (1, 1), (1, 1)),
        ("cyclo_octane", (1, 1, 2), (1, 3, 2)),  # Two more loops are there at high densities.
        ("image_patches", (1, 1), (2, 5)),
    ],
)
@pytest.mark.slow
@pytest.mark.timeout(900)
def test_the_known_shapes_are_found(name, least, most, public_data, tmp_path, monkeypatch):
    (script,) = (script for script in SCRIPTS if script.stem == name)
    found = run(script, public_data / file_of(script), tmp_path / f"{name}.png", monkeypatch)
    assert all(a <= count <= b for a, count, b in zip(least, found.counts, most, strict=True))
