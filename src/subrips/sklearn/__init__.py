"""For scikit-learn: a clusterer, and a transformer from point clouds to vectors of one length."""

try:
    import sklearn  # noqa: F401
except ImportError as error:
    raise ImportError("subrips.sklearn needs scikit-learn: pip install scikit-learn") from error

from .clusterer import SubdivisionClustering
from .transformer import SubdivisionRips

__all__ = ["SubdivisionClustering", "SubdivisionRips"]
