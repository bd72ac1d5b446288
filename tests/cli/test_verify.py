"""`subrips verify`: what it prints and writes is what the library says."""

import json
import os
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import subrips
from studies import blobs

POINTS = blobs(count=200)
# One blob is whole, the other is cut in two, and the first row has no label.
LABELS = np.where(POINTS[:, 0] < 15, 0, 1 + (POINTS[:, 1] > 30))
LABELS[0] = -1


def write(labels=LABELS):
    table = pd.DataFrame(POINTS, columns=["a", "b"]).assign(leiden=labels)
    table.rename(index="c{}".format).to_csv("in.csv", index_label="cell")


@pytest.mark.parametrize("metric", ["euclidean", "auto"])
def test_it_prints_the_verdict(run, metric):
    write()
    status, out, _ = run("verify", "in.csv", "--labels", "leiden", "--metric", metric)
    assert (status, out) == (0, f"{subrips.verify(POINTS, LABELS, metric=metric)}\n")


@pytest.mark.parametrize("names", [[0, 1, 2, -1], ["B", "T a", "T, b", ""]])
def test_it_writes_json_a_table_and_a_figure(run, names):
    write(labels := np.array(names)[LABELS])
    flags = "--labels leiden --alpha 0.02 --json --table t.csv --plot f.svg"
    status, out, _ = run("verify", "in.csv", *flags.split())
    report, checked = json.loads(out, parse_constant=1), subrips.verify(POINTS, labels, alpha=0.02)
    assert (status, report["alpha"], report["labels"]) == (0, 0.02, names[:3])
    groups = [group["labels"] for group in report["groups"]]
    assert groups == checked.groups and sorted(groups) == [names[:1], names[1:3]]
    whole = report["groups"][groups.index(names[:1])]
    assert whole["margin"] == checked.clusters[names[0]].margin and whole["p_value"] < 0.02
    assert report["p_values"][1][1] is None and report["p_values"][1][2] > 0.02
    table = pd.read_csv("t.csv", dtype={"label": str})
    assert list(table) == ["name", "label", "group", "p_value"] and table["name"][7] == "c7"
    assert table["label"][1:].tolist() == list(map(str, labels[1:]))
    assert np.array_equal(table["group"], checked.labels)
    assert table["p_value"].isna().tolist() == (LABELS < 0).tolist()
    assert "<svg" in Path("f.svg").read_text(encoding="utf-8")


def test_an_anndata_gives_the_labels_and_the_layout(run):
    anndata = pytest.importorskip("anndata")
    names = pd.Index([f"c{k}" for k in range(200)], dtype=object)
    obs = pd.DataFrame({"leiden": LABELS}, names)
    var = pd.DataFrame(index=pd.Index(["a", "b"], dtype=object))
    anndata.AnnData(POINTS, obs, var, obsm={"X_umap": -POINTS}).write_h5ad("in.h5ad")
    flags = "--labels leiden --layout X_umap --plot f.svg"
    assert run("verify", "in.h5ad", *flags.split())[0] == 0
    assert "X_umap 1" in Path("f.svg").read_text(encoding="utf-8")


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ([], "--labels"),
        (["--labels", "louvain"], "Choose from 'cell', 'a', 'b', 'leiden'"),
        (["--labels", "leiden", "--plot", "p.html"], "no page"),
        (["--labels", "leiden", "--table", "in.csv"], "overwrite the input"),
    ],
)
def test_bad_usage_names_its_cause(run, options, cause):
    write()
    status, out, err = run("verify", "in.csv", *options)
    assert (status, out, os.listdir()) == (2, "", ["in.csv"])
    assert cause in err
