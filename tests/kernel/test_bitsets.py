"""Sets of points against Python's sets, and the machine code of their intersection."""

import re

import llvmlite.binding
import numba
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from subrips.homology import skeleton
from subrips.kernel import bitsets
from subrips.kernel.budget import Budget

families = st.lists(st.sets(st.integers(0, 300), min_size=1), min_size=1, max_size=12)


def as_python(sets):
    return [set(bitsets.members(sets, k).tolist()) for k in range(bitsets.count(sets))]


@given(families, st.data())
def test_sets_behave_like_sets(family, data):
    sets = bitsets.from_members(map(list, family))
    assert as_python(sets) == family
    assert bitsets.sizes(sets).tolist() == [len(members) for members in family]
    places = st.sets(st.integers(0, len(family) - 1), min_size=1)
    groups = [sorted(group) for group in data.draw(st.lists(places, min_size=1, max_size=4))]
    unions = [set().union(*(family[k] for k in group)) for group in groups]
    assert as_python(bitsets.unite(sets, bitsets.from_members(groups), Budget())) == unions
    assert set(bitsets.union(sets, np.array(groups[0])).tolist()) == unions[0]
    assert as_python(bitsets.concatenate([sets, sets], Budget())) == family + family


@given(st.lists(st.integers(0, 5), min_size=1, max_size=200))
def test_a_partition(labels):
    owners = np.unique(labels, return_inverse=True)[1]
    parts = [set(np.flatnonzero(owners == k).tolist()) for k in range(owners.max() + 1)]
    assert as_python(bitsets.partition(owners, len(parts), Budget())) == parts


def test_intersections_use_the_vector_population_count():
    if numba.config.DISABLE_JIT:
        pytest.skip("the JIT is off")
    if not llvmlite.binding.get_host_cpu_features().get("avx512vpopcntdq"):
        pytest.skip("this CPU has no vector population count")
    facets = bitsets.from_members([[0, 1], [1, 2]])
    skeleton.skeleton(facets, 2, Budget())
    # Cached code cannot be inspected, so compile the very kernel again, with its own options.
    kernel = skeleton._attach_all
    options = {name: value for name, value in kernel.targetoptions.items() if name != "nopython"}
    fresh = numba.njit(kernel.signatures[0], **options)(kernel.py_func)
    code = fresh.inspect_asm(kernel.signatures[0])
    # One loop weighs the facets' intersections, and another intersects those in turn.
    assert len(re.findall(r"vpopcntq\s.*%[yz]mm", code)) >= 2
    alone = numba.njit("i8(u8[::1], i8, i8, i8, i8)", **options)(skeleton.intersect)
    code = alone.inspect_asm(alone.signatures[0])
    assert re.search(r"vpopcntq\s.*%[yz]mm", code)
    assert "gather" not in code
