"""Certified, outlier-robust persistent homology from the subdivision-Rips bifiltration."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from .version import __version__

if TYPE_CHECKING:
    from .algebra.features import Feature
    from .algebra.minimal import Presentation
    from .api.delays import delays
    from .api.find import find
    from .api.find_each import find_each
    from .api.findings import Findings
    from .api.module import Module
    from .api.nerve import Bifiltration, Nerve, nerve
    from .api.pipeline import approximate, persistence
    from .api.result import Persistence, load
    from .api.study import Study
    from .api.verify import Verification, verify
    from .errors import InputError, LimitError
    from .filtration.contract import Filtration, Scale
    from .findings.record import Finding
    from .readers.read import read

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
    "Study",
    "Verification",
    "__version__",
    "approximate",
    "delays",
    "find",
    "find_each",
    "load",
    "nerve",
    "persistence",
    "read",
    "verify",
]

# A name loads when it is first used, so that the command can take over Ctrl-C before NumPy and
# Numba load, and so that matplotlib and scikit-learn load only for those who want them.
_HOMES = {
    "Bifiltration": ".api.nerve",
    "Feature": ".algebra.features",
    "Filtration": ".filtration.contract",
    "Finding": ".findings.record",
    "Findings": ".api.findings",
    "InputError": ".errors",
    "LimitError": ".errors",
    "Module": ".api.module",
    "Nerve": ".api.nerve",
    "Persistence": ".api.result",
    "Presentation": ".algebra.minimal",
    "Scale": ".filtration.contract",
    "Study": ".api.study",
    "Verification": ".api.verify",
    "approximate": ".api.pipeline",
    "delays": ".api.delays",
    "find": ".api.find",
    "find_each": ".api.find_each",
    "load": ".api.result",
    "nerve": ".api.nerve",
    "persistence": ".api.pipeline",
    "read": ".readers.read",
    "verify": ".api.verify",
}
_MODULES = {
    "errors": ".errors",
    "plots": ".plots",
    "readers": ".readers.dataset",
    "sklearn": ".sklearn",
}


def __dir__() -> list[str]:
    return sorted({*globals(), *__all__})


def __getattr__(name: str) -> Any:
    if name in _HOMES:
        globals()[name] = getattr(import_module(_HOMES[name], __name__), name)
    elif name in _MODULES:
        import_module(_MODULES[name], __name__)
    else:
        raise AttributeError(f"module 'subrips' has no attribute {name!r}")
    return globals()[name]
