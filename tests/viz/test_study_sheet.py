"""The figure and the page of a study."""

from itertools import combinations

import numpy as np
import pytest

import subrips
from studies import made_up
from subrips.viz import study_figure

ODD = "</script><b>$\\frac{$ & " + "long " * 30


def texts(figure):
    return [*figure.texts, *figure.axes[0].texts]


@pytest.mark.parametrize("count", [2, 9, pytest.param(200, marks=pytest.mark.slow)])
def test_every_sample_has_a_name_that_covers_no_other(count):
    figure = subrips.Study(made_up([f"{k} {ODD}" for k in range(count)])).plot()
    figure.draw_without_rendering()
    names = [text.get_text().split()[0] for text in figure.axes[0].texts[::2]]
    assert names == [str(k) for k in range(count)]
    boxes = [text.get_window_extent() for text in texts(figure)]
    assert all(figure.bbox.contains(*corner) for box in boxes for corner in box.corners())
    assert not any(one.overlaps(other) for one, other in combinations(boxes, 2))


def test_the_sheet_says_what_it_leaves_out(monkeypatch):
    study = subrips.Study(made_up())
    said = [text.get_text() for text in texts(study.plot(keys=["bad", 7]))]
    assert said[3:6] == ["bad", "no answer", "7"] and "2 of the 4 samples" in said[2]
    monkeypatch.setattr(study_figure, "MOST_SAMPLES", 3)
    assert "Only the first 3 of 4" in study.plot().texts[2].get_text()
    with pytest.raises(subrips.InputError, match="no sample 'z'"):
        study.plot(keys=["z"])


def test_a_layout_has_a_line_for_each_row_of_the_input():
    study = subrips.Study(made_up())
    line = np.arange(len(study.labels))[:, None] * [1.0, 1.0]
    dots = study.plot(keys=["a"], layout=line).axes[0].collections[0].get_offsets()
    assert np.ptp(dots[:, 0] - dots[:, 1]) < 1e-9
    with pytest.raises(subrips.InputError, match="for each row"):
        study.plot(layout=line[1:])


def test_the_page_shows_a_sample_and_orders_them(visit):
    study = subrips.Study(made_up([ODD.strip(), "one", "gaps", "bad"]), "<i>all</i>")
    page = visit(study.to_html().html)
    assert page.inner_text("#title") == "<i>all</i>"
    assert page.inner_text("#sample-name") == ODD.strip()
    page.click("#sheet button[title=one]")
    assert page.locator("#sample-words p").all_inner_texts() == str(study["one"]).splitlines()
    page.click("#sheet button[title=bad]")
    assert page.inner_text("#sample-words") == "It has a gap."
    page.select_option("#order", label="loops")
    assert page.locator("#sheet b").all_inner_texts()[-2:] == ["one", "bad"]
