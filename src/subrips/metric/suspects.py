"""Columns that would spoil the distances: identifiers, labels, and those in other units."""

import re
from collections.abc import Sequence

import numpy as np

_IDENTIFIER = re.compile(
    r"(.* )?(id|uid|uuid|identifier|barcode)|id [^\d]+"
    r"|(best|spec)?(obj|object|cell|sample|row|point|patient|subject|user|event|station|item)id"
)
_SERIAL = re.compile(
    r"(.* )?(index|idx|no|nr)"
    r"|(row|cell|sample|patient|subject|serial|object|image|frame|track|particle|event) ?num(ber)?"
)
_SAMPLE = re.compile(
    r"(metadata )?(image|sample|patient|subject|well|plate|slide|fov|batch|replicate|run|scan)"
    r"( ?(id|no|nr|num|number|index))?"
)
_INDIVIDUAL = re.compile(r"cell|sample|patient|subject|name|row|key|record|obs|participant")
_LABEL = re.compile(
    r"(.* )?(labels?|class|clusters?|target|group|category|type|batch|species|leiden|louvain)"
    r"|frame|slice|track|particle|object|image|year|month|zip( ?code)?|post(al)? ?code"
)
_DATE = re.compile(r"\b(date|datum|day|time|datetime|timestamp|when|created|updated)\b")
_LATITUDE = re.compile(r"latitude|(?<![a-z])lat(?![a-z])")
_LONGITUDE = re.compile(r"longitude|(?<![a-z])(long?|lng)(?![a-z])")
_UNIT = re.compile(r"\s*[(\[][^()\[\]]*[)\]]|(?<=\w)\s*/\s*\w{1,3}$")
# What may stand beside x in the name of a position. In acc_x or umap_x it is some other vector.
_POSITION = re.compile(
    r"pos|position|loc|location|cent(er|re|roid)|coord(inate)?s?|point|global|local|world|spatial"
    r"|cell|area|shape|[nuµμmck]?m|px|pix|pixels?|microns?"
)
_FUSED = re.compile(r"([xyz])(pos|coord|centroid|cent(?:er|re))|(pos|coord)([xyz])")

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


def names_samples(name: str) -> bool:
    """Whether this is a name such as ImageNumber or well, which many rows share."""
    return bool(_SAMPLE.fullmatch(_words(name)))


def axis_columns(names: Sequence[str]) -> list[list[int]]:
    """Each set of columns named as a position: x, y and perhaps z, or such as Center_X, Center_Y.

    A plain x and y come before any other set. There is none if they are only two of a series of
    names, as in w, x, y, z or in x, y, x2, y2.
    """
    sets: dict[tuple[str, ...], dict[str, list[int]]] = {}
    for column, name in enumerate(names):
        words = _words(_UNIT.sub("", name)).split()
        if len(words) == 1 and (fused := _FUSED.fullmatch(words[0])):
            words = [word for word in fused.groups() if word]
        letters = [word for word in words if re.fullmatch(r"[xyz]\d*", word)]
        if not letters and len(words) == 1 and len(words[0]) == 1:
            letters = words
        stem = tuple(word for word in words if word not in letters)
        if len(letters) == 1 and all(map(_POSITION.fullmatch, stem)):
            sets.setdefault(stem, {}).setdefault(letters[0], []).append(column)
    found = {}
    for stem, axes in sets.items():
        beside = set("tirgba" if axes.keys() >= set("rgb") else "ti")  # time, intensity, colour
        columns = sorted(column for axis in "xyz" for column in axes.get(axis, ()))
        is_whole = axes.keys() >= set("xy") and len(columns) == len(axes.keys() & set("xyz"))
        if is_whole and axes.keys() <= beside | set("xyz"):
            found[stem] = columns
        elif not stem and axes.keys() >= set("xy"):
            return []
    # With a unit on only some, as in x_um, y_um, z, a set would lose an axis.
    if any("z" in axes and stem not in found for stem, axes in sets.items()):
        found = {stem: columns for stem, columns in found.items() if len(columns) == 3}
    return [found[()]] if () in found else list(found.values())


def colour_columns(points: np.ndarray) -> list[int]:
    """Three columns of whole numbers up to 255, after three of which some have fractions."""
    if not 6 <= points.shape[1] <= 11 or len(points) < _ENOUGH_ROWS:
        return []
    sample = _sample(points)
    whole = (sample == np.round(sample)).all(axis=0)
    bytes_ = whole & (sample.min(axis=0) >= 0) & (sample.max(axis=0) <= 255)
    for first in range(points.shape[1] - 3, 2, -1) if whole[:3].sum() < 2 else ():
        if bytes_[first : first + 3].all() and sample[:, first : first + 3].max() > 127:
            return [first, first + 1, first + 2]
    return []


def label_columns(points: np.ndarray, names: Sequence[str]) -> list[int]:
    """The columns that look like classes, names or dates, and not like measures."""
    if points.shape[1] < 2:
        return []
    sample, words = _sample(points), list(map(_words, names)) or [""] * points.shape[1]
    whole = np.flatnonzero((sample == np.round(sample)).all(axis=0)).tolist()
    stand_out = len(sample) >= _ENOUGH_ROWS and len(whole) <= min(2, points.shape[1] // 2)
    found = {column for column, name in enumerate(words) if _is_date(name, sample[:, column])}
    for column in whole:
        name = words[column]
        is_named = _LABEL.fullmatch(name) or _INDIVIDUAL.fullmatch(name) or names_rows(name)
        if is_named or (stand_out and _is_code(points[:, column], sample[:, column])):
            found.add(column)
    return sorted(column for column in found if np.ptp(sample[:, column]) > 0)


def _is_code(values: np.ndarray, sample: np.ndarray) -> bool:
    """Whether whole numbers take only a few values, or number the rows in some order."""
    if len(np.unique(sample)) <= min(_MOST_LABELS, len(sample) // 3):
        return True
    if np.ptp(values) != len(values) - 1:
        return False
    return len(np.unique(values)) == len(values)


def _is_date(name: str, sample: np.ndarray) -> bool:
    """Days since 1900, as spreadsheets count them, or 20240131, or seconds since 1970."""
    return bool(_DATE.search(name)) and sample.min() > 10_000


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
