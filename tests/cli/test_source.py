"""What reading does to a whole command."""

import numpy as np
import pandas as pd

RING = np.exp(2j * np.pi * np.arange(40) / 40)


def test_the_table_joins_to_an_input_with_two_levels(run):
    index = pd.MultiIndex.from_product([["a", "b"], range(20)], names=["sample", "cell"])
    frame = pd.DataFrame({"x": RING.real, "y": RING.imag, "brightness": 90 * RING.real**9}, index)
    frame.to_parquet("in.parquet")
    status, _, notices = run("find", "in.parquet", "--table", "t.csv")
    assert status == 0 and "'brightness'" in notices
    assert frame.join(pd.read_csv("t.csv", index_col=[0, 1]))["cluster"].notna().all()


def test_the_refusal_of_a_gap_names_the_flag(run):
    pd.DataFrame({"a": [1, 2, 3], "b": [1, None, 2]}).to_csv("in.csv", na_rep="NA", index=False)
    status, _, notices = run("find", "in.csv")
    assert status == 2 and "pass --missing skip." in notices
