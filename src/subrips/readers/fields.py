"""Tables whose columns each have a type of their own, as binary formats keep them."""

from collections.abc import Collection, Sequence
from dataclasses import replace

import numpy as np

from ..errors import InputError
from ..metric import suspects
from ..wording import listed, quoted
from .axes import coordinates, note_left_out, note_samples
from .columns import label, select
from .dataset import Dataset
from .identifiers import Levels, as_text, joined, levels_of, telling_apart, with_levels
from .kept import as_kept, kept_columns, with_kept
from .notices import note
from .pairs import are_pairs
from .points import Block, for_metric, identifiers
from .request import Request
from .shapes import interpret
from .source import check_count

REAL = "biuf"

Fields = Sequence[tuple[str, np.ndarray]]  # a column of vectors has two axes

_HEAD = 100


def read_fields(
    fields: Fields, request: Request, levels: Levels | None = None, unused: Collection[int] = ()
) -> Dataset:
    """`levels` name the rows. The `unused` columns are coordinates only if they are asked for."""
    names, columns = [name for name, _ in fields], [column for _, column in fields]
    if not fields or columns[0].ndim < 1 or not len(columns[0]):
        raise InputError("its table is empty. Check that this is the right file.")
    kept = kept_columns(request.keep, names, len(names))
    if request.vector is None:
        request = for_metric(request, names)
    if request.vector is not None:
        chosen = [request.vector]
    elif request.columns:
        chosen = select(request.columns, names, len(names))
        if text := [column for column in chosen if not _has_numbers(columns[column])]:
            raise _no_numbers(text[0], names)
    else:
        free = [k for k in range(len(names)) if k not in unused and k not in kept.values()]
        chosen = _by_default(fields, free, request)
    levels = levels or _levels(fields, chosen)
    block = _block(fields, chosen)._replace(row_names=joined(levels))
    if request.vector is not None and request.columns:  # which then count within the vector
        entries = select(request.columns, (), len(block.columns))
        block = block._replace(values=block.values[:, entries], columns=entries)
    dataset = with_levels(interpret(block, request), levels)
    if not block.names:
        dataset = replace(
            dataset, description=f"{dataset.description} of {quoted(names[chosen[0]])}"
        )
    return with_kept(dataset, {name: as_kept(columns[column]) for name, column in kept.items()})


def read_positions(
    fields: Fields, axes: Sequence[int], request: Request, levels: Levels | None = None
) -> Dataset:
    """A scan or a simulation, whose format says which columns are the positions."""
    names = [name for name, _ in fields]
    if not request.columns and axes:
        used = {*axes, *kept_columns(request.keep, names, len(names)).values()}
        others = [column for column in range(len(names)) if column not in used]
        note_left_out(others, names, "only the positions are read")
        request = replace(request, columns=tuple(column + 1 for column in axes))
    return read_fields(fields, request.declaring("point-cloud"), levels)


def _has_numbers(column: np.ndarray) -> bool:
    return column.dtype.kind in REAL and column.ndim <= 2 and column.size > 0


def _no_numbers(column: int, names: Sequence[str]) -> InputError:
    return InputError(f"{label(column, names)} holds no numbers. Choose others with --columns.")


def _by_default(fields: Fields, free: list[int], request: Request) -> list[int]:
    names, columns = [name for name, _ in fields], [column for _, column in fields]
    if not free:
        raise InputError("no column is left as a coordinate. Choose some with --columns.")
    chosen = [k for k in free if _has_numbers(columns[k]) and columns[k].ndim == 1]
    vectors = [k for k in free if _has_numbers(columns[k]) and columns[k].ndim == 2]
    if not chosen and not vectors:
        raise _no_numbers(free[0], names)
    if text := [label(k, names) for k in free if not _has_numbers(columns[k])]:
        note(f"Left out as text: {listed(text)}.")
    if embedding := _embedding(fields, chosen, vectors):
        others = sorted({*chosen, *vectors} - {*embedding})
        note_left_out(others, names, f"the vectors in {label(embedding[0], names)} are the points")
        return embedding
    if vectors:
        shown = listed([label(column, names) for column in vectors])
        note(f"Left out the vectors in {shown}. To read one as the points, name it in --columns.")
    if len(chosen) == 3:
        triple = _block(fields, chosen)
        if are_pairs(triple.values, triple.used_names, request):
            return chosen
    left_out = identifiers(chosen, names, columns.__getitem__)
    rest = [column for column in chosen if column not in left_out]
    axes = coordinates(rest, names, columns.__getitem__, request)
    if not request.keep:
        note_samples([k for k in chosen if k not in axes], names, columns.__getitem__)
    return axes


def _embedding(fields: Fields, scalars: list[int], vectors: list[int]) -> list[int]:
    """The column of vectors that outnumbers the table's measures, unless it names its axes."""
    measures = sum(fields[column][1].dtype.kind == "f" for column in scalars)
    wide = [column for column in vectors if fields[column][1].shape[1] > measures]
    if suspects.axis_columns([fields[column][0] for column in scalars]):
        return []
    wide = [column for column in wide if fields[column][1].dtype.kind == "f"] or (
        [] if measures else wide
    )
    if len(wide) > 1:
        known = [f"{fields[k][0]!r} ({fields[k][1].shape[1]:,} numbers a row)" for k in wide]
        raise InputError(
            f"it holds several columns of vectors. Choose one with --columns: {listed(known, 30)}."
        )
    return wide


def _block(fields: Fields, chosen: list[int]) -> Block:
    names, parts = [name for name, _ in fields], [fields[column][1] for column in chosen]
    check_count(sum(part.size for part in parts))
    with np.errstate(over="ignore", invalid="ignore"):
        values = np.concatenate([p.reshape(len(p), -1) for p in parts], axis=1, dtype=np.float64)
    if all(part.ndim == 1 for part in parts):
        return Block(values, chosen, names)
    if len(parts) == 1:  # it may be a matrix of distances, whose columns have no names
        return Block(values, range(values.shape[1]))
    spread = [
        names[column] if part.ndim == 1 else f"{names[column]}[{entry}]"
        for column, part in zip(chosen, parts)
        for entry in range(part[0].size)
    ]
    return Block(values, range(len(spread)), spread)


def _levels(fields: Fields, chosen: Collection[int]) -> Levels:
    """Identifiers come before other text, and whole numbers serve if they lead the table."""
    taken = set(chosen)
    spare = [k for k, (_, column) in enumerate(fields) if k not in taken and column.ndim == 1]
    named = [k for k in spare if suspects.names_rows(fields[k][0])]
    text = [k for k in spare if fields[k][1].dtype.kind in "OSUTM"]
    leading = [k for k in spare if k < min(chosen) and fields[k][1].dtype.kind in "iu"]
    found = telling_apart(
        named + text,
        sorted({*named, *text, *leading}),
        lambda column: as_text(fields[column][1][:_HEAD]),
        lambda column: as_text(fields[column][1]),
    )
    return levels_of([fields[column][0] for column in found], list(found.values()))
