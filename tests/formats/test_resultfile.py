"""Saving, loading and pickling: what comes back answers alike, and a bad file is refused."""

import copy
import dataclasses
import gzip
import json
import math
import os
import pickle
import struct
import zlib
from collections import Counter
from pathlib import Path

import joblib
import numpy as np
import pandas as pd
import pytest

import cases
import naive_algebra
import subrips
from subrips.filtration.contract import Facets
from subrips.formats import container

# Saved by the first release, and never to be written again: every later one must open it.
FORMAT_1 = Path(__file__).parent / "data" / "format-1.subrips"


def lasting_answers(result):
    """The answers that no later release may change, at grades fixed by the result's scales."""
    radii = [
        scale.radius for scale in result.filtration if scale.radius <= result.filtration.horizon
    ]
    radii, densities = np.array(radii[:: 1 + len(radii) // 10]), np.array([1, 2, 3, 5, 8, 13])
    grid, middle = (densities[:, None], radii), radii[len(radii) * 3 // 4].item()
    before = densities[:, None] + 1, radii / 1.2
    answers = {
        "facts": [
            result.n_points,
            result.epsilon,
            result.max_radius,
            result.max_degree,
            result.source,
            result.is_partial,
            result.epsilon_is_automatic,
            result.filtration.metric,
            result.filtration.construction,
            result.filtration.diameter,
            result.filtration.layout.method,
            list(result.filtration.layout.axes),
            result.filtration.layout.points[:3].tolist(),
        ],
        "scales": [[s.radius, s.inner, s.outer, len(s.facets)] for s in result.filtration],
        "clusters": [sorted(c.tolist() for c in result.clusters(j, middle)) for j in (1, 4, 7)],
    }
    for module in result:
        found = module.presentation()
        for name, answer in {
            "betti": module.betti(*grid).tolist(),
            "certified betti": module.certified_betti(*grid).tolist(),
            "rank": module.rank(before, grid).tolist(),
            "certified rank": module.certified_rank(before, grid).tolist(),
            "barcodes": [sorted(module.barcode(j).tolist()) for j in (1, 3)],
            "line": sorted(module.barcode_along((9, 0), (2, middle)).tolist()),
            "features": [sorted([f.birth, f.death] for f in module.features(j)) for j in (1, 3)],
            "generators": counted(found.generators),
            "relations": counted(found.relations),
            "syzygies": counted(found.syzygies),
        }.items():
            answers[f"H{module.degree} {name}"] = answer
    return answers


def counted(grades):
    return sorted([*grade, n] for grade, n in Counter(map(tuple, grades.tolist())).items())


def all_answers(result):
    answers = lasting_answers(result) | {"text": [str(result), repr(result)]}
    for module in result:
        features = module.features() + module.features(1) + module.features(2)
        answers[module.degree] = [
            (f.density, f.birth, f.death, f.points.tolist()) for f in features
        ]
        answers[module.degree].append(module.presentation().matrix.tolil().rows.tolist())
    return answers


def stored(value):
    """All that a result holds, with each array's type as Numba sees it."""
    if isinstance(value, np.ndarray):
        flags = value.flags.c_contiguous, value.flags.writeable, value.flags.aligned
        return value.dtype, value.shape, flags, value.tolist()
    if isinstance(value, subrips.Module):
        return stored(value.__reduce__()[1][:1] + value.__reduce__()[1][2:])
    if isinstance(value, Facets):
        return stored((value.sets, value.rows))
    if dataclasses.is_dataclass(value):
        parts = {part.name: getattr(value, part.name) for part in dataclasses.fields(value)}
        if "axes" in parts:  # No kernel reads the layout.
            parts["points"] = np.ascontiguousarray(parts["points"])
        return type(value), stored(tuple(parts.values()))
    return (type(value), *map(stored, value)) if isinstance(value, tuple) else value


def assert_alike(copied, original):
    assert stored(copied) == stored(original)
    assert all_answers(copied) == all_answers(original)


def reloaded(result, folder):
    result.save(folder / "result.subrips")
    return subrips.load(folder / "result.subrips")


def sphere_and_ring():
    rng = np.random.default_rng(0)
    ring = np.column_stack([cases.ring(rng, 16, noise=0.05), np.full(16, 3)])
    return np.vstack([ring, cases.sphere(rng, 6, noise=0.01)] * 3)


@pytest.fixture(scope="module")
def result():
    return subrips.persistence(sphere_and_ring(), epsilon=0.05, max_degree=2, max_radius=1.1)


@pytest.mark.parametrize("kind", cases.KINDS)
def test_a_loaded_result_answers_alike(kind, tmp_path):
    for seed, epsilon in enumerate([0, 0.1, 0.5]):
        case = cases.small(kind, seed)
        original = subrips.persistence(
            case.data, metric=case.metric, epsilon=epsilon, max_degree=seed
        )
        assert_alike(reloaded(original, tmp_path), original)


def test_features_in_every_degree_and_arrays_in_many_pieces(result, tmp_path, monkeypatch):
    monkeypatch.setattr(container, "_PIECE", 256)
    assert all(module.features(1) for module in result)
    assert_alike(reloaded(result, tmp_path), result)


@pytest.mark.parametrize(
    "options",
    [
        {"max_radius": 0.5},
        {"epsilon": "auto"},
        {"metric": "geographic"},
        {"metric": lambda a, b: abs(a - b).sum()},
        {"construction": "packing", "epsilon": 0.5},
        {"max_degree": 4},
    ],
    ids=lambda options: next(iter(options)),
)
def test_options_are_kept(options, tmp_path):
    points = cases.ring(np.random.default_rng(1), 14)
    original = subrips.persistence(points, **{"epsilon": 0.25, **options})
    assert_alike(reloaded(original, tmp_path), original)


@pytest.mark.parametrize("n_points", [1, 2, 64, 65, 128, 300])
def test_sizes_around_a_word_and_a_byte(n_points, tmp_path):
    points = np.random.default_rng(2).normal(size=(n_points, 5 if n_points == 65 else 1))
    for max_radius in (0, None):
        original = subrips.persistence(points, epsilon=1, max_radius=max_radius)
        assert stored(reloaded(original, tmp_path)) == stored(original)


def test_a_partial_result(tmp_path):
    with pytest.raises(subrips.LimitError) as caught:
        points = cases.ring(np.random.default_rng(3), 300)
        subrips.persistence(points, epsilon=0.25, max_memory="500kB", n_jobs=1)
    loaded = reloaded(caught.value.partial, tmp_path)
    assert loaded.is_partial and loaded.max_radius > 0
    assert_alike(loaded, caught.value.partial)


def test_text_stays_text(tmp_path):
    names = ['</script>"é\n', "=1+1\0"]
    original = subrips.persistence(pd.DataFrame(np.eye(2), columns=names), epsilon=0)
    original.source = "données \udcff 🜁.csv"  # As Python gives a name that is not UTF-8.
    loaded = reloaded(original, tmp_path)
    assert loaded.source == original.source
    assert loaded.filtration.layout.axes == original.filtration.layout.axes == tuple(names)


def test_a_loaded_result_can_be_worked_on(result, tmp_path):
    loaded = reloaded(result, tmp_path)
    assert stored(subrips.persistence(loaded.filtration, max_degree=2)) == stored(result)
    loaded.save(tmp_path / "again")
    assert (tmp_path / "again").read_bytes() == (tmp_path / "result.subrips").read_bytes()
    for name, one in (("loaded", loaded), ("original", result)):
        one[1].export(tmp_path / name)
    assert (tmp_path / "loaded").read_bytes() == (tmp_path / "original").read_bytes()


def test_the_file_of_format_1_opens_whole():
    expected = json.loads(FORMAT_1.with_suffix(".json").read_text("ascii"))
    loaded = subrips.load(FORMAT_1)
    answers = json.loads(json.dumps(lasting_answers(loaded)).replace("Infinity", "null"))
    assert answers == expected
    for module in loaded:
        assert module.features(1) and all(len(f.points) for f in module.features(1))


def test_the_expected_answers_follow_from_the_facets_in_that_file():
    expected = json.loads(FORMAT_1.with_suffix(".json").read_text("ascii"))
    filtration = subrips.load(FORMAT_1).filtration
    scales = [scale for scale in filtration if scale.radius <= filtration.max_radius]
    for degree in range(3):
        truth = naive_algebra.of_facets([scale.facets for scale in scales], degree)
        numbers = truth.betti_numbers([scale.radius for scale in scales])
        for name, found in zip(("generators", "relations", "syzygies"), numbers):
            assert found and found == {(j, r): n for j, r, n in expected[f"H{degree} {name}"]}


@pytest.mark.parametrize("protocol", [2, 5])
def test_results_pickle(result, protocol):
    answers = all_answers(result)  # This fills every cache.
    copied = pickle.loads(pickle.dumps(result, protocol))
    assert stored(copied) == stored(result) == stored(copy.deepcopy(result))
    assert all_answers(copied) == answers


def test_the_parts_of_a_result_pickle(result):
    feature, found = result[1].features(1)[0], result[1].presentation()
    module, copied_feature, copied = pickle.loads(pickle.dumps((result[1], feature, found)))
    assert np.array_equal(module.barcode(2), result[1].barcode(2))
    assert copied_feature == feature and np.array_equal(copied_feature.points, feature.points)
    assert (
        np.array_equal(copied.syzygies, found.syzygies) and not (copied.matrix != found.matrix).nnz
    )


@pytest.mark.slow
def test_joblib_returns_and_stores_results(result, tmp_path):
    options = {"epsilon": 0.05, "max_degree": 2, "max_radius": 1.1}
    task = joblib.delayed(subrips.persistence)(sphere_and_ring(), **options)
    [returned] = joblib.Parallel(n_jobs=2, backend="loky")([task])
    assert_alike(returned, result)
    joblib.dump(result, tmp_path / "dumped")
    assert_alike(joblib.load(tmp_path / "dumped"), result)


def test_a_failed_save_leaves_the_old_file(result, tmp_path, monkeypatch):
    def full_disk(descriptor):
        raise OSError(28, "No space left on device")

    (tmp_path / "kept").write_text("earlier")
    monkeypatch.setattr(os, "fsync", full_disk)
    with pytest.raises(subrips.InputError, match="No space left"):
        result.save(tmp_path / "kept")
    assert [path.read_text() for path in tmp_path.iterdir()] == ["earlier"]


def assert_refused(folder, contents, message):
    (folder / "bad.subrips").write_bytes(contents)
    with pytest.raises(subrips.InputError, match=message) as caught:
        subrips.load(folder / "bad.subrips")
    assert "bad.subrips" in str(caught.value)


def test_a_file_cut_anywhere(tmp_path):
    whole = FORMAT_1.read_bytes()
    assert_refused(tmp_path, b"", "it is empty")
    for length in [*range(1, 40), *range(40, len(whole), 53), len(whole) - 1]:
        assert_refused(tmp_path, whole[:length], "cut short")


def test_a_bit_changed_anywhere(tmp_path):
    whole = FORMAT_1.read_bytes()
    for place in [*range(40), *range(40, len(whole), 53), len(whole) - 1]:
        changed = bytearray(whole)
        changed[place] ^= 1 << place % 8
        message = "checksum|within its header" if place >= 12 else "not a saved|were text"
        assert_refused(tmp_path, changed, message)


def test_other_files(result, tmp_path):
    whole = FORMAT_1.read_bytes()
    assert_refused(tmp_path, b"x,y\n1,2\n3,4\n", r"not a saved subrips result.*subrips\.read")
    assert_refused(tmp_path, pickle.dumps(result), "not a saved subrips result")
    assert_refused(tmp_path, gzip.compress(whole), "unpack it first")
    assert_refused(tmp_path, whole.replace(b"\r\n", b"\n"), "as if it were text")
    assert_refused(tmp_path, whole.decode("latin-1").encode(), "as if it were text")
    assert_refused(tmp_path, whole + b"\n", "added to it")


def test_bad_paths(tmp_path):
    for path, message in [
        (tmp_path / "absent", "No such file"),
        (tmp_path, "Cannot read"),
        ("a\0b", "Cannot read"),
        (0, "Expected the path"),
    ]:
        with pytest.raises(subrips.InputError, match=message):
            subrips.load(path)


def with_header(change, version=1):
    """The file of format 1 with another header, whose checksum is right."""
    whole = FORMAT_1.read_bytes()
    end = 20 + struct.unpack_from("<I", whole, 16)[0]
    header = json.loads(whole[20:end])
    change(header)
    text = json.dumps(header).encode()
    front = whole[:12] + struct.pack("<II", version, len(text)) + text
    return front + struct.pack("<I", zlib.crc32(front)) + whole[end + 4 :]


def test_a_newer_format(tmp_path):
    newer = with_header(lambda header: header.update(written_by="7.1", arrays=None), version=9)
    assert_refused(tmp_path, newer, r"subrips '7\.1' in format 9.*Upgrade")


def test_a_later_release_may_add_to_format_1(tmp_path):
    (tmp_path / "later").write_bytes(with_header(lambda h: h.update(written_by="7.1", more=[1])))
    assert stored(subrips.load(tmp_path / "later")) == stored(subrips.load(FORMAT_1))


@pytest.mark.parametrize(
    ("where", "key", "value", "message"),
    [
        ("", "n_points", 10**15, "wrong type or length"),
        ("", "n_points", "many", "no valid 'n_points'"),
        ("", "options", [], "no valid 'options'"),
        ("options", "epsilon", math.nan, "options"),
        ("options", "max_radius", None, "radii"),
        ("options", "max_degree", 10**9, "lacks the array 'H3/bars'"),
        ("options", "max_degree", -1, "degrees"),
        ("layout", "axes", [1, 2, 3], "axes"),
        ("arrays", "length", 10**15, "impossible size"),
        ("arrays", "length", -1, "impossible size"),
        ("arrays", "length", 5, "another size"),
        ("arrays", "length", 5000, "another size"),
        ("arrays", "type", "O", "unknown type"),
        ("arrays", "type", "u8", "wrong type"),
        ("arrays", "pieces", [None], "impossible size"),
    ],
)
def test_a_header_that_makes_no_sense(tmp_path, where, key, value, message):
    def change(header):
        record = header["arrays"][0] if where == "arrays" else header.get(where, header)
        record[key] = value

    assert_refused(tmp_path, with_header(change), message)


def test_a_result_too_large_for_the_machine(monkeypatch):
    monkeypatch.setattr(container, "memory_limit", lambda requested: 1000)
    with pytest.raises(subrips.LimitError, match="larger machine"):
        subrips.load(FORMAT_1)


def rewritten(folder, name, change):
    """The file of format 1 with one array changed, and right checksums."""
    header, arrays = container.read(str(FORMAT_1))
    wide = arrays[name].astype(np.int64) if arrays[name].itemsize < 8 else arrays[name]
    container.write(folder / "rewritten", header, arrays | {name: change(wide, arrays)})
    return (folder / "rewritten").read_bytes()


def put(array, place, value):
    array[place] = value
    return array


def test_every_array_is_checked_for_length_and_range(tmp_path):
    _, arrays = container.read(str(FORMAT_1))
    assert len(arrays) > 35 and all(map(len, arrays.values()))
    for name, array in arrays.items():
        assert_refused(tmp_path, rewritten(tmp_path, name, lambda a, _: a[:-1]), "is damaged")
        for value in (-2, 10**6) if array.itemsize < 8 else ():
            changed = rewritten(tmp_path, name, lambda a, _, value=value: put(a, -1, value))
            assert_refused(tmp_path, changed, "is damaged")


def first_entry(lengths, least):
    """Where the first list with at least so many entries starts."""
    return int(lengths[: np.flatnonzero(lengths >= least)[0]].sum())


def repeat_a_term(entry, arrays):
    place = first_entry(arrays["H1/image/length"], 2)
    return put(entry, place, entry[place + 1])


def swap_two_blocks(block, arrays):
    place = first_entry(arrays["facet/length"], 2)
    return put(block, [place, place + 1], block[[place + 1, place]])


def own_term(entry, arrays):
    """The first bar that dies is said to equal itself."""
    bar, ends = np.flatnonzero(arrays["H0/death"])[0], np.cumsum([0, *arrays["H0/bars"].tolist()])
    return put(entry, 0, bar - ends[ends <= bar][-1])


@pytest.mark.parametrize(
    ("name", "change", "message"),
    [
        ("rows", lambda a, _: put(a, 0, a[1]), "row numbers"),
        ("H1/simplices", lambda a, _: a + 2**32, "out of range"),
        ("scale/radius", lambda a, _: a + 1, "radii"),
        ("scale/outer", lambda a, _: put(a, 2, np.nan), "radii"),
        ("scale/inner", lambda a, _: a / 2, "radii"),
        ("facet/word", lambda a, _: put(a, 0, 0), "out of range"),
        (
            "facet/word",
            lambda a, b: np.where(b["facet/block"], a | np.uint64(1 << 63), a),
            "facets",
        ),
        ("facet/block", swap_two_blocks, "facets"),
        ("facet/parent", lambda a, _: a * 0, "facets"),
        ("facet/parent", lambda a, b: put(a, -1, b["scale/facets"][-1]), "out of range"),
        ("H0/birth", lambda a, b: put(a, -1, 66), "bars of degree 0"),
        ("H0/death", lambda a, _: a * 0, "bars of degree 0"),
        ("H0/death", lambda a, b: np.where(b["H0/birth"] > 1, np.maximum(a, 1), 0), "degree 0"),
        ("H1/death", lambda a, b: np.where(a, b["H1/birth"], 0), "bars of degree 1"),
        ("H0/relation/entry", own_term, "bars of degree 0"),
        ("H1/image/entry", repeat_a_term, "bars of degree 1"),
        ("H0/image/entry", lambda a, b: put(a, 0, b["H0/bars"][1] - 1), "bars of degree 0"),
        ("H0/links", lambda a, _: put(a, 0, -1), "out of range"),
        ("H1/links", lambda a, _: np.maximum(a, 0), "loops"),
        ("H1/links", lambda a, _: a * 0 - 1, "loops"),
        ("H2/cycle/entry", lambda a, b: put(a, -1, b["H2/cells"].max()), "out of range"),
    ],
)
def test_arrays_that_would_mislead_a_kernel(tmp_path, name, change, message):
    assert_refused(tmp_path, rewritten(tmp_path, name, change), message)
