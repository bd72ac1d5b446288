"""The `subrips` command. Results go to standard output; progress and notices to standard error."""

import argparse
import gc
import json
import logging
import math
import os
import sys
import warnings
from collections.abc import Iterator, Sequence
from contextlib import ExitStack, contextmanager
from typing import Any

from ..api.pipeline import approximate, persistence
from ..api.result import Persistence, load
from ..errors import InputError, Interrupted, LimitError
from ..formats.atomic import check_writable
from .arguments import parser
from .source import read_input

DONE, BAD_INPUT, LIMIT, INTERRUPTED = 0, 2, 3, 130

logger = logging.getLogger("subrips")


def main(argv: Sequence[str] | None = None) -> int:
    """Run one command, and return the exit status."""
    given = parser().parse_args(argv)
    commands = {"compute": _compute, "export": _export, "view": _view, "nerve": _nerve}
    with _notices(given.quiet):
        try:
            commands[given.command](given)
        except InputError as error:
            logger.error("subrips: %s", error)
            return BAD_INPUT
        except (LimitError, MemoryError) as error:
            logger.error("subrips: %s", str(error) or "Out of memory. Use fewer points.")
            return LIMIT
        except KeyboardInterrupt:
            logger.error("subrips: Interrupted.")
            return INTERRUPTED
    return DONE


def run() -> None:
    """The entry point."""
    # Numba makes many objects as it loads. Searching them for cycles, above all at exit,
    # would take a quarter of a short run.
    gc.set_threshold(20_000)
    os.environ["MPLBACKEND"] = "agg"  # A notebook's shell names one that we may not have.
    status = main()
    gc.freeze()
    if status == INTERRUPTED:  # Python would wait for a thread that is compiling.
        sys.stderr.flush()
        os._exit(status)
    sys.exit(status)


@contextmanager
def _notices(quiet: bool) -> Iterator[None]:
    """Send the log and warnings to standard error, a line each."""
    handler, level = logging.StreamHandler(sys.stderr), logger.level
    logger.addHandler(handler)
    logger.setLevel(logging.ERROR if quiet else logging.INFO)
    try:
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", "Glyph .* missing from")  # One for each letter.
            warnings.showwarning = lambda message, *_, **__: logger.warning("%s", message)
            yield
    finally:
        logger.removeHandler(handler)
        logger.setLevel(level)


def _check_outputs(source: str, *outputs: str | None) -> None:
    source = "/dev/stdin" if source == "-" else os.path.expanduser(source)
    seen = {os.path.realpath(source): "the input"} if os.path.isfile(source) else {}
    for path in (path for path in outputs if path is not None):
        if path == "-":
            raise InputError("An output must be a file, not '-'. For a pipe, give /dev/stdout.")
        check_writable(path)
        real = os.path.realpath(os.path.expanduser(path))
        if real in seen:
            raise InputError(f"Writing {path!r} would overwrite {seen[real]}. Choose another path.")
        seen[real] = "another output"


@contextmanager
def _engine_options(given: argparse.Namespace) -> Iterator[dict[str, Any]]:
    """The arguments that `persistence` and `approximate` share."""
    names = ("epsilon", "metric", "max_radius", "construction", "max_memory", "max_steps")
    options = {name: getattr(given, name) for name in names}
    options["data"] = read_input(given)
    with ExitStack() as stack:
        executor = stack.enter_context(_connect(given.scheduler)) if given.scheduler else None
        progress = False if given.quiet else "auto"
        yield {**options, "n_jobs": given.jobs, "executor": executor, "progress": progress}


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
    if not client.nthreads():
        client.close()
        raise InputError(f"The Dask scheduler at {address!r} has no workers. Start some first.")
    return client


def _compute(given: argparse.Namespace) -> None:
    if given.plot is not None:
        from ..viz.figure import check_image_path

        check_image_path(given.plot)
    _check_outputs(given.file, given.output, given.plot)
    if (given.output or "").lower().endswith((".csv", ".json", ".png", ".pdf", ".svg", ".html")):
        logger.warning("--output writes a binary result. For other forms, see --json and --plot.")
    try:
        with _engine_options(given) as options:
            result = persistence(max_degree=given.max_degree, **options)
    except (LimitError, Interrupted) as error:
        if error.partial is not None:
            _deliver(error.partial, given)
        raise
    _deliver(result, given)


def _deliver(result: Persistence, given: argparse.Namespace) -> None:
    result.source = "standard input" if given.file == "-" else os.path.basename(given.file)
    try:
        if given.output is not None:  # First, so that a second Ctrl-C loses nothing.
            result.save(given.output)
            logger.info("Saved the result to %s.", given.output)
    finally:
        _print(json.dumps(_report(result), allow_nan=False) if given.json else str(result))
    if given.plot is not None:
        from ..viz.figure import save_figure

        save_figure(result, given.plot)
        logger.info("Drew the figure to %s.", given.plot)


def _print(text: str) -> None:
    try:
        print(text, flush=True)
    except OSError as error:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())  # Python flushes at exit.
        if not isinstance(error, BrokenPipeError):  # A reader such as `head` has seen enough.
            raise InputError(f"Cannot write to standard output: {error.strerror}.") from None


def _report(result: Persistence) -> dict[str, Any]:
    features = {
        str(module.degree): [
            {
                "density": feature.density,
                "birth": feature.birth,
                "death": None if feature.death == math.inf else feature.death,
                "points": feature.points.tolist(),
            }
            for feature in module.features()
        ]
        for module in result
    }
    return {
        "n_points": result.n_points,
        "epsilon": result.epsilon,
        "epsilon_is_automatic": result.epsilon_is_automatic,
        "metric": result.filtration.metric,
        "construction": result.filtration.construction,
        "max_radius": result.max_radius,
        "partial": result.is_partial,
        "features": features,
    }


def _export(given: argparse.Namespace) -> None:
    _check_outputs(given.result, given.output)
    load(given.result)[given.degree].export(given.output, given.format)
    logger.info("Wrote H%d to %s.", given.degree, given.output)


def _view(given: argparse.Namespace) -> None:
    _check_outputs(given.result, given.output)
    load(given.result).to_html(given.output)
    logger.info("Wrote %s. Open it in a browser.", given.output)


def _nerve(given: argparse.Namespace) -> None:
    _check_outputs(given.file, given.output)
    from ..api.nerve import nerve
    from ..formats.nervefile import write_nerve

    with _engine_options(given) as options:
        filtration = approximate(**options)
    found = nerve(filtration, max_dimension=given.max_dimension, max_memory=given.max_memory)
    write_nerve(found, given.output)
    logger.info(
        f"Wrote the nerve's {given.max_dimension}-skeleton at epsilon {filtration.epsilon:g}, "
        f"of size {found.size:,}, to {given.output}."
    )
