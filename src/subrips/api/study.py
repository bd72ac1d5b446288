"""What `find_each` returns."""

import os
from collections.abc import Hashable, Iterable, Iterator, Mapping
from typing import TYPE_CHECKING, Any

import numpy as np

from ..checks import whole_number
from ..errors import InputError
from ..findings.record import Answer
from ..formats import studytable
from ..formats.samples import Sample, Samples
from ..wording import counted, listed
from .findings import Findings

if TYPE_CHECKING:
    from matplotlib.figure import Figure
    from pandas import DataFrame


class _NoSuchSample(InputError, KeyError):
    """Bad input, and also what Python expects of a mapping."""

    __str__ = InputError.__str__  # A KeyError would put it in quotes.


class Study(Mapping[Any, Findings]):
    """The findings of many samples. Print it to read it.

    It is a mapping from the key of each sample that has an answer to its `Findings`, in the order
    of the input. The keys of a list are its positions. The row numbers in a sample's findings count
    within that sample: `rows(key)` turns them into those of the input.

    Attributes:
        samples: The same as plain values, for the package's own use. Its parts may change.
        source: A name for the data in plots and pages. The command line puts the file's here.
    """

    def __init__(self, samples: Samples, source: str = "") -> None:
        self.samples, self.source = samples, source
        self._every = {own.key: own for own in samples.every}
        self._found = {
            own.key: Findings(own.answer, own.name) for own in samples.every if own.answer
        }

    def __getitem__(self, key: Any) -> Findings:
        if not (sample := self._sample(key)).answer:
            raise _NoSuchSample(f"The sample {key!r} has no answer. {sample.failure}")
        return self._found[key]

    def _sample(self, key: Any) -> Sample:
        if not isinstance(key, Hashable) or key not in self._every:
            known = listed([*map(repr, self._every)])
            raise _NoSuchSample(f"There is no sample {key!r}. Choose from {known}.")
        return self._every[key]

    def __iter__(self) -> Iterator[Any]:
        return iter(self._found)

    def __len__(self) -> int:
        return len(self._found)

    def __str__(self) -> str:
        return studytable.describe(self.samples)

    def __repr__(self) -> str:
        failed = f", {len(self.failures):,} with no answer" * bool(self.failures)
        partial = " (partial)" * self.is_partial
        return f"<Study of {counted(len(self._every), 'sample')}{failed}{partial}>"

    @property
    def failures(self) -> dict[Any, str]:
        """For each sample that has no answer, the cause."""
        return {own.key: own.failure for own in self.samples.every if not own.answer}

    @property
    def is_partial(self) -> bool:
        """Whether the work was stopped. The samples that it did not reach are in `failures`."""
        return self.samples.is_partial

    @property
    def labels(self) -> np.ndarray:
        """For each row of the input, its cluster within its own sample.

        It is -1 for an outlier, and for a row with no sample or whose sample failed. The rows of a
        dict or a list are taken end to end.
        """
        return self.samples.spread(lambda answer: answer.labels, -1)

    @property
    def membership(self) -> np.ndarray:
        """For each row of the input, from 0 at the edge of its cluster to 1 at its core."""
        return self.samples.spread(lambda answer: answer.membership, 0.0)

    def angles(self, loop: int = 0) -> np.ndarray:
        """For each row of the input, its place round that loop of its own sample, or NaN.

        The zero and the direction of the angle are arbitrary, and differ between samples.
        """
        loop = whole_number(loop, "loop", 0)

        def own(answer: Answer) -> np.ndarray | None:
            has_it = loop < len(answer.angles)
            return answer.angles[loop].for_all(len(answer.labels)) if has_it else None

        return self.samples.spread(own, np.nan)

    def rows(self, key: Any) -> np.ndarray:
        """The positions in the input of a sample's rows, rising."""
        return self._sample(key).rows

    def to_frame(self) -> "DataFrame":
        """A pandas table with one line for each sample, failed ones too, and the keys as its index.

        Its columns are `points`, `clusters`, `loops`, `outliers` and `skipped`; `cluster_margin`,
        `cluster_radius` and `cluster_p_value`; the same for `loop` and any higher degree; and
        `error`. A failed sample has NaN for all that was not found.

        Raises:
            ImportError: pandas is not installed.
        """
        try:
            from pandas import DataFrame, Index
        except ImportError as error:
            raise ImportError("to_frame needs pandas: pip install pandas") from error

        index = Index(list(self._every))
        index = index.rename(self.samples.by) if index.nlevels == 1 else index
        return DataFrame(studytable.lines_of(self.samples), index)

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write everything to one compressed file, which `subrips.load` opens."""
        from ..formats.studyfile import save

        save(self.samples, self.source, path)

    def plot(
        self, *, keys: Iterable[Any] | None = None, title: str | None = None, layout: Any = None
    ) -> "Figure":
        """A new pyplot figure: a sheet with a small picture of each sample, up to 400 of them.

        Args:
            keys: The samples to draw, in this order. By default all.
            title: By default `source`.
            layout: Your own coordinates to draw on: one to three for each row of the input.

        Raises:
            InputError: There is no such sample, or the layout cannot be used.
        """
        from ..viz import sheet, study_figure
        from ..viz.thumbnails import with_layouts

        samples = with_layouts(self.samples, layout)
        chosen = list(samples.every)
        if keys is not None:
            drawn = {own.key: own for own in samples.every}
            wanted = keys if np.iterable(keys) and not isinstance(keys, str) else [keys]
            if not (chosen := [drawn[self._sample(key).key] for key in wanted]):
                raise InputError("keys is empty, so there is nothing to draw. Name a sample.")
        heading = self.source if title is None else title
        return sheet.shown(lambda new: study_figure.compose(new, samples, heading, chosen))

    def to_html(self, path: str | os.PathLike[str] | None = None, *, layout: Any = None) -> Any:
        """Write the sheet and the summaries as one self-contained page, if there is a `path`.

        Args:
            layout: As for `plot`.

        Returns:
            The page, which shows itself in a notebook. Its text is in `.html`.
        """
        from ..viz.study_page import to_html
        from ..viz.thumbnails import with_layouts

        return to_html(with_layouts(self.samples, layout), self.source, path)
