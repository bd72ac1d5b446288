"""The `subrips` command. Results go to standard output; progress and notices to standard error."""

import _thread
import gc
import logging
import os
import signal
import sys
import threading
import warnings
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from importlib import import_module
from typing import Any, NoReturn

from ..errors import InputError, LimitError
from .spelling import respelled

DONE, BAD_INPUT, LIMIT, INTERRUPTED = 0, 2, 3, 130

logger = logging.getLogger("subrips")


def main(argv: Sequence[str] | None = None) -> int:
    """Run one command, and return the exit status."""
    from .arguments import parser  # These take a second to load: see `run`.
    from .commands import COMMANDS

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
    # A job in the background has Ctrl-C ignored, and stays so.
    is_heeded = signal.getsignal(signal.SIGINT) is signal.default_int_handler
    status = _interruptible_main() if is_heeded else main()
    gc.freeze()
    if status == INTERRUPTED:  # Python would wait for a thread that is compiling.
        sys.stderr.flush()
        os._exit(status)
    sys.exit(status)


def _interruptible_main() -> int:
    """`main`, which Ctrl-C ends with one line at whatever moment it comes."""
    is_interrupted = False

    def interrupt(*_: object) -> None:
        nonlocal is_interrupted
        is_interrupted = True
        raise KeyboardInterrupt

    def repeat_if_lost(lost: Any) -> None:
        """Python prints and drops what is raised in a finalizer or in a callback from LLVM."""
        if issubclass(lost.exc_type, KeyboardInterrupt):
            threading.Timer(0.01, _thread.interrupt_main).start()
        elif not is_interrupted:
            sys.__unraisablehook__(lost)

    signal.signal(signal.SIGINT, _quit)  # There is nothing to save yet.
    import_module(".arguments", __name__)
    import_module(".commands", __name__)
    sys.unraisablehook = repeat_if_lost
    try:
        signal.signal(signal.SIGINT, interrupt)
        return main()
    except BaseException:
        if not is_interrupted:  # A library that is loading turns Ctrl-C into an error of its own.
            raise
        _quit()
    finally:
        signal.signal(signal.SIGINT, _quit)


def _quit(*_: object) -> NoReturn:
    with suppress(OSError, RuntimeError):  # The signal may have come in the middle of a write.
        sys.stdout.flush()
        print("subrips: Interrupted.", file=sys.stderr, flush=True)
    os._exit(INTERRUPTED)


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
