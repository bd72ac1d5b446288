"""What `persistence` returns."""

import os
from collections.abc import Sequence
from functools import cached_property
from typing import TYPE_CHECKING, Any

from ..algebra.modules import Modules
from ..findings.record import Answer
from ..run.modules import answer_from
from .findings import Findings
from .module import Module
from .study import Study
from .summary import summary

if TYPE_CHECKING:
    from matplotlib.figure import Figure


class Persistence(Modules[Module]):
    """The modules H0, H1, ... of one data set. `result[degree]` is a `Module`; print it to read it.

    Attributes:
        filtration: The approximation A(X) that was used.
        epsilon_is_automatic: Whether `epsilon="auto"` chose the tolerance.
        is_partial: Whether a limit or Ctrl-C ended the computation, at `max_radius`.
        source: A name for the data in plots and pages. The command line puts the file's here.
    """

    def __str__(self) -> str:
        return summary(self, self.findings().answer)

    def __repr__(self) -> str:
        return (
            f"<Persistence of {self.n_points:,} points: degrees 0 to {self.max_degree}, "
            f"epsilon {self.epsilon:g}>"
        )

    def findings(self) -> Findings:
        """What stands clear, as `find` reads it, but from the bars that these modules certify."""
        return Findings(self._answer, self.source)

    @cached_property
    def _answer(self) -> Answer:
        return answer_from(self)

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write everything to one compressed file, which `subrips.load` opens."""
        from ..formats.resultfile import save

        save(self, path)

    def plot(
        self,
        *,
        degrees: int | Sequence[int] | None = None,
        density: int | None = None,
        max_radius: float | None = None,
        max_density: int | None = None,
        title: str | None = None,
    ) -> "Figure":
        """A new pyplot figure. For each degree, it has the data beside the certified Betti numbers.

        Args:
            degrees: The degrees to show. By default all.
            density: The density whose `features` are drawn. By default, `findings` are drawn.
            max_radius: Where the radius axis ends. By default it fits what is certified.
            max_density: Where the density axis ends, likewise.
            title: By default `source`.
        """
        from ..viz import figure, sheet

        choices = figure.Choices(degrees, max_radius, max_density, title)
        if density is not None:
            return sheet.shown(lambda new: figure.at_density(new, self, density, choices))
        answer = self.findings().answer
        return sheet.shown(lambda new: figure.with_findings(new, self, answer, choices))

    def to_html(self, path: str | os.PathLike[str] | None = None) -> Any:
        """Write an explorer, as one self-contained page, if there is a `path`.

        Returns:
            The page, which shows itself in a notebook. Its text is in `.html`.
        """
        from ..viz.explorer import to_html

        return to_html(self, self.findings().answer, path)


def public(found: Modules) -> Persistence:
    """The same modules, as the objects that users get."""
    modules = tuple(Module(m.degree, m.filtration, m.tower, m.cycles) for m in found)
    return Persistence(**{**vars(found), "modules": modules})


def load(path: str | os.PathLike[str]) -> Persistence | Findings | Study:
    """Open a result, findings or a study that this release or an earlier one saved.

    Raises:
        InputError: The file is damaged, is no saved result, or comes from a newer format.
        LimitError: Its contents do not fit in memory.
    """
    from ..formats import saved

    held = saved.load(path)
    if isinstance(held, Modules):
        return public(held)
    found, source = held
    return Findings(found, source) if isinstance(found, Answer) else Study(found, source)
