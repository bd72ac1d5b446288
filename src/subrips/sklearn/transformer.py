"""`persistence` as a transformer of scikit-learn, from point clouds to vectors of one length."""

import math
import numbers
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from typing import Any

import numpy as np
from sklearn.base import BaseEstimator, TransformerMixin
from sklearn.utils.parallel import Parallel, delayed
from sklearn.utils.validation import check_is_fitted

from .. import checks
from ..api.module import Module
from ..api.pipeline import persistence
from ..errors import InputError, LimitError
from ..kernel.budget import Budget
from ..metric.distances import MATRIX, distances_from
from ..metric.prepare import Metric
from ..metric.space import Space
from ..run import options
from ..run.given import space_of

# A circle's loop dies at 0.61 of its median distance, and a 2-sphere's void at 0.58.
_REACH = 0.75
_SAMPLED_POINTS = 64


class SubdivisionRips(TransformerMixin, BaseEstimator):
    """Certified homology of each point cloud, sampled on one grid of densities and radii.

    Every feature is a proven lower bound on that of the exact subdivision-Rips bifiltration. The
    columns run by degree, then density, then landscape if any, then radius.

    Args:
        features: "betti" for certified Betti numbers, or "landscape" for the persistence
            landscapes of the certified bars at each density, cut off at the last radius.
        degrees: The degrees of homology: 0 for clusters, 1 for loops, 2 for voids.
        densities: Fractions of each cloud's number of points, from 0 to 1. They are rounded up to
            whole points, and 0 stands for density 1, which is Rips.
        n_radii: The number of radii, evenly spaced above 0.
        max_radius: The last radius. By default `fit` takes three quarters of the median distance
            within a cloud, and the median of that over the clouds.
        n_landscapes: The number of landscapes at each density.
        epsilon: The one tolerance for all clouds. "auto" lets `fit` choose it on the largest.
        metric: As in `subrips.persistence`. With "precomputed", each cloud is a distance matrix.
        n_jobs: The number of clouds to work on at once, as elsewhere in scikit-learn.

    Attributes:
        radii_: The radii of the grid.
        epsilon_: The tolerance that is used.
    """

    def __init__(
        self,
        *,
        features: str = "betti",
        degrees: Sequence[int] = (0, 1),
        densities: Sequence[float] = (0.01, 0.02, 0.04, 0.08, 0.16),
        n_radii: int = 20,
        max_radius: float | None = None,
        n_landscapes: int = 2,
        epsilon: float | str = 0.25,
        metric: Metric = "euclidean",
        n_jobs: int | None = None,
    ) -> None:
        self.features = features
        self.degrees = degrees
        self.densities = densities
        self.n_radii = n_radii
        self.max_radius = max_radius
        self.n_landscapes = n_landscapes
        self.epsilon = epsilon
        self.metric = metric
        self.n_jobs = n_jobs

    def fit(self, X: Any, y: Any = None) -> "SubdivisionRips":
        """Learn the grid from a sequence of point clouds. `y` is ignored.

        Raises:
            InputError: A cloud or a parameter cannot be used.
        """
        kind = checks.one_of(self.features, "features", ("betti", "landscape"))
        degrees = _several(self.degrees, "degrees", _degree)
        fractions = _several(self.densities, "densities", _fraction)
        n_radii = checks.whole_number(self.n_radii, "n_radii", 1)
        layers = checks.whole_number(self.n_landscapes, "n_landscapes", 1)
        epsilon, clouds = options.epsilon(self.epsilon), _clouds(X)
        options.n_jobs(self.n_jobs)
        sizes, medians = zip(*(self._measure(*numbered) for numbered in enumerate(clouds)))
        last = self._last_radius([median for median in medians if median])
        if epsilon is None:
            largest = int(np.argmax(sizes))
            with _naming(largest):
                epsilon = persistence(
                    clouds[largest],
                    metric=self.metric,
                    max_degree=max(degrees),
                    max_radius=last,
                    n_jobs=1,
                    progress=False,
                ).epsilon
        self.radii_, self.epsilon_ = np.linspace(0, last, n_radii + 1)[1:], epsilon
        self._degrees, self._fractions, self._metric = degrees, fractions, self.metric
        self._layers = layers if kind == "landscape" else None
        return self

    def transform(self, X: Any) -> np.ndarray:
        """One row of features for each point cloud.

        Raises:
            InputError: A cloud cannot be used.
            LimitError: A cloud needs too much memory or too many steps at this epsilon.
        """
        check_is_fitted(self)
        # The kernels release the interpreter, and threads share what has been compiled.
        run = Parallel(n_jobs=self.n_jobs, prefer="threads")
        return np.array(run(delayed(self._vector)(*numbered) for numbered in enumerate(_clouds(X))))

    def get_feature_names_out(self, input_features: Any = None) -> np.ndarray:
        """Names such as "H1_betti_density0.04_radius0.25". `input_features` is ignored."""
        check_is_fitted(self)
        kinds = [f"landscape{k + 1}" for k in range(self._layers)] if self._layers else ["betti"]
        digits = len(str(len(self.radii_))) + 2
        names = [
            f"H{degree}_{kind}_density{fraction}_radius{radius:.{digits}g}"
            for degree in self._degrees
            for fraction in self._fractions
            for kind in kinds
            for radius in self.radii_
        ]
        return np.array(names, object)

    def __sklearn_tags__(self) -> Any:
        tags = super().__sklearn_tags__()
        tags.input_tags.two_d_array, tags.input_tags.three_d_array = False, True
        return tags

    def _measure(self, index: int, cloud: Any) -> tuple[int, float]:
        with _naming(index):
            space = space_of(cloud, self.metric, Budget())
        return len(space), _median_distance(space)

    def _last_radius(self, medians: list[float]) -> float:
        if self.max_radius is None and not medians:
            raise InputError(
                "No cloud has two points at a finite distance above 0, so there is no scale to "
                "learn. Set max_radius."
            )
        if self.max_radius is None:
            return _REACH * float(np.median(medians))
        if not 0 < options.max_radius(self.max_radius) < math.inf:
            raise InputError(
                f"max_radius must be finite and above 0, or None; got {self.max_radius}."
            )
        return float(self.max_radius)

    def _vector(self, index: int, cloud: Any) -> np.ndarray:
        with _naming(index):
            result = persistence(
                cloud,
                epsilon=self.epsilon_,
                metric=self._metric,
                max_degree=max(self._degrees),
                max_radius=self.radii_[-1],
                n_jobs=1,
                progress=False,
            )
        # Rounded first, because 0.07 * 100 is a little over 7.
        wanted = np.round(np.array(self._fractions) * result.n_points, 6)
        densities = np.maximum(np.ceil(wanted), 1).astype(np.int64)
        return np.ravel([self._sample(result[degree], densities) for degree in self._degrees])

    def _sample(self, module: Module, densities: np.ndarray) -> np.ndarray:
        if self._layers is None:
            return module.certified_betti(densities[:, None], self.radii_).astype(np.float64)
        return np.array([_landscapes(module, j, self.radii_, self._layers) for j in densities])


def _landscapes(module: Module, density: int, radii: np.ndarray, layers: int) -> np.ndarray:
    """Row k has the (k+1)-th highest, at each radius, of the tents over the certified bars."""
    bars = np.array([(bar.birth, bar.death) for bar in module.features(density)]).reshape(-1, 2)
    tents = np.minimum(radii - bars[:, :1], bars[:, 1:] - radii)
    return np.sort(np.vstack([tents, np.zeros((layers, len(radii)))]), axis=0)[::-1][:layers]


def _median_distance(space: Space) -> float:
    """Of the finite ones above 0, from a sample of the points to all. It is 0 if there is none."""
    geometry = space.geometry
    sample = np.unique(np.linspace(0, len(space) - 1, _SAMPLED_POINTS).round().astype(np.int64))
    if geometry.kind == MATRIX:
        rows = geometry.table[sample]
    else:
        rows = np.empty((len(sample), len(space)))
        for position, row in zip(sample.tolist(), rows):
            distances_from(geometry.kind, geometry.table, position, row)
    rows = rows[(rows > 0) & (rows < math.inf)]
    return space.distance(float(np.median(rows))) if len(rows) else 0.0


def _clouds(X: Any) -> list[Any]:
    if isinstance(X, str | bytes | dict) or hasattr(X, "columns") or not np.iterable(X):
        raise InputError(
            f"X must be a list of point clouds, one for each sample, but got {type(X).__name__}. "
            "For a single cloud, pass [cloud]."
        )
    if clouds := list(X):
        return clouds
    raise InputError("X is empty. Give at least one point cloud.")


@contextmanager
def _naming(index: int) -> Iterator[None]:
    """Say in an error which of the clouds it is about."""
    try:
        yield
    except InputError as error:
        raise InputError(f"In X[{index}], which must be a whole point cloud: {error}") from None
    except LimitError as error:
        raise LimitError(f"In X[{index}]: {error}", error.partial) from None


def _several(values: Any, name: str, check: Callable[[Any], Any]) -> list[Any]:
    several = np.iterable(values) and not isinstance(values, str)
    checked = [check(value) for value in (values if several else [values])]
    if not checked or len(set(checked)) < len(checked):
        raise InputError(f"{name} must hold at least one value, and none twice; got {values!r}.")
    return checked


def _degree(value: Any) -> int:
    return checks.whole_number(value, "Each of degrees", 0, options.MAX_DEGREE)


def _fraction(value: Any) -> float:
    if not (isinstance(value, numbers.Real) and 0 <= float(value) <= 1):
        raise InputError(
            f"Each of densities must be a fraction of a cloud's points, from 0 to 1; got {value!r}."
        )
    return float(value)
