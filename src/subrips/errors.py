"""The errors that subrips raises on purpose."""

from typing import Any


class InputError(ValueError):
    """The data, a file or an option cannot be used. The message names the cause and the cure."""


class LimitError(RuntimeError):
    """A computation needs more memory or search steps than it was allowed.

    `partial` is a valid result up to a smaller `max_radius`, or None if nothing was finished.
    """

    def __init__(self, message: str, partial: Any = None) -> None:
        super().__init__(message)
        self.partial = partial


class Interrupted(KeyboardInterrupt):
    """Ctrl-C, with what had been finished as `partial`, like a `LimitError`."""

    def __init__(self, partial: Any = None) -> None:
        super().__init__()
        self.partial = partial
