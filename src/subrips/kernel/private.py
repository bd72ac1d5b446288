"""What happens when a release of Numba has moved a private part that we use.

Those parts only save time. Each use of one is guarded, and has a plainer way to go on.
"""

import logging
from collections.abc import Iterator
from contextlib import contextmanager

import numba

_has_warned = False


@contextmanager
def unless_moved() -> Iterator[None]:
    """Leave the block if a name is gone or takes other arguments. Only the first time warns."""
    global _has_warned
    try:
        yield
    except (ImportError, AttributeError, TypeError) as error:
        if not _has_warned:
            _has_warned = True
            logging.getLogger("subrips").warning(
                "Numba %s has changed a part that subrips uses to save time (%s). The results are "
                "the same, but compiling takes longer. Upgrade subrips, or take an earlier Numba.",
                numba.__version__,
                error,
            )


def require(owner: object, *names: str) -> None:
    """Raise for a name that is gone, where setting or overriding it would fail in silence."""
    for name in names:
        getattr(owner, name)
