"""The figure and the page of an answer show its labels, loops, angles and bars."""

from dataclasses import replace

import numpy as np
import pytest
from matplotlib.colors import to_hex, to_rgba_array
from scipy.spatial.distance import pdist

import answers
import cases
from legible import assert_legible, words
from subrips.api.findings import Findings
from subrips.findings.record import Angles, Finding, Reading
from subrips.metric.layout import Layout, of_places, of_points
from subrips.viz import palette, points, style
from subrips.viz.views import views_of

pytestmark = pytest.mark.filterwarnings("error::UserWarning", "error::RuntimeWarning")

FLAT = answers.rings().layout.points


def torus(count=2):
    """Loops of one cluster, whose angles are all known at every row."""
    base = answers.rings(count)
    turn = np.random.default_rng(0).uniform(0, 2 * np.pi, (count, len(base.labels)))
    return replace(base, angles=tuple(map(Angles, turn)), labels=np.minimum(base.labels, 0))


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
    "nine loops on the same rows": torus(9),
    "five degrees": crowded(5),
    "no angles": answers.rings(angles=(Angles(np.full(87, np.nan), "No lift."),) * 2),
    "line": answers.rings(layout=of_points(FLAT[:, 1:], ())),
    "space": answers.rings(layout=of_points(np.column_stack([FLAT, FLAT[:, 0] ** 2]), ())),
    "projected": answers.rings(
        layout=Layout(FLAT, ("a", "b"), "projection on the plane of the loop and the clusters"),
        metric="resistance",
    ),
    "projected, in three pictures": replace(
        answers.with_everything(),
        layout=Layout(FLAT * [2, 1], ("a", "b"), "projection on the plane that parts the clusters"),
        angles=answers.rings().angles,
        metric="euclidean",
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
@pytest.mark.sweep(quick=3)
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


def test_a_loop_is_drawn_closed_and_without_its_zigzags():
    base = answers.rings(1)
    jagged = base.layout.points * (1 + 0.1 * (-1) ** np.arange(47))[:, None]
    loop = replace(base.readings[1].findings[0], points=np.arange(40))
    readings = base.readings[0], base.readings[1]._replace(findings=(loop,))
    figure = Findings(replace(base, layout=of_points(jagged, ()), readings=readings)).plot()
    line = figure.axes[1].lines[-1].get_xydata() @ [1, 1j]
    assert np.abs(np.abs(line) - 1).max() < 0.02
    assert np.ptp(np.unwrap(np.angle(line))) == pytest.approx(2 * np.pi)


@pytest.mark.parametrize("clusters", [1, 2])
def test_a_row_near_two_loops_has_the_angle_round_its_own(clusters):
    base = answers.rings()
    own, other = (angles.values for angles in base.angles)
    spilt = Angles(np.where((np.arange(87) < 60) & np.isnan(own), 0, own))
    stray = Angles(np.where(base.labels < 0, 1, other))
    labels = np.minimum(base.labels, clusters - 1)
    [view] = views_of(replace(base, angles=(spilt, stray), labels=labels), 1)
    assert np.array_equal(view.tones, views_of(base, 1)[0].tones)


def test_a_slice_shows_that_a_void_is_hollow():
    sphere = cases.sphere(np.random.default_rng(0), 600)
    base, rows = answers.plain(), np.arange(600)
    void = Reading(0.5, (Finding(2, 0.5, 9, 2, 4, rows),), answers.NOISE)
    parts = {"labels": 0 * rows, "layout": of_points(sphere, ())}
    figure = Findings(replace(base, readings=(*base.readings, void), **parts)).plot()
    rest, cut = (np.hypot(*dots.get_offsets().data.T) for dots in figure.axes[1].collections)
    assert len(cut) == 150 and rest.min() < 0.3 < 0.7 < cut.min()


def test_a_number_stands_where_its_cluster_is_alone():
    base = answers.rings(outliers=0)
    crossing = base.layout.points - np.outer(base.labels, [0, 2])
    clusters = Findings(replace(base, layout=of_points(crossing, ()))).plot().axes[0]
    assert [text.get_text() for text in clusters.texts] == ["0", "1"]
    for label, text in enumerate(clusters.texts):
        distances = np.linalg.norm(crossing - text.get_position(), axis=1)
        assert distances[base.labels == label].min() < 1e-9
        assert distances[base.labels != label].min() > 0.8


def test_numbers_do_not_hide_the_data():
    def written(answer):
        return [int(text.get_text()) for text in Findings(answer).plot().axes[0].texts]

    assert written(ANSWERS["thirty"]) == list(range(30))
    assert written(answers.rings(60, 10)) == list(range(10))
    crammed = np.vstack([FLAT[:80] / 1000, FLAT[80:] - FLAT[80:].mean(axis=0)])
    rows = np.append(np.arange(80), np.tile(np.arange(80, 87), 5))
    base = answers.rings(outliers=35)
    assert written(replace(base, layout=of_points(crammed[rows], ()))) == [0]


def test_forty_clusters_have_colours_that_differ():
    assert pdist(to_rgba_array(palette.distinct(40))).min() > 0.1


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
    assert "9 loops stand clear" in words(Findings(ANSWERS["everything"]).plot())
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
@pytest.mark.sweep(quick=2)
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


def test_a_long_list_of_bars_scrolls_and_the_picture_stays_in_sight(visit):
    page = visit(Findings(ANSWERS["hundreds"]).to_html().html)
    assert page.evaluate("document.documentElement.scrollHeight <= innerHeight")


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
