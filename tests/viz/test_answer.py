"""The figure and the page of an answer show its labels, loops, angles and bars."""

from dataclasses import replace

import numpy as np
import pytest
from matplotlib.colors import to_hex, to_rgba_array

import answers
from legible import assert_legible, words
from subrips.api.findings import Findings
from subrips.findings.record import Angles, Finding, Reading
from subrips.metric.layout import Layout, of_places, of_points
from subrips.viz import palette, points, style
from subrips.viz.views import views_of

pytestmark = pytest.mark.filterwarnings("error::UserWarning", "error::RuntimeWarning")

FLAT = answers.rings().layout.points


def torus():
    """Two loops whose angles are both known at every row."""
    base, turn = answers.rings(), np.random.default_rng(0).uniform(0, 2 * np.pi, (2, 87))
    return replace(base, angles=tuple(map(Angles, turn)))


def crowded(degrees):
    """A finding with long numbers in every degree."""
    noise = np.array([[900_000, 899_000]] * 50)
    found = [(Finding(k, 1.2345e-7, 987_654, 1, 9, np.arange(9)),) for k in range(degrees)]
    return answers.rings(1, readings=tuple(Reading(1.2345e-7, its, noise) for its in found))


ANSWERS = {
    "nothing": answers.plain(),
    "nothing in three degrees": answers.plain(2),
    "clusters only": answers.plain(0),
    "everything": answers.with_everything(),
    "ten": answers.rings(10),
    "thirty": answers.rings(30),
    "hundreds": answers.rings(130, 10),
    "torus": torus(),
    "five degrees": crowded(5),
    "no angles": answers.rings(angles=(Angles(np.full(87, np.nan), "No lift."),) * 2),
    "line": answers.rings(layout=of_points(FLAT[:, 1:], ())),
    "space": answers.rings(layout=of_points(np.column_stack([FLAT, FLAT[:, 0] ** 2]), ())),
    "projected": answers.rings(
        layout=Layout(FLAT, ("a", "b"), "projection on the plane of the loop and the clusters"),
        metric="resistance",
    ),
    "date line": answers.rings(
        layout=of_places(9 * FLAT[:, 1], (9 * FLAT[:, 0] + 360) % 360 - 180), metric="geographic"
    ),
}


def colours_by_row(ax, layout):
    """The colour of each row's dot."""
    seen = {
        tuple(place): to_hex(colour).upper()
        for dots in ax.collections
        for place, colour in zip(dots.get_offsets().tolist(), dots.get_facecolors())
    }
    return [seen[tuple(place)] for place in layout.points.tolist()]


@pytest.mark.parametrize("name", ANSWERS)
def test_no_label_is_on_another(name):
    assert_legible(Findings(ANSWERS[name], "$a^^$ " + "W" * 200).plot())


def test_rows_have_the_colours_of_their_clusters_and_angles():
    answer = ANSWERS["thirty"]
    clusters, loops, *_ = Findings(answer).plot().axes
    colours = [*palette.distinct(30), style.OUTLIERS]
    assert len(set(colours)) == 31
    assert colours_by_row(clusters, answer.layout) == [colours[k] for k in answer.labels]
    drawn = colours_by_row(loops, answer.layout)
    places = np.array([palette.ANGLE_COLOURS.index(colour) for colour in drawn[:1200]])
    assert np.abs((places + 0.5) / 48 - np.tile(np.arange(40), 30) / 40).max() < 0.011
    assert set(drawn[1200:]) == {style.OUTLIERS}
    walk = answer.readings[1].findings[0].points
    assert np.array_equal(loops.lines[-1].get_xydata(), answer.layout.points[[*walk, walk[0]]])


def test_the_bars_span_their_densities_with_the_noise_below():
    bars = Findings(answers.rings()).plot().axes[3]
    ends = [(bar.get_x() + bar.get_width() - 0.5, bar.get_x() + 0.5) for bar in bars.patches]
    assert ends == [(38, 8), (37, 8), (4, 3), (2, 2)]
    assert (np.diff([bar.get_y() for bar in bars.patches]) > 0).all() and bars.yaxis_inverted()
    assert [text.get_text() for text in bars.texts] == ["30", "29", "margin"]


def test_loops_that_share_their_rows_get_a_picture_each():
    assert [view.shown for view in views_of(torus(), 1)] == [(0,), (1,)]
    assert [view.shown for view in views_of(answers.rings(), 1)] == [(0, 1)]


def test_the_figure_says_what_it_draws_and_what_is_claimed():
    text = " ".join(words(Findings(ANSWERS["projected"]).plot()).split())
    assert "resistance coordinates by projection on the plane of the loop" in text
    assert "not for changes to the raw data" in text
    assert "radius 0.42 km" in words(Findings(ANSWERS["date line"]).plot())


def test_a_loop_across_the_date_line_stays_short():
    loops = Findings(ANSWERS["date line"]).plot().axes[1]
    assert len(loops.lines) == 4
    assert max(np.ptp(line.get_xdata()) for line in loops.lines) < 20


def test_many_points_are_thinned_and_a_small_cluster_is_kept(monkeypatch):
    monkeypatch.setattr(points, "MOST_POINTS", 200)
    figure = Findings(answers.rings(2, 10, 20_000)).plot()
    grey, coloured = (len(dots.get_offsets()) for dots in figure.axes[0].collections)
    assert grey <= 200 and coloured == 20
    assert "points is drawn" in words(figure)


@pytest.mark.parametrize("name", ANSWERS)
def test_the_page_lists_each_finding_with_its_words(visit, name):
    found = Findings(ANSWERS[name])
    page = visit(found.to_html().html)
    assert page.inner_text("#headline") == str(found).splitlines()[0]
    for degree, findings in enumerate(found):
        page.locator(f"input[name=degree][value='{degree}']").dispatch_event("click")
        margins = page.locator(".finding span").all_inner_texts()
        assert margins == [f"{finding.margin:,}" for finding in findings[:100]]
        page.press("#spans", "ArrowDown")
        assert page.inner_text("#chosen") in ["", *str(found).splitlines()]
        assert bool(page.inner_text("#chosen")) == bool(findings)


def test_the_page_paints_labels_and_one_finding_alone(visit):
    answer = answers.rings(3, outliers=0)
    page = visit(Findings(answer).to_html().html)
    page.click("#degrees >> text=3 clusters")
    pixels = """() => {
        const copy = new OffscreenCanvas(cloud.canvas.width, cloud.canvas.height);
        const pen = copy.getContext("2d", { willReadFrequently: true });
        pen.drawImage(cloud.canvas, 0, 0);
        return data.scene.points.map((p) => [...pen.getImageData(...cloud.place(p), 1, 1).data]);
    }"""

    def share(colours):
        expected = 255 * to_rgba_array(colours)[answer.labels]
        return (np.abs(np.array(page.evaluate(pixels)) - expected).max(axis=1) < 8).mean()

    assert share(palette.distinct(3)) > 0.95  # The numbers hide a few.
    page.click("#finding-1")
    assert share([style.OUTLIERS, palette.distinct(3)[1], style.OUTLIERS]) == 1


def test_the_users_text_stays_text_on_the_page(visit):
    text = "</script><img src=a>{{data}}"
    answer = answers.rings(layout=Layout(FLAT, (text, "y"), text), notes=(text,), metric=text)
    page = visit(Findings(answer, text).to_html().html)
    assert page.inner_text("h1") == page.inner_text("#remarks") == text
    assert page.locator("img").count() == 0
