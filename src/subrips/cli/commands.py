"""What each command does, from its checked arguments."""

import logging
from argparse import Namespace
from collections.abc import Iterator, Sequence
from contextlib import AbstractContextManager, contextmanager, nullcontext
from typing import Any

from ..api.find import find
from ..api.find_each import studied
from ..api.nerve import nerve
from ..api.pipeline import approximate, persistence
from ..api.result import Persistence, load
from ..api.verify import verify
from ..errors import InputError
from ..run.options import checked_resources
from ..viz.endings import image_format, is_page
from . import inputs
from .delivery import deliver, deliver_verdict
from .outputs import check_outputs
from .source import read_input

_OTHER_FORMS = (".csv", ".tsv", ".json", ".png", ".pdf", ".svg", ".html")
_QUESTION = ("metric", "max_degree", "radius", "alpha", "period", "missing", "serial")

logger = logging.getLogger("subrips")


def _find(given: Namespace) -> None:
    is_study = given.by is not None or len(given.files) > 1
    if given.samples is not None and not is_study:
        raise InputError("--samples is for a study. Give several files or --by, or use --table.")
    if not given.delays and (given.lag or given.dimension):
        raise InputError("--lag and --dimension are for a signal in time. Add --delays.")
    _check(given, given.files, given.table, given.samples)
    options = {name: getattr(given, name) for name in _QUESTION} | {"n_clusters": given.clusters}
    if is_study:
        plan, rows = inputs.study(given)
        with _executor(given) as pool:
            progress = _resources(given)["progress"]
            resources = checked_resources(given.max_memory, None, given.jobs, pool, progress)
            deliver(lambda: studied(plan, options, resources), given, rows)
        return
    data, weights, rows = inputs.one_cloud(given)
    with _executor(given) as pool:
        options |= {"weights": weights, "executor": pool, **_resources(given)}
        deliver(lambda: find(data, **options), given, rows)


def _verify(given: Namespace) -> None:
    check_outputs([given.file], given.plot, given.table)
    if given.plot is not None:
        if is_page(given.plot):
            raise InputError("verify draws a figure, and no page. End it in .png, .svg or .pdf.")
        image_format(given.plot)
    data = read_input(given, [given.labels, *inputs.layout_keys(given.layout)], None, given.missing)
    rows = inputs.Rows(data.identifiers, data.data.shape[0], inputs.layout_in(data, given.layout))
    options = {"metric": given.metric, "alpha": given.alpha, "missing": given.missing}
    with _executor(given) as pool:
        checked = verify(
            data, data.kept[given.labels], executor=pool, **options, **_resources(given)
        )
    deliver_verdict(checked, given, rows)


def _compute(given: Namespace) -> None:
    def compute() -> Persistence:
        with _engine_options(given) as options:
            return persistence(max_degree=given.max_degree, **options)

    _check(given, [given.file])
    deliver(compute, given)


def _export(given: Namespace) -> None:
    check_outputs([given.result], given.output)
    result = load(given.result)
    if not isinstance(result, Persistence):
        raise InputError(
            f"{given.result!r} holds findings, and no module to export. Save one with `subrips "
            "compute --output`. For the rows' clusters and angles, use `subrips find --table`."
        )
    result[given.degree].export(given.output, given.format)
    logger.info("Wrote H%d to %s.", given.degree, given.output)


def _view(given: Namespace) -> None:
    check_outputs([given.result], given.output)
    load(given.result).to_html(given.output)
    logger.info("Wrote %s. Open it in a browser.", given.output)


def _nerve(given: Namespace) -> None:
    check_outputs([given.file], given.output)
    from ..formats.nervefile import write_nerve

    with _engine_options(given) as options:
        filtration = approximate(**options)
    found = nerve(filtration, max_dimension=given.max_dimension, max_memory=given.max_memory)
    write_nerve(found, given.output)
    logger.info(
        f"Wrote the nerve's {given.max_dimension}-skeleton at epsilon {filtration.epsilon:g}, "
        f"of size {found.size:,}, to {given.output}."
    )


COMMANDS = {
    "find": _find,
    "verify": _verify,
    "compute": _compute,
    "export": _export,
    "view": _view,
    "nerve": _nerve,
}


def _resources(given: Namespace) -> dict[str, Any]:
    progress = False if given.quiet else "auto"
    return {"max_memory": given.max_memory, "n_jobs": given.jobs, "progress": progress}


@contextmanager
def _engine_options(given: Namespace) -> Iterator[dict[str, Any]]:
    """The arguments that `persistence` and `approximate` share."""
    names = ("epsilon", "metric", "max_radius", "construction", "max_steps")
    options = {name: getattr(given, name) for name in names}
    options["data"] = read_input(given)
    with _executor(given) as executor:
        yield {**options, **_resources(given), "executor": executor}


def _executor(given: Namespace) -> AbstractContextManager[Any]:
    return _connect(given.scheduler) if given.scheduler else nullcontext()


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


def _check(given: Namespace, files: Sequence[str], *tables: str | None) -> None:
    """Find any fault in the outputs of `find` or `compute` before the work is done."""
    check_outputs(files, given.output, given.plot, *tables)
    if given.plot is not None and not is_page(given.plot):
        image_format(given.plot)
    if (given.output or "").lower().endswith(_OTHER_FORMS):
        others = "--table, " * (given.command == "find") + "--json and --plot"
        logger.warning("--output writes a binary result. For other forms, see %s.", others)
