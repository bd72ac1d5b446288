"""A study in one file, which holds each sample as saved findings do. See docs/study.md."""

from collections.abc import Hashable
from typing import Any

import numpy as np

from ..kernel.budget import MAX_INDEX
from . import container, findingsfile
from .arrays import Arrays, joined, parts, require
from .atomic import Destination
from .container import field
from .samples import Sample, Samples

KIND = "study"


def save(samples: Samples, source: str, path: Destination) -> None:
    """Write a study, so that the file is either whole or untouched.

    Raises:
        InputError: The file cannot be written.
    """
    rows = [sample.rows for sample in samples.every]
    arrays = {"rows/length": np.array([*map(len, rows)]), "rows/entry": joined(rows, np.int64)}
    records = []
    for place, (sample, key) in enumerate(zip(samples.every, plain_keys(samples))):
        findings = None
        if sample.answer:
            findings, own = findingsfile.contents(sample.answer, sample.name)
            arrays |= {f"{place}/{name}": array for name, array in own.items()}
        records.append({"key": key, "failure": sample.failure, "findings": findings})
    header = {
        "kind": KIND,
        "format": findingsfile.VERSION,
        "source": str(source),
        "by": samples.by,
        "n_points": samples.n_rows,
        "is_partial": samples.is_partial,
        "keyless": samples.keyless,
        "samples": records,
    }
    container.write(path, header, arrays, findingsfile.VERSION)


def plain_keys(samples: Samples) -> list[Any]:
    """The keys as JSON can hold them. Two that would then be equal get their positions too."""
    keys = [_plain(sample.key) for sample in samples.every]
    return keys if len(set(keys)) == len(keys) else [(key, k) for k, key in enumerate(keys)]


def _plain(key: Hashable) -> Any:
    if isinstance(key, tuple):
        return tuple(map(_plain, key))
    if isinstance(key, np.integer | np.floating | np.bool_):
        key = key.item()
    is_plain = isinstance(key, str | int | None) or (isinstance(key, float) and np.isfinite(key))
    return key if is_plain else str(key)


def _key(value: Any) -> Hashable:
    require(not isinstance(value, dict), "keys")
    return tuple(map(_key, value)) if isinstance(value, list) else value


def samples_of(header: dict[str, Any], arrays: dict[str, np.ndarray]) -> Samples:
    """The study in a file's contents, with every length and index checked.

    Raises:
        Damaged: They do not agree with each other.
    """
    folders: dict[str, dict[str, np.ndarray]] = {}
    for name, array in arrays.items():
        folder, _, rest = name.partition("/")
        folders.setdefault(folder, {})[rest] = array
    records, n_rows = field(header, "samples", list), field(header, "n_points", int)
    require(0 < n_rows <= MAX_INDEX, "rows")
    lists = Arrays(folders.get("rows", {}))
    split = lists.split("length", len(records))
    entries = lists.integers("entry", split[-1], 0, n_rows - 1, np.int64)
    require(len(np.unique(entries)) == len(entries), "rows")
    every = []
    for place, (record, rows) in enumerate(zip(records, parts(entries, split))):
        answer = None
        if (findings := field(record, "findings", dict, type(None))) is not None:
            answer = findingsfile.answer_of(findings, Arrays(folders.get(str(place), {})))
            require(len(answer.labels) == len(rows), "rows")
        key = _key(field(record, "key", str, int, float, bool, list, type(None)))
        every.append(Sample(key, rows, answer, field(record, "failure", str)))
    samples = Samples(
        tuple(every),
        n_rows,
        field(header, "by", str),
        field(header, "is_partial", bool),
        field(header, "keyless", int),
    )
    require(len({len(answer.readings) for answer in samples.answers}) == 1, "degrees")
    require(len({sample.key for sample in every}) == len(every), "keys")
    return samples
