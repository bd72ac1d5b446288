"""Handing over a result: the saved file, the summary or the JSON, the table and the figure."""

import json
import logging
import os
from argparse import Namespace
from collections.abc import Callable
from dataclasses import replace
from typing import Any

import numpy as np

from ..api.findings import Findings
from ..api.result import Persistence
from ..api.study import Study
from ..api.verify import Verification
from ..errors import Interrupted, LimitError
from ..findings.record import Answer
from ..formats import studytable
from ..formats.rowtable import p_values_of, write_columns, write_table
from ..readers.identifiers import as_text
from ..viz.endings import is_page
from ..viz.layouts import with_layout
from ..wording import counted
from . import report
from .inputs import Rows
from .outputs import show
from .spelling import respelled

Result = Persistence | Findings | Study

logger = logging.getLogger("subrips")


def deliver(work: Callable[[], Result], given: Namespace, rows: Rows | None = None) -> None:
    """Hand over the result of the work, or what a limit or Ctrl-C has left of it."""
    rows = rows or Rows({}, 0)
    try:
        result = work()
    except (LimitError, Interrupted) as error:
        if error.partial is not None:
            _write(error.partial, given, rows)
        raise
    _write(result, given, rows)


def _source(given: Namespace) -> str:
    first, *rest = getattr(given, "files", None) or [given.file]
    if rest:
        return counted(1 + len(rest), "file")
    return "standard input" if first == "-" else os.path.basename(first)


def _write(result: Result, given: Namespace, rows: Rows) -> None:
    result = _with_notes(result, rows)
    result.source = _source(given)
    try:
        if given.output is not None:  # First, so that a second Ctrl-C loses nothing.
            result.save(given.output)
            logger.info("Saved the result to %s.", given.output)
    finally:
        _show(result, report.of(result) if given.json else None)
    if isinstance(result, Findings) and given.table is not None:
        write_table(result.answer, rows.names, given.table, rows.total)
        logger.info("Wrote the table to %s.", given.table)
    if isinstance(result, Study):
        _study_tables(result, given, rows)
    if given.plot is not None:
        draw(result, given.plot, rows.layout)
        logger.info("Drew the figure to %s.", given.plot)


def _with_notes(result: Result, rows: Rows) -> Result:
    def noted(answer: Answer, key: Any) -> Answer:
        return replace(answer, notes=(rows.notes[key], *answer.notes))

    if not rows.notes or isinstance(result, Persistence):
        return result
    if isinstance(result, Findings):
        return Findings(noted(result.answer, None))
    every = (
        own._replace(answer=own.answer and noted(own.answer, own.key))
        for own in result.samples.every
    )
    return Study(replace(result.samples, every=tuple(every)))


def _show(result: object, as_json: dict[str, Any] | None) -> None:
    show(respelled(str(result)) if as_json is None else json.dumps(as_json, allow_nan=False))


def _table(rows: Rows, columns: dict[str, np.ndarray], path: str) -> None:
    write_columns(rows.names, columns, path)
    logger.info("Wrote the table to %s.", path)


def _study_tables(study: Study, given: Namespace, rows: Rows) -> None:
    samples = study.samples
    if study.failures and given.json:  # The summary would have said so.
        for line in studytable.failures(samples):
            logger.warning("%s", line)
    if given.table is not None:
        _table(rows, studytable.row_columns(samples), given.table)
    if given.samples is not None:
        lines = [{**own, "error": respelled(own["error"])} for own in studytable.lines_of(samples)]
        columns = {name: np.array([line[name] for line in lines], object) for name in lines[0]}
        write_columns({samples.by: [own.name for own in samples.every]}, columns, given.samples)
        logger.info("Wrote a line for each sample to %s.", given.samples)


def draw(result: Result, path: str, layout: Any = None) -> None:
    """Write the page or the default figure, by the ending of the path."""
    if isinstance(result, Findings):
        if layout is not None:  # With --delays, the last rows start no point.
            layout = replace(layout, data=layout.data[: result.n_points])
        result = Findings(with_layout(result.answer, layout), result.source)
    elif isinstance(result, Study):
        from ..viz.thumbnails import with_layouts

        result = Study(with_layouts(result.samples, layout), result.source)
    if is_page(path):
        result.to_html(path)
        return
    from ..viz import answer_figure, figure, sheet, study_figure

    if isinstance(result, Findings):
        sheet.save(lambda new: answer_figure.compose(new, result.answer, result.source), path)
    elif isinstance(result, Study):
        sheet.save(lambda new: study_figure.compose(new, result.samples, result.source), path)
    else:
        answer = result.findings().answer
        sheet.save(lambda new: figure.with_findings(new, result, answer, figure.Choices()), path)


def deliver_verdict(checked: Verification, given: Namespace, rows: Rows) -> None:
    """Hand over what `verify` returned."""
    verdict = checked.verdict
    _show(checked, report.of_verdict(verdict) if given.json else None)
    if given.table is not None:
        names = np.array([*as_text(np.fromiter(verdict.names, object)), ""], object)
        columns = {"label": names[verdict.given], "group": checked.labels}
        _table(rows, columns | {"p_value": p_values_of(verdict.answer)}, given.table)
    if given.plot is not None:
        from ..viz import sheet, verdict_figure

        drawn = replace(verdict, answer=with_layout(verdict.answer, rows.layout))
        sheet.save(lambda new: verdict_figure.compose(new, drawn, _source(given)), given.plot)
        logger.info("Drew the figure to %s.", given.plot)
