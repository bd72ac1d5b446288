"""Checking claims against the exact ranks of `naive.py`. Nothing here comes from the package."""

from itertools import product

import numpy as np

import naive


def checked(matrix, degree, claims):
    """Claims are (radius, high, low). At a radius, no more span j to k than the rank there.

    Returns how many have a positive margin, so that a test can tell that it was not empty.
    """
    claims = [claim for claim in claims if claim[1]]
    assert all(high >= low >= 1 for _, high, low in claims)
    for radius in {claim[0] for claim in claims}:
        bars = [claim[1:] for claim in claims if claim[0] == radius]
        facets = naive.rips_facets(matrix, radius)
        for j, k in product(*map(set, zip(*bars))):
            if j >= k and (count := sum(high >= j and low <= k for high, low in bars)):
                rank = naive.nerve_rank(degree, facets, j, facets, k)
                assert count <= rank, f"H{degree} at radius {radius}, from {j} to {k}: {bars}"
    return sum(high > low for _, high, low in claims)


def of_findings(matrix, findings):
    """The same for some findings of one degree."""
    degree = findings[0].degree if findings else 0
    return checked(matrix, degree, [(own.radius, own.high, own.low) for own in findings])


def of_answer(matrix, found):
    """For each degree. A candidate is proven too, but only on its own."""
    for degree in range(len(found)):
        for candidate in found.candidates(degree):
            of_findings(matrix, [candidate])
    return np.array([of_findings(matrix, findings) for findings in found])


def repeated(matrix, weights):
    rows = np.repeat(np.arange(len(matrix)), weights)
    return matrix[np.ix_(rows, rows)]


def wrapped(points, period, order=2):
    """The distances if each column has this period, or None."""
    gaps, period = np.abs(points[:, None] - points), np.array([p or np.inf for p in period])
    return np.linalg.norm(np.minimum(gaps % period, period - gaps % period), order, axis=2)


def removed(matrix, point):
    return np.delete(np.delete(matrix, point, axis=0), point, axis=1)


def added(matrix, neighbours):
    """One more point, joined to just these. No metric need allow that, so it is the worst case."""
    row = np.where(neighbours, 0.0, np.inf)
    return np.block([[matrix, row[:, None]], [row, 0.0]])


def betti(matrix, radius, degree, density):
    facets = naive.rips_facets(matrix, radius)
    return naive.nerve_rank(degree, facets, density, facets, density)
