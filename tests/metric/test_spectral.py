import tracemalloc

import numpy as np
import pytest
from scipy import sparse
from scipy.spatial.distance import cdist, pdist

from subrips.errors import InputError, LimitError
from subrips.kernel.budget import Budget, Cancelled
from subrips.metric import spectral
from subrips.metric.cloud import SPECTRAL

each_metric = pytest.mark.parametrize("name", SPECTRAL)


def place(rows, name="diffusion"):
    return spectral.coordinates(rows, name, Budget())


def noisy_circle(n, seed=0):
    rng = np.random.default_rng(seed)
    truth = rng.uniform(0, 2 * np.pi, n)
    points = rng.normal(0, 0.25, (n, 50))
    points[:, :2] += np.column_stack([np.cos(truth), np.sin(truth)])
    return points, truth


def follows(coordinates, truth):
    angle = np.arctan2(coordinates[:, 1], coordinates[:, 0])
    return max(abs(np.exp(1j * (angle - sign * truth)).mean()) for sign in (1, -1))


@each_metric
def test_a_circle_comes_out_of_the_noise(name):
    points, truth = noisy_circle(1000)
    coordinates = place(points, name)
    assert follows(coordinates, truth) > 0.95
    apart = cdist(coordinates, coordinates)
    assert np.median(np.sort(apart)[:, 10]) < 0.35 * np.median(apart)  # In the data, 0.7.


def test_rows_that_are_not_landmarks_are_placed_alike(monkeypatch):
    monkeypatch.setattr(spectral, "_FEWEST_LANDMARKS", 800)
    monkeypatch.setattr(spectral, "_MOST_LANDMARKS", 800)
    points, truth = noisy_circle(4000)
    assert follows(place(points), truth) > 0.95


@each_metric
def test_evenly_spaced_points_keep_both_of_two_equal_modes(name):
    truth = np.linspace(0, 2 * np.pi, 900, endpoint=False)
    radii = np.linalg.norm(place(np.column_stack([np.cos(truth), np.sin(truth)]), name), axis=1)
    assert radii.min() > 0.95 * radii.max()


@each_metric
def test_the_ends_of_a_segment_are_not_much_denser_than_its_middle(name):
    steps = np.linalg.norm(np.diff(place(np.arange(2000.0)[:, None], name)[::100], axis=0), axis=1)
    assert steps.min() > 0.6 * steps.max()


@each_metric
def test_pieces_are_apart_and_keep_their_shapes(name):
    points, truth = noisy_circle(500)
    coordinates = place(np.vstack([points, points + 9, points[:60] - 9]), name)
    first, second, third = np.split(coordinates, [500, 1000])
    assert min(follows(first, truth), follows(second, truth)) > 0.93
    assert min(cdist(first, second).min(), cdist(coordinates[:1000], third).min()) >= 4


@each_metric
def test_repeats_and_the_order_of_rows_change_nothing(name):
    points = noisy_circle(450)[0]
    rows = np.random.default_rng(1).permutation(np.r_[np.arange(450), np.arange(2000) % 7])
    assert (place(points[rows], name) == place(points, name)[rows]).all()


@each_metric
@pytest.mark.parametrize("form", [np.asarray, sparse.csr_array])
@pytest.mark.parametrize("width", [1, 40])
@pytest.mark.parametrize("n", [1, 2, 3, 9, 10, 11, 12, 26])
def test_few_rows_stay_distinct(n, width, form, name):
    coordinates = place(form(np.random.default_rng(n).normal(size=(n, width))), name)
    assert coordinates.shape[0] == n
    assert np.isfinite(coordinates).all()
    assert (pdist(coordinates) > 0).all()


@pytest.mark.parametrize("unit", [1e-250, 1e250])
def test_units_do_not_matter(unit):
    points = noisy_circle(300)[0]
    assert pdist(place(points * unit)) == pytest.approx(pdist(place(points)), abs=0.02)


@pytest.mark.parametrize("form", [sparse.csr_matrix, sparse.coo_array, sparse.csc_array])
def test_sparse_rows_give_what_dense_ones_do(form):
    points = noisy_circle(300)[0]
    points[np.abs(points) < 0.3] = 0
    assert pdist(place(form(points))) == pytest.approx(pdist(place(points)), abs=0.02)
    assert (place(form((5, 9))) == 0).all()


def test_bad_sparse_rows():
    with pytest.raises(InputError, match="Row 2, column 1 is nan"):
        place(sparse.csr_array([[1, 0], [0, 0], [0, np.nan]]))
    with pytest.raises(InputError, match="real numbers"):
        place(sparse.csr_array([[1j, 0], [0, 1]]))
    with pytest.raises(InputError, match=r"shape \(0, 3\)"):
        place(sparse.csr_array((0, 3)))


def test_the_memory_that_is_used_is_claimed():
    points = noisy_circle(3000)[0]
    place(points[:500])
    tracemalloc.start()
    place(points)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    with pytest.raises(LimitError, match="max_memory"):
        spectral.coordinates(points, "diffusion", Budget(peak))
    budget = Budget(4 * peak)
    spectral.coordinates(points, "diffusion", budget)
    assert budget.memory.used == 0


def test_a_stop_is_heeded():
    budget = Budget()
    budget.stop.set()
    with pytest.raises(Cancelled):
        spectral.coordinates(noisy_circle(100)[0], "diffusion", budget)
