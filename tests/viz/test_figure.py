import subprocess
import sys
from dataclasses import replace
from xml.etree import ElementTree

import matplotlib
import numpy as np
import pandas as pd
import pytest
from matplotlib import pyplot
from matplotlib.image import imread

import subrips
from legible import assert_legible, words
from subrips.cli.delivery import draw as save_figure

pytestmark = pytest.mark.filterwarnings("error::UserWarning", "error::RuntimeWarning")


@pytest.mark.parametrize("density", [None, 2])
@pytest.mark.sweep(quick=4)
def test_every_kind_of_result_is_drawn_with_no_label_on_another(any_result, density):
    figure = any_result.plot(density=density)
    assert len(figure.axes) == 3 * len(any_result)
    assert_legible(figure)
    assert ("PARTIAL" in words(figure)) == any_result.is_partial
    assert ("up to radius" in words(figure)) == (any_result.max_radius is not None)


def test_the_figure_states_the_guarantee_and_what_is_drawn(case):
    result = case("ring")
    text = words(result.plot(degrees=1, density=12, title="My ring"))
    for expected in ("My ring", "400 points", "factor 1.25", "1 certified loop at density 12"):
        assert expected in text
    assert "cluster" not in text
    assert "No certified loops" in words(case("one dimension").plot(degrees=[1], density=2))


def test_the_default_figure_shows_the_findings(case):
    result = case("ring")
    found, figure = result.findings(), result.plot()
    grey, coloured = (len(dots.get_offsets()) for dots in figure.axes[0].collections)
    assert (grey, coloured) == ((found.labels < 0).sum(), (found.labels == 0).sum())
    assert grey > 20
    for degree in (0, 1):
        _, betti, bars = figure.axes[3 * degree : 3 * degree + 3]
        assert betti.lines[0].get_xdata()[0] == found[degree][0].radius
        assert bars.patches[0].get_width() == found[degree][0].margin + 1
    assert "No significant loop" in words(case("one dimension").plot(degrees=[1]))


def test_the_axes_fit_the_loop_and_not_a_far_outlier(case):
    result = case("far outlier")
    figure = result.plot(degrees=1)
    points, betti, _ = figure.axes
    assert result[1].features()[0].death < betti.get_xlim()[1] < 2
    assert points.get_xlim()[1] < 3
    assert "1 far point not shown" in words(figure)


def test_the_axes_can_be_set(case):
    for density, across in ((12, (0, 2)), (None, (0.5, 30.5))):
        figure = case("ring").plot(degrees=1, density=density, max_radius=2, max_density=30)
        _, betti, bars = figure.axes
        assert (betti.get_xlim(), bars.get_xlim()) == ((0, 2), across)
        assert betti.get_ylim()[1] == pytest.approx(30.5, abs=0.01)


def test_names_stay_text_however_long(case, tmp_path):
    names = [r"cost $\frac{$", "a\n\x00" + "very long " * 20]
    table = pd.DataFrame(case("ring").filtration.layout.points[:60], columns=names)
    result = replace(subrips.persistence(table, epsilon=0.5), source="$x^^$ <&>\udcff" + "W" * 300)
    figure = result.plot()
    assert_legible(figure)
    assert names[0] in words(figure)
    with matplotlib.rc_context({"svg.fonttype": "none"}):
        save_figure(result, tmp_path / "names.svg")
    assert "$x^^$ <&>" in "".join(ElementTree.parse(tmp_path / "names.svg").getroot().itertext())


@pytest.mark.parametrize(
    ("name", "start"), [("a.PNG", b"\x89PNG"), ("a.svg", b"<?xml"), ("a.pdf", b"%PDF")]
)
@pytest.mark.sweep(quick=1)
def test_saving_follows_the_ending_and_is_repeatable(case, tmp_path, name, start):
    contents = []
    for _ in range(2):
        save_figure(case("degree 0"), tmp_path / name)
        contents.append((tmp_path / name).read_bytes())
    assert contents[0].startswith(start)
    assert contents[0] == contents[1]
    assert [path.name for path in tmp_path.iterdir()] == [name]
    assert not pyplot.get_fignums()


def test_a_dark_style_leaves_the_saved_figure_readable(case, tmp_path):
    with matplotlib.style.context("dark_background"):
        save_figure(case("degree 0"), tmp_path / "dark.png")
    assert np.median(imread(tmp_path / "dark.png")[..., :3]) == 1


@pytest.mark.parametrize(
    ("name", "cause"), [("a.jpg", ".png, .svg or .pdf"), ("png", ".png"), ("no/a.png", "folder")]
)
def test_a_bad_path_is_refused_and_nothing_is_written(case, tmp_path, name, cause):
    with pytest.raises(subrips.InputError, match=cause):
        save_figure(case("one point"), tmp_path / name)
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"degrees": 2}, "degrees 0 to 1"),
        ({"degrees": []}, "empty"),
        ({"density": 0.5}, "whole number"),
        ({"max_radius": 1}, "beyond max_radius"),
        ({"max_radius": 0}, "above 0"),
        ({"max_density": 0}, "max_density"),
    ],
)
def test_a_bad_option_is_named_and_leaves_no_figure(case, options, cause):
    with pytest.raises(subrips.InputError, match=cause):
        case("max_radius").plot(**options)
    assert not pyplot.get_fignums()


def test_plotting_is_loaded_only_to_plot():
    script = (
        "import subrips, sys; print([m for m in ('matplotlib', 'sklearn') if m in sys.modules])"
    )
    assert subprocess.check_output([sys.executable, "-c", script], text=True).strip() == "[]"
