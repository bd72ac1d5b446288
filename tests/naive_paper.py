"""The paper's constructions, line by line and slowly. Nothing here comes from the package."""

from itertools import combinations

import networkx as nx
import numpy as np


def birth_radii(matrix):
    """R, without the edges between repeated points and those that never appear."""
    return sorted({d / 2 for d in matrix.ravel().tolist() if 0 < d < np.inf})


def radii_q(matrix, epsilon):
    births, q = birth_radii(matrix), [0.0]
    while later := [r for r in births if r > q[-1]]:
        q.append(max(min(later), q[-1] * (1 + epsilon)))
    return q[1:]


def packing(matrix, x, r, epsilon):
    """The ball B(x, 2r), and its greedy packing W."""
    ball = [y for y in range(len(matrix)) if matrix[x, y] <= 2 * r]
    centres = [x]
    for z in ball:
        if all(matrix[z, w] > r * epsilon / 2 for w in centres):
            centres.append(z)
    return ball, centres


def simplices_around(matrix, x, r, epsilon):
    """S(x, r)."""
    ball, centres = packing(matrix, x, r, epsilon)
    graph = nx.empty_graph(centres)
    graph.add_edges_from(
        (v, w) for v, w in combinations(centres, 2) if matrix[v, w] <= 2 * r * (1 + epsilon / 2)
    )
    return {
        frozenset(y for y in ball if any(matrix[y, w] <= r * epsilon / 2 for w in clique))
        for clique in nx.find_cliques(graph)
        if x in clique
    }


def maximal(sets):
    """As rising lists, in lexicographic order."""
    return sorted(sorted(s) for s in sets if not any(s < other for other in sets))


def approximation(matrix, epsilon):
    """A(X), as (radius, facets) for 0 and each radius in Q."""
    n = len(matrix)
    simplices = {frozenset(np.flatnonzero(row == 0).tolist()) for row in matrix}
    scales = [(0.0, maximal(simplices))]
    for q in radii_q(matrix, epsilon):
        before = scales[-1][0]
        chosen = {x for x, y in combinations(range(n), 2) if before < matrix[x, y] / 2 <= q}
        simplices = set(map(frozenset, scales[-1][1]))
        for x in chosen:
            simplices |= simplices_around(matrix, x, q, epsilon)
        scales.append((q, maximal(simplices)))
    return scales


def generators(scales, dimension):
    """G in one dimension, as a dictionary from sets of facets to their grades."""
    found, before = {}, set()
    for radius, facets in scales:
        meeting = {
            frozenset(chosen)
            for chosen in combinations(map(frozenset, facets), dimension + 1)
            if frozenset.intersection(*chosen)
        }
        found.update((g, (len(frozenset.intersection(*g)), radius)) for g in meeting - before)
        before = meeting
    return found


def relations(scales):
    """H, as a dictionary from σ to σ'."""
    born = {sigma: grade[1] for (sigma,), grade in generators(scales, 0).items()}
    return {
        sigma: min(larger, key=lambda tau: (born[tau], sorted(tau)))
        for sigma in born
        if (larger := [tau for tau in born if sigma < tau])
    }


def quotient(simplices, grades, pairs, density, radius):
    """(G/H) at a grade, from lists alone: its simplices, and each vertex's class.

    A class goes by the name of its member that is born last.
    """

    def is_present(grade):
        return grade[0] >= density and grade[1] <= radius

    graph = nx.empty_graph([v for (v,), grade in zip(simplices[0], grades[0]) if is_present(grade)])
    graph.add_edges_from((a, b) for a, b in pairs if a in graph and b in graph)
    name = {}
    for members in nx.connected_components(graph):
        name.update(dict.fromkeys(members, max(members, key=lambda v: grades[0][v][1])))
    found = {
        tuple(sorted(name[v] for v in simplex))
        for block, block_grades in zip(simplices, grades)
        for simplex, grade in zip(block, block_grades)
        if is_present(grade) and len({name[v] for v in simplex}) == len(simplex)
    }
    return found, name


def coned(simplices, grades, pairs):
    """The bifiltration, as a dictionary from simplices to their lists of minimal grades."""
    history, retired, name = {}, set(), {}

    def add_with_faces(simplex, density, radius):
        for size in range(1, len(simplex) + 1):
            for face in combinations(sorted(simplex), size):
                history.setdefault(face, set()).add((density, radius))

    def star(vertex):
        return [s for s in history if vertex in s and retired.isdisjoint(s)]

    for now in sorted({radius for _, radius in grades[0]}):
        for (v,), (density, radius) in zip(simplices[0], grades[0]):
            if radius == now:
                name[v] = v
                add_with_faces({v}, density, now)
        for small, large in sorted(pairs, key=lambda pair: pair[::-1]):
            if grades[0][large][1] == now:
                u, v = sorted((name[small], name[large]), key=lambda vertex: len(star(vertex)))
                for tau, density in [(tau, max(history[tau])[0]) for tau in star(u)]:
                    add_with_faces({*tau, v}, density, now)
                retired.add(u)
                name[large] = v
        for block, block_grades in zip(simplices[1:], grades[1:]):
            for simplex, (density, radius) in zip(block, block_grades):
                if radius == now:
                    add_with_faces({name[v] for v in simplex}, density, now)
    return {
        simplex: sorted((j, r) for j, r in seen if sum(k >= j and s <= r for k, s in seen) == 1)
        for simplex, seen in history.items()
    }
