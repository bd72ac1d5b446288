"""Whatever names a row in the input names it in the table of results."""

import numpy as np
import pandas as pd
import pytest

from subrips.formats.rowtable import write_columns
from subrips.readers.dataset import as_dataset
from subrips.readers.read import read

CLOUD = np.random.default_rng(23).normal(size=(12, 2)).round(3)
PAIRS = [["a", "b"], range(6)]
INDICES = {
    "two levels": pd.MultiIndex.from_product(PAIRS, names=["sample", "cell"]),
    "unnamed levels": pd.MultiIndex.from_product([[1, 2], ["u", "v"], [7, 8, 9]]),
    "days": pd.date_range("2024-01-30", periods=12, unit="ns"),
    "nanoseconds": pd.date_range("2024-01-30", periods=12, freq="7ns"),
    "zoned": pd.date_range("2024-03-31", periods=12, freq="h", tz="Europe/Oslo"),
    "durations": pd.timedelta_range("1s", periods=12, freq="1500ms"),
    "months": pd.period_range("2024-01", periods=12, freq="M"),
    "intervals": pd.interval_range(0, 12),
    "range": pd.RangeIndex(100, 124, 2),
    "large": pd.Index(2**62 + np.arange(12)),
    "single precision": pd.Index(np.arange(12, dtype=np.float32) / 10 + np.float32(0.05)),
    "categories": pd.CategoricalIndex(list("abcdefghijkl")),
}


def written(dataset, tmp_path):
    write_columns(dataset.identifiers, {"cluster": np.arange(12)}, tmp_path / "t.csv")
    return pd.read_csv(tmp_path / "t.csv", dtype=str).drop(columns="cluster")


@pytest.mark.parametrize("through", ["parquet", "memory"])
@pytest.mark.parametrize("kind", INDICES)
def test_an_index_of_any_kind_comes_back(tmp_path, kind, through):
    index = INDICES[kind]
    frame = pd.DataFrame(CLOUD, index, ["mass", "size"])
    frame.to_parquet(tmp_path / "a.parquet")
    dataset = as_dataset(frame) if through == "memory" else read(tmp_path / "a.parquet")
    table = written(dataset, tmp_path)
    assert np.array_equal(dataset.data, CLOUD) and table.shape[1] == index.nlevels
    for position, name in enumerate(table):
        level, cells = index.get_level_values(position), table[name]
        if level.dtype.kind == "M":
            assert list(pd.to_datetime(cells, utc=True)) == list(pd.to_datetime(level, utc=True))
        elif level.dtype.kind == "m":
            assert list(pd.to_timedelta(cells)) == list(level)
        else:
            assert list(cells) == list(map(str, np.asarray(level)))


@pytest.mark.parametrize(
    ("kind", "header"),
    [("two levels", ["sample", "cell"]), ("unnamed levels", ["level_0", "level_1", "level_2"])],
)
def test_the_levels_of_a_text_table(tmp_path, read_text, kind, header):
    dataset = read_text(pd.DataFrame(CLOUD, INDICES[kind], ["x", "y"]).to_csv())
    table = written(dataset, tmp_path)
    assert list(table) == header and np.array_equal(dataset.data, CLOUD)
    assert table.to_numpy().tolist() == [list(map(str, row)) for row in INDICES[kind]]
    assert dataset.row_names[1] == "/".join(table.iloc[1])


def test_only_the_columns_that_are_needed_name_the_rows(save):
    frame = pd.DataFrame(CLOUD, INDICES["two levels"], ["x", "y"]).reset_index()
    frame.insert(0, "tissue", "liver")
    assert list(read(save(frame)).identifiers) == ["sample", "cell"]


def test_a_level_of_the_index_can_be_kept(tmp_path):
    frame = pd.DataFrame(CLOUD, INDICES["two levels"], ["x", "y"])
    frame.to_parquet(tmp_path / "a.parquet")
    for dataset in read(tmp_path / "a.parquet", keep=["sample"]), as_dataset(frame, ["sample"]):
        assert dataset.kept["sample"].tolist() == ["a"] * 6 + ["b"] * 6
        assert list(dataset.identifiers) == ["sample", "cell"]
