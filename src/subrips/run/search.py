"""One call of `find`: scan the radii, look closer at the best, and read the answer."""

import gc
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ..errors import Interrupted, LimitError
from ..findings import reading
from ..findings.answer import Rows, answer_of
from ..findings.certify import ASKED, CLIQUES_ONLY, CLOSE, DEEP, SCAN, Effort, certify
from ..findings.describe.projection import showing
from ..findings.ladder import Ladder
from ..findings.record import Answer
from ..findings.rung import Rung
from ..findings.standing import verdict
from ..kernel.budget import Budget, Exhausted, OutOfMemory
from ..metric.cloud import SPECTRAL, Cloud
from ..metric.distances import MATRIX
from ..metric.drawn import layout_of
from ..metric.ground import Ground, ground_of, radii, sampled, with_steps
from ..metric.nearest import beside
from .options import Resources
from .progress import Stages
from .workers import Task, Workers, in_order

_MANY_COLUMNS, _MANY_ROWS = 8, 100
_PROMISING = 0.6
_OVERLAP = 1.5  # A sample is scanned up to so many times the least radius of the cells.


class Question(NamedTuple):
    max_degree: int
    radius: float | None


class Search:
    """Runs the radii within the limits, and answers from those that were finished."""

    def __init__(self, cloud: Cloud, question: Question, resources: Resources, budget: Budget):
        self.cloud, self.question, self.resources, self.budget = cloud, question, resources, budget
        self.rungs: dict[float, Rung] = {}
        self.asked: Rung | None = None
        self.ground: Ground | None = None
        self.progress = Stages(resources.progress)

    def run(self, publish: Callable[[Answer], object]) -> Answer:
        """`publish` makes the `partial` of an error."""
        try:
            with self.progress:
                with Workers(self.resources.threads, None, None) as workers:
                    self._climb(workers)
                self.progress.report(0.9, "labelling the rows")
                return self._answer(self.budget.restarted())
        except KeyboardInterrupt:
            self.budget.stop.set()
            raise Interrupted(self._partial(publish)) from None
        except (Exhausted, MemoryError):
            pass  # Leaving this block frees the arrays that the traceback holds.
        finally:
            self.budget.stop.set()
        size = self.budget.memory.limit
        allowed = f"{size / 1e6:,.0f} MB" if size >= 1e6 else f"{size:,.0f} bytes"
        where = f"Reached radius {max(self.rungs):.4g}" if self.rungs else "Nothing was finished"
        raise LimitError(
            f"{where}: the search needs more than the {allowed} of memory allowed. Raise "
            "max_memory if the machine has more, lower max_degree, or use fewer points.",
            self._partial(publish),
        )

    def _climb(self, workers: Workers) -> None:
        radius = self.question.radius
        self.progress.report(0.0, "grouping the points")
        ground = ground_of(self.cloud, self.budget, radius)
        ladder = self._begin(ground)
        if radius is None:
            self._certify(workers, ladder, SCAN, (0.1, 0.6))
            self._look_closer(workers, (0.6, 0.75))
            if ground.is_in_cells and not self._stands_clear():
                self._look_below_the_cells(workers, ladder[0] or np.inf)
            if not self._can_answer():
                self._certify(workers, ladder[:1], ASKED, (0.75, 0.9))
        else:
            self._certify(workers, ladder, CLIQUES_ONLY, (0.1, 0.6))
            below, above = [r for r in ladder if r < radius], [r for r in ladder if r > radius]
            self._certify(workers, below[-1:] + above[:1], SCAN, (0.6, 0.7))  # The rule reads them.
            self._certify(workers, [radius], ASKED, (0.7, 0.9))
            self.asked = self.rungs.get(radius)
        if not self._can_answer():
            raise LimitError(
                "The points overlap in too many ways for even their clusters to be certified. "
                f"Use fewer points, or {'another metric' if radius is None else 'another radius'}."
            )

    def _begin(self, ground: Ground) -> list[float]:
        """Start afresh on this ground, and return its radii."""
        ladder = radii(ground, self.budget)
        self.rungs, self.ground = {}, with_steps(ground, ladder, self.budget)
        return ladder

    def _look_closer(self, workers: Workers, span: tuple[float, float]) -> None:
        if self._can_answer():
            degree = self.question.max_degree
            self._certify(workers, reading.worth_a_closer_look(self._ladder(), degree), CLOSE, span)
            best = max(self._ladder().rungs, key=lambda rung: rung.promise)
            if best.promise >= _PROMISING and not self._stands_clear([degree]):
                self._certify(workers, [best.radius], DEEP, (span[1], span[1]))

    def _look_below_the_cells(self, workers: Workers, finest: float) -> None:
        """A sample resolves smaller radii. It takes the cells' place if it shows something."""
        before = self.rungs, self.ground
        with suppress(OutOfMemory):
            ladder = self._begin(sampled(self.cloud, self.budget))
            small = [radius for radius in ladder if radius <= _OVERLAP * finest]
            self._certify(workers, small, SCAN, (0.75, 0.85))
            if self._stands_clear():
                self._certify(workers, ladder[len(small) :], CLIQUES_ONLY, (0.85, 0.88))
                self._look_closer(workers, (0.88, 0.9))
                return
        self.rungs, self.ground = before

    def _stands_clear(self, degrees: Sequence[int] = ()) -> bool:
        """Whether anything does, in these degrees or by default in any."""
        ladder = self._ladder()
        return any(
            verdict(ladder, rung, degree).count
            for degree in degrees or range(self.question.max_degree + 1)
            for rung in ladder.certified(degree)
        )

    def _can_answer(self) -> bool:
        is_ready = self.asked if self.question.radius is not None else self.rungs
        return bool(is_ready and self._ladder().certified(0))

    def _certify(
        self, workers: Workers, todo: Sequence[float], effort: Effort, span: tuple[float, float]
    ) -> None:
        """Radii side by side may crowd each other out, so each gets another try alone."""
        left = list(todo)

        def submit(radius: float) -> Task:
            given = self.ground, radius, self.question.max_degree, effort
            return workers.here(self.budget, certify, *given)

        for ahead in (2 * workers.capacity, 0):
            try:
                for radius, rung in in_order(submit, left[:], ahead):
                    if rung:
                        self.rungs[radius] = rung.or_else(self.rungs.get(radius))
                    left.remove(radius)
                    share = np.interp(len(left), [0, len(todo)], span[::-1])
                    self.progress.report(share, f"radius {radius:.3g}")
                return
            except (OutOfMemory, MemoryError):
                self.budget.stop.set()
            workers.drain()
            gc.collect()
            self.budget = self.budget.restarted()
        raise OutOfMemory

    def _ladder(self) -> Ladder:
        assert self.ground
        rungs = tuple(self.rungs[radius] for radius in sorted(self.rungs))
        axes = 0 if self.cloud.kind == MATRIX else self.cloud.values.shape[1]
        return Ladder(rungs, self.ground.members.weights, axes, self.asked)

    def _partial(self, publish: Callable[[Answer], object]) -> object:
        if not self._can_answer():
            return None
        return publish(replace(self._answer(Budget()), is_partial=True, notes=()))

    def _answer(self, budget: Budget) -> Answer:
        assert self.ground
        cloud, ladder, sample = self.cloud, self._ladder(), self.ground.rows
        outcome, site = reading.read(ladder, self.question.max_degree), self.ground.member
        if sample is not None:
            site = np.full(len(cloud.values), -1)
            site[sample] = self.ground.member
            inliers = sample[outcome.labels[self.ground.member] >= 0]
            others = np.flatnonzero(site < 0)
            near = beside(cloud, inliers, outcome.labels[site[inliers]], others, budget)
            site[others] = np.append(site[inliers], -1)[near]
        rows = Rows(site, sample, cloud.metric, layout_of(cloud))
        answer = answer_of(ladder, outcome, rows, budget)
        walks = [loop.points for part in answer.readings[1:2] for loop in part.findings]
        layout = showing(cloud.values, answer.layout, answer.labels, answer.angles, walks)
        return replace(answer, layout=layout, notes=self._notes(ladder, answer))

    def _notes(self, ladder: Ladder, answer: Answer) -> tuple[str, ...]:
        if self.asked and (paid := len(self.asked.bars)) <= self.question.max_degree:
            return (f"At this radius, degree {paid} and above cost too much and were left out.",)
        is_plain = answer.counts[0] == 1 and not any(answer.counts[1:])
        is_large = ladder.axes >= _MANY_COLUMNS and ladder.n_points >= _MANY_ROWS
        if is_plain and is_large and self.cloud.metric not in SPECTRAL:
            return (
                f"In {ladder.axes:,} dimensions, noise can hide shapes from {self.cloud.metric} "
                'distance: try metric="diffusion".',
            )
        return ()
