"""How sets of points are stored.

Points are numbered so that each block of 64 is compact in space. A set lists the blocks that it
meets, in rising order, each with a 64-bit word of its members there. So a set takes about as
many words as it needs, however many points the data has.
"""

from collections.abc import Callable, Iterable, Sequence
from functools import partial, reduce
from typing import Any, NamedTuple

import numpy as np
from numba import types
from numba.extending import lower_builtin, type_callable

from .budget import Budget
from .compiled import at, helper, kernel

ZERO = np.uint64(0)
ONE = np.uint64(1)


class Sets(NamedTuple):
    """Non-empty sets of points. Set `s` is the entries `start[s]:start[s + 1]` of the other two."""

    start: np.ndarray  # int64
    block: np.ndarray  # int32
    word: np.ndarray  # uint64, never zero


class Holders(NamedTuple):
    """`Sets` transposed: block `b` is met by the sets `owner[start[b]:start[b + 1]]`, rising."""

    start: np.ndarray  # int64
    owner: np.ndarray  # int32
    word: np.ndarray  # uint64


def popcount(word: Any) -> int:
    """The number of bits that are set."""
    return int(word).bit_count()


def lowest_bit(word: Any) -> int:
    """The position of the lowest bit that is set, in a word that is not zero."""
    return (int(word) & -int(word)).bit_length() - 1


def _as_instruction(function: Callable[[Any], int], build: Callable[..., Any]) -> None:
    type_callable(function)(lambda context: lambda word: types.int64(types.uint64))

    @lower_builtin(function, types.uint64)
    def lower(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        return build(builder, *args, context.get_constant(types.boolean, True))


_as_instruction(popcount, lambda builder, word, true: builder.ctpop(word))
_as_instruction(lowest_bit, lambda builder, word, true: builder.cttz(word, true))


@helper
def bit(position: int) -> np.uint64:
    """The word that holds only this point of its block."""
    return ONE << np.uint64(position & 63)


@helper
def sample_masks(words: np.ndarray, first: int, width: int, masks: np.ndarray) -> None:
    """Choose up to 64 members of a set, spread over its words, no two at the same bit.

    OR-ing a subset's words under these masks gives its *signature*. Where one signature has a bit
    that another lacks, the first set is not inside the second, which settles most such tests.
    """
    occupied = 0
    for k in range(width):
        masks[k] = ZERO
        occupied += words[at(first + k)] != ZERO
    free = ~ZERO
    stride = occupied // 64 + 1
    share = 64 // max(occupied, 1) + 1
    seen = 0
    for k in range(width):
        if words[at(first + k)] == ZERO:
            continue
        seen += 1
        if stride > 1 and seen % stride:
            continue
        offered = words[at(first + k)] & free
        for _ in range(min(share, popcount(offered))):
            lowest = offered & (~offered + ONE)
            masks[k] |= lowest
            offered ^= lowest
        free &= ~masks[k]


@helper
def is_subset(small: Sets, s: int, large: Sets, t: int) -> bool:
    """Whether set `s` of the one family lies in set `t` of the other."""
    k, end = large.start[t], large.start[t + 1]
    for entry in range(small.start[s], small.start[s + 1]):
        block = small.block[at(entry)]
        while k < end and large.block[at(k)] < block:
            k += 1
        if k == end or large.block[at(k)] != block or small.word[at(entry)] & ~large.word[at(k)]:
            return False
    return True


def count(sets: Sets) -> int:
    return len(sets.start) - 1


def digits(weights: np.ndarray | None) -> np.ndarray:
    """Weights in binary: word `k` of a block's row has the members whose weight has bit `k`.

    With no weights there are no rows.
    """
    if weights is None:
        return np.empty((0, 0), np.uint64)
    places = range(int(weights.max()).bit_length() or 1)
    return np.column_stack([_packed(weights & 1 << k > 0) for k in places])


def _packed(bits: np.ndarray) -> np.ndarray:
    packed = np.zeros((len(bits) + 63) // 64 * 8, np.uint8)
    packed[: (len(bits) + 7) // 8] = np.packbits(bits, bitorder="little")
    return packed.view("<u8").astype(np.uint64, copy=False)


@helper
def weight_of(digits: np.ndarray, block: int, word: np.uint64) -> int:
    """The total weight of some members of one block."""
    total = 0
    for k in range(digits.shape[1]):
        total += popcount(word & digits[at(block), k]) << k
    return total


def sizes(sets: Sets, weights: np.ndarray | None = None) -> np.ndarray:
    """How many points each set has, if member `p` stands for `weights[p]`, or else for one."""
    out = np.empty(count(sets), np.int32)
    _sizes(sets, digits(weights), out)
    return out


@kernel
def _sizes(sets: Sets, digits: np.ndarray, out: np.ndarray) -> None:
    for s in range(len(out)):
        total = 0
        for entry in range(sets.start[s], sets.start[s + 1]):
            word = sets.word[at(entry)]
            total += (
                weight_of(digits, sets.block[at(entry)], word) if len(digits) else popcount(word)
            )
        out[s] = total


def largest_holder(sets: Sets, sizes: np.ndarray, n_points: int) -> np.ndarray:
    """For each point, the greatest of the sizes of the sets that hold it."""
    out = np.zeros(n_points, np.int32)
    _largest_holder(sets, sizes, out)
    return out


@kernel
def _largest_holder(sets: Sets, sizes: np.ndarray, out: np.ndarray) -> None:
    for s in range(len(sizes)):
        for entry in range(sets.start[s], sets.start[s + 1]):
            word = sets.word[entry]
            while word:
                point = sets.block[entry] * 64 + lowest_bit(word)
                out[point] = max(out[point], sizes[s])
                word &= word - ONE


def members(sets: Sets, index: int) -> np.ndarray:
    """The points of one set, rising."""
    entries = slice(sets.start[index], sets.start[index + 1])
    return _points(sets.block[entries], sets.word[entries])


def union(sets: Sets, chosen: np.ndarray) -> np.ndarray:
    """The points that lie in any of the chosen sets, rising."""
    part = take(sets, chosen, Budget())
    blocks, places = np.unique(part.block, return_inverse=True)
    words = np.zeros(len(blocks), np.uint64)
    np.bitwise_or.at(words, places, part.word)
    return _points(blocks, words)


def shared(sets: Sets, groups: np.ndarray) -> np.ndarray:
    """The points that lie in all the sets of any one row of `groups`, rising."""
    known = {s: members(sets, s) for s in np.unique(groups).tolist()}
    meet = partial(np.intersect1d, assume_unique=True)
    return np.unique(np.concatenate([reduce(meet, map(known.get, row)) for row in groups.tolist()]))


def restricted(sets: Sets, is_kept: np.ndarray) -> Sets:
    """What is left of the sets among some of the points. Those that become empty are dropped."""
    words = sets.word & _packed(is_kept)[sets.block]
    entries = np.flatnonzero(words)
    start = np.unique(np.searchsorted(entries, sets.start)).astype(np.int64)
    return Sets(start, sets.block[entries], words[entries])


def unpacked(words: np.ndarray) -> np.ndarray:
    """A row of 64 zeros and ones for each word."""
    return np.unpackbits(words.astype("<u8").view(np.uint8), bitorder="little").reshape(-1, 64)


def _points(blocks: np.ndarray, words: np.ndarray) -> np.ndarray:
    bits = np.flatnonzero(unpacked(words))
    return blocks[bits >> 6].astype(np.int64) * 64 + (bits & 63)


def from_members(lists: Iterable[Sequence[int] | np.ndarray]) -> Sets:
    """Sets from lists of points."""
    arrays = [np.asarray(points, np.int64) for points in lists]
    owners = np.repeat(np.arange(len(arrays)), [len(points) for points in arrays])
    return from_pairs(owners, np.concatenate([np.empty(0, np.int64), *arrays]), len(arrays))


def from_pairs(owners: np.ndarray, points: np.ndarray, n_sets: int) -> Sets:
    """The sets in which set `owners[k]` holds `points[k]`."""
    keys = np.sort(owners.astype(np.int64) << 32 | points)
    firsts = np.flatnonzero(np.diff(keys >> 6, prepend=-1))
    words = np.bitwise_or.reduceat(ONE << (keys & 63).astype(np.uint64), firsts)
    start = np.searchsorted(keys[firsts] >> 32, np.arange(n_sets + 1)).astype(np.int64)
    return Sets(start, ((keys[firsts] & 0xFFFFFFFF) >> 6).astype(np.int32), words)


def partition(owners: np.ndarray, n_sets: int, budget: Budget) -> Sets:
    """The sets in which set `owners[p]` holds point `p`."""
    n = len(owners)
    out = Sets(np.zeros(n_sets + 1, np.int64), budget.empty(n, "i4"), budget.empty(n, "u8"))
    _partition(owners, budget.full(n_sets, -1, np.int64), out)
    return Sets(out.start, out.block[: out.start[-1]], out.word[: out.start[-1]])


@kernel
def _partition(owners: np.ndarray, latest: np.ndarray, out: Sets) -> None:
    for p in range(len(owners)):
        out.start[at(owners[p] + 1)] += latest[at(owners[p])] != p >> 6
        latest[at(owners[p])] = p >> 6
    for s in range(len(latest)):
        out.start[s + 1] += out.start[s]
        latest[s] = out.start[s] - 1
    for p in range(len(owners)):
        s = at(owners[p])
        if latest[s] < out.start[s] or out.block[at(latest[s])] != p >> 6:
            latest[s] += 1
            out.block[at(latest[s])], out.word[at(latest[s])] = p >> 6, ZERO
        out.word[at(latest[s])] |= bit(p)


def concatenate(parts: Sequence[Sets], budget: Budget) -> Sets:
    """The sets of all the parts, in order."""
    words = sum(len(part.word) for part in parts)
    out = Sets(
        budget.full(sum(map(count, parts)) + 1, 0, np.int64),
        np.concatenate([part.block for part in parts], out=budget.empty(words, np.int32)),
        np.concatenate([part.word for part in parts], out=budget.empty(words, np.uint64)),
    )
    first = 0
    for part in parts:
        out.start[first : first + len(part.start)] = part.start + out.start[first]
        first += count(part)
    return out


def take(sets: Sets, chosen: np.ndarray, budget: Budget) -> Sets:
    """The chosen sets, in the order given."""
    start = budget.full(len(chosen) + 1, 0, np.int64)
    np.add.accumulate(sets.start[1:][chosen] - sets.start[chosen], out=start[1:])
    out = Sets(start, budget.empty(start[-1], np.int32), budget.empty(start[-1], np.uint64))
    _take(sets, chosen.astype(np.int64, copy=False), out)
    return out


@kernel
def _take(sets: Sets, chosen: np.ndarray, out: Sets) -> None:
    for s in range(len(chosen)):
        shift = sets.start[chosen[s]] - out.start[s]
        for entry in range(out.start[s], out.start[s + 1]):
            out.block[at(entry)] = sets.block[at(entry + shift)]
            out.word[at(entry)] = sets.word[at(entry + shift)]


def holders(sets: Sets, budget: Budget) -> Holders:
    """For each block, the sets that meet it."""
    out = Holders(
        np.zeros(sets.block.max() + 3, np.int64),
        budget.empty(len(sets.word), np.int32),
        budget.empty(len(sets.word), np.uint64),
    )
    _transpose(sets, out)
    return out


@kernel
def _transpose(sets: Sets, out: Holders) -> None:
    for block in sets.block:
        out.start[block + 2] += 1
    for block in range(1, len(out.start)):
        out.start[block] += out.start[block - 1]
    for s in range(len(sets.start) - 1):
        for entry in range(sets.start[s], sets.start[s + 1]):
            cursor = at(sets.block[at(entry)] + 1)
            out.owner[at(out.start[cursor])] = s
            out.word[at(out.start[cursor])] = sets.word[at(entry)]
            out.start[cursor] += 1


def unite(parts: Sets, groups: Sets, budget: Budget) -> Sets:
    """For each group, which is a set of positions in `parts`, the union of those parts."""
    dense = np.zeros(parts.block.max() + 1, np.uint64)
    out = Sets(
        budget.full(count(groups) + 1, 0, np.int64),
        budget.empty(len(groups.word) + len(dense), np.int32),
        budget.empty(len(groups.word) + len(dense), np.uint64),
    )
    done = 0
    while (done := _unite(parts, groups, done, dense, out)) < count(groups):
        budget.spend(0)
        needed = out.start[done] + len(dense)
        out = Sets(out.start, *(budget.with_room(array, needed) for array in out[1:]))
    return Sets(out.start, *(budget.resized(array, out.start[-1]) for array in out[1:]))


@kernel
def _unite(parts: Sets, groups: Sets, first: int, dense: np.ndarray, out: Sets) -> int:
    for g in range(first, len(groups.start) - 1):
        used = out.start[g]
        if used + len(dense) > len(out.word):
            return g
        low, high = len(dense), 0
        for entry in range(groups.start[g], groups.start[g + 1]):
            word = groups.word[at(entry)]
            while word:
                part = groups.block[at(entry)] * 64 + lowest_bit(word)
                word &= word - ONE
                for k in range(parts.start[at(part)], parts.start[at(part + 1)]):
                    block = parts.block[at(k)]
                    dense[at(block)] |= parts.word[at(k)]
                    low, high = min(low, block), max(high, block)
        for block in range(low, high + 1):
            if dense[at(block)]:
                out.block[at(used)], out.word[at(used)] = block, dense[at(block)]
                dense[at(block)] = ZERO
                used += 1
        out.start[g + 1] = used
    return len(groups.start) - 1
