"""What names the rows of a table: one column, or several that do so together."""

import re
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from functools import cache
from typing import Any

import numpy as np

from .dataset import Dataset

Levels = Mapping[str, tuple[str, ...]]  # the columns that name the rows, under their own names

_MOST_LEVELS = 6
_NO_FRACTION = re.compile(r"(?<=:\d\d)\.0+(?!\d)")
_MIDNIGHT = " 00:00:00"


def as_text(values: np.ndarray) -> tuple[str, ...]:
    """Each value in a spelling that gives it back. A missing one is empty."""
    kind = values.dtype.kind
    if kind == "M":
        times = np.datetime_as_string(values).tolist()
        return short_times(["" if time == "NaT" else time.replace("T", " ") for time in times])
    is_widened = kind == "m" or (kind == "f" and values.dtype.itemsize < 8)  # by `tolist`
    return tuple(map(_spelled, values if is_widened else values.tolist()))


def _spelled(value: Any) -> str:
    if isinstance(value, bytes):
        return value.decode(errors="backslashreplace")
    if isinstance(value, float | np.floating):
        return "" if value != value else str(value).removesuffix(".0")
    return "" if value is None else str(value)


def short_times(times: Sequence[str]) -> tuple[str, ...]:
    """Without fractions of a second if all are zero, and without the time if all are dates."""
    short = [_NO_FRACTION.sub("", time) for time in times]
    if any("." in time for time in short):
        return tuple(times)
    if all(time.endswith(_MIDNIGHT) for time in short if time):
        return tuple(time.removesuffix(_MIDNIGHT) for time in short)
    return tuple(short)


def levels_of(names: Sequence[str], columns: Sequence[tuple[str, ...]]) -> Levels:
    """A level with no name, or with that of another, is called as pandas would call it."""
    levels: dict[str, tuple[str, ...]] = {}
    for position, (name, column) in enumerate(zip(names, columns)):
        name = name if name and name not in levels else f"level_{position}"
        levels[name + "_" * (name in levels)] = column
    return levels


def joined(levels: Levels) -> tuple[str, ...]:
    """One name a row."""
    return tuple(map("/".join, zip(*levels.values())))


def with_levels(dataset: Dataset, levels: Levels) -> Dataset:
    """Unless its rows go by other names, as after transposing."""
    if len(levels) > 1 and dataset.row_names == joined(levels):
        return replace(dataset, row_levels=dict(levels))
    return dataset


def telling_apart(
    alone: Sequence[int],
    together: Sequence[int],
    head: Callable[[int], Sequence[str]],
    whole: Callable[[int], tuple[str, ...]],
) -> dict[int, tuple[str, ...]]:
    """The first of `alone` that tells all rows apart, or else as few of `together` as do.

    `head` spells the first cells of a column, which rule out most, and `whole` spells all.
    """
    spelled = cache(whole)

    def suffice(columns: Sequence[int]) -> bool:
        return bool(columns) and all(
            len(set(zip(*map(spell, columns)))) == len(spell(columns[0]))
            for spell in (head, spelled)
        )

    for column in alone:
        if suffice([column]):
            return {column: spelled(column)}
    together = together[:_MOST_LEVELS]
    prefixes = (list(together[:count]) for count in range(1, len(together) + 1))
    chosen = next(filter(suffice, prefixes), [])
    for column in chosen[::-1]:
        if suffice(fewer := [other for other in chosen if other != column]):
            chosen = fewer
    return {column: spelled(column) for column in chosen}
