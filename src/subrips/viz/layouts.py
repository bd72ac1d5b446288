"""The user's own coordinates to draw an answer on, such as a UMAP."""

from dataclasses import replace
from typing import Any

import numpy as np

from ..errors import InputError
from ..findings.record import Answer
from ..metric.layout import Layout
from ..metric.prepare import MAX_MAGNITUDE
from ..readers.dataset import unpack
from ..wording import counted

GIVEN = "given"  # The `method` of such a layout.


def with_layout(answer: Answer, layout: Any) -> Answer:
    """The answer on these coordinates, or as it is with None. A row with a NaN is not drawn.

    Raises:
        InputError: They are not one to three numbers for each row.
    """
    if layout is None:
        return answer
    return replace(answer, layout=layout_from(layout, len(answer.labels)))


def layout_from(layout: Any, n_rows: int) -> Layout:
    """The user's coordinates for so many rows, checked."""
    values, _, names = unpack(layout, "euclidean")
    points = _numbers(values)
    if points.ndim != 2 or len(points) != n_rows:
        raise InputError(
            f"layout has the shape {points.shape}, but the data has "
            f"{counted(n_rows, 'row')}. Give coordinates for each row of the data, in "
            "the same order, with NaN for a row that has none."
        )
    if not 1 <= points.shape[1] <= 3:
        raise InputError(
            f"layout has {counted(points.shape[1], 'column')}, and one to three can be drawn. "
            "Choose them, as with layout[:, :2]."
        )
    if (is_bad := np.abs(points) > MAX_MAGNITUDE).any():
        row, column = np.argwhere(is_bad)[0]
        raise InputError(
            f"Row {row} of layout has the value {points[row, column]:g}, which cannot be drawn. "
            "Write NaN to leave the row out."
        )
    if np.isnan(points).any(axis=1).all():
        raise InputError("Every row of layout has a NaN, so there is nothing to draw. Mend it.")
    names = names or tuple(name for name in getattr(values, "columns", ()) if isinstance(name, str))
    if len(names) != points.shape[1]:
        names = tuple(f"layout {k + 1}" for k in range(points.shape[1]))
    return Layout(points, names, GIVEN)


def _numbers(values: Any) -> np.ndarray:
    try:
        if isinstance(values, str | bytes) or np.iscomplexobj(values):
            raise ValueError("it is " + ("complex" if np.iscomplexobj(values) else repr(values)))
        if hasattr(values, "iloc"):
            values = values.to_numpy(np.float64, na_value=np.nan)
        values = values.toarray() if hasattr(values, "toarray") else values
        points = np.ma.filled(np.ma.asarray(values, np.float64), np.nan)
    except (ValueError, TypeError, OverflowError) as error:
        raise InputError(
            f"layout is not a table of real numbers ({error}). Give the coordinates themselves, "
            "such as adata.obsm['X_umap']."
        ) from None
    return np.asarray(points[:, None] if points.ndim == 1 else points)
