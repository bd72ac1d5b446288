"""Parquet tables, through PyArrow. A column of lists, such as embeddings, is an array."""

from typing import Any

import numpy as np

from ...errors import InputError
from ...wording import listed, quoted
from ..arrays import (
    Fields,
    as_text,
    choose,
    if_damaged,
    library,
    read_array,
    read_fields,
    row_names_in,
)
from ..dataset import Contents
from ..notices import note
from ..request import Request
from ..source import Source, check_count, check_size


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
        index = _index_columns(table)
        row_names = as_text(table[index[0]].to_numpy()) if len(index) == 1 else ()
        if index and not request.columns:
            note(f"Left out {listed(list(map(quoted, index)))} as the row index.")
            table = table.drop_columns(index)
        fields = _fields(table, arrow)
        columns = zip(table.column_names, table.columns)
        lists = {name: column for name, column in columns if _is_list(column.type, arrow.types)}
        if lists and (request.key is not None or not _has_coordinates(fields, request)):
            key = choose({name: _shape(column) for name, column in lists.items()}, request.key)
            row_names = row_names or row_names_in(fields)
            dataset = read_array(_matrix(lists[key], key), request, (), row_names)
            return Contents(f"Parquet, column {quoted(key)}", dataset)
    if request.key is not None:
        raise InputError("--key is for a column of lists, and it has none. Use --columns.")
    if lists:
        note(f"To read the lists in {listed(list(map(quoted, lists)))} as points, pass --key.")
    return Contents("Parquet", read_fields(fields, request, row_names))


def _check_size(metadata: Any) -> None:
    groups = [metadata.row_group(k) for k in range(metadata.num_row_groups)]
    check_size(sum(group.total_byte_size for group in groups), "the unpacked table")
    check_count(sum(g.column(k).num_values for g in groups for k in range(g.num_columns)))


def _index_columns(table: Any) -> list[str]:
    """Those in which pandas keeps the index of a data frame."""
    declared = (table.schema.pandas_metadata or {}).get("index_columns", [])
    return [name for name in declared if name in table.column_names]


def _is_number(kind: Any, types: Any) -> bool:
    return bool(types.is_integer(kind) or types.is_floating(kind) or types.is_decimal(kind))


def _is_list(kind: Any, types: Any) -> bool:
    nested = types.is_list(kind) or types.is_large_list(kind) or types.is_fixed_size_list(kind)
    return nested and _is_number(kind.value_type, types)


def _fields(table: Any, arrow: Any) -> Fields:
    """Categories are text whatever their type, and so are flags beside numbers."""
    described, types = (table.schema.pandas_metadata or {}).get("columns", []), arrow.types
    categories = {each["name"] for each in described if each["pandas_type"] == "categorical"}
    has_numbers = any(_is_number(kind, types) for kind in table.schema.types)
    fields = []
    for name, column in zip(table.column_names, table.columns):
        kind = column.type
        if types.is_nested(kind):
            values = np.full(len(column), None)
        elif types.is_dictionary(kind):
            values = column.cast(kind.value_type).to_numpy().astype(object)
        elif types.is_decimal(kind) or (types.is_boolean(kind) and not has_numbers):
            values = column.cast(arrow.float64()).to_numpy()
        elif _is_number(kind, types) and name not in categories:
            values = column.to_numpy()
        else:
            values = column.to_numpy().astype(object)
        fields.append((name, values))
    return fields


def _has_coordinates(fields: Fields, request: Request) -> bool:
    return bool(request.columns) or any(column.dtype.kind == "f" for _, column in fields)


def _shape(column: Any) -> tuple[int, int]:
    return len(column), len(column[0].as_py() or ()) if len(column) else 0


def _matrix(column: Any, name: str) -> np.ndarray:
    lists, (height, width) = column.combine_chunks(), _shape(column)
    lengths = library("pyarrow.compute", "parquet").list_value_length(lists)
    if (odd := lengths.to_numpy(zero_copy_only=False) != width).any():
        raise InputError(
            f"the list in row {odd.argmax() + 1} of {quoted(name)} does not have {width} numbers, "
            "as the first does. Correct it or remove the row."
        )
    return lists.flatten().to_numpy(zero_copy_only=False).astype(np.float64).reshape(height, width)
