"""The `subrips` command. Results go to standard output; progress and notices to standard error."""

import gc
import logging
import os
import sys
import warnings
from collections.abc import Iterator, Sequence
from contextlib import contextmanager

from ..errors import InputError, LimitError
from .arguments import parser
from .commands import COMMANDS
from .spelling import respelled

DONE, BAD_INPUT, LIMIT, INTERRUPTED = 0, 2, 3, 130

logger = logging.getLogger("subrips")


def main(argv: Sequence[str] | None = None) -> int:
    """Run one command, and return the exit status."""
    given = parser().parse_args(argv)
    with _notices(given.quiet):
        try:
            COMMANDS[given.command](given)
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


class _Flags(logging.Formatter):
    """Errors and notices name options. Other lines only name the user's files and columns."""

    def format(self, record: logging.LogRecord) -> str:
        line = super().format(record)
        return respelled(line) if record.levelno >= logging.WARNING else line


@contextmanager
def _notices(quiet: bool) -> Iterator[None]:
    """Send the log and warnings to standard error, a line each."""
    handler, level = logging.StreamHandler(sys.stderr), logger.level
    handler.setFormatter(_Flags())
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
