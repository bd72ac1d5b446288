"""The oracle against the definition, and against tables that can be checked by eye."""

import numpy as np
import pytest

import cases
import naive


@pytest.mark.parametrize("kind", cases.KINDS)
@pytest.mark.sweep(quick=1)
def test_the_nerve_of_cliques_has_the_ranks_of_the_barycentric_subdivision(kind):
    loops = 0
    for seed in range(16):
        matrix = cases.small(kind, seed, n=6 + 2 * (kind == "repeats")).matrix
        for start, end in cases.grade_pairs(matrix, seed, 8, max_density=3):
            if max(map(len, naive.rips_facets(matrix, end[1]))) > 5:
                continue  # Too many flags.
            for degree in (0, 1):
                rank = naive.subdivision_rank(matrix, degree, start, end)
                assert naive.exact_rank(matrix, degree, start, end) == rank
            loops += rank > 0
    assert loops >= 4


@pytest.mark.parametrize("rank", [naive.exact_rank, naive.subdivision_rank])
def test_the_octahedron(rank):
    matrix = naive.distance_matrix(np.vstack([np.eye(3), -np.eye(3)]))
    table = [[rank(matrix, k, (j, 0.8), (j, 0.8)) for k in range(3)] for j in (1, 2, 3)]
    assert table == [[1, 0, 1], [1, 5, 0], [8, 0, 0]]
    assert rank(matrix, 1, (2, 0.8), (1, 0.8)) == 0
    assert rank(matrix, 2, (1, 0.8), (1, 1.0)) == 0
