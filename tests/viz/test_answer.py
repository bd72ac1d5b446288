"""The figure and the page of an answer show its labels, loops, angles and bars."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from matplotlib.colors import to_hex, to_rgba_array
from scipy.spatial.distance import pdist

import answers
import cases
import subrips
from legible import assert_legible, words
from subrips.api.findings import Findings
from subrips.findings.record import Angles, Finding, Reading
from subrips.findings.report import words as report
from subrips.metric.layout import Layout, of_places, of_points
from subrips.viz import palette, points, style
from subrips.viz.views import views_of

pytestmark = pytest.mark.filterwarnings("error::UserWarning", "error::RuntimeWarning")

FLAT = answers.rings().layout.points


def torus(count=2):
    """Loops of one cluster, whose angles are all known at every row."""
    base = answers.rings(count)
    turn = np.random.default_rng(0).uniform(0, 2 * np.pi, (count, len(base.labels)))
    return replace(base, angles=tuple(map(Angles.of_all, turn)), labels=np.minimum(base.labels, 0))


def crowded(degrees):
    """A finding with long numbers in every degree."""
    noise = np.array([[900_000, 899_000]] * 50)
    found = [(Finding(k, 1.2345e-7, 987_654, 1, 9, np.arange(9)),) for k in range(degrees)]
    return answers.rings(1, readings=tuple(Reading(1.2345e-7, its, noise) for its in found))


def only_a_candidate():
    base = answers.tested()
    clusters, loops = base.readings
    return replace(base, readings=(clusters, loops._replace(findings=())), angles=(), model=None)


ANSWERS = {
    "nothing": answers.plain(),
    "nothing in three degrees": answers.plain(2),
    "clusters only": answers.plain(0),
    "everything": answers.with_everything(),
    "ten": answers.rings(10),
    "thirty": answers.rings(30),
    "hundreds": answers.rings(130, 10),
    "own radii": answers.tested(10),
    "thirty radii": answers.tested(30),
    "skipped rows": answers.with_gaps(),
    "only a candidate": only_a_candidate(),
    "torus": torus(),
    "nine loops on the same rows": torus(9),
    "five degrees": crowded(5),
    "no angles": answers.rings(angles=(Angles.of_all(np.full(87, np.nan), "No lift."),) * 2),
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
    own, other = (angles.for_all(87) for angles in base.angles)
    spilt = Angles.of_all(np.where((np.arange(87) < 60) & np.isnan(own), 0, own))
    stray = Angles.of_all(np.where(base.labels < 0, 1, other))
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
    assert 'Try metric="resistance".' in words(Findings(ANSWERS["everything"]).plot())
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
        margins = page.locator(".finding .margin").all_inner_texts()
        is_lone = (degree, len(findings)) == (0, 1)
        assert margins == ["–" if is_lone else f"{finding.margin:,}" for finding in findings]
        page.press("#spans", "ArrowDown")
        assert page.inner_text("#chosen") in ["", *report.lines(found.answer, degree)[:1]]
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


def test_each_finding_has_its_own_radius_and_p_value():
    figure = Findings(answers.tested()).plot()
    loops = [text.get_text() for text in figure.axes[3].texts]
    assert loops == ["30", "29", "margin", "< 0.001", "0.004", "p", "0.42", "0.84", "radius"]
    assert "Loops at radii 0.42 to 0.84" in words(figure)
    assert "The best has p = 0.31" in words(Findings(ANSWERS["only a candidate"]).plot())


def test_hundreds_of_findings_get_a_histogram_of_their_sizes(monkeypatch):
    base = answers.tested(130, 40)
    labels = np.where(
        (np.arange(len(base.labels)) % 40 > 0) & (base.labels >= 100), -1, base.labels
    )
    monkeypatch.delattr(Angles, "for_all")  # An array of all rows for each loop would be too much.
    found = Findings(replace(base, labels=labels))
    figure = found.plot()
    counts = figure.axes[2].patches[0].get_data().values
    assert (counts[0], counts[-1], counts.sum()) == (30, 100, 130)
    assert len(figure.axes[1].collections[-1].get_segments()) == 130
    assert "margins 10 to 39, greatest p = 0.004" in words(figure)
    assert "points in a cluster" in found.to_html().html


def test_a_small_cluster_far_away_stays_in_the_picture_and_a_far_outlier_does_not():
    base = answers.rings(30, 10, 1)
    far = base.layout.points + np.outer(base.labels == 29, [500, 0])
    far[-1] = 1e6
    figure = Findings(replace(base, layout=of_points(far, ()))).plot()
    assert 500 < figure.axes[0].get_xlim()[1] < 600
    assert "1 far point not shown" in words(figure)


@pytest.mark.parametrize("width", [1, 2, 3])
@pytest.mark.parametrize("name", ["everything", "torus"])
def test_the_users_layout_is_drawn_without_its_rows_of_nan(name, width):
    found, layout = Findings(ANSWERS[name]), np.random.default_rng(0).normal(size=(87, width))
    layout[:41, 0] = np.nan  # All of one cluster and its loop, and a corner of the next.
    figure = found.plot(layout=layout)
    assert sum(len(dots.get_offsets()) for dots in figure.axes[0].collections) == 46
    assert "41 rows without coordinates" in words(figure)
    assert "41 rows without coordinates" in found.to_html(layout=layout).html
    assert found.answer.layout is ANSWERS[name].layout


def test_a_layout_keeps_its_names_and_places():
    answer = ANSWERS["projected"]
    figure = Findings(answer).plot(layout=pd.DataFrame(-FLAT, columns=["UMAP $1", "UMAP 2"]))
    assert figure.axes[0].get_xlabel() == "UMAP $1"
    colours = [*palette.distinct(2), style.OUTLIERS]
    assert colours_by_row(figure.axes[0], of_points(-FLAT, ())) == [
        colours[k] for k in answer.labels
    ]


def test_skipped_rows_are_no_outliers_and_leave_a_map_whole():
    base = answers.with_gaps()
    places = of_places(*base.layout.points.T)
    figure = Findings(replace(base, layout=places, metric="geographic")).plot()
    assert "3 clusters, 5 outliers in grey" in words(figure)
    assert sum(len(dots.get_offsets()) for dots in figure.axes[0].collections) == 65


@pytest.mark.parametrize(
    ("layout", "message"),
    [
        (FLAT[1:], "has 87 rows"),
        (FLAT.T, "has 87 rows"),
        (np.tile(FLAT, 2), r"layout\[:, :2\]"),
        (FLAT * np.nan, "nothing to draw"),
        (FLAT + np.inf, "Row 0"),
        (FLAT * 1j, "complex"),
        ("X_umap", "obsm"),
        ([["a", "b"]] * 87, "real numbers"),
    ],
)
def test_a_layout_that_cannot_be_drawn_is_refused(layout, message):
    for draw in (Findings.plot, Findings.to_html):
        with pytest.raises(subrips.InputError, match=message):
            draw(Findings(answers.rings()), layout=layout)


def test_the_page_gives_p_values_and_radii(visit):
    page = visit(Findings(answers.tested()).to_html().html)
    assert page.locator(".finding .p").all_inner_texts() == ["< 0.001", "0.004"]
    assert page.locator(".finding .radius").all_inner_texts() == ["0.42", "0.84"]
    assert page.is_hidden("#sizes")


@pytest.mark.parametrize("name", ["ten", "line", "space"])
def test_the_wheel_zooms_about_the_pointer_and_a_button_goes_back(visit, name):
    page = visit(Findings(ANSWERS[name]).to_html().html)
    corner = page.locator("#cloud").bounding_box()

    def places():
        return np.array(page.evaluate("data.scene.points.map(cloud.place)"))

    whole = places()
    page.focus("#cloud")
    page.mouse.move(*(whole[5] + [corner["x"], corner["y"]]))
    page.mouse.wheel(0, -150)
    page.wait_for_function("() => cloud.lens.zoom > 1")
    assert np.abs(places()[5] - whole[5]).max() < 3
    assert np.ptp(places()[:, 0]) == pytest.approx(2 * np.ptp(whole[:, 0]), rel=0.05)
    before = places()
    page.press("#cloud", "Shift+ArrowLeft")
    assert np.allclose(places() - before, [-15, 0], atol=1)
    page.click("#zoom-whole")
    assert np.allclose(places(), whole)


def test_a_click_on_one_of_many_loops_chooses_it_and_goes_close(visit):
    page = visit(Findings(answers.tested(400, 10)).to_html().html)
    assert page.is_visible("#sizes")
    x, y = page.evaluate("cloud.place(data.answer.degrees[1].findings[210].shape.strokes[0][0])")
    page.click("#cloud", position={"x": x, "y": y})
    assert page.inner_text("#cloud-title") == "Loop 211"
    assert page.is_visible("#angle-key") and page.evaluate("cloud.lens.zoom") > 8
    page.press("#spans", "Escape")
    assert page.evaluate("cloud.lens.zoom") == 1


def test_the_number_of_a_tiny_cluster_stands_above_it():
    base = answers.rings(outliers=0)
    tiny = base.layout.points * np.where(base.labels, 1, 0.01)[:, None]
    first, _ = Findings(replace(base, layout=of_points(tiny, ()))).plot().axes[0].texts
    assert 0.1 < first.get_position()[1] < 0.2


def test_a_lone_cluster_shows_no_margin_and_a_candidate_is_drawn_as_noise():
    base, faint = answers.plain(alpha=0.01), answers.tested().readings[1].candidates
    loops = base.readings[1]._replace(radius=0.9, others=answers.NOISE[:0], candidates=faint)
    _, clusters, loops = Findings(replace(base, readings=(base.readings[0], loops))).plot().axes
    assert [text.get_text() for text in clusters.texts] == ["–", "margin"]
    assert [bar.get_width() for bar in loops.patches] == [3]
