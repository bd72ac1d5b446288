"""What release c644438 offered still works.

The files in `data/` were written by that release, and are never to be written again: a saved
result, its answers, and every name in its reference with the parameters that it had.
"""

import inspect
import json
from functools import reduce
from pathlib import Path

import numpy as np
import pytest

import subrips
import subrips.plots
from subrips.sklearn import SubdivisionRips

DATA = Path(__file__).parent / "data"
ANSWERS = json.loads((DATA / "c644438-ranks.json").read_text())
INTERFACE = json.loads((DATA / "c644438-interface.json").read_text())


@pytest.fixture(scope="module")
def saved():
    return subrips.load(DATA / "c644438.subrips")


@pytest.mark.parametrize("method", ["rank", "certified_rank"])
@pytest.mark.parametrize("degree", [0, 1, 2])
def test_a_saved_result_opens_with_equal_ranks(saved, degree, method):
    densities, radii = np.array(ANSWERS["densities"])[:, None], np.array(ANSWERS["radii"])
    rank, end = getattr(saved[degree], method), (densities, radii)
    found = [rank(end, end).tolist(), rank((densities + 2, radii / 1.2), end).tolist()]
    assert found == ANSWERS[f"H{degree} {method}"]


@pytest.mark.parametrize("degree", [0, 1, 2])
def test_a_saved_result_has_the_same_features(saved, degree):
    features = saved[degree].features()
    found = [[f.density, f.birth, min(f.death, 1e300), f.points.tolist()] for f in features]
    assert found == ANSWERS[f"H{degree} features"]


@pytest.fixture(scope="module")
def instances(saved):
    """Something that has the members, for each name under which the reference listed some."""
    square = np.array([[0, 0], [1, 0], [1, 1], [0, 1.0]])
    nerve = subrips.nerve(subrips.approximate(square, epsilon=0.25))
    made = {
        "Persistence": saved,
        "Module": saved[1],
        "Feature": saved[1].features()[0],
        "Presentation": saved[1].presentation(),
        "Filtration": saved.filtration,
        "Scale": saved.filtration[1],
        "Nerve": nerve,
        "Bifiltration": nerve.to_bifiltration(),
        "LimitError": subrips.LimitError("over"),
        "sklearn.SubdivisionRips": SubdivisionRips().fit([square]),
    }
    assert all(isinstance(thing, public(name)) for name, thing in made.items())
    return made | {"read": subrips.read(DATA.parents[1] / "examples" / "ring.csv")}


def public(name):
    return reduce(getattr, name.split("."), subrips)


@pytest.mark.parametrize("name", INTERFACE)
def test_a_name_is_still_there_and_takes_the_same_calls(instances, name):
    path = name.removeprefix("subrips.")
    owner, _, member = path.rpartition(".")
    thing = getattr(instances[owner], member) if owner in instances else public(path)
    if INTERFACE[name] is None:
        return
    parameters = list(inspect.signature(thing).parameters.values())
    now = [
        [p.name, p.kind.name, None if p.default is p.empty else repr(p.default)] for p in parameters
    ]
    assert [entry for entry in now if entry in INTERFACE[name]] == INTERFACE[name]
    added = [entry for entry in now if entry not in INTERFACE[name]]
    assert all(kind == "KEYWORD_ONLY" and default for _, kind, default in added)
