"""Answers made up for their shape, to test what shows and stores them without a search."""

from dataclasses import replace

import numpy as np

from subrips.findings.describe.model import model_of
from subrips.findings.record import Angles, Answer, Finding, Reading, Story, Verdict
from subrips.metric.layout import of_points

NOISE = np.array([[9, 7], [4, 3], [2, 2]])


def rings(count=2, each=40, outliers=7, **changes):
    """So many unit circles on a grid, each a cluster and a loop, and then the outliers."""
    angle = np.arange(each) * 2 * np.pi / each
    circle, side = np.column_stack([np.cos(angle), np.sin(angle)]), int(np.ceil(count**0.5))
    stray = np.random.default_rng(0).uniform(-1.5, 3 * side - 1.5, (outliers, 2))
    points = np.vstack([*(circle + 3 * np.array(divmod(k, side)) for k in range(count)), stray])
    labels = np.append(np.repeat(np.arange(count), each), np.full(outliers, -1))
    rows = [np.flatnonzero(labels == k) for k in range(count)]
    clusters = [Finding(0, 0.25, 40 - k % 30, 1, 7 - k / 99, rows[k]) for k in range(count)]
    walks = [its[:: each // 10] for its in rows]
    loops = [Finding(1, 0.42, 38 - k % 30, 8, 5 - k / 99, walks[k]) for k in range(count)]
    angles = np.append(np.tile(angle, count), np.zeros(outliers))
    parts = {
        "readings": (Reading(0.25, tuple(clusters), NOISE), Reading(0.42, tuple(loops), NOISE[1:])),
        "labels": labels,
        "angles": tuple(Angles.of_all(np.where(labels == k, angles, np.nan)) for k in range(count)),
        "metric": "euclidean",
        "layout": of_points(points, ()),
    }
    return Answer(**{**parts, **changes})


def plain(max_degree=1, **changes):
    """One cluster, and nothing else."""
    nothing = (Reading(0.3, (), NOISE),) * max_degree
    return rings(1, 40, 0, readings=(rings(1).readings[0], *nothing), angles=(), **changes)


def with_everything():
    """Every part of an answer that may be absent. The kept file of format 2 holds this."""
    base = rings()
    void = Reading(0.5, (Finding(2, 0.5, 6, 6, 1.5, np.array([0, 5, 41])),), NOISE[:0])
    return rings(
        readings=(*base.readings, void),
        angles=(
            base.angles[0],
            Angles.of_all(np.full(87, np.nan), "Its class has no integer lift."),
        ),
        metric="diffusion",
        rows=np.arange(0, 87, 2),
        stories=(Story(1, 9, 0.123456789),),
        notes=('Try metric="resistance".',),
        is_partial=True,
    )


def tested(count=2, each=40, outliers=7, **changes):
    """Rings with p-values, radii of their own, a tree, candidates and a model."""
    base = rings(count, each, outliers)
    clusters, loops = (
        reading._replace(
            findings=tuple(
                replace(
                    f, radius=f.radius * (1 + k % 7), p_value=0.004 / 10 ** ((count - 1 - k) % 9)
                )
                for k, f in enumerate(reading.findings)
            )
        )
        for reading in base.readings
    )
    faint = Finding(1, 0.9, 5, 3, 0.7, np.array([0, 10, 20, 30]), 0.31)
    parts = {
        "readings": (clusters, loops._replace(candidates=(faint,))),
        "alpha": 0.01,
        "membership": np.where(base.labels < 0, 0, np.arange(len(base.labels)) % each / each),
        "ancestors": (np.arange(count) // 2,) * (count > 2),
        "model": model_of(base.layout.points, base.labels, base.angles, "euclidean"),
    }
    return replace(base, **{**parts, **changes})


def with_gaps():
    """Every part that format 3 adds. Its kept file holds this. The last two rows were skipped."""
    base = tested(3, 20)
    points = base.layout.points.copy()
    points[-2:] = np.nan
    first, second, third = base.readings[0].findings
    clusters = replace(first, high=900, view="the columns"), second, replace(third, high=0, low=0)
    whole = points[:-2], base.labels[:-2], base.angles, "euclidean"
    return replace(
        base,
        readings=(base.readings[0]._replace(findings=clusters), base.readings[1]),
        layout=of_points(points, ("x", "y")),
        unread=((1, 2.0, 3.5), (1, 7.0, np.inf)),
        skipped=2,
        model=model_of(*whole, projection=np.array([[0.6, 0.8], [-0.8, 0.6]]), names=("x", "y")),
    )


def verdict(names, group):
    """A blob for each name. Those of one group overlap, and ten rows have no label."""
    group, rng = np.array(group), np.random.default_rng(0)
    given = np.append(np.repeat(np.arange(len(group)), 30), np.full(10, -1))
    labels, side = np.append(group, -1)[given], int(np.ceil((group.max() + 1) ** 0.5))
    points = 9.0 * np.column_stack(np.divmod(labels % side**2, side)) + rng.normal(
        size=(len(given), 2)
    )
    rank = np.array([np.count_nonzero(group[:k] == own) for k, own in enumerate(group)])
    points += 2 * np.column_stack(np.divmod(np.append(rank, 0)[given], 2))
    p_values = np.where(group[:, None] == group, 0.42, 0.0004)
    p_values[np.abs(group[:, None] - group) > 1] = np.nan
    p_value = 0.0004 if group.max() else np.nan
    found = tuple(
        Finding(0, 1 + k / 4, 25 - k % 20, 2, 6.0, np.flatnonzero(labels == k), p_value)
        for k in range(group.max() + 1)
    )
    readings = (Reading(1.0, found, NOISE[:0]),)
    answer = Answer(readings, labels, (), "euclidean", of_points(points, ()), alpha=0.01)
    return Verdict(tuple(names), given, group, p_values, answer)
