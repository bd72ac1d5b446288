"""One degree of what `persistence` returns."""

import os
from typing import Any

from ..algebra.module import TowerModule
from ..formats import multipers, scc


class Module(TowerModule):
    """Homology in one degree, over the field with two elements, at every grade (density, radius).

    Plain methods describe the approximation. The `certified_` ones and `features` make proven
    statements about the exact subdivision-Rips bifiltration.

    Attributes:
        degree: 0 for clusters, 1 for loops, 2 for voids.
        filtration: The scales that it was computed from.
    """

    def export(self, path: str | os.PathLike[str], format: str = "scc") -> None:
        """Write the minimal presentation as "scc" (scc2020, for multipers) or RIVET's "firep".

        Raises:
            InputError: The format is unknown, or the file cannot be written.
        """
        scc.write_module(self, path, format)

    def to_multipers(self) -> Any:
        """The minimal presentation as a multipers `Slicer`, graded by (radius, -density).

        Raises:
            ImportError: multipers is not installed.
        """
        return multipers.module_slicer(self)
