"""Certified, outlier-robust persistent homology from the subdivision-Rips bifiltration."""

from importlib import import_module
from types import ModuleType

from .algebra.features import Feature
from .algebra.minimal import Presentation
from .api.find import find
from .api.findings import Findings
from .api.module import Module
from .api.nerve import Bifiltration, Nerve, nerve
from .api.pipeline import approximate, persistence
from .api.result import Persistence, load
from .errors import InputError, LimitError
from .filtration.contract import Filtration, Scale
from .findings.record import Finding
from .readers.read import read
from .version import __version__

__all__ = [
    "Bifiltration",
    "Feature",
    "Filtration",
    "Finding",
    "Findings",
    "InputError",
    "LimitError",
    "Module",
    "Nerve",
    "Persistence",
    "Presentation",
    "Scale",
    "__version__",
    "approximate",
    "find",
    "load",
    "nerve",
    "persistence",
    "read",
]


def __getattr__(name: str) -> ModuleType:
    """`subrips.plots` and `subrips.sklearn` load their libraries only when they are asked for."""
    if name not in ("plots", "sklearn"):
        raise AttributeError(f"module 'subrips' has no attribute {name!r}")
    return import_module(f".{name}", __name__)
