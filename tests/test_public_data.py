"""Public data sets whose answers are known."""

import numpy as np
import pytest

import subrips


def certified_table(module):
    filtration = module.filtration
    return module.certified_betti(np.arange(1, filtration.n_points + 1)[:, None], filtration.outers)


def test_the_circle_among_outliers(public_data):
    dataset = subrips.read(public_data / "circle_300pts_nofunction.csv")
    loops = subrips.persistence(dataset.data, epsilon=0.25)[1]
    assert certified_table(loops)[2:].max() == 1
    (loop,) = loops.features()
    walk = dataset.data[[*loop.points, loop.points[0]]] - np.median(dataset.data, axis=0)
    assert abs(np.diff(np.unwrap(np.arctan2(*walk.T))).sum()) == pytest.approx(2 * np.pi)


def test_the_torus(public_data):
    loops = subrips.persistence(subrips.read(public_data / "tore3D_1307.off"), epsilon=0.25)[1]
    assert (certified_table(loops)[3:] == 2).any()
    assert len(loops.features()) == 2


def test_the_six_clusters(public_data):
    dataset = subrips.read(public_data / "clusterable_data.npy")
    clusters = subrips.persistence(dataset, epsilon=0.25, max_degree=0)[0]
    assert (certified_table(clusters)[19:] == 6).any()
    assert len(clusters.features()) == 6


def test_the_sphere(public_data):
    dataset = subrips.read(public_data / "sphere_3_192.lower_distance_matrix")
    result = subrips.persistence(dataset, epsilon=0.15, max_radius=0.55, max_degree=2)
    assert result[2].certified_betti(1, 0.54) == 1


@pytest.mark.parametrize(
    "names",
    [
        ("circle_300pts_nofunction.csv", "circle_300pts_density.txt"),
        ("senate104_distmat.txt", "senate_RIVET_no_function.txt"),
        ("projective_plane.csv", "projective_plane.lower_distance_matrix"),
    ],
)
def test_two_files_of_the_same_data_give_the_same_result(public_data, names):
    one, other = (subrips.persistence(subrips.read(public_data / name)) for name in names)
    assert one.epsilon == other.epsilon
    for first, second in zip(one, other):
        assert (certified_table(first) == certified_table(second)).all()
        np.testing.assert_allclose(first.barcode(2), second.barcode(2))


@pytest.mark.parametrize("name", ["metric_ex.txt", "celegans_distmat.txt", "klein_400.txt"])
def test_flawed_real_data_joins_up_in_the_end(public_data, name):
    result = subrips.persistence(subrips.read(public_data / name), epsilon=0.5)
    assert result[0].certified_betti(result.n_points, result.filtration.diameter) == 1


@pytest.mark.parametrize(
    ("name", "counts"),
    [
        ("circle_300pts_nofunction.csv", (1, 1)),
        ("tore3D_1307.off", (1, 2)),
        ("clusterable_data.npy", (6, 0)),
        ("sphere_3_192.lower_distance_matrix", (1, 0, 1)),
    ],
)
@pytest.mark.slow
def test_find_has_the_known_counts(public_data, name, counts):
    dataset = subrips.read(public_data / name)
    assert subrips.find(dataset, max_degree=len(counts) - 1).counts == counts


@pytest.mark.slow
def test_each_turning_object_keeps_its_own_loop(public_data):
    with np.load(public_data / "real" / "coil20.npz") as file:
        found, objects = subrips.find(file["X"]), file["y"]
    assert len(found[1]) >= 9
    assert all(len(set(objects[loop.points])) <= 2 for loop in found[1])
