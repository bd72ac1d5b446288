"""The modes against the definitions, by powers and inverses of the whole matrix."""

import numpy as np
import pytest
from scipy.sparse import csr_array
from scipy.spatial.distance import cdist, pdist, squareform

from subrips.kernel.budget import Budget
from subrips.metric import walk


def graph_of(size, reach):
    points = np.random.default_rng(0).uniform(size=(size, 2))
    return (cdist(points, points) < reach).astype(float)


@pytest.mark.parametrize("size", [300, 600])  # One for each eigensolver.
def test_diffusion_is_the_distance_between_the_ends_of_walks(size):
    graph = graph_of(size, 0.13)
    degree = graph.sum(axis=1)
    step = graph / degree[:, None]
    values = np.sort(np.linalg.eigvals(step).real)[::-1]
    time = round(np.log(1e-3) / np.log(values[walk.TERMS] / values[1]))
    exact = pdist(np.linalg.matrix_power(step, time) / np.sqrt(degree))
    ours = pdist(step @ walk.weighted(csr_array(graph), "diffusion", Budget()))
    assert ours / ours.mean() == pytest.approx(exact / exact.mean(), abs=0.02)


def test_resistance_is_that_of_the_network_less_its_local_part():
    graph = graph_of(600, 0.13)
    degree = graph.sum(axis=1)
    inverse = np.linalg.pinv(np.diag(degree) - graph)
    resistance = inverse.diagonal() + inverse.diagonal()[:, None] - 2 * inverse
    local = 1 / degree + 1 / degree[:, None] - 2 * graph / np.outer(degree, degree)
    local += 1 / degree**2 + 1 / degree[:, None] ** 2  # Each vertex is its own neighbour.
    exact = squareform(resistance - local, checks=False)
    ours = (
        pdist(graph / degree[:, None] @ walk.weighted(csr_array(graph), "resistance", Budget()))
        ** 2
    )
    assert (ours <= exact + 1e-9).all()
    assert np.corrcoef(ours, exact)[0, 1] > 0.97


def test_evening_smooths_chance_away_and_leaves_a_real_gap():
    def speeds(line, evened):
        near = np.abs(line - line[:, None]).argsort(axis=1)[:, :30]
        step = csr_array((np.full(near.size, 1 / 30), near.ravel(), np.arange(901) * 30))
        solve, graph = (walk.modes, step) if evened else (walk.weighted, step.maximum(step.T))
        places = step @ solve(graph, "diffusion", Budget())
        return np.linalg.norm(np.diff(places[45:-45:15], axis=0), axis=1)

    line = np.sort(np.random.default_rng(0).uniform(size=900))
    assert np.log(speeds(line, True)).std() < 0.7 * np.log(speeds(line, False)).std()
    across = speeds(line + 0.022 * (line > 0.5), True)
    assert across.max() > 2.5 * np.median(across)
