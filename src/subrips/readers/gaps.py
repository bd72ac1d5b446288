"""Rows with a missing coordinate, where the caller has allowed them."""

import numpy as np

from ..errors import InputError
from ..wording import counted, listed, quoted
from .dataset import Dataset
from .notices import note


def report_gaps(dataset: Dataset) -> None:
    """Say how many rows have one and in which columns, and refuse data with no whole row."""
    data = dataset.data
    if isinstance(data, np.ndarray):
        rows, columns = np.nonzero(np.isnan(data))
    else:
        entries = data.tocoo()
        rows, columns = entries.row[np.isnan(entries.data)], entries.col[np.isnan(entries.data)]
    if not len(rows):
        return
    counts = np.bincount(columns)
    worst = np.argsort(-counts, kind="stable")[: np.count_nonzero(counts)].tolist()
    names = dataset.columns or [""] * data.shape[1]
    shown = [quoted(names[k]) if names[k] else f"coordinate {k + 1}" for k in worst]
    where = listed([f"{counts[k]:,} in {name}" for k, name in zip(worst, shown)], 4)
    if (count := len(np.unique(rows))) == data.shape[0]:
        raise InputError(
            f"every row has a missing value: {where}. Choose fuller columns with --columns."
        )
    note(f"Values are missing in {counted(count, 'row')} of {data.shape[0]:,}: {where}.")
