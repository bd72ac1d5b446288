"""Two-parameter modules by plain linear algebra. Nothing here comes from the package.

A vector over the field with two elements is a Python integer. A place is (density, scale).
"""

from collections import Counter
from functools import cache
from itertools import combinations, product

import numpy as np

from naive import Span, as_sets, nerve


def dimension(vectors):
    span = Span()
    return sum(span.add(vector) is None for vector in vectors)


def vector_of(terms):
    return sum(1 << int(term) for term in terms)


def terms_of(vector):
    return [term for term in range(vector.bit_length()) if vector >> term & 1]


def apply(images, vector):
    total = 0
    for term in terms_of(vector):
        total ^= images[term]
    return total


class Grid:
    """At each place, the span of `cycles(density, scale)` over that of `boundaries`.

    Vectors keep their meaning as density falls. `push(vector, scale)` takes one to the next scale.
    """

    def __init__(self, cycles, boundaries, push, top_density, n_scales):
        self.cycles = cache(lambda j, s: cycles(j, s) if s >= 0 else [])
        self.boundaries = cache(lambda j, s: _basis(boundaries(j, s)) if s >= 0 else [])
        self.push = push
        self.places = list(product(range(1, top_density + 1), range(n_scales)))

    def _rank_in(self, vectors, j, s):
        return dimension(self.boundaries(j, s) + vectors) - len(self.boundaries(j, s))

    def betti(self, j, s):
        return self._rank_in(self.cycles(j, s), j, s)

    def rank(self, start, end):
        vectors = self.cycles(*start)
        for scale in range(start[1], end[1]):
            vectors = [self.push(vector, scale) for vector in vectors]
        return self._rank_in(vectors, *end)

    def koszul(self, j, s):
        """The homology of M(j+1, s-1) -> M(j, s-1) + M(j+1, s) -> M(j, s), from right to left."""
        pushed = [self.push(vector, s - 1) for vector in self.cycles(j, s - 1)]
        onto = self._rank_in(pushed + self.cycles(j + 1, s), j, s)
        # In the direct sum, the second summand is shifted past all bits of the first.
        corner, left = self.cycles(j + 1, s - 1), self.boundaries(j, s - 1)
        width = max((vector.bit_length() for vector in corner + left), default=0)
        zero = left + [vector << width for vector in self.boundaries(j + 1, s)]
        both = [vector | self.push(vector, s - 1) << width for vector in corner]
        into = dimension(zero + both) - len(zero)
        middle = self.betti(j, s - 1) + self.betti(j + 1, s)
        return self.betti(j, s) - onto, middle - onto - into, self.betti(j + 1, s - 1) - into

    def betti_numbers(self, radii):
        """The three bigraded Betti numbers, each as a count of grades (density, radius)."""
        found = {(j, radii[s]): self.koszul(j, s) for j, s in self.places}
        return [+Counter({grade: count[k] for grade, count in found.items()}) for k in range(3)]


def _basis(vectors):
    span = Span()
    return [vector for vector in vectors if span.add(vector) is None]


def of_facets(scales, degree):
    """The homology of nerves. Each facet goes to the first of the next scale that holds it."""
    scales = [as_sets(facets) for facets in scales]
    numbers = [{} for _ in scales]

    def chain(simplices, s):
        return vector_of(numbers[s].setdefault(simplex, len(numbers[s])) for simplex in simplices)

    def with_boundaries(j, s, size):
        for simplex in nerve(scales[s], j, size - 1):
            if len(simplex) == size:
                yield simplex, chain(combinations(simplex, size - 1), s) if size > 1 else 0

    def cycles(j, s):
        span = Span()
        sums = [span.add(b, chain([x], s)) for x, b in with_boundaries(j, s, degree + 1)]
        return [vector for vector in sums if vector is not None]

    @cache
    def images(s):
        holder = [next(k for k, b in enumerate(scales[s + 1]) if a <= b) for a in scales[s]]
        found = {}
        for simplex, _ in with_boundaries(1, s, degree + 1):
            image = tuple(sorted({holder[vertex] for vertex in simplex}))
            term = chain([simplex], s).bit_length() - 1
            found[term] = chain([image], s + 1) if len(image) == len(simplex) else 0
        return found

    return Grid(
        cycles,
        lambda j, s: [boundary for _, boundary in with_boundaries(j, s, degree + 2)],
        lambda vector, s: apply(images(s), vector),
        max(map(len, scales[-1])) + 1,
        len(scales),
    )


def of_presentation(generators, relations, columns, radii):
    """The cokernel of a matrix, given by the rows that each column has."""
    vectors = [vector_of(column) for column in columns]

    def present(grades, j, s):
        return [k for k, (density, r) in enumerate(grades) if density >= j and r <= radii[s]]

    return Grid(
        lambda j, s: [1 << k for k in present(generators, j, s)],
        lambda j, s: [vectors[k] for k in present(relations, j, s)],
        lambda vector, s: vector,
        int(max((density for density, _ in generators), default=0)) + 1,
        len(radii),
    )


def random_tower(seed, n_scales=5, top_density=6, most=9):
    """Any modules over falling density, with any maps between them, in the stored form.

    Returns the `Grid`, and the lists `first`, `birth`, `death`, `relation` and `image`.
    """
    rng = np.random.default_rng(seed)
    first, birth, death, relation, image, imposed = [0], [], [], [], [], []

    def any_sum(least):
        own = range(first[-2], first[-1])
        return vector_of(g for g in own if birth[g] >= least and rng.random() < 0.4)

    for s in range(n_scales):
        birth += sorted(rng.integers(1, top_density + 1, rng.integers(most + 1)).tolist())[::-1]
        first.append(len(birth))
        death += [0] * (first[-1] - first[-2])
        relation += [[]] * (first[-1] - first[-2])
        image += [any_sum(birth[g]) for g in range(len(image), first[-2])]
        inherited = [(j, apply(image, vector)) for j, vector in imposed[-1]] if s else []
        fresh = [(j, any_sum(j + 1)) for j in rng.integers(1, top_density, rng.integers(5))]
        imposed.append(sorted(inherited + fresh, reverse=True))
        span = Span()
        for j, vector in imposed[-1]:
            if span.add(vector) is None:
                reduced, _ = list(span.by_pivot.values())[-1]
                *others, youngest = terms_of(reduced)
                death[youngest], relation[youngest] = int(j), rng.permutation(others).tolist()
    grid = Grid(
        lambda j, s: [1 << g for g in range(first[s], first[s + 1]) if birth[g] >= j],
        lambda j, s: [vector for density, vector in imposed[s] if density >= j],
        lambda vector, s: apply(image, vector),
        top_density + 1,
        n_scales,
    )
    columns = [rng.permutation(terms_of(vector)).tolist() for vector in image]
    return grid, (first, birth, death, relation, columns + [[]] * (len(birth) - len(image)))
