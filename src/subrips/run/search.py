"""One call of `find`, within its limits: from the checked rows to the answer."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from ..findings.answer import Rows, answer_of
from ..findings.describe.projection import showing
from ..findings.draft import Draft
from ..findings.record import Answer
from ..findings.report import words
from ..kernel.budget import Budget
from ..metric.drawn import layout_of
from ..metric.nearest import beside
from ..metric.sites import Sites, sites_of
from .auto import Auto
from .options import Resources
from .reading import Question, Reading
from .rows import Given, widened
from .team import Team

_MANY_COLUMNS = 8


class Search:
    """Runs the stages within the limits, and answers from those that were finished."""

    def __init__(self, given: Given, question: Question, resources: Resources, budget: Budget):
        self.given, self.question, self.team = given, question, Team(resources, budget)
        self._reading: Reading | None = None
        self.auto: Auto | None = None

    def run(self, publish: Callable[[Answer], object]) -> Answer:
        """`publish` makes the `partial` of an error."""

        def work() -> Answer:
            self.team.progress.report(0.0, "finding neighbours")
            self._read()
            return self._answer(self.team.budget)

        return self.team.run(work, lambda: self._partial(publish))

    def _read(self) -> None:
        sites = sites_of(self.given.cloud, self.given.weights, self.team.budget)
        source = self.given.sources(sites)
        if self.given.memory:
            path = sites.site[:: self.given.memory // 2 + 1]
            self.question = self.question._replace(path=path[path >= 0])
        if self.given.name == "auto":
            self.auto = Auto(self.given.cloud, sites, source, self.question)
            return self.auto.read(self.team)
        self._reading = Reading(sites, source, self.question, self.team)
        self._reading.decide()
        return self._reading.prove()

    @property
    def reading(self) -> Reading | None:
        return self.auto.reading if self.auto else self._reading

    def _partial(self, publish: Callable[[Answer], object]) -> object:
        if not (self.reading and self.reading.has_begun):
            return None
        return publish(replace(self._answer(Budget()), is_partial=True))

    def _answer(self, budget: Budget) -> Answer:
        assert self.reading
        given = (
            replace(self.given, projection=self.auto.view.directions) if self.auto else self.given
        )
        answer = described(self.reading.draft, self.reading.sites, given, self.question, budget)
        asked = self.question.n_clusters is not None, self.question.radius is not None
        overruled = words.overruled(answer, self.reading.significant, *asked)
        return replace(answer, notes=(*overruled, *self.given.notes, *self._advice()))

    def _advice(self) -> tuple[str, ...]:
        cloud = self.given.cloud
        if self.given.name != "euclidean" or cloud.period or cloud.values.shape[1] < _MANY_COLUMNS:
            return ()
        return (
            f"In {cloud.values.shape[1]:,} columns, noise can hide clusters and loops from "
            'Euclidean distance: try metric="auto".',
        )


def described(
    draft: Draft, sites: Sites, given: Given, question: Question, budget: Budget
) -> Answer:
    """The draft in the caller's rows, with a layout that shows it and a model for new rows."""
    cloud, site = given.cloud, sites.site
    if sites.rows is not None:
        labels, site = draft.labels, site.copy()
        inliers, others = sites.rows[labels[site[sites.rows]] >= 0], np.flatnonzero(site < 0)
        near = beside(cloud, inliers, labels[site[inliers]], others, budget)
        site[others] = np.append(site[inliers], -1)[near]
    answer = answer_of(draft, Rows(site, sites.rows, given.name, layout_of(cloud)), question.alpha)
    walks = [loop.points for part in answer.readings[1:2] for loop in part.findings]
    layout = showing(cloud.values, answer.layout, answer.labels, answer.angles, walks)
    answer = widened(replace(answer, layout=layout), given)
    return replace(answer, model=given.model(answer))
