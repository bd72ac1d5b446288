"""Barcodes along lines, against the ranks of the maps between grades on the line."""

import math
from fractions import Fraction
from itertools import combinations_with_replacement, pairwise

import numpy as np
import pytest

import cases
import naive
import subrips

SQUARE = [[0, 0], [1, 0], [1, 1], [0, 1]]


def grade_at(start, end, t):
    """The whole grade that holds at a parameter, or None before radius 0."""
    density, radius = (Fraction(a) + t * (Fraction(b) - Fraction(a)) for a, b in zip(start, end))
    return (max(1, math.ceil(density)), float(radius)) if radius >= 0 else None


def parameters(start, end, filtration):
    """One in each stretch of the line between two changes of grade, clear of rounding."""
    (j, r), (k, s) = (map(Fraction, grade) for grade in (start, end))
    changes = [(j - level) / (j - k) for level in range(1, filtration.n_points + 1) if j != k]
    changes += [(Fraction(radius) - r) / (s - r) for radius in filtration.radii if r != s]
    last = max(changes) + 1
    if filtration.max_radius is not None and r != s:
        last = (Fraction(filtration.max_radius) - r) / (s - r)
    changes = sorted({min(changes) - 1, last, *(t for t in changes if t < last)})
    return [(a + b) / 2 for a, b in pairwise(changes) if b - a > 1e-9]


def spanning(bars, early, late):
    return int(((bars[:, 0] <= float(early)) & (float(late) < bars[:, 1])).sum())


def check(module, start, end):
    """Compare the ranks of all maps along the line. Returns the number of bars."""
    bars, ts = module.barcode_along(start, end), parameters(start, end, module.filtration)
    grades = {t: grade_at(start, end, t) for t in ts}
    assert all(spanning(bars, t, t) == 0 for t in ts if grades[t] is None)
    pairs = list(combinations_with_replacement([t for t in ts if grades[t]], 2))
    j, r, k, s = np.array([grades[a] + grades[b] for a, b in pairs]).reshape(-1, 4).T
    assert [spanning(bars, *pair) for pair in pairs] == module.rank((j, r), (k, s)).tolist()
    lengths = bars[:, 1] - bars[:, 0]
    assert (lengths > 0).all() and (lengths[:-1] >= lengths[1:]).all()
    return len(bars)


def lines(rng, reach):
    """Sloping, horizontal and vertical ones, through whole densities and between them."""
    for whole in (True, False):
        low, high = sorted(rng.uniform(0.2 * reach, reach, 2))
        density = int(rng.integers(1, 3)) if whole else rng.uniform(1, 2.5)
        yield (density + 2, low), (density, high)
        yield (density + 0.25, 0), (density, high)
        yield (density, low), (density, high)
        yield (density + 3, high), (density, high)


@pytest.mark.parametrize("kind", cases.KINDS)
@pytest.mark.sweep(quick=2)
def test_bars_count_the_ranks_along_the_line(kind):
    rng, bars = np.random.default_rng(0), [0, 0]
    for seed, epsilon in enumerate([0, 0.1, 0.25, 0.05, 0]):
        case = cases.small(kind, seed, n=9 + seed)
        reach = np.median(case.matrix[case.matrix < np.inf]) / 2
        options = {"epsilon": epsilon, "max_radius": reach if seed % 2 else None}
        for module in subrips.persistence(case.data, metric=case.metric, **options):
            bars[module.degree] += sum(check(module, *line) for line in lines(rng, reach))
    assert bars[0] > 100 and bars[1] > 5


def test_a_larger_input_up_to_degree_2():
    rng = np.random.default_rng(1)
    for module in subrips.persistence(cases.sphere(rng, 40), epsilon=0.15, max_degree=2):
        assert sum(check(module, *line) for line in lines(rng, 0.8)) > 3


def test_at_epsilon_0_they_count_the_exact_ranks():
    rng, ranks = np.random.default_rng(2), []
    for seed in range(1, 5):
        case = cases.small("euclidean", seed, n=9)
        result = subrips.persistence(case.data, epsilon=0)
        for start, end in lines(rng, 0.8):
            ts = [t for t in parameters(start, end, result.filtration) if grade_at(start, end, t)]
            for module in result:
                bars = module.barcode_along(start, end)
                for k in rng.integers(len(ts), size=6):
                    pair = ts[k], ts[min(k + rng.integers(4), len(ts) - 1)]
                    grades = [grade_at(start, end, t) for t in pair]
                    rank = naive.exact_rank(case.matrix, module.degree, *grades)
                    assert spanning(bars, *pair) == rank
                    ranks.append(rank * module.degree)
    assert np.count_nonzero(ranks) > 15


def test_the_corners_of_a_square():
    clusters, loops = subrips.persistence(SQUARE, epsilon=0)
    filled = math.sqrt(2) / 2
    assert loops.barcode_along((1, 0), (1, 2)).tolist() == [[0.25, filled / 2]]
    assert loops.barcode_along((3, 0.6), (1, 0.6)).tolist() == [[1, math.inf]]
    assert clusters.barcode_along((3, 0.6), (1, 0.6)).tolist() == [[0.5, math.inf]] + [[0.5, 1]] * 3
    # The line reaches density 1 at radius 0.625, and stays there as it goes on.
    assert loops.barcode_along((2, 0.125), (1.5, 0.375)).tolist() == [[2, (filled - 0.125) * 4]]
    assert loops.barcode_along((2, 0.5), (1, 1)).shape == (0, 2)
    assert clusters.barcode_along((1, 1), (1, 2)).tolist() == [[-1, math.inf]] + [[-1, -0.5]] * 3


def test_a_line_through_a_corner_has_no_bar_of_length_zero():
    clusters = subrips.persistence(SQUARE, epsilon=0)[0]
    assert clusters.barcode_along((2, 0), (1, 0.5)).tolist() == [[1, math.inf]]


def test_corners_are_met_exactly_whichever_grades_name_the_line():
    points = np.array([[0, 0], [6, 0], [6, 6], [0, 6]])
    clusters = subrips.persistence(points, epsilon=0)[0]
    for far in range(2, 60):  # All of these lines pass through (1, 3), where the sides appear.
        assert len(clusters.barcode_along((far, 3 - (far - 1) / 32), (1, 3))) == 1


def test_a_horizontal_line_gives_the_barcode():
    for module in subrips.persistence(cases.ring(np.random.default_rng(3), 60), epsilon=0.1):
        assert len(module.barcode(3)) > 0
        assert np.array_equal(module.barcode_along((3, 0), (3, 1)), module.barcode(3))
        assert np.array_equal(module.barcode_along((2.1, 0), (2.1, 4)), module.barcode(3) / 4)


@pytest.mark.filterwarnings("error")
def test_extreme_lines():
    clusters, loops = subrips.persistence(SQUARE, epsilon=0)
    assert clusters.barcode_along((5, 0), (5, 1)).shape == (0, 2)
    assert clusters.barcode_along((1e300, 9), (1, 9)).tolist() == [[1, math.inf]]
    assert loops.barcode_along((1, 0), (1, 1e300))[:, 0] == pytest.approx([0.5e-300], abs=0)
    assert loops.barcode_along((2, 0.6), (1, math.nextafter(0.6, 1)))[:, 0].tolist() == [1]


@pytest.mark.parametrize(
    ("start", "end", "message"),
    [
        ((1, 0.1), (2, 0.3), "must not rise"),
        ((2, 0.3), (1, 0.1), "must not fall"),
        ((1, 0.3), (1, 0.1), "must not fall"),
        ((2, 0.3), (2, 0.3), "two different"),
        ((2, 0.3), (1, math.inf), "finite"),
        ((2, 0.3), (0, 0.4), "from 1 up"),
        ((2, -0.1), (1, 0.4), "0 or more"),
        ((2, math.nan), (1, 0.4), "0 or more"),
        (([3, 2], 0.1), (1, 0.4), "single grade"),
        (2, (1, 0.4), "pair"),
    ],
)
def test_other_lines_are_refused(start, end, message):
    with pytest.raises(subrips.InputError, match=message):
        subrips.persistence(SQUARE, epsilon=0)[1].barcode_along(start, end)


def test_a_line_ends_at_max_radius():
    loops = subrips.persistence(SQUARE, epsilon=0, max_radius=0.625)[1]
    assert loops.barcode_along((2, 0), (1, 0.625)).tolist() == [[1, math.inf]]
    assert loops.barcode_along((3, 0), (2, 0.5)).shape == (0, 2)
    with pytest.raises(subrips.InputError, match="beyond max_radius"):
        loops.barcode_along((2, 0), (1, 0.7))
