"""The way in for labels from any tool: which of them are really apart."""

import math
import re
from collections.abc import Hashable
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Any

import numpy as np

from ..errors import InputError
from ..findings.record import Finding, Verdict
from ..findings.report import verdicts
from ..metric.prepare import Metric
from ..readers.dataset import as_dataset
from ..readers.frames import as_name
from ..run.options import checked_resources, false_alarm_rate
from ..run.rows import RowOptions, given_of
from ..run.team import Team
from ..run.verifying import verdict_of
from ..wording import counted

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_MOST_LABELS = 2000


@dataclass(eq=False, repr=False)
class Verification:
    """Which labels are apart, and which are one piece cut up. Print it to read it.

    That labels share a group proves nothing: the cut between them may only be too faint.

    Attributes:
        verdict: The same as plain values, for the package's own use. Its parts may change.
        source: A name for the data in plots.
    """

    verdict: Verdict
    source: str = ""

    @property
    def groups(self) -> list[list[Any]]:
        """Lists of the labels that no significant cut separates, single ones too."""
        return verdicts.groups(self.verdict)

    @property
    def clusters(self) -> dict[Any, Finding]:
        """For each label that is apart from all the others, its margin and its p-value."""
        found = self.verdict.answer.readings[0].findings
        return {own[0]: f for own, f in zip(self.groups, found) if len(own) == 1 < len(found)}

    @property
    def labels(self) -> np.ndarray:
        """For each row, its group's position in `groups`, or -1 if it had no label."""
        return self.verdict.answer.labels

    def __str__(self) -> str:
        return verdicts.describe(self.verdict)

    def __repr__(self) -> str:
        labels, groups = (
            counted(len(self.verdict.names), "label"),
            counted(len(self.groups), "group"),
        )
        return f"<Verification: {labels} in {groups}>"

    def plot(self, *, layout: Any = None, title: str | None = None) -> "Figure":
        """A new pyplot figure: the data by label and by group, and the evidence for each cut.

        Args:
            layout: Coordinates to draw on, such as a UMAP, with a row for each of the data's.
            title: By default `source`.
        """
        from ..viz import sheet, verdict_figure
        from ..viz.layouts import with_layout

        shown = replace(self.verdict, answer=with_layout(self.verdict.answer, layout))
        heading = self.source if title is None else title
        return sheet.shown(lambda new: verdict_figure.compose(new, shown, heading))


def verify(
    data: Any,
    labels: Any,
    *,
    metric: Metric = "euclidean",
    alpha: float = 0.01,
    missing: str = "error",
    max_memory: float | str | None = None,
    n_jobs: int | None = -1,
    executor: Any = None,
    progress: bool | str = "auto",
) -> Verification:
    """Say which clusters, from any tool, are really apart, each with a p-value and a proven margin.

    The test allows for labels that were fitted to these same rows.

    Args:
        data: As for `find`.
        labels: One for each row, of any type. -1, None, NaN and empty text are no label. For a
            data frame or an AnnData, also the name of a column.
        metric: As for `find`. The margins hold for it. With "auto" they hold for the axes between
            the groups, and are often wider.
        alpha: The chance that labels which cut up structureless data come back as several groups.
        missing: As for `find`.
        max_memory: As for `find`.
        n_jobs: As for `find`.
        executor: As for `find`.
        progress: As for `find`.

    Raises:
        InputError: The data, the labels or an option cannot be used.
        LimitError: Memory ran out.
    """
    alpha = false_alarm_rate(alpha)
    resources = checked_resources(max_memory, jobs=n_jobs, pool=executor, progress=progress)
    budget = resources.budget()
    if isinstance(labels := as_name(labels, data), str):
        data = as_dataset(data, [labels], "euclidean" if metric == "auto" else metric)
        labels = data.kept[labels]
    given = given_of(data, metric, RowOptions(missing=missing), budget)
    names, numbers = _numbered(labels, given.n_rows, given.kept)
    with resources.compiling("find"):
        team = Team(resources, budget)
        return Verification(team.run(lambda: verdict_of(given, names, numbers, alpha, team)))


def _is_noise(label: Any) -> bool:
    try:
        return label is None or bool(label != label or label in (-1, "-1", ""))
    except TypeError:  # The NA of pandas is neither equal to anything nor different from it.
        return True


def _natural(label: Any) -> tuple[float, list[str | int]]:
    """Numbers come first. In text, digits go by their value, so that "c9" is before "c10"."""
    if isinstance(label, int | float):
        return label, []
    parts = re.split(r"([0-9]{1,18})", str(label))
    return math.inf, [int(part) if k % 2 else part for k, part in enumerate(parts)]


def _numbered(labels: Any, count: int, kept: np.ndarray) -> tuple[list[Any], np.ndarray]:
    """The labels of the rows that are kept, in order if they have one, and each row's position."""
    if hasattr(labels, "isna"):  # NumPy would make floats of whole numbers with a gap.
        labels = labels.astype(object)
    values = np.asarray(labels) if hasattr(labels, "__array__") else np.array(labels, object)
    if values.shape != (count,):
        raise InputError(
            f"labels must have one entry for each of the {count:,} rows, but has the shape "
            f"{values.shape}."
        )
    listed = values.tolist()
    if not all(isinstance(label, Hashable) for label in listed):
        raise InputError("labels must have one number or text for each row, and no lists.")
    names = [name for name in dict.fromkeys(values[kept].tolist()) if not _is_noise(name)]
    if not 0 < len(names) <= _MOST_LABELS:
        raise InputError(
            f"There are {len(names):,} different labels, not counting -1 and missing ones. Give "
            f"from 1 to {_MOST_LABELS:,}: one for each cluster."
        )
    names.sort(key=_natural)
    position = {name: k for k, name in enumerate(names)}
    return names, np.array([position.get(name, -1) for name in listed], np.int64)
