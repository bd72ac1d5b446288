"""One call of `find`: scan the radii, look closer at the best, and read the answer."""

import gc
from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ..errors import Interrupted, LimitError
from ..findings import reading
from ..findings.answer import Rows, answer_of
from ..findings.certify import ASKED, CLIQUES_ONLY, CLOSE, DEEP, SCAN, Effort, certify
from ..findings.ladder import Ladder
from ..findings.projection import showing
from ..findings.record import Answer
from ..findings.rung import Rung
from ..findings.standing import verdict
from ..kernel.budget import Budget, Exhausted, OutOfMemory
from ..metric.cloud import SPECTRAL, Cloud
from ..metric.distances import MATRIX
from ..metric.drawn import layout_of
from ..metric.ground import Ground, ground_of, radii, with_steps
from ..metric.nearest import beside
from .options import Resources
from .progress import Stages
from .workers import Task, Workers, in_order

_MANY_COLUMNS, _MANY_ROWS = 8, 100
_PROMISING = 0.6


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
        max_degree, radius = self.question
        self.progress.report(0.0, "grouping the points")
        self.ground = ground_of(self.cloud, self.budget, radius)
        ladder = radii(self.ground, self.budget)
        self.ground = with_steps(self.ground, ladder, self.budget)
        self._certify(workers, ladder, SCAN if radius is None else CLIQUES_ONLY, (0.1, 0.6))
        if radius is not None:
            below, above = [r for r in ladder if r < radius], [r for r in ladder if r > radius]
            self._certify(workers, below[-1:] + above[:1], SCAN, (0.6, 0.7))  # The rule reads them.
            self._certify(workers, [radius], ASKED, (0.7, 0.9))
            self.asked = self.rungs.get(radius)
        elif self._can_answer():
            closer = reading.worth_a_closer_look(self._ladder(), max_degree)
            self._certify(workers, closer, CLOSE, (0.7, 0.85))
            self._certify(workers, self._missed_void(), DEEP, (0.85, 0.9))
        else:
            self._certify(workers, ladder[:1], ASKED, (0.7, 0.9))
        if not self._can_answer():
            raise LimitError(
                "The points overlap in too many ways for even their clusters to be certified. "
                f"Use fewer points, or {'another metric' if radius is None else 'another radius'}."
            )

    def _missed_void(self) -> list[float]:
        """If no void stands clear, the radius at which a far tighter bracket may show one."""
        ladder, degree = self._ladder(), self.question.max_degree
        best = max(ladder.rungs, key=lambda rung: rung.promise)
        is_found = (verdict(ladder, rung, degree).count for rung in ladder.certified(degree))
        return [best.radius] if best.promise >= _PROMISING and not any(is_found) else []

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
