"""What each command does, from its checked arguments."""

import json
import logging
import os
from argparse import Namespace
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from typing import Any

from ..api.find import find
from ..api.findings import Findings
from ..api.nerve import nerve
from ..api.pipeline import approximate, persistence
from ..api.result import Persistence, load
from ..errors import InputError, Interrupted, LimitError
from ..formats.rowtable import Identifiers, write_table
from ..viz.endings import image_format, is_page
from . import report
from .outputs import check_outputs, show
from .source import read_input
from .spelling import respelled

_OTHER_FORMS = (".csv", ".tsv", ".json", ".png", ".pdf", ".svg", ".html")

logger = logging.getLogger("subrips")


def _find(given: Namespace) -> None:
    _check(given, given.table)
    data = read_input(given)
    options = {name: getattr(given, name) for name in ("metric", "max_degree", "radius")}
    _deliver(lambda: find(data, **options, **_resources(given)), given, data.identifiers)


def _compute(given: Namespace) -> None:
    def compute() -> Persistence:
        with _engine_options(given) as options:
            return persistence(max_degree=given.max_degree, **options)

    _check(given)
    _deliver(compute, given)


def _export(given: Namespace) -> None:
    check_outputs(given.result, given.output)
    result = load(given.result)
    if isinstance(result, Findings):
        raise InputError(
            f"{given.result!r} holds findings, and no module to export. Save one with `subrips "
            "compute --output`. For the rows' clusters and angles, use `subrips find --table`."
        )
    result[given.degree].export(given.output, given.format)
    logger.info("Wrote H%d to %s.", given.degree, given.output)


def _view(given: Namespace) -> None:
    check_outputs(given.result, given.output)
    load(given.result).to_html(given.output)
    logger.info("Wrote %s. Open it in a browser.", given.output)


def _nerve(given: Namespace) -> None:
    check_outputs(given.file, given.output)
    from ..formats.nervefile import write_nerve

    with _engine_options(given) as options:
        filtration = approximate(**options)
    found = nerve(filtration, max_dimension=given.max_dimension, max_memory=given.max_memory)
    write_nerve(found, given.output)
    logger.info(
        f"Wrote the nerve's {given.max_dimension}-skeleton at epsilon {filtration.epsilon:g}, "
        f"of size {found.size:,}, to {given.output}."
    )


COMMANDS = {"find": _find, "compute": _compute, "export": _export, "view": _view, "nerve": _nerve}


def _resources(given: Namespace) -> dict[str, Any]:
    progress = False if given.quiet else "auto"
    return {"max_memory": given.max_memory, "n_jobs": given.jobs, "progress": progress}


@contextmanager
def _engine_options(given: Namespace) -> Iterator[dict[str, Any]]:
    """The arguments that `persistence` and `approximate` share."""
    names = ("epsilon", "metric", "max_radius", "construction", "max_steps")
    options = {name: getattr(given, name) for name in names}
    options["data"] = read_input(given)
    with ExitStack() as stack:
        executor = stack.enter_context(_connect(given.scheduler)) if given.scheduler else None
        yield {**options, **_resources(given), "executor": executor}


def _connect(address: str) -> Any:
    try:
        from distributed import Client
    except ImportError:
        raise InputError("--scheduler needs Dask: pip install 'subrips[dask]'.") from None
    try:
        client = Client(address, set_as_default=False)
    except (OSError, ValueError) as error:
        raise InputError(
            f"Cannot reach a Dask scheduler at {address!r} ({error}). Check that it is running, "
            "and give its address as tcp://HOST:PORT."
        ) from None
    return client


def _check(given: Namespace, table: str | None = None) -> None:
    """Find any fault in the outputs of `find` or `compute` before the work is done."""
    check_outputs(given.file, given.output, given.plot, table)
    if given.plot is not None and not is_page(given.plot):
        image_format(given.plot)
    if (given.output or "").lower().endswith(_OTHER_FORMS):
        others = "--table, " * (given.command == "find") + "--json and --plot"
        logger.warning("--output writes a binary result. For other forms, see %s.", others)


def _deliver(
    work: Callable[[], Persistence | Findings], given: Namespace, names: Identifiers = ()
) -> None:
    """Hand over the result of the work, or what a limit or Ctrl-C has left of it."""
    try:
        result = work()
    except (LimitError, Interrupted) as error:
        if error.partial is not None:
            _write(error.partial, given, names)
        raise
    _write(result, given, names)


def _write(result: Persistence | Findings, given: Namespace, names: Identifiers) -> None:
    result.source = "standard input" if given.file == "-" else os.path.basename(given.file)
    try:
        if given.output is not None:  # First, so that a second Ctrl-C loses nothing.
            result.save(given.output)
            logger.info("Saved the result to %s.", given.output)
    finally:
        show(
            json.dumps(report.of(result), allow_nan=False) if given.json else respelled(str(result))
        )
    if isinstance(result, Findings) and given.table is not None:
        write_table(result.answer, names, given.table)
        logger.info("Wrote the table to %s.", given.table)
    if given.plot is not None:
        draw(result, given.plot)
        logger.info("Drew the figure to %s.", given.plot)


def draw(result: Persistence | Findings, path: str) -> None:
    """Write the page or the default figure, by the ending of the path."""
    if is_page(path):
        result.to_html(path)
        return
    from ..viz import answer_figure, figure, sheet

    if isinstance(result, Findings):
        sheet.save(lambda new: answer_figure.compose(new, result.answer, result.source), path)
    else:
        answer = result.findings().answer
        sheet.save(lambda new: figure.with_findings(new, result, answer, figure.Choices()), path)
