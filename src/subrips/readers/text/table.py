"""Tables: which columns are data, and whether each of their cells is a number."""

import math
import re
from collections import defaultdict
from collections.abc import Collection, Iterable, Sequence
from dataclasses import replace
from itertools import islice

import numpy as np

from ...errors import InputError
from ...metric import suspects
from ...wording import counted, listed
from ..axes import coordinates, note_samples
from ..columns import label, select
from ..dataset import Dataset, Floats
from ..identifiers import joined, with_levels
from ..kept import kept_columns, with_kept
from ..notices import note
from ..pairs import are_pairs
from ..points import Block, for_metric, identifiers, points
from ..request import Request
from ..shapes import has_zero_diagonal, interpret
from ..source import check_count
from .blanks import with_blank_rows
from .bulk import BulkRows
from .complaints import not_a_number, stray_line
from .delimited import Sheet
from .header import Outline, find_outline
from .naming import kept_cells, row_levels, spelled
from .numbered import ENOUGH_ROWS, are_row_numbers, counts_rows, first_point_notice
from .rows import HEAD, Row, is_disguised_number, is_missing

Words = dict[int, list[Row]]  # by column, the rows with no number in it

_INDEX_NAME = re.compile(
    r"|unnamed: ?\d+(\.\d+)?|\.\.\.1|level_0|index|idx|id|#|no\.?|nr\.?|row[ ._]?(names?|id)?", re.I
)
_TOTAL = re.compile(r"(grand )?(totals?|sum|mean|average):?", re.IGNORECASE)
_TEXT_SHARE = 0.8  # of words among a column's filled cells; a few names may look like numbers


def read_table(sheet: Sheet, request: Request) -> Dataset:
    outline = find_outline(sheet, request.shape, request.allows_gaps)
    if not request.declared:
        outline = _without_total(outline, sheet.bulk)
    _check_widths(outline, sheet.spaced)
    values, lines = _numbers(outline, sheet.bulk)
    words: Words = defaultdict(list)
    for row in outline.body:
        for column in (*row.words, *range(row.width, outline.width)):
            words[column].append(row)

    commented = list(sheet.commented_names) if len(sheet.commented_names) == outline.width else []
    request = for_metric(request, outline.names or commented)
    names = outline.names or (commented if _wants_names(commented, request) else [])
    places = kept_columns(request.keep, names, outline.width)
    kept = {name: kept_cells(spelled(sheet, lines, k), values[:, k]) for name, k in places.items()}
    if request.columns is None:
        numeric = _data_columns(outline, words, places.values())
        chosen = _without_indices(outline, values, numeric, request)
        chosen = coordinates(chosen, names, lambda column: values[:, column], request)
        if not request.keep:
            note_samples(sorted({*numeric} - {*chosen}), names, lambda column: values[:, column])
    else:
        chosen = select(request.columns, names, outline.width)
    _check_cells(chosen, words, names, request)

    is_open = request.columns is None and request.shape != "point-cloud"
    if is_open and not sheet.bulk and (order := _labelled_order(outline, chosen)):
        chosen, request = order, replace(request, shape=request.shape or "distance")
    if chosen != list(range(outline.width)):
        values = values.take(chosen, axis=1)
    spare = sorted(set(range(outline.width)) - set(chosen))
    spare = [c for c in spare if request.columns is None or names or words[c]]
    levels = row_levels(sheet, outline, lines, spare, min(chosen))
    block = Block(values, chosen, names, lines, joined(levels))
    dataset = interpret(block, request)
    blank, is_points = _blank_rows(sheet.blank, outline), dataset.metric == "euclidean"
    if blank and request.allows_gaps and is_points and not request.transpose:
        block, levels, kept = with_blank_rows(block, levels, kept, blank)
        dataset = points(block, request)
    else:
        _note_blank_rows(blank, outline)
    guessed = is_points and request.shape != "point-cloud" and not names
    if guessed and (doubt := first_point_notice(outline.body, len(lines))):
        note(doubt)
    return with_kept(with_levels(dataset, levels), kept)


def _wants_names(commented: Sequence[str], request: Request) -> bool:
    """Whether to take a comment for the header: it names axes, or columns are asked for by name."""
    asked = (*(request.columns or ()), *request.keep)
    by_name = any(isinstance(item, str) and not item[:1].isdigit() for item in asked)
    return by_name or (not request.columns and bool(suspects.axis_columns(commented)))


def _check_cells(chosen: list[int], words: Words, names: Sequence[str], request: Request) -> None:
    faults = []
    for column in chosen:
        rows: Iterable[Row] = words[column]
        if request.allows_gaps:
            rows = (row for row in rows if not is_missing(row.words.get(column, "")))
        faults += [(row, column) for row in islice(rows, 1)]
    if faults:
        row, column = min(faults, key=lambda cell: cell[0].line)
        raise not_a_number(row, column, label(column, names))


def _blank_rows(blank: Sequence[int], outline: Outline) -> list[int]:
    """The lines of empty cells that are rows. Several at the end are a spreadsheet's padding."""
    last = outline.body[-1].line
    after = [line for line in blank if line > last]
    return [line for line in blank if outline.start <= line < last] + after * (after == [last + 1])


def _note_blank_rows(blank: Sequence[int], outline: Outline) -> None:
    last = outline.body[-1].line
    if within := [str(line) for line in blank if line < last]:
        note(
            f"Skipped {counted(len(within), 'row')} of empty cells, so the later rows move up: "
            f"line {listed(within)}."
        )
    if last + 1 in blank:
        note(f"Skipped the last row, whose cells are empty: line {last + 1}.")


def _numbers(outline: Outline, bulk: Sequence[BulkRows]) -> tuple[Floats, np.ndarray]:
    """The cells of all rows, with NaN where there is no number, and the lines that they are on."""
    own = [row.line for row in outline.body]
    lines = np.sort(np.concatenate([own, *(run.lines for run in bulk)]))
    check_count(len(lines) * outline.width)
    values = np.full((len(lines), outline.width), np.nan)
    for position, row in zip(np.searchsorted(lines, own).tolist(), outline.body):
        values[position, : row.width] = row.values[: outline.width]
    for run in bulk:
        first = int(np.searchsorted(lines, run.lines[0]))
        values[first : first + len(run.lines), run.columns] = run.values
    return values, lines


def _without_total(outline: Outline, bulk: Sequence[BulkRows]) -> Outline:
    """Leave out a last row that says it is the sum or mean of the others, and is."""
    *others, last = outline.body
    if len(others) < 2 or not any(map(_TOTAL.fullmatch, last.words.values())):
        return outline
    above = _numbers(outline._replace(body=others), bulk)[0]
    for column in filter(last.has_number, range(outline.width)):
        total = np.nansum(above[:, column])
        if not np.isclose(last.values[column], [total, total / len(above)], 1e-2, 1e-2).any():
            return outline
    note(f"Left out line {last.line}, which sums up the rows above it.")
    return outline._replace(body=others)


def _check_widths(outline: Outline, spaced: bool) -> None:
    """A row with a cell too few or too many may have its other cells in the wrong columns."""
    needed = max(outline.numeric, default=0) + 1
    noted = False
    for row in outline.body:
        extra = range(outline.width, row.width)
        if row.extent < needed and len(row.words) == row.width:
            raise stray_line(row)
        if row.extent < needed or any(map(row.has_number, extra)):
            cure = "Put quotes around text that holds a " + ("space" if spaced else "separator")
            cure = "Fill in what is missing" if row.extent < needed else cure
            raise InputError(
                f"line {row.line}, column {min(row.width, outline.width) + 1}: the line has "
                f"{counted(row.width, 'cell')} where the others have {outline.width}. {cure}, or "
                "remove the line. For a triangle of distances with line breaks anywhere, pass "
                "--format lower-distance or upper-distance."
            )
        if extra and not noted:
            noted = True
            note(f"Left out the text after column {outline.width}, as on line {row.line}.")


def _data_columns(outline: Outline, words: Words, kept: Collection[int]) -> list[int]:
    """The columns that are neither empty, text nor kept. Quantities such as 12% are no text."""
    chosen: list[int] = []
    text, empty = [], []
    for column in (column for column in range(outline.width) if column not in kept):
        filled = [row for row in words[column] if not is_missing(row.words.get(column, ""))]
        numbers = (
            sum(not math.isnan(row.values[column]) for row in outline.body if column < row.width)
            if filled
            else 0
        )
        if not filled and len(words[column]) == len(outline.body):
            named = outline.names and outline.names[column]
            if named or chosen or any(row.words.get(column) for row in words[column]):
                empty.append(label(column, outline.names))
        elif filled and len(filled) >= _TEXT_SHARE * (len(filled) + numbers):
            sample = filled[:HEAD]
            disguised = [row for row in sample if is_disguised_number(row.words[column])]
            if 2 * len(disguised) > len(sample):
                chosen.append(column)
            else:
                text.append(label(column, outline.names))
        else:
            chosen.append(column)
    if not chosen and kept:
        raise InputError("no column is left as a coordinate. Choose some with --columns.")
    if not chosen:
        raise InputError("no column holds numbers. Give a table of points or a distance matrix.")
    if text:
        note(f"Left out as text: {listed(text)}.")
    if empty:
        note(f"Left out as empty: {listed(empty)}.")
    return chosen


def _without_indices(
    outline: Outline, values: Floats, chosen: list[int], request: Request
) -> list[int]:
    """The chosen columns, less those that number or name the rows."""
    names = outline.names
    while len(chosen) > 1 and not request.declared:
        used = [names[column] for column in chosen] if names else []
        if len(chosen) == 3 and are_pairs(values[:, chosen], used, request):
            return chosen
        if not _is_index(outline, values, chosen, request):
            break
        index, chosen = label(chosen[0], names), chosen[1:]
        note(f"Left out {index} as the row index. To keep it, list it in --columns.")
        if not names:
            break
    left_out = identifiers(chosen, names, lambda column: values[:, column])
    return [column for column in chosen if column not in left_out]


def _is_index(outline: Outline, values: Floats, chosen: list[int], request: Request) -> bool:
    """Whether the first of the chosen columns numbers the rows."""
    column = chosen[0]
    numbers = values[:, column].tolist()
    if outline.names and _INDEX_NAME.fullmatch(outline.names[column]):
        # Joined data frames repeat their index, as do its levels, and pandas gives them no name.
        unnamed = all(
            not name or name.startswith("Unnamed") for name in outline.names[: column + 1]
        )
        if unnamed or are_row_numbers(numbers):
            return True
    if len(numbers) < ENOUGH_ROWS or not counts_rows(numbers):
        return False
    if outline.names and suspects.names_rows(outline.names[column]):
        return True
    if len(chosen) == len(values) and has_zero_diagonal(values[:HEAD, chosen[:HEAD]]):
        return False  # the first column of the distances along a path
    if len(chosen) == len(values) + 1 and has_zero_diagonal(values[:HEAD, chosen[1 : HEAD + 1]]):
        return True
    others = values[:HEAD, chosen[1:]]
    is_bare = not outline.names and column == 0 and request.shape != "point-cloud"
    if is_bare and len(chosen) > 2 and (others != np.round(others)).any():
        return True
    note(
        f"The numbers in {label(column, outline.names)} count the rows, and are used as a "
        "coordinate. If they are an index, choose the other columns with --columns."
    )
    return False


def _labelled_order(outline: Outline, chosen: list[int]) -> list[int]:
    """If rows and columns have the same labels, the columns in the order of the rows."""
    if not outline.names or not len(chosen) == len(outline.body) > 1:
        return []
    by_name = {outline.names[column]: column for column in chosen}
    for column in outline.body[0].words:
        labels = [row.words.get(column, "") for row in outline.body]
        if sorted(labels) == sorted(by_name):
            return [by_name[each] for each in labels]
    return []
