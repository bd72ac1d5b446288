"""A study as plain values, which its summary, its tables, its figure and its file all read."""

from collections.abc import Callable, Hashable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ..findings.record import Answer

NOT_REACHED = "The work was stopped before it."


class Sample(NamedTuple):
    """One cloud of a study."""

    key: Hashable
    rows: np.ndarray  # Where its rows are in the input. int64, rising.
    answer: Answer | None
    failure: str = ""  # Why it has no answer.

    @property
    def name(self) -> str:
        return name_of(self.key)


def name_of(key: Hashable) -> str:
    return "/".join(map(str, key)) if isinstance(key, tuple) else str(key)


@dataclass(frozen=True, eq=False)
class Samples:
    """All that `find_each` learnt. At least one sample has an answer.

    Attributes:
        every: In the order of the input, with those that failed.
        n_rows: Those of the whole input.
        by: What the keys are called.
        is_partial: Whether Ctrl-C or a broken executor ended the work.
        keyless: How many rows have no key, and so are in no sample.
    """

    every: tuple[Sample, ...]
    n_rows: int
    by: str = "sample"
    is_partial: bool = False
    keyless: int = 0

    @property
    def answers(self) -> list[Answer]:
        return [sample.answer for sample in self.every if sample.answer]

    @property
    def n_degrees(self) -> int:
        return max(len(answer.readings) for answer in self.answers)

    def spread(self, values: Callable[[Answer], np.ndarray | None], filler: float) -> np.ndarray:
        """Each sample's values at its rows of the input, and `filler` at the others."""
        out = np.full(self.n_rows, filler)
        for sample in self.every:
            if sample.answer and (own := values(sample.answer)) is not None:
                out[sample.rows] = own
        return out
