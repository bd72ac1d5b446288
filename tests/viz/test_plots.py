import math

import numpy as np
import pytest
from matplotlib import pyplot
from matplotlib.colors import to_hex

import subrips
from subrips import plots
from subrips.metric.layout import Layout
from subrips.viz import grid, scene, style
from subrips.viz.bars import Slice

pytestmark = pytest.mark.filterwarnings("error::UserWarning", "error::RuntimeWarning")

ALL = [getattr(plots, name) for name in plots.__all__]


@pytest.mark.parametrize(
    "name", ["one point", "matrix with inf", "max_radius", "radius zero", "degree 0", "octahedron"]
)
def test_each_plot_draws_on_the_given_axes(case, name):
    result = case(name)
    figure, axes = pyplot.subplots(len(ALL))
    for plot, ax in zip(ALL, axes):
        assert plot(result[result.max_degree], ax=ax) is ax
        assert ax.get_title("left")
        assert np.isfinite([ax.get_xlim(), ax.get_ylim()]).all()
    assert pyplot.get_fignums() == [figure.number]


@pytest.mark.parametrize("certified", [True, False])
def test_the_colour_at_a_grade_is_that_of_its_betti_number_in_the_key(case, certified):
    module = case("blobs")[0]
    ax = plots.betti(module, certified=certified)
    ax.figure.canvas.draw()
    image = np.asarray(ax.figure.canvas.buffer_rgba())[::-1] / 255
    legend = ax.get_legend()
    key = {
        to_hex(p.get_facecolor()): t.get_text() for p, t in zip(legend.get_patches(), legend.texts)
    }
    betti, seen = module.certified_betti if certified else module.betti, set()
    for density in range(1, 15):
        for radius in np.linspace(0.03, 0.97, 40) * ax.get_xlim()[1]:
            around = set(betti(density, radius + np.linspace(-0.01, 0.01, 41)).tolist())
            if len(around) == 1:
                x, y = ax.transData.transform((radius, density)).astype(int)
                ends = key[to_hex(image[y, x])].replace(",", "").split("–")
                assert int(ends[0]) <= min(around) <= int(ends[-1])
                seen |= around
    assert {0, 1, 2} <= seen


@pytest.mark.parametrize("certified", [True, False])
def test_a_thinned_cell_never_shows_more_than_there_is(case, monkeypatch, certified):
    monkeypatch.setattr(grid, "_ROWS", 9)
    monkeypatch.setattr(grid, "_COLUMNS", 30)
    module, rng = case("ring")[1], np.random.default_rng(0)
    cells = grid.betti_grid(module, grid.Window(1.0, 90), certified=certified)
    densities, radii = rng.integers(1, 91, 20_000), rng.uniform(0, 1, 20_000)
    rows = np.searchsorted(cells.densities, densities, side="right") - 1
    shown = cells.values[rows, np.searchsorted(cells.radii, radii) - 1]
    true = (module.certified_betti if certified else module.betti)(densities, radii)
    assert (shown <= true).all()
    assert shown.any()
    assert (shown < true).any()


@pytest.mark.parametrize("name", ["ring", "max_radius", "matrix with inf", "many scales"])
def test_each_feature_is_matched_to_the_bar_that_certifies_it(case, name):
    filtration, matched = case(name).filtration, 0
    for module in case(name):
        for density in (1, 2, 5, 12):
            found = Slice(module, density)
            bars = found.leading(len(found))
            assert [bar.feature for bar in bars if bar.feature] == module.features(density)
            assert sorted(bar[:2] for bar in bars) == sorted(map(tuple, module.barcode(density)))
            for birth, death, feature in bars[: len(found.features)]:
                first, after = np.searchsorted(filtration.radii, [birth, death])
                assert feature.birth == filtration.outers[first]
                if death < math.inf:
                    assert feature.death == min(filtration.inners[after - 1], filtration.horizon)
                matched += 1
    assert matched > 30


def test_a_bar_is_solid_only_where_it_is_certified(case):
    module = case("ring")[1]
    ax = plots.barcode(module, density=3, max_bars=500)
    spans = {True: [], False: []}
    for patch in ax.patches:
        is_pale = to_hex(patch.get_facecolor()) == style.UNCERTAIN.lower()
        spans[is_pale].append((patch.get_x(), patch.get_x() + patch.get_width()))
    assert np.allclose(spans[False], [(f.birth, f.death) for f in module.features(3)])
    assert len(spans[True]) == len(module.barcode(3)) > len(spans[False])
    assert f"2 of {len(spans[True])} bars" in plots.barcode(
        module, density=3, max_bars=2
    ).get_title("left")


def test_the_diagram_has_every_bar_and_the_band(case):
    module = case("ring")[1]
    ax = plots.diagram(module, density=3)
    marks = {tuple(place) for dots in ax.collections for place in dots.get_offsets().tolist()}
    assert marks == set(map(tuple, module.barcode(3).tolist()))
    birth, death = ax.patches[0].get_xy()[1]
    assert death / birth == pytest.approx(1.25**2)


def test_the_bigraded_betti_numbers_of_a_square():
    result = subrips.persistence([[0, 0], [0, 1], [1, 1], [1, 0]], epsilon=0)
    marks = {
        dots.get_label(): dots.get_offsets().tolist()
        for dots in plots.bigraded_betti(result[1]).collections
    }
    assert marks == {
        "generators": [[0.5, 1]],
        "relations": [[pytest.approx(0.5**0.5), 1]],
        "syzygies": [],
    }


def test_loops_and_clusters_are_drawn_on_their_points(case):
    ring, blobs = case("ring"), case("blobs")
    rows = ring[1].features()[0].points
    line = plots.features(ring[1]).lines[-1].get_xydata()
    assert np.array_equal(line, ring.filtration.layout.points[[*rows, rows[0]]])
    drawn = {to_hex(dots.get_facecolor()[0]): dots for dots in plots.features(blobs[0]).collections}
    for feature, colour in zip(blobs[0].features()[:3], style.FEATURE_COLOURS[:3], strict=True):
        points = blobs.filtration.layout.points[feature.points]
        assert np.array_equal(drawn[colour.lower()].get_offsets(), points)


def test_a_loop_across_the_date_line_stays_in_one_piece(case):
    ax = plots.features(case("date line")[1])
    line = ax.lines[-1].get_xydata()
    assert np.allclose(line[0], line[-1])
    assert 15 < np.ptp(line[:, 0]) < np.ptp(ax.get_xlim()) < 30


def test_a_loop_around_the_pole_runs_from_edge_to_edge(case):
    ax = plots.features(case("around the pole")[1])
    lines = [line.get_xydata() for line in ax.lines]
    assert max(np.abs(np.diff(line[:, 0])).max() for line in lines) < 45
    longitudes = np.concatenate(lines)[:, 0]
    assert longitudes.min() <= ax.get_xlim()[0] < ax.get_xlim()[1] <= longitudes.max()


def test_the_view_opens_a_loop_that_the_widest_view_would_hide():
    angle = np.linspace(0, 2 * np.pi, 30, endpoint=False)
    upright = np.column_stack([np.zeros(30), np.cos(angle), np.sin(angle)])
    floor = np.random.default_rng(0).uniform(-3, 3, (300, 3)) * [1, 1, 0]
    space = scene.scene_of(Layout(np.vstack([upright, floor]), ("x", "y", "z"), "a projection"))
    assert scene.flattened(space, []).axes == ("x", "y")
    seen = scene.flattened(space, [np.arange(30)]).points[:30]
    assert np.linalg.det(np.cov(seen.T)) > 0.05


@pytest.mark.parametrize("plot", ALL)
def test_the_wrong_objects_are_named(case, plot):
    with pytest.raises(subrips.InputError, match=r"result\[1\]"):
        plot(case("ring"))
    with pytest.raises(subrips.InputError, match="one Matplotlib Axes"):
        plot(case("one point")[0], ax=pyplot.subplots(2)[1])


@pytest.mark.parametrize("max_radius", [100, 1.7e308])
def test_a_max_radius_beyond_the_data_does_not_stretch_the_axes(max_radius):
    result = subrips.persistence(np.arange(9)[:, None], epsilon=0.25, max_radius=max_radius)
    for plot in (plots.barcode, plots.diagram, plots.betti):
        assert plot(result[0]).get_xlim()[1] < 10
