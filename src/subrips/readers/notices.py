"""What a reader left out or guessed. Any depth of a reader may `note`; `read` collects."""

import logging
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from contextvars import ContextVar

logger = logging.getLogger("subrips")

_collected: ContextVar[list[str]] = ContextVar("notices")


def note(notice: str) -> None:
    """Tell the user, once, however often the file is passed over."""
    notices = _collected.get()
    if notice not in notices:
        notices.append(notice)


def log(description: str, notices: Sequence[str]) -> None:
    logger.info("%s", description)
    for notice in notices:
        logger.warning("%s", notice)


@contextmanager
def collect() -> Iterator[list[str]]:
    """Gather the notices of this thread. Nested, it holds back those of a reading on trial."""
    notices: list[str] = []
    token = _collected.set(notices)
    try:
        yield notices
    finally:
        _collected.reset(token)
