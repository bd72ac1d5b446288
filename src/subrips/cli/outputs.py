"""Where a command writes: the checks that come before any work, and standard output."""

import os
import sys
from collections.abc import Sequence

from ..errors import InputError
from ..formats.atomic import check_writable


def check_outputs(sources: Sequence[str], *outputs: str | None) -> None:
    """Refuse a path that cannot be written, or that is an input or another output by any name."""
    files = ("/dev/stdin" if own == "-" else os.path.expanduser(own) for own in sources)
    seen = {_identity(own): "the input" for own in files if os.path.isfile(own)}
    for path in (path for path in outputs if path is not None):
        if path == "-":
            raise InputError("An output must be a file, not '-'. For a pipe, give /dev/stdout.")
        check_writable(path)
        file = _identity(os.path.expanduser(path))
        if file in seen:
            raise InputError(f"Writing {path!r} would overwrite {seen[file]}. Choose another path.")
        seen[file] = "another output"


def _identity(path: str) -> tuple[object, ...]:
    """What all names of a file share: links of either kind, mounts, and letters of another case."""
    real = os.path.realpath(path)
    try:
        status = os.stat(path)
    except OSError:
        # Whether the folder tells cases apart cannot be known before the file is there.
        folder, name = os.path.split(real)
        return (real,) if folder == real else (*_identity(folder), name.casefold())
    return (status.st_dev, status.st_ino) if status.st_ino else (os.path.normcase(real),)


def show(text: str) -> None:
    """Print a result, with escapes for any letters of a user's that the terminal lacks."""
    encoding = getattr(sys.stdout, "encoding", None) or "utf-8"
    try:
        print(text.encode(encoding, "backslashreplace").decode(encoding), flush=True)
    except OSError as error:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())  # Python flushes at exit.
        if not isinstance(error, BrokenPipeError):  # A reader such as `head` has seen enough.
            raise InputError(f"Cannot write to standard output: {error.strerror}.") from None
