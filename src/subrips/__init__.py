"""Certified, outlier-robust persistent homology from the subdivision-Rips bifiltration."""

from importlib import import_module
from types import ModuleType

from .algebra.features import Feature
from .algebra.module import Module
from .errors import InputError, LimitError
from .filtration.contract import Filtration, Scale
from .io.read import read
from .nerves.bifiltration import Bifiltration
from .nerves.nerve import Nerve, nerve
from .pipeline import approximate, persistence
from .result import Persistence, load
from .version import __version__

__all__ = [
    "Bifiltration",
    "Feature",
    "Filtration",
    "InputError",
    "LimitError",
    "Module",
    "Nerve",
    "Persistence",
    "Scale",
    "__version__",
    "approximate",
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
