"""The definitions, computed slowly. Nothing here comes from the package.

A complex is a collection of simplices, each a rising tuple of vertices. Vectors over the field
with two elements are Python integers.
"""

from itertools import combinations

import networkx as nx
import numpy as np


def distance_matrix(points):
    points = np.asarray(points, float)
    return np.sqrt(((points[:, None] - points[None]) ** 2).sum(axis=2))


def diameter(matrix, points):
    points = sorted(points)
    return matrix[np.ix_(points, points)].max()


def rips_graph(matrix, radius):
    graph = nx.empty_graph(len(matrix))
    joined = (matrix <= 2 * radius) & (matrix < np.inf)
    graph.add_edges_from(np.argwhere(np.triu(joined, 1)).tolist())
    return graph


def rips_facets(matrix, radius):
    """The maximal sets of diameter at most twice the radius."""
    return [frozenset(clique) for clique in nx.find_cliques(rips_graph(matrix, radius))]


def as_sets(facets):
    return [frozenset(map(int, facet)) for facet in facets]


def nerve(facets, density, max_dimension):
    """The sets of facets, by position, that share at least `density` points."""
    facets = as_sets(facets)
    layer = [((v,), facet) for v, facet in enumerate(facets) if len(facet) >= density]
    simplices = [simplex for simplex, _ in layer]
    for _ in range(max_dimension):
        layer = [
            ((*simplex, v), shared & facets[v])
            for simplex, shared in layer
            for v in range(simplex[-1] + 1, len(facets))
            if len(shared & facets[v]) >= density
        ]
        simplices += [simplex for simplex, _ in layer]
    return simplices


def subdivision(matrix, density, radius, max_dimension):
    """The definition: flags of Rips simplices that have at least `density` points each."""
    layer = [
        (points,)
        for size in range(density, len(matrix) + 1)
        for points in combinations(range(len(matrix)), size)
        if diameter(matrix, points) <= 2 * radius and diameter(matrix, points) < np.inf
    ]
    vertices = [flag[0] for flag in layer]
    flags = list(layer)
    for _ in range(max_dimension):
        layer = [(*flag, v) for flag in layer for v in vertices if set(flag[-1]) < set(v)]
        flags += layer
    return [tuple(sorted(flag)) for flag in flags]


class Span:
    """A subspace that grows."""

    def __init__(self):
        self.by_pivot = {}

    def add(self, vector, label=0):
        """Returns None if `vector` is new, or else a sum of labels whose vectors cancel."""
        while vector:
            if vector.bit_length() not in self.by_pivot:
                self.by_pivot[vector.bit_length()] = vector, label
                return None
            other, other_label = self.by_pivot[vector.bit_length()]
            vector, label = vector ^ other, label ^ other_label
        return label


def _numbered(simplices, dimension):
    return {s: k for k, s in enumerate(s for s in simplices if len(s) == dimension + 1)}


def _boundary(simplex, faces):
    if len(simplex) == 1:
        return 0
    return sum(1 << faces[face] for face in combinations(simplex, len(simplex) - 1))


def boundaries(simplices, degree):
    """The span of the boundaries, and the number of each simplex of that degree in it."""
    numbers, span = _numbered(simplices, degree), Span()
    for simplex in _numbered(simplices, degree + 1):
        span.add(_boundary(simplex, numbers))
    return span, numbers


def rank_of_map(source, target, degree, vertex_map=lambda vertex: vertex):
    """The rank on homology of a simplicial map, by default the inclusion."""
    span, numbers = boundaries(target, degree)
    faces, kernel, rank = _numbered(source, degree - 1), Span(), 0
    for simplex in _numbered(source, degree):
        image = tuple(sorted({vertex_map(vertex) for vertex in simplex}))
        label = 1 << numbers[image] if len(image) == len(simplex) else 0
        image_of_cycle = kernel.add(_boundary(simplex, faces), label)
        if image_of_cycle is not None and span.add(image_of_cycle) is None:
            rank += 1
    return rank


def nerve_rank(degree, facets, density, later_facets, later_density):
    """The rank between two nerves. Each facet goes to a later one that holds it; any will do."""
    facets, later = as_sets(facets), as_sets(later_facets)
    holder = [next(k for k, big in enumerate(later) if small <= big) for small in facets]
    source, target = nerve(facets, density, degree), nerve(later, later_density, degree + 1)
    return rank_of_map(source, target, degree, holder.__getitem__)


def exact_rank(matrix, degree, start, end):
    """The rank in the exact bifiltration between two grades, from the nerves of all cliques."""
    (j, r), (k, s) = start, end
    return nerve_rank(degree, rips_facets(matrix, r), j, rips_facets(matrix, s), k)


def subdivision_rank(matrix, degree, start, end):
    """The same from the definition. It serves up to about seven points."""
    source, target = subdivision(matrix, *start, degree), subdivision(matrix, *end, degree + 1)
    return rank_of_map(source, target, degree)


def components(facets, density):
    """The points of each component of the nerve."""
    facets = as_sets(facets)
    simplices = nerve(facets, density, 1)
    graph = nx.Graph(s for s in simplices if len(s) == 2)
    graph.add_nodes_from(s[0] for s in simplices if len(s) == 1)
    parts = nx.connected_components(graph)
    return [frozenset().union(*(facets[v] for v in part)) for part in parts]


def walk_bounds(matrix, walk, radius):
    """Whether a closed walk of points is a boundary in the Rips complex."""
    cliques = []
    for clique in nx.enumerate_all_cliques(rips_graph(matrix, radius)):
        if len(clique) > 3:
            break
        cliques.append(tuple(sorted(clique)))
    span, numbers = boundaries(cliques, 1)
    cycle = 0
    for one, other in zip(walk, [*walk[1:], walk[0]]):
        cycle ^= 1 << numbers[min(one, other), max(one, other)]
    return span.add(cycle) is not None
