"""A binary heap of integers in an array, least first, for kernels that cannot allocate."""

import numpy as np

from .compiled import at, helper, whole


@helper
def _sink(heap: np.ndarray, size: int, place: int, key: int) -> None:
    hole = whole(place)
    while 2 * hole + 1 < size:
        left, right = 2 * hole + 1, min(2 * hole + 2, size - 1)
        child = right if heap[at(right)] < heap[at(left)] else left
        if heap[at(child)] >= key:
            break
        heap[at(hole)] = heap[at(child)]
        hole = child
    heap[at(hole)] = key


@helper
def heapify(heap: np.ndarray, size: int) -> None:
    for place in range(size // 2 - 1, -1, -1):
        _sink(heap, size, place, heap[at(place)])


@helper
def pop(heap: np.ndarray, size: int) -> int:
    """Remove the least of the first `size` entries."""
    least = heap[0]
    _sink(heap, size - 1, 0, heap[at(size - 1)])
    return least


@helper
def push(heap: np.ndarray, size: int, key: int) -> None:
    """Add an entry to the first `size`."""
    hole = whole(size)
    while hole and heap[at((hole - 1) >> 1)] > key:
        heap[at(hole)], hole = heap[at((hole - 1) >> 1)], (hole - 1) >> 1
    heap[at(hole)] = key
