"""What `find` returns."""

import math
import os
from collections.abc import Iterator
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np

from ..errors import InputError
from ..findings.record import Answer, Finding, Reading
from ..findings.report import words
from ..wording import counted

if TYPE_CHECKING:
    from matplotlib.figure import Figure
    from pandas import DataFrame

    from ..findings.describe.model import Model


class _NoSuchItem(InputError, IndexError):
    """Bad input, and also what Python expects of an index out of range."""


class _NotHeld(InputError, AttributeError):
    """Bad input, and also what `hasattr` and debuggers expect of a property that has no value."""


_NOT_HELD = "A file of format 2 does not hold that. Call subrips.find on the data again."
_COLUMNS = {
    "degree": np.int64,
    "size": np.int64,
    "radius": np.float64,
    "high": np.int64,
    "low": np.int64,
    "margin": np.int64,
    "p_value": np.float64,
}


@dataclass(eq=False, repr=False)
class Findings:
    """What stands clear in one data set. Print it to read it.

    `found[degree]` is a list of `Finding`, strongest first: clusters in degree 0, loops in 1 and
    voids in 2. Data with no cluster structure has one cluster. An empty list proves no absence.

    Attributes:
        answer: The same as plain values, for the package's own use. Its parts may change.
        source: A name for the data in plots and pages. The command line puts the file's here.
    """

    answer: Answer
    source: str = ""

    @property
    def counts(self) -> tuple[int, ...]:
        """The numbers of clusters, loops, voids and so on."""
        return self.answer.counts

    @property
    def labels(self) -> np.ndarray:
        """For each row, its cluster's position in `found[0]`, or -1 for an outlier."""
        return self.answer.labels

    @property
    def levels(self) -> list[np.ndarray]:
        """The tree of clusters, as arrays of labels from coarse to fine. The last is `labels`.

        An outlier is -1 at every level. A file of format 2 has only the last level.
        """
        above = [np.append(level, -1)[self.labels] for level in self.answer.ancestors]
        return [*above, self.labels]

    @property
    def membership(self) -> np.ndarray:
        """For each row, from 0 at the edge of its cluster to 1 at its core. 0 for an outlier.

        Raises:
            InputError: The findings are from a file of format 2, which does not hold it.
        """
        if self.answer.membership is None:
            raise _NotHeld(f"These findings have no membership. {_NOT_HELD}")
        return self.answer.membership

    @property
    def n_points(self) -> int:
        """The number of rows that were read, repeated ones included."""
        return len(self.answer.labels)

    @property
    def metric(self) -> str:
        """The name of the metric."""
        return self.answer.metric

    @property
    def max_degree(self) -> int:
        """The highest degree that was searched."""
        return len(self) - 1

    @property
    def rows(self) -> np.ndarray | None:
        """The rows that the proofs are about: None for all, or those of a sample."""
        return self.answer.rows

    @property
    def is_partial(self) -> bool:
        """Whether a limit or Ctrl-C ended the search early. The margins hold all the same."""
        return self.answer.is_partial

    def __getitem__(self, degree: int) -> list[Finding]:
        return list(self._reading(degree).findings)

    def _reading(self, degree: int) -> Reading:
        if not isinstance(degree, int | np.integer) or not 0 <= degree <= self.max_degree:
            raise _NoSuchItem(
                f"These findings have the degrees 0 to {self.max_degree}, not {degree!r}. For a "
                "higher one, search again with a greater max_degree."
            )
        return self.answer.readings[degree]

    def __iter__(self) -> Iterator[list[Finding]]:
        return (self[degree] for degree in range(len(self)))

    def __len__(self) -> int:
        return len(self.answer.readings)

    def __str__(self) -> str:
        return words.describe(self.answer)

    def __repr__(self) -> str:
        found = words.counts_phrase(self.counts) + " (partial)" * self.is_partial
        return f"<Findings in {counted(self.n_points, 'point')}: {found}>"

    def candidates(self, degree: int) -> list[Finding]:
        """The strongest proven features of a degree that did not pass the test.

        Raises:
            InputError: The degree was not searched, or the findings are from a file of format 2.
        """
        reading = self._reading(degree)
        if not reading.candidates and math.isnan(self.answer.alpha):
            raise InputError(f"These findings have no list of candidates. {_NOT_HELD}")
        return list(reading.candidates)

    def predict(self, points: Any) -> np.ndarray:
        """Labels for new rows, by the vote of the nearest fitted ones. No proof covers them.

        A row gets -1 if it lies among outliers, is far from its cluster, or has a missing value.

        Args:
            points: Rows with the fitted columns, which a data frame gives by name. With
                `metric="precomputed"`, each new row's distances to all the fitted rows.

        Raises:
            InputError: The rows are not like the fitted ones, or nothing was kept to compare
                them with. The message says why.
        """
        from ..findings.describe.predict import labels_of

        return labels_of(self._model(), points)

    def _model(self) -> "Model":
        if self.answer.model is None:
            raise InputError(
                "These findings keep no rows to compare new ones with. None are kept in a file of "
                "format 2, by Persistence.findings(), or of a distance matrix with skipped rows or "
                "weights of 0. Call subrips.find on the data, without such rows."
            )
        return self.answer.model

    def angles(self, loop: int = 0, points: Any = None) -> np.ndarray:
        """For each row, its place round `found[1][loop]` in [0, 2π), or NaN if it is far from it.

        Args:
            loop: The loop's position in `found[1]`.
            points: New rows, as for `predict`. By default the fitted ones.

        Raises:
            InputError: There is no such loop, it has no angle, or the new rows cannot be compared
                with the fitted ones. The message says why.
        """
        every = self.answer.angles
        if not isinstance(loop, int | np.integer) or not 0 <= loop < len(every):
            there = f"The loops are numbered 0 to {len(every) - 1}, not {loop!r}."
            if np.iterable(loop):
                there = "The first argument is the number of a loop. Pass new rows as points=."
            raise _NoSuchItem(there if every else "No loop was found, so there are no angles.")
        if reason := every[loop].failure:
            raise InputError(
                f"This loop has no angle: {reason[0].lower()}{reason[1:].rstrip('.')}."
            )
        if points is None:
            return every[loop].for_all(self.n_points)
        from ..findings.describe.predict import angles_of

        return angles_of(self._model(), loop, points)

    def to_frame(self) -> "DataFrame":
        """A pandas table with one line for each finding, in the order of `found[0]`, `found[1]`...

        Its columns are `degree`, `size`, `radius`, `high`, `low`, `margin` and `p_value`. The size
        is the number of the finding's `points`. With `metric="auto"` there is also `view`.

        Raises:
            ImportError: pandas is not installed.
        """
        try:
            from pandas import DataFrame
        except ImportError as error:
            raise ImportError("to_frame needs pandas: pip install pandas") from error

        every = [finding for findings in self for finding in findings]
        rows = [
            (f.degree, len(f.points), f.radius, f.high, f.low, f.margin, f.p_value) for f in every
        ]
        frame = DataFrame(rows, columns=list(_COLUMNS)).astype(_COLUMNS)
        if any(finding.view for finding in every):
            frame["view"] = [finding.view for finding in every]
        return frame

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write everything to one compressed file, which `subrips.load` opens."""
        from ..formats.findingsfile import save

        save(self.answer, self.source, path)

    def plot(self, *, title: str | None = None, layout: Any = None) -> "Figure":
        """A new pyplot figure: the data with what was found, and the bars along density.

        Args:
            title: By default `source`.
            layout: Your own coordinates to draw on, such as a UMAP: one to three for each row, as
                an array or a data frame. A row with a NaN is not drawn.

        Raises:
            InputError: The layout cannot be used.
        """
        from ..viz import answer_figure, sheet
        from ..viz.layouts import with_layout

        answer = with_layout(self.answer, layout)
        heading = self.source if title is None else title
        return sheet.shown(lambda new: answer_figure.compose(new, answer, heading))

    def to_html(self, path: str | os.PathLike[str] | None = None, *, layout: Any = None) -> Any:
        """Write the same as one self-contained page, if there is a `path`.

        Args:
            layout: As for `plot`.

        Returns:
            The page, which shows itself in a notebook. Its text is in `.html`.

        Raises:
            InputError: The layout cannot be used, or the file cannot be written.
        """
        from ..viz.answer_page import to_html
        from ..viz.layouts import with_layout

        return to_html(with_layout(self.answer, layout), self.source, path)
