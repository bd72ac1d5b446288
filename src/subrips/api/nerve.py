"""The paper's explicit complexes: the presentation (G, H), and the bifiltration made from it."""

import os
from dataclasses import dataclass
from typing import Any

from ..checks import whole_number
from ..errors import InputError
from ..filtration.contract import Filtration
from ..formats import multipers, scc
from ..kernel import machine
from ..kernel.budget import Budget
from ..nerves.bifiltration import GrowingComplex
from ..nerves.nerve import PresentedNerve, present
from ..run import options

MAX_DIMENSION = 1000


@dataclass(frozen=True, eq=False, repr=False)
class Bifiltration(GrowingComplex):
    """A complex that only grows as the density falls and the radius rises.

    It has the homology of the `Nerve` that it was made from, maps included, and the same vertices.
    Its cones reach one dimension higher. A simplex can have several minimal grades.

    Attributes:
        filtration: The A(X) that it comes from.
        simplices: `simplices[k]` has k + 1 rising vertices a row.
        grades: `grades[k]` has their minimal grades, as rows (density, radius).
        starts: Row `s` of `simplices[k]` has the grades `starts[k][s]:starts[k][s + 1]`, along
            which density and radius both rise.
    """

    def export(self, path: str | os.PathLike[str], *, free: bool = False) -> None:
        """Write the chain complex as multi-critical scc2020, graded by (radius, -density).

        There is one block for each dimension, from the highest down to 0. With `free`, the file
        holds a larger complex with the same homology and one grade a row, which every reader of
        the format takes, that of multipers 2.3 too.
        """
        scc.write_complex(self, path, free)

    def to_multipers(self) -> Any:
        """The chain complex as a multi-critical multipers `Slicer`, by (radius, -density)."""
        return multipers.complex_slicer(self)


@dataclass(frozen=True, eq=False, repr=False)
class Nerve(PresentedNerve):
    """Generators G and relations H that determine the k-skeleton of the nerve at every grade.

    At the grade (j, r), a set of the facets of radius r is a simplex if they share j points or
    more. In degrees below k, that has the homology of the subdivision bifiltration of A(X).

    Attributes:
        filtration: The A(X) that it is the nerve of.
        facets: G^0, as arrays of row numbers. A vertex is a position here.
        simplices: `simplices[k]` is G^k, with k + 1 rising vertices a row, by rising radius.
        grades: `grades[k]` has the (density, radius) of each row of `simplices[k]`.
        relations: H, as rows (σ, σ') by rising σ. From the radius of σ' on, σ stands for σ'.
    """

    _max_memory: float | None

    def to_bifiltration(self, *, max_memory: float | str | None = None) -> Bifiltration:
        """A bifiltration with the same homology, whose maps are all inclusions.

        Args:
            max_memory: Bytes, or text such as "4GB". By default the limit that the nerve was given.

        Raises:
            LimitError: It needs more memory than that.
        """
        limit = machine.memory_limit(options.max_memory(max_memory) or self._max_memory)
        return Bifiltration(**vars(self.coned(Budget(limit))))


def nerve(
    filtration: Filtration, *, max_dimension: int = 2, max_memory: float | str | None = None
) -> Nerve:
    """List the nerve of A(X) up to a dimension, as the paper's presentation (G, H).

    It is far larger than the filtration, and `persistence` does not need it.

    Args:
        filtration: What `subrips.approximate` returns, from either construction.
        max_dimension: The k of the k-skeleton. Homology is right in the degrees below it.
        max_memory: Bytes, or text such as "4GB". By default 60% of what the process can take.

    Raises:
        InputError: An argument cannot be used.
        LimitError: It would not fit. The message gives its size, which is counted first.
    """
    _check_filtration(filtration)
    max_dimension = whole_number(max_dimension, "max_dimension", 0, MAX_DIMENSION)
    requested = options.max_memory(max_memory)
    budget = Budget(machine.memory_limit(requested))
    return Nerve(**vars(present(filtration, max_dimension, budget)), _max_memory=requested)


def _check_filtration(value: Any) -> None:
    if not isinstance(value, Filtration):
        cure = "its .filtration" if hasattr(value, "filtration") else "subrips.approximate(data)"
        raise InputError(f"nerve needs a Filtration, not {type(value).__name__}. Pass {cure}.")
