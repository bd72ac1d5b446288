"""Seeded data whose answer is plain to see. Nothing here comes from the package."""

import numpy as np


def on_circle(angle, rng, noise=0.06):
    return np.column_stack([np.cos(angle), np.sin(angle)]) + rng.normal(0, noise, (len(angle), 2))


def ring(rng, n, radius=1.0, centre=(0, 0)):
    return radius * on_circle(rng.uniform(0, 2 * np.pi, n), rng) + centre


def blobs(rng, centres, size):
    centres = np.repeat(centres, size, axis=0)
    return centres + rng.normal(size=centres.shape)


def polygon(corners, radius):
    return radius * np.exp(2j * np.pi * np.arange(corners) / corners).view(float).reshape(-1, 2)


def lifted(points, rng, width=3, noise=0.02):
    """With more columns, which hold only noise."""
    return np.hstack([points, rng.normal(0, noise, (len(points), width - points.shape[1]))])


def agreement(angle, truth):
    """1 if they differ by a rotation or a reflection, and about 0 if they are unrelated."""
    return max(abs(np.nanmean(np.exp(1j * (angle - sign * truth)))) for sign in (1, -1))


def changed(labels, others):
    """The share of the rows whose label differs, once the clusters are matched."""
    same = np.sum((labels < 0) & (others < 0))
    for label in range(labels.max() + 1):
        same += np.bincount(others[labels == label] + 1, minlength=2)[1:].max()
    return 1 - same / len(labels)


def told(found):
    """All that an answer claims."""
    return [(f.radius, f.high, f.low, list(f.points)) for own in found for f in own]
