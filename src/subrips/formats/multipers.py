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
    """The chain complex as a multi-critical `Slicer`."""
    multipers = _imported()
    blocks = [
        (
            np.split(grown.grades[k][:, ::-1] * (1, -1), grown.starts[k][1:-1]),
            [row for _, faces in grown.boundaries(k) for row in faces],
        )
        for k in reversed(range(len(grown.simplices)))
        if len(grown.simplices[k])
    ]
    return multipers.Slicer(blocks, kcritical=True)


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
