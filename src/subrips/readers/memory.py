"""Data that the caller holds in memory, as a `Dataset`."""

from dataclasses import replace
from typing import Any

import numpy as np

from ..errors import InputError
from ..metric.prepare import real_array
from ..wording import counted, listed, quoted
from .annotated import default_array, kept_parts
from .columns import Wanted
from .dataset import Dataset, is_anndata
from .frames import column_of, is_frame, of_frame
from .kept import as_kept, check_keep, kept_columns
from .notices import collect, log


def from_memory(data: Any, keep: Any, metric: Any) -> Dataset:
    wanted = check_keep(keep)
    try:
        if isinstance(data, Dataset):
            return _of_dataset(data, wanted)
        if is_anndata(data):
            return _of_anndata(data, wanted)
        if is_frame(data):
            return of_frame(data, wanted, metric)
    except InputError as error:  # a reader's message is made to follow the name of a file
        raise InputError(str(error)[0].upper() + str(error)[1:]) from None
    values = _array(data)
    if wanted:
        raise InputError(
            f"An array has no column named {wanted[0]!r}. Pass the values themselves, with one "
            "for each row, or give the data as a data frame."
        )
    return Dataset(values, "euclidean")


def _array(data: Any) -> Any:
    if hasattr(data, "tocsr"):
        return data
    if np.ma.isMaskedArray(data) and data.dtype.kind in "biuf" and np.ma.is_masked(data):
        return np.ma.filled(data.astype(np.float64), np.nan)
    return real_array(data)


def _of_dataset(dataset: Dataset, keep: Wanted) -> Dataset:
    """A coordinate that is asked for stops being one."""
    if all(str(item) in dataset.kept for item in keep):
        return dataset
    names, data = [*dataset.kept, *dataset.columns], dataset.data
    try:
        places = kept_columns(tuple(map(str, keep)), names, 0)
    except InputError as error:
        raise InputError(f"{error} For another column of the file, give `keep` to read.") from None
    kept, start = dict(dataset.kept), len(dataset.kept)
    for name, place in places.items():
        is_kept = place < start
        kept[name] = kept[names[place]] if is_kept else _dense(data[:, [place - start]]).ravel()
    rest = [k for k in range(len(dataset.columns)) if start + k not in places.values()]
    if len(rest) == len(dataset.columns):
        return replace(dataset, kept=kept)
    if not rest:
        raise InputError("no column is left as a coordinate. Read more of them.")
    period = tuple(dataset.period[column] for column in rest) if dataset.period else ()
    columns = tuple(dataset.columns[column] for column in rest)
    return replace(
        dataset,
        data=data[:, rest],
        columns=columns,
        kept=kept,
        period=period if any(period) else None,
    )


def _of_anndata(cells: Any, keep: Wanted) -> Dataset:
    arrays = {} if cells.X is None else {"X": cells.X}
    for group in ("layers", "obsm"):
        arrays |= {f"{group}/{key}": part for key, part in getattr(cells, group).items() if key}
    if not arrays or not cells.n_obs:
        raise InputError("the AnnData has no cells, or nothing in X or obsm. Pass an array.")
    with collect() as notices:
        if len(arrays) > 1 and not {"X", "obsm/X_pca"} & set(arrays):
            raise InputError(
                f"the AnnData has neither X nor X_pca. Pass one of its arrays: {listed([*arrays])}."
            )
        shapes = {name: array.shape for name, array in arrays.items()}
        key = default_array(shapes, False, "pass that array itself")
    obs = dict(zip(map(str, cells.obs.columns), cells.obs.columns))
    kept = {
        name: as_kept(
            column_of(cells.obs[obs[part]]) if group == "obs" else _dense(cells.obsm[part])
        )
        for name, (group, part) in kept_parts(keep, list(obs), list(cells.obsm)).items()
    }
    array = arrays[key]
    array = array.to_memory() if hasattr(array, "to_memory") else array  # if backed by a file
    values = _array(array)
    height, width = cells.n_obs, values.shape[-1]
    description = (
        f"Read the AnnData (array {quoted(key)}) as {counted(height, 'point')} in "
        f"{counted(width, 'dimension')}."
    )
    log(description, notices)
    genes = () if key.startswith("obsm/") else tuple(map(str, cells.var_names))
    names = tuple(map(str, cells.obs_names))
    return Dataset(values, "euclidean", genes, description, tuple(notices), names, kept=kept)


def _dense(array: Any) -> np.ndarray:
    return array.toarray() if hasattr(array, "tocsr") else np.asarray(array)
