"""Parquet tables, through PyArrow. A column of lists or tensors has a vector for each row."""

from dataclasses import replace
from importlib.util import find_spec
from typing import Any

import numpy as np

from ...errors import InputError
from ...wording import listed, quoted
from ..arrays import choose, if_damaged, library
from ..dataset import Contents
from ..fields import read_fields
from ..identifiers import Levels, as_text, levels_of, short_times
from ..notices import note
from ..request import Request
from ..source import Source, check_count, check_size

_PANDAS_TYPES = ("pandas.period", "pandas.interval")  # which Arrow stores as bare numbers


def matches(source: Source, request: Request) -> bool:
    return (
        source.head[:4] == b"PAR1" and source.head[4:5] < b" " and source.head[4:5] not in b"\t\r\n"
    )


def read(source: Source, request: Request) -> Contents:
    arrow, parquet = library("pyarrow", "parquet"), library("pyarrow.parquet", "parquet")
    with if_damaged("Parquet file"):
        file = parquet.ParquetFile(source.rewound())
        _check_size(file.metadata)
        table = file.read(use_threads=False)
        names, described = table.column_names, table.schema.pandas_metadata or {}
        index = [names.index(name) for name in described.get("index_columns", []) if name in names]
        values, ragged = _columns(table, index, arrow)
        levels = _levels(table, index, described, arrow)
    fields = list(zip(names, values))
    if request.key is not None:
        shapes = {name: column.shape for name, column in fields if column.ndim == 2}
        if not (shapes or ragged):
            raise InputError("--key is for a column of lists, and it has none. Use --columns.")
        key = choose(shapes | dict.fromkeys(ragged, (len(table),)), request.key)
        if key in ragged:
            raise InputError(ragged[key])
        request = replace(request, vector=names.index(key))
    elif not request.columns:
        if ragged and not any(column.dtype.kind == "f" for column in values):
            raise InputError(next(iter(ragged.values())))
        for reason in ragged.values():
            note(f"A column of lists is left out, since {reason}")
        if index:
            note(
                f"Left out {listed([quoted(names[column]) for column in index])} as the row index."
            )
    unused = [*index, *map(names.index, ragged)]
    return Contents("Parquet", read_fields(fields, request, levels, unused))


def _check_size(metadata: Any) -> None:
    groups = [metadata.row_group(k) for k in range(metadata.num_row_groups)]
    check_size(sum(group.total_byte_size for group in groups), "the unpacked table")
    check_count(sum(g.column(k).num_values for g in groups for k in range(g.num_columns)))


def _columns(table: Any, index: list[int], arrow: Any) -> tuple[list[np.ndarray], dict[str, str]]:
    """Each column as an array, and the fault of each whose lists differ in length.

    Categories are objects whatever their type, and so are flags beside numbers.
    """
    described, types = (table.schema.pandas_metadata or {}).get("columns", []), arrow.types
    categories = {each["name"] for each in described if each["pandas_type"] == "categorical"}
    kinds = [kind for place, kind in enumerate(table.schema.types) if place not in index]
    has_numbers = any(_is_number(kind, types) or _is_vector(kind, types) for kind in kinds)
    columns, ragged = [], {}
    for place, (name, column) in enumerate(zip(table.column_names, table.columns)):
        kind, values = column.type, np.full(len(column), None)
        if _pandas_type(table, place):
            values[:] = _text(table, place, arrow)
        elif _is_vector(kind, types):
            try:
                values = _vectors(column, name, types)
            except InputError as error:
                ragged[name] = str(error)
        elif types.is_decimal(kind) or (types.is_boolean(kind) and not has_numbers):
            values = column.cast(arrow.float64(), safe=False).to_numpy()
        elif _is_number(kind, types) and name not in categories:
            values = column.to_numpy()
        elif types.is_temporal(getattr(kind, "value_type", kind)) and not types.is_nested(kind):
            values[:] = _text(table, place, arrow)
        elif not types.is_nested(getattr(kind, "storage_type", kind)):
            values[:] = column.to_pylist()
        columns.append(values)
    return columns, ragged


def _is_number(kind: Any, types: Any) -> bool:
    return bool(types.is_integer(kind) or types.is_floating(kind) or types.is_decimal(kind))


def _is_list(kind: Any, types: Any) -> bool:
    return bool(types.is_list(kind) or types.is_large_list(kind) or types.is_fixed_size_list(kind))


def _is_vector(kind: Any, types: Any) -> bool:
    """Lists of numbers, to any depth. A tensor is stored as one."""
    kind = getattr(kind, "storage_type", kind)
    return _is_list(kind, types) and (
        _is_number(kind.value_type, types) or _is_vector(kind.value_type, types)
    )


def _vectors(column: Any, name: str, types: Any) -> np.ndarray:
    """One flat row for each list, which is all NaN where the list is missing."""
    lists = column.combine_chunks()
    lists = getattr(lists, "storage", lists)
    present = np.flatnonzero(lists.is_valid().to_numpy(zero_copy_only=False))
    lists = lists.drop_null()
    while _is_list(lists.type, types) and len(lists):
        lengths = library("pyarrow.compute", "parquet").list_value_length(lists)
        lengths = lengths.fill_null(-1).to_numpy()
        if (odd := lengths != lengths[0]).any():
            row = present[odd.argmax() * len(present) // len(lengths)]
            raise InputError(
                f"the list in row {row + 1} of {quoted(name)} does not have {lengths[0]} entries, "
                "as the first does. Correct it or remove the row."
            )
        lists = lists.flatten()
    if not len(lists):
        return np.full(len(column), None)
    flat = lists.to_numpy(zero_copy_only=False)
    rows = (flat if flat.dtype.kind in "iuf" else flat.astype(float)).reshape(len(present), -1)
    if len(present) == len(column):
        return rows
    check_count(len(column) * rows.shape[1])
    values = np.full((len(column), rows.shape[1]), np.nan)
    values[present] = rows
    return values


def _levels(table: Any, index: list[int], described: Any, arrow: Any) -> Levels:
    """The index of a data frame. Of a range, pandas saves only the ends and the step."""
    for entry in described.get("index_columns", []):
        if isinstance(entry, dict) and entry.get("kind") == "range":
            numbers = range(entry["start"], entry["stop"], entry["step"])
            if len(numbers) == len(table) and (entry["name"] or numbers != range(len(table))):
                return {"name": tuple(map(str, numbers))}
    names = [table.column_names[place] for place in index]
    names = ["" if name.startswith("__index_level_") else name for name in names]
    return levels_of(names, [_text(table, place, arrow) for place in index])


def _pandas_type(table: Any, place: int) -> bool:
    """Arrow knows these types by name only once pandas has been imported."""
    field = table.field(place)
    stored = (field.metadata or {}).get(b"ARROW:extension:name", b"").decode()
    return getattr(field.type, "extension_name", stored) in _PANDAS_TYPES


def _text(table: Any, place: int, arrow: Any) -> tuple[str, ...]:
    """With no detour through floats or through Python's times, which have no nanoseconds."""
    column, types = table.column(place), arrow.types
    if _pandas_type(table, place) and find_spec("pandas"):
        frame = table.select([place]).to_pandas()
        return tuple(map(str, frame.iloc[:, 0] if frame.shape[1] else frame.index))
    if types.is_dictionary(column.type):
        column = column.cast(column.type.value_type)
    if types.is_duration(column.type) or types.is_floating(column.type):
        return as_text(column.to_numpy())
    if types.is_temporal(column.type):
        return short_times(column.cast(arrow.string()).fill_null("").to_pylist())
    return as_text(np.fromiter(column.to_pylist(), object, len(column)))
