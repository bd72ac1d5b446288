"""Closed walks in a skeleton. Many short steps through dense places cost less than few."""

import numpy as np

from ...kernel.compiled import at, helper, kernel
from ...kernel.heap import pop, push
from ...metric.members import Members
from .constants import CELL_REACH
from .cycles import Cycles, Skeleton

_LANDMARK = (1 << 23) - 1
_TRIED = 16  # Landmarks east of a hole. The first may belong to an island in it.

Ray = tuple[np.ndarray, float, float]  # Places in the plane, if any, and a point. It runs east.


class Paths:
    def __init__(self, members: Members, found: Cycles) -> None:
        m, self.skeleton = len(found.landmarks), found.skeleton
        heap = np.empty(len(self.skeleton.edge) + 1, np.int64)
        self._room = np.full(m, np.inf), np.empty(m, np.int64), heap, np.empty(m, np.int64)
        self._plane = np.empty((0, 2))
        if members.is_planar:
            self._plane = np.ascontiguousarray(members.table[:, found.landmarks].T)
        self._northward = np.argsort(self._plane[:, 1])
        self._north = self._plane[self._northward, 1]

    def closing(self, edge: int) -> np.ndarray:
        """The landmarks of the cheapest cycle of one edge and earlier ones."""
        return self._cycle(edge, edge, (self._plane[:0], 0.0, 0.0))

    def round(self, centre: np.ndarray, present: int) -> np.ndarray:
        """In the plane, a cycle of the first so many edges that goes once round a point, if any."""
        ray = self._plane, float(centre[0]), float(centre[1])
        reach = CELL_REACH * self.skeleton.value[present - 1]
        low, high = self._north.searchsorted([centre[1], centre[1] + reach], "right")
        beside = np.sort(self._northward[low:high])
        east = self._plane[beside, 0] - centre[0]
        order = np.argsort(east, kind="stable")[np.count_nonzero(east < -reach) :][:_TRIED]
        beside, east = beside[order], east[order]
        earliest = np.empty_like(beside)
        _earliest(self.skeleton, ray, beside, present, earliest)
        places, edges = east[earliest >= 0], earliest[earliest >= 0]
        while len(edges):
            is_wall = places <= places[0] + reach
            if len(cycle := self._cycle(int(edges[is_wall].min()), present, ray)):
                return cycle
            places, edges = places[~is_wall], edges[~is_wall]
        return edges

    def _cycle(self, edge: int, present: int, ray: Ray) -> np.ndarray:
        return self._room[2][: _shortest(self.skeleton, (edge, present), ray, self._room)].copy()


@helper
def crosses(ray: Ray, x: int, y: int) -> bool:
    plane, east, north = ray
    one, other = plane[x, 1] - north, plane[y, 1] - north
    if (one > 0) == (other > 0):
        return False
    return ((plane[x, 0] - east) * other > one * (plane[y, 0] - east)) == (other > 0)


@kernel
def _earliest(
    skeleton: Skeleton, ray: Ray, some: np.ndarray, present: int, out: np.ndarray
) -> None:
    """For some landmarks, the first of the edges present that crosses the ray, or -1."""
    for place in range(len(some)):
        x, out[place] = some[place], -1
        for k in range(skeleton.start[x], skeleton.start[x + 1]):
            if out[place] < 0 and skeleton.edge[k] < present and crosses(ray, x, skeleton.other[k]):
                out[place] = skeleton.edge[k]


@kernel
def _shortest(
    skeleton: Skeleton,
    edges: tuple[int, int],
    ray: Ray,
    room: tuple[np.ndarray, np.ndarray, np.ndarray, np.ndarray],
) -> int:
    """Dijkstra's method. A key is the leading bits of a cost, and then a landmark."""
    (edge, present), (cost, before, heap, met) = edges, room
    source, target, unit = skeleton.ends[edge, 0], skeleton.ends[edge, 1], skeleton.value[edge]
    cost[source], heap[0], met[0], waiting, count = 0.0, source, source, 1, 1
    bits = cost.view(np.int64)
    while waiting and heap[0] & _LANDMARK != target:
        key, waiting = pop(heap, waiting), waiting - 1
        x = key & _LANDMARK
        for k in range(skeleton.start[x], skeleton.start[x + 1] * (key <= bits[x] | _LANDMARK)):
            e, y = skeleton.edge[k], skeleton.other[k]
            if e >= present:
                break
            if cost[at(y)] <= cost[x]:
                continue
            value = skeleton.value[at(e)] / unit
            total = cost[x] + (skeleton.share[at(e)] * value) ** 2 * value
            if total < cost[y] and e != edge and not (len(ray[0]) and crosses(ray, x, y)):
                if cost[y] == np.inf:
                    met[count], count = y, count + 1
                cost[y], before[y] = total, x
                push(heap, waiting, bits[y] & ~_LANDMARK | y)
                waiting += 1
    size = 0
    if waiting:
        heap[0], size = target, 1
        while heap[size - 1] != source:
            heap[size], size = before[heap[size - 1]], size + 1
    for x in met[:count]:
        cost[x] = np.inf
    return size
