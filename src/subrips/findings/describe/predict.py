"""Labels and angles for new rows, by the vote of their nearest references. Nothing is proven."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from ...errors import InputError
from ...metric.neighbours import blocks
from .comparison import NORMS
from .model import Model
from .nearby import Nearby, searcher
from .newrows import checked_rows

_VOTERS = 10
_ROUNDING = 1e-12  # Of a typical coordinate. Rows that are nearer than this are the same.


def labels_of(model: Model, points: Any) -> np.ndarray:
    """For each row the label that wins the vote, or -1 if the row is far from that cluster.

    Raises:
        InputError: The rows are not like the fitted ones.
    """
    rows, is_whole = checked_rows(model, points)
    labels, reach = np.full(len(is_whole), -1, np.int64), np.append(model.reach, np.inf)
    for places, (near, apart), votes in _ballots(model, rows, is_whole):
        voted = model.labels[near]
        totals = np.einsum("ijk,ik->ij", voted[:, :, None] == voted[:, None, :], votes)
        best = np.arange(len(near)), totals.argmax(axis=1)  # The nearest voter of the winner.
        labels[places] = np.where(apart[best] <= reach[voted[best]], voted[best], -1)
    return labels


def angles_of(model: Model, loop: int, points: Any) -> np.ndarray:
    """For each row the mean angle of its voters, or NaN if most have none or all are far.

    Raises:
        InputError: The rows are not like the fitted ones.
    """
    rows, is_whole = checked_rows(model, points)
    angles, known = np.full(len(is_whole), np.nan), model.angles[loop].for_all(len(model.labels))
    has_angle, turns = ~np.isnan(known), np.exp(1j * np.nan_to_num(known))
    for places, (near, apart), votes in _ballots(model, rows, is_whole):
        ayes = votes * has_angle[near]
        is_near = (has_angle[near] & (apart <= model.loop_reach[loop])).any(axis=1)
        is_on = is_near & (2 * ayes.sum(axis=1) > votes.sum(axis=1))
        mean = np.angle((ayes * turns[near]).sum(axis=1)) % (2 * np.pi)
        angles[places[is_on]] = mean[is_on] % (2 * np.pi)  # The first can round up to 2π.
    return angles


def _ballots(
    model: Model, rows: Any, is_whole: np.ndarray
) -> Iterator[tuple[np.ndarray, Nearby, np.ndarray]]:
    """Block by block, the rows with no missing value, their voters and the weights of those.

    A weight falls with the square of the distance, so a reference row gets its own label back.
    """
    comparison = model.comparison
    if comparison.metric == "callable" and comparison.function is None:
        raise InputError(
            "These findings were made with a function as their metric, which is not saved with "
            "them, so new rows cannot be compared. Call subrips.find again with that function."
        )
    search, whole = searcher(comparison, model.references, _VOTERS), np.flatnonzero(is_whole)
    for run in blocks(len(whole), max(_VOTERS**2, rows.size // (len(is_whole) or 1))):
        nearby = search(rows[whole[run]])
        apart = nearby.distances
        apart[apart <= _ROUNDING * (comparison.metric in NORMS)] = 0
        nearest = apart.min(axis=1, keepdims=True)
        with np.errstate(invalid="ignore"):
            votes = np.where(apart == nearest, 1.0, (nearest / apart) ** 2)
        yield whole[run], nearby, votes * (apart < np.inf)
