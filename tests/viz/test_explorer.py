"""The page in a real browser. Every test also fails on a console message or a request."""

import math
import re
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from matplotlib.colors import to_rgba_array

import subrips
from subrips.viz import explorer, style

NUMBER = r"\d[\d,]*\.?\d*(?:e[-+]\d+)?"


def numbers(text):
    return [float(number.replace(",", "")) for number in re.findall(NUMBER, text)]


def switch(page, name, value):
    page.locator(f"input[name={name}][value='{value}']").dispatch_event("click")


def place(page, density, radius):
    """Where on the screen the map has a grade."""
    box = page.locator("#map").bounding_box()
    x, y = page.evaluate("([j, r]) => [map.x(r), map.y(j)]", [density, radius])
    return box["x"] + x, box["y"] + y


def checked_readout(page, module):
    density, radius, certified, raw = numbers(page.inner_text("#readout"))
    assert certified == module.certified_betti(density, radius)
    assert raw == module.betti(density, radius)
    return density, radius, certified, raw


def listed_bars(page):
    return page.eval_on_selector_all(".bar", "rows => rows.map(row => row.title)")


def has_colour(page, panel, places, colours):
    """For each place on a panel's canvas, given in JavaScript, whether it has that colour."""
    pixels = page.evaluate(
        f"""() => {{
            const copy = new OffscreenCanvas({panel}.canvas.width, {panel}.canvas.height);
            const pen = copy.getContext("2d", {{ willReadFrequently: true }});
            pen.drawImage({panel}.canvas, 0, 0);
            return {places}.map(([x, y]) => [...pen.getImageData(x, y, 1, 1).data]);
        }}"""
    )
    return np.abs(np.array(pixels) - 255 * to_rgba_array(colours)).max(axis=1) < 8


def is_drawn(page, points, bar):
    """For each point, whether it has the colour of that bar."""
    centre, size = page.evaluate("[data.scene.centre, data.scene.size]")
    places = f"{((points - centre) / size).tolist()}.map(cloud.place)"
    return has_colour(page, "cloud", places, style.FEATURE_COLOURS[bar])


def test_the_first_view_is_the_findings(case, visit):
    result = case("ring")
    page, (loop,) = visit(result), result.findings()[1]
    assert page.inner_text("#headline") == str(result).splitlines()[0]
    assert page.inner_text("#chosen") == str(result).splitlines()[2]
    assert numbers(page.get_attribute("#finding-0", "title")) == [loop.high, loop.low]
    assert page.is_visible("#spans") and not page.is_visible("#bars")
    page.mouse.click(*place(page, 2, 0.3))
    assert page.is_visible("#bars") and not page.is_visible("#spans")
    page.click("#views >> text=Findings")
    assert page.is_visible("#spans")


def test_hovering_reads_the_librarys_numbers(case, visit):
    result, rng = case("ring"), np.random.default_rng(0)
    page = visit(result)
    for degree, last in ((1, 0.6), (0, 0.3)):
        switch(page, "degree", degree)
        seen = []
        for density, radius in zip(rng.integers(1, 14, 10).tolist(), rng.uniform(0, last, 10)):
            page.mouse.move(*place(page, density, radius))
            seen.append(checked_readout(page, result[degree]))
            assert seen[-1][:2] == pytest.approx((density, radius), abs=0.005)
        assert len({row[2] for row in seen}) > 1
        assert any(certified < raw for *_, certified, raw in seen)


def test_the_map_is_painted_with_the_librarys_numbers(case, visit):
    module, radii = case("ring")[1], np.linspace(0.02, 0.7, 60)
    page = visit(case("ring"))
    for mode, betti in (("raw", module.betti), ("certified", module.certified_betti)):
        switch(page, "mode", mode)
        for density in (2, 7):
            around = betti(density, radii[:, None] + np.linspace(-0.004, 0.004, 17))
            steady = (np.ptp(around, axis=1) == 0) & (around[:, 0] <= 6)
            places = f"{radii[steady].tolist()}.map(r => [map.x(r), map.y({density})])"
            expected = [style.LEVEL_COLOURS[value] for value in around[steady, 0]]
            assert has_colour(page, "map", places, expected).all()
            assert len(set(expected)) > 1


def test_a_click_chooses_a_density_and_lists_its_bars(case, visit):
    module = case("ring")[1]
    page = visit(case("ring"))
    page.mouse.click(*place(page, 2, 0.3))
    features, raw = module.features(2), module.barcode(2)
    assert numbers(page.inner_text("#bars-title")) == [len(features), 2]
    shown = [numbers(text)[:2] for text in listed_bars(page)]
    assert np.allclose(shown, [(f.birth, f.death) for f in features], rtol=1e-3)
    page.click("#modes >> text=Raw")
    assert numbers(page.inner_text("#bars-title")) == [40, len(raw), 2]
    assert np.allclose([numbers(text)[-2:] for text in listed_bars(page)], raw[:40], rtol=1e-3)
    page.click(".bar[title^='Not certified']")
    assert "Only certified bars have points" in page.inner_text("#chosen")


def test_the_keyboard_does_all_that_the_pointer_does(case, visit):
    result = case("ring")
    page = visit(result)
    page.focus("#map")
    page.keyboard.press("ArrowDown")
    density, radius, *_ = checked_readout(page, result[1])
    assert density == result[1].telling_density - 1 == numbers(page.inner_text("#bars-title"))[-1]
    page.keyboard.press("ArrowRight")
    assert checked_readout(page, result[1])[1] > radius
    for key in ("Tab", "ArrowDown"):
        page.keyboard.press(key)
    loop = result[1].features(density)[0]
    assert page.inner_text("#cloud-title") == f"Bar 1: a loop through {len(loop.points)} points"
    page.keyboard.press("Escape")
    assert page.locator("[aria-selected=true]").count() == 0
    page.focus("input[name=degree]:checked")
    page.keyboard.press("ArrowLeft")
    assert page.inner_text("#map-title") == "Number of certified clusters"


def test_choosing_a_bar_shows_its_loop(case, visit):
    result = case("ring")
    page, points = visit(result), result.filtration.layout.points
    page.mouse.click(*place(page, 1, 0.3))
    first, second = (points[feature.points] for feature in result[1].features(1)[:2])
    page.click("#bar-1")
    middles = (second + np.roll(second, 1, axis=0)) / 2
    assert is_drawn(page, middles, 1).all()
    assert not is_drawn(page, first, 0).any()


@pytest.mark.parametrize("density", [1, 12])  # Small sets are stored as lists, large ones as bits.
def test_choosing_a_bar_shows_its_cluster(case, visit, density):
    result = case("blobs")
    page, points = visit(result), result.filtration.layout.points
    switch(page, "degree", 0)
    page.mouse.click(*place(page, density, 0.1))
    for bar, feature in enumerate(result[0].features(density)[:3]):
        page.click(f"#bar-{bar}")
        assert numbers(page.inner_text("#cloud-title")) == [bar + 1, len(feature.points)]
        coloured = is_drawn(page, points, bar)
        assert coloured[feature.points].all()
        gaps = np.linalg.norm(points[coloured, None] - points[feature.points], axis=2).min(axis=1)
        assert gaps.max() < 0.1  # A dot may cover its neighbour's centre.


@pytest.mark.parametrize(
    "name",
    [
        "one point",
        "equal points",
        "one dimension",
        "matrix with inf",
        "partial",
        "radius zero",
        "degree 0",
        "octahedron",
        "date line",
    ],
)
@pytest.mark.sweep(quick=1)
def test_unusual_results_can_be_explored(case, visit, name):
    result = case(name)
    page = visit(result)
    assert ("PARTIAL" in page.inner_text("#facts")) == result.is_partial
    for module in result:
        switch(page, "degree", module.degree)
        switch(page, "view", "findings")
        assert page.locator(".finding").count() == result.findings().counts[module.degree]
        switch(page, "view", "density")
        assert len(listed_bars(page)) == min(40, len(module.features()))
        page.press("#bars", "ArrowDown")
        switch(page, "range", ("whole", "fitted")[module.degree % 2])
        page.press("#map", "End")
        assert checked_readout(page, module)[1] <= (result.max_radius or math.inf)


def test_points_in_space_can_be_turned(case, visit):
    page = visit(case("five dimensions"))
    before = page.evaluate("cloud.canvas.toDataURL()")
    page.drag_and_drop("#cloud", "#cloud", source_position={"x": 99, "y": 99})
    assert page.evaluate("cloud.canvas.toDataURL()") != before
    assert "principal components" in page.inner_text("#cloud-note")


def test_names_stay_text(case, visit):
    source = "</script><script>alert(1)</script><!--<script>{{script}}&amp;\"'é.csv"
    names = ["</script><img src=a>", "<b>\\u003c${x}"]
    table = pd.DataFrame(case("ring").filtration.layout.points[:50], columns=names)
    result = replace(subrips.persistence(table, epsilon=0.5), source=source)
    page = visit(result)
    assert page.inner_text("h1") == source
    assert page.title().startswith(source)
    assert page.get_attribute("#cloud", "aria-label").endswith(", ".join(names))
    assert (page.locator("script").count(), page.locator("img").count()) == (2, 0)
    # A notebook puts the page in a frame, where it works just the same.
    frame = visit(f"<meta charset=utf-8><h2>Notebook</h2>{result.to_html()._repr_html_()}").frames[
        1
    ]
    assert frame.inner_text("h1") == source
    frame.press("#map", "ArrowUp")
    checked_readout(frame, result[1])


def test_a_narrow_window_needs_no_sideways_scrolling(case, visit):
    page = visit(replace(case("octahedron"), source="x" * 200))
    page.set_viewport_size({"width": 360, "height": 700})
    page.wait_for_function("() => map.canvas.width < 360")
    assert page.evaluate("document.documentElement.scrollWidth") <= 360


@pytest.mark.slow
def test_100_000_points_make_a_small_page_that_says_what_it_thinned(visit, tmp_path):
    result = subrips.persistence(np.arange(100_000)[:, None], epsilon=3, n_jobs=1)
    page = visit(result)
    assert (tmp_path / "page.html").stat().st_size < 10e6
    assert "20,000 of the 100,000 points" in page.inner_text("#thinned")
    assert "skips some of the higher densities" in page.inner_text("#thinned")
    switch(page, "degree", 0)
    for key in ("ArrowDown", "End"):
        page.press("#map", key)
    assert checked_readout(page, result[0])[2] == 1


def test_the_page_says_where_it_had_no_room_for_points(case, visit, monkeypatch):
    monkeypatch.setattr(explorer, "_SHAPE_BYTES", 1000)
    page = visit(case("blobs").to_html().html)
    switch(page, "degree", 0)
    page.mouse.click(*place(page, 1, 0.1))
    page.press("#bars", "End")
    assert "left out to keep this page small" in page.inner_text("#chosen")


def test_the_file_is_the_page_and_a_bad_path_is_named(case, tmp_path):
    page = case("one point").to_html(tmp_path / "a.html")
    assert (tmp_path / "a.html").read_text(encoding="utf-8") == page.html
    assert page.html == case("one point").to_html().html
    assert len(repr(page)) < 80
    with pytest.raises(subrips.InputError, match="folder does not exist"):
        case("one point").to_html(tmp_path / "missing" / "a.html")
