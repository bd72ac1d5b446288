"""What `find` returns."""

import os
from collections.abc import Iterator
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np

from ..errors import InputError
from ..findings.record import Answer, Finding
from ..findings.report import words
from ..wording import counted

if TYPE_CHECKING:
    from matplotlib.figure import Figure


class _NoSuchItem(InputError, IndexError):
    """Bad input, and also what Python expects of an index out of range."""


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
        if not isinstance(degree, int | np.integer) or not 0 <= degree <= self.max_degree:
            raise _NoSuchItem(
                f"These findings have the degrees 0 to {self.max_degree}, not {degree!r}. For a "
                "higher one, search again with a greater max_degree."
            )
        return list(self.answer.readings[degree].findings)

    def __iter__(self) -> Iterator[list[Finding]]:
        return (self[degree] for degree in range(len(self)))

    def __len__(self) -> int:
        return len(self.answer.readings)

    def __str__(self) -> str:
        return words.describe(self.answer)

    def __repr__(self) -> str:
        found = words.counts_phrase(self.counts) + " (partial)" * self.is_partial
        return f"<Findings in {counted(self.n_points, 'point')}: {found}>"

    def angles(self, loop: int = 0) -> np.ndarray:
        """For each row, its place round `found[1][loop]` in [0, 2π), or NaN if it is far from it.

        Raises:
            InputError: There is no such loop, or it has no angle. The message says why.
        """
        every = self.answer.angles
        if not isinstance(loop, int | np.integer) or not 0 <= loop < len(every):
            there = f"The loops are numbered 0 to {len(every) - 1}, not {loop!r}."
            raise _NoSuchItem(there if every else "No loop was found, so there are no angles.")
        if reason := every[loop].failure:
            raise InputError(
                f"This loop has no angle: {reason[0].lower()}{reason[1:].rstrip('.')}."
            )
        return every[loop].for_all(self.n_points)

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write everything to one compressed file, which `subrips.load` opens."""
        from ..formats.findingsfile import save

        save(self.answer, self.source, path)

    def plot(self, *, title: str | None = None) -> "Figure":
        """A new pyplot figure: the data with what was found, and the bars along density.

        Args:
            title: By default `source`.
        """
        from ..viz import answer_figure, sheet

        heading = self.source if title is None else title
        return sheet.shown(lambda new: answer_figure.compose(new, self.answer, heading))

    def to_html(self, path: str | os.PathLike[str] | None = None) -> Any:
        """Write the same as one self-contained page, if there is a `path`.

        Returns:
            The page, which shows itself in a notebook. Its text is in `.html`.
        """
        from ..viz.answer_page import to_html

        return to_html(self.answer, self.source, path)
