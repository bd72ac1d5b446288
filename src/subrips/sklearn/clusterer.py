"""`find` as a clusterer of scikit-learn."""

import copy
from collections.abc import Sequence
from typing import Any

import numpy as np
from sklearn.base import BaseEstimator, ClusterMixin
from sklearn.utils.validation import check_array, check_is_fitted, validate_data

from ..api.find import find
from ..errors import InputError
from ..metric.cloud import SPECTRAL
from ..metric.prepare import Metric
from ..readers.dataset import Dataset

_SPARSE = (*SPECTRAL, "auto", "precomputed")  # The metrics that take a sparse matrix as it is.


class SubdivisionClustering(ClusterMixin, BaseEstimator):
    """The clusters of `subrips.find`, with nothing to tune. Outliers get the label -1.

    Args:
        metric: As in `subrips.find`. "auto" chooses the view of the data that shows most. With
            "precomputed", `X` is a distance matrix.
        alpha: The chance of any false finding in structureless data.
        n_clusters: Take the best split into so many clusters, significant or not.
        max_degree: The highest degree in `findings_`. 1 takes in loops, and 0 is faster.
        radius: The radius to read at. By default it is searched for.
        period: One number, or one for each column with None for a plain one. Such a column wraps.
        missing: With "skip", a row with a NaN gets the label -1. With "error" it is refused.
        serial: Whether the rows follow each other in time, and so are not independent.
        max_memory: Bytes, or text such as "4GB". By default 60% of what is free.
        n_jobs: The number of threads, as elsewhere in scikit-learn. It changes no result.
        executor: As in `subrips.find`. Clones share it, and a pickle leaves it out.

    Attributes:
        labels_: For each row, its cluster's position in `findings_[0]`, or -1.
        probabilities_: For each row, from 0 at the edge of its cluster to 1 at its core, and 0 for
            an outlier. As in HDBSCAN, it is a strength of membership and no probability.
        findings_: The `subrips.Findings`, with each cluster's margin and p-value.
        n_features_in_: The number of columns of `X`.
        feature_names_in_: Their names, if `X` is a data frame whose names are all text.
    """

    def __init__(
        self,
        *,
        metric: Metric = "euclidean",
        alpha: float = 0.01,
        n_clusters: int | None = None,
        max_degree: int = 1,
        radius: float | None = None,
        period: float | Sequence[float | None] | None = None,
        missing: str = "error",
        serial: bool = False,
        max_memory: float | str | None = None,
        n_jobs: int | None = None,
        executor: Any = None,
    ) -> None:
        self.metric = metric
        self.alpha = alpha
        self.n_clusters = n_clusters
        self.max_degree = max_degree
        self.radius = radius
        self.period = period
        self.missing = missing
        self.serial = serial
        self.max_memory = max_memory
        self.n_jobs = n_jobs
        self.executor = executor

    def fit(self, X: Any, y: Any = None, sample_weight: Any = None) -> "SubdivisionClustering":
        """Find the clusters of an array, a data frame or what `read` returns. `y` is ignored.

        `sample_weight` has a whole number for each row, which counts as so many copies.

        Raises:
            ValueError: The data or a parameter cannot be used.
            LimitError: The search needs more than `max_memory`.
        """
        data, weights = self._checked(X, reset=True), _weights(sample_weight)
        self.findings_ = find(data, **self.get_params(deep=False), weights=weights, progress=False)
        self.labels_, self.probabilities_ = self.findings_.labels, self.findings_.membership
        return self

    def predict(self, X: Any) -> np.ndarray:
        """Labels for new rows, by the vote of the nearest fitted ones, with -1 for outliers.

        With "precomputed", `X` has each new row's distances to the fitted rows.

        Raises:
            ValueError: The rows are not like the fitted ones.
        """
        check_is_fitted(self)
        return self.findings_.predict(self._checked(X, reset=False))

    def angles(self, X: Any, loop: int = 0) -> np.ndarray:
        """For new rows, the place round `findings_[1][loop]` in [0, 2π), or NaN far from it.

        Raises:
            ValueError: The rows are not like the fitted ones, or there is no such loop.
        """
        check_is_fitted(self)
        return self.findings_.angles(loop, self._checked(X, reset=False))

    def _checked(self, X: Any, reset: bool) -> Any:
        is_read = isinstance(X, Dataset)
        is_matrix = self.metric == "precomputed" or (is_read and X.metric == "precomputed")
        is_matrix = is_matrix or (not reset and self.findings_.metric == "precomputed")
        finite = "allow-nan" if self.missing == "skip" else True
        checked = validate_data(
            self,
            X.data if is_read else X,
            reset=reset,
            accept_sparse=is_matrix or self.metric in _SPARSE,
            ensure_all_finite=False if is_matrix else finite,  # A pair at distance inf never joins.
        )
        # Named columns are passed on as they came, for the figures and the notices.
        return X if is_read or hasattr(X, "columns") else checked

    def __getstate__(self) -> dict[str, Any]:
        """Workers cannot be copied, and no result depends on them."""
        return {**super().__getstate__(), "executor": None}

    def __sklearn_clone__(self) -> "SubdivisionClustering":
        twin = BaseEstimator.__sklearn_clone__(copy.copy(self))
        return twin.set_params(executor=self.executor)

    def __sklearn_tags__(self) -> Any:
        tags = super().__sklearn_tags__()
        tags.input_tags.pairwise = tags.input_tags.positive_only = self.metric == "precomputed"
        tags.input_tags.sparse = self.metric in _SPARSE
        tags.input_tags.allow_nan = self.missing == "skip"
        return tags


def _weights(sample_weight: Any) -> np.ndarray | None:
    if sample_weight is None:
        return None
    weights = check_array(sample_weight, ensure_2d=False, input_name="sample_weight")
    if weights.ndim != 1:
        raise InputError(f"sample_weight has the shape {weights.shape}. Give one number a row.")
    if not weights.any():
        raise InputError("Every sample_weight is zero. Give at least one row a weight.")
    return weights
