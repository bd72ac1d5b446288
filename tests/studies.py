"""Small studies that several test files share."""

import numpy as np
import pandas as pd

import answers
from subrips.formats.samples import Sample, Samples


def ring(seed=0, count=80):
    rng = np.random.default_rng(seed)
    angle = 2 * np.pi * np.arange(count) / count
    return np.column_stack([np.cos(angle), np.sin(angle)]) + rng.normal(0, 0.02, (count, 2))


def blobs(seed=0, count=80):
    return (
        np.random.default_rng(seed).normal(size=(count, 2)) + 30 * (np.arange(count) % 2)[:, None]
    )


def frame():
    """A ring and two blobs, with their rows shuffled together."""
    table = pd.DataFrame(np.vstack([ring(), blobs()]), columns=["x", "y"])
    table["sample"] = ["ring"] * 80 + ["blobs"] * 80
    return table.sample(frac=1, random_state=0).reset_index(drop=True)


def made_up(keys=("a", 7, ("b", 2.5), "bad")):
    """With no search. The rows are shuffled, two have no key, and the last sample failed."""
    kinds = [answers.tested(), answers.tested(1), answers.with_gaps()]
    found = [kinds[k % 3] for k in range(len(keys) - 1)]
    ends = np.cumsum([*(len(own.labels) for own in found), 5])
    rows = np.split(np.random.default_rng(0).permutation(ends[-1] + 2), ends)
    every = [Sample(key, np.sort(at), own) for key, at, own in zip(keys, rows, found)]
    every.append(Sample(keys[-1], np.sort(rows[-2]), None, "It has a gap."))
    return Samples(tuple(every), int(ends[-1]) + 2, "donor", keyless=2)
