"""The fast way through a long table gives what the careful way does."""

import numpy as np
import pandas as pd
import pytest

from subrips.errors import InputError
from subrips.readers.read import read
from subrips.readers.text import bulk, delimited

HEIGHT = 900
CLOUD = np.random.default_rng(7).normal(size=(HEIGHT, 2))
FRAME = pd.DataFrame({"name": [f"p, {k}.0" for k in range(HEIGHT)], "x": CLOUD[:, 0]})
FRAME = FRAME.assign(empty=None, y=CLOUD[:, 1], kind="cell")
DIALECTS = [{}, {"sep": "\t"}, {"sep": ";", "decimal": ","}, {"sep": " ", "na_rep": "NA"}]
FLAWS = [
    ["q", "1", "", "2", "cell"],
    ["q", "oops", "", "2", "cell"],
    ["q", "1_0", "", "2", "cell"],
    ["q", "nan", "", "2", "cell"],
    ["q", "1.234", "", "−2", "cell"],
    ["q", "1", "3", "2", "cell"],
    ["q", "1", "", "2", "cell", "9"],
    ["q", "1", ""],
    ["#q", "1", "", "2", "cell"],
    ["q", "1", "", "2 # two", "cell"],
    ['"q\nr"', "1", "", "2", "cell"],
    ['"q', "1", "", "2", "cell"],
    ["q", ' "1"', "", "2", "cell"],
    [""] * 5,
]


@pytest.fixture
def outcome(tmp_path, monkeypatch):
    monkeypatch.setattr(delimited, "_RUN", 200)

    def run(text, **options):
        (tmp_path / "data").write_text(text, encoding="utf-8")
        try:
            dataset = read(tmp_path / "data", **options)
        except InputError as error:
            return str(error)
        return dataset.data.tolist(), dataset.columns, dataset.notices, dataset.row_names

    return run


@pytest.mark.parametrize("dialect", DIALECTS)
def test_most_of_a_long_table_is_read_in_bulk(outcome, monkeypatch, dialect):
    runs, parse = [], bulk.BulkParser.parse
    monkeypatch.setattr(bulk.BulkParser, "parse", lambda *a: runs.append(parse(*a)) or runs[-1])
    total = pd.DataFrame({"name": ["Total"], "x": CLOUD[:, 0].sum(), "y": CLOUD[:, 1].sum()})
    data, _, _, names = outcome(pd.concat([FRAME, total]).to_csv(index=False, **dialect))
    assert data == CLOUD.tolist() and names == tuple(FRAME.name)
    assert sum(len(run.lines) for run in runs if run) == 600


@pytest.mark.parametrize("dialect", DIALECTS)
@pytest.mark.parametrize("flaw", FLAWS)
@pytest.mark.parametrize(("line", "columns"), [(399, None), (450, "y")])
@pytest.mark.sweep(quick=16)
def test_an_unusual_line_has_the_same_outcome(outcome, monkeypatch, dialect, flaw, line, columns):
    lines = FRAME.to_csv(index=False, **dialect).splitlines()
    lines[line] = dialect.get("sep", ",").join(cell or dialect.get("na_rep", "") for cell in flaw)
    fast = outcome("\n".join(lines), columns=columns)
    monkeypatch.setattr(bulk.BulkParser, "parse", lambda *_: None)
    assert fast == outcome("\n".join(lines), columns=columns)


def test_a_triangle_with_one_number_a_line_is_read_whole(outcome):
    entries = np.arange(1.0, 45 * 44 // 2 + 1)
    data = np.array(outcome("\n".join(map(str, entries)), format="lower-distance")[0])
    assert np.array_equal(data[np.tri(45, k=-1, dtype=bool)], entries)
