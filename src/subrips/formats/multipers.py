"""Modules and complexes as objects of the package multipers, graded by (radius, -density)."""

import os
import tempfile
from typing import Any

import numpy as np

from ..algebra.module import TowerModule
from ..nerves.bifiltration import GrowingComplex
from . import scc


def module_slicer(module: TowerModule) -> Any:
    """A `Slicer` whose homology in the module's degree is the module."""
    multipers = _imported()
    # The slicer is not marked as a minimal presentation (`minpres_degree`). multipers would then
    # take the Hilbert function to be generators minus relations, which leaves out the syzygies.
    with tempfile.TemporaryDirectory(prefix="subrips-") as folder:
        path = os.path.join(folder, "module.scc")
        scc.write_module(module, path, "scc")
        return multipers.Slicer(path)


def complex_slicer(grown: GrowingComplex) -> Any:
    """The chain complex as a multi-critical `Slicer`.

    It is built from lists, because multipers 2.3 reads no such file and 2.6 takes no blocks.
    """
    slicer_type = _imported().Slicer(kcritical=True, return_type_only=True)
    sizes = [len(block) for block in grown.simplices]
    below = np.cumsum([0, 0, *sizes])  # Where the faces of each dimension start.
    boundaries: list[list[int]] = []
    grades: list[np.ndarray] = []
    for k in np.flatnonzero(sizes).tolist():
        for _, faces in grown.boundaries(k):
            boundaries += (faces + below[k]).tolist()
        grades += np.split(grown.grades[k][:, ::-1] * (1, -1), grown.starts[k][1:-1])
    return slicer_type(boundaries, np.repeat(np.arange(len(sizes)), sizes).tolist(), grades)


def _imported() -> Any:
    """The package, or an `ImportError` that says how to get it."""
    try:
        import multipers
    except ImportError as error:
        raise ImportError(
            f"to_multipers() needs the package multipers, which could not be imported ({error}). "
            "Install it with `pip install multipers`, or write a file for it with export().",
            name="multipers",
        ) from error
    return multipers
