"""Columns that would spoil the distances: identifiers, labels, and those in other units."""

import re
from collections.abc import Sequence

import numpy as np

_IDENTIFIER = re.compile(
    r"(.* )?(id|uid|uuid|identifier|barcode)|id [^\d]+"
    r"|(best|spec)?(obj|object|cell|sample|row|point|patient|subject|user|event|station|item)id"
)
_SERIAL = re.compile(r"(.* )?(index|idx|no|nr)|(row|cell|sample|patient|subject|serial) num(ber)?")
_INDIVIDUAL = re.compile(r"cell|sample|patient|subject|name|row|key|record|obs|participant")
_LABEL = re.compile(
    r"(.* )?(labels?|class|clusters?|target|group|category|type|batch|species|leiden|louvain)"
)
_LATITUDE = re.compile(r"latitude|(?<![a-z])lat(?![a-z])")
_LONGITUDE = re.compile(r"longitude|(?<![a-z])(long?|lng)(?![a-z])")

_ENOUGH_ROWS = 10  # Fewer show a pattern by chance too often.
_SAMPLED_CELLS = 1_000_000
_MOST_LABELS = 30
_DOMINANCE = 10  # A spread this many times that of the rest makes 99% of a squared distance.


def is_identifier(name: str, values: np.ndarray) -> bool:
    """Whether the name and the values leave no doubt. Gaps, as NaN, do not count."""
    if not names_rows(name):
        return False
    values = values[np.isfinite(values)]
    if (values != np.round(values)).any():
        return False
    return bool(_IDENTIFIER.fullmatch(_words(name))) or len(np.unique(values)) == len(values)


def names_rows(name: str) -> bool:
    """Whether this is a name such as cell_id or SampleNo."""
    words = _words(name)
    return bool(_IDENTIFIER.fullmatch(words) or _SERIAL.fullmatch(words))


def label_columns(points: np.ndarray, names: Sequence[str]) -> list[int]:
    """The columns of whole numbers that look like classes or names, and not like measures."""
    sample = _sample(points)
    whole = np.flatnonzero((sample == np.round(sample)).all(axis=0)).tolist()
    stand_out = len(sample) >= _ENOUGH_ROWS and 2 * len(whole) <= points.shape[1] and len(whole) < 3
    found = []
    for column in whole if points.shape[1] > 1 else ():
        name = _words(names[column]) if names else ""
        is_named = _LABEL.fullmatch(name) or _INDIVIDUAL.fullmatch(name) or names_rows(name)
        if is_named or stand_out:
            distinct = len(np.unique(sample[:, column]))
            if distinct > 1 and (is_named or distinct <= min(_MOST_LABELS, len(sample) // 3)):
                found.append(column)
    return found


def dominant_columns(points: np.ndarray) -> tuple[list[int], float]:
    """The few columns that decide every distance, and their spread over that of all the others."""
    sample = _sample(points)
    if len(sample) < _ENOUGH_ROWS or not np.isfinite(sample).all():
        return [], 1.0
    sample = sample / (np.abs(sample).max() or 1.0)
    low, high = np.quantile(sample, [0.05, 0.95], axis=0)
    spreads = np.where(high > low, high - low, sample.std(axis=0) * (np.ptp(sample, axis=0) > 0))
    order = np.argsort(-spreads)[: np.count_nonzero(spreads)]
    for count in range(1, min(3, len(order) // 2) + 1):
        ratio = 1 / max(
            float(np.linalg.norm(spreads[order[count:]] / spreads[order[count - 1]])), 1e-150
        )
        if ratio >= _DOMINANCE:
            return sorted(order[:count].tolist()), ratio
    return [], 1.0


def place_columns(names: Sequence[str]) -> list[int]:
    """The latitude and the longitude, if the names show one of each."""
    found = []
    for pattern in (_LATITUDE, _LONGITUDE):
        matches = [column for column, name in enumerate(names) if pattern.search(_words(name))]
        exact = [column for column in matches if pattern.fullmatch(_words(names[column]))]
        found += exact or matches  # Latitude comes before Latitude Error.
        if len(exact or matches) != 1:
            return []
    return found if found[0] != found[1] else []


def times(ratio: float) -> str:
    """A ratio from `dominant_columns`, in words."""
    return f"{float(f'{ratio:.2g}'):,.0f} times" if ratio < 1e9 else "over a billion times"


def _words(name: str) -> str:
    """cellID, Cell.Id and cell_id are all "cell id"."""
    return " ".join(re.findall(r"[^\W_]+", re.sub(r"(?<=[a-z])(?=[A-Z])", " ", name))).lower()


def _sample(points: np.ndarray) -> np.ndarray:
    size = min(2000, max(50, _SAMPLED_CELLS // points.shape[1]))
    if len(points) <= size:
        return points
    return points[np.random.default_rng(0).integers(len(points), size=size)]
