"""Writing a file so that it is either whole or untouched."""

import os
import shutil
import uuid
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import BinaryIO

from ..errors import InputError

Destination = str | os.PathLike[str]


def _target(path: Destination) -> str:
    if not isinstance(path, str | os.PathLike):
        raise InputError(f"Expected the path of a file to write, but got {type(path).__name__}.")
    name = os.path.expanduser(os.fsdecode(path))
    if not name or "\0" in name or os.path.isdir(name) or name.endswith(os.sep):
        raise InputError(f"Cannot write {name!r}: it does not name a file. Give a file's path.")
    return name


def _is_special(name: str) -> bool:
    """A pipe or a device, which is written to and never replaced."""
    is_stream = name.startswith(("/dev/std", "/dev/fd/"))  # It may lead to a redirected file.
    return os.path.exists(name) and (is_stream or not os.path.isfile(name))


def _beside(name: str) -> str:
    if os.path.exists(name):
        open(name, "ab").close()  # A file that is protected against writing stays so.
    elif os.path.isdir(os.path.dirname(name)):
        with suppress(FileNotFoundError):
            os.stat(name)  # Fails for a name that the file system cannot hold.
    return os.path.join(os.path.dirname(name), f".subrips-{uuid.uuid4().hex}.tmp")


def _refusal(name: str, error: OSError) -> InputError:
    cause = "its folder does not exist" if isinstance(error, FileNotFoundError) else error.strerror
    return InputError(f"Cannot write {name!r}: {cause or error}. Choose another path.")


def check_writable(path: Destination) -> None:
    """Raise the `InputError` that `replacing` would, and leave nothing behind."""
    name = _target(path)
    if _is_special(name):
        return
    try:
        temporary = _beside(os.path.realpath(name))
        open(temporary, "xb").close()
        os.remove(temporary)
    except OSError as error:
        raise _refusal(name, error) from None


@contextmanager
def replacing(path: Destination) -> Iterator[BinaryIO]:
    """A new file that takes the place of `path` when the block ends without an error."""
    name, temporary = _target(path), ""
    try:
        if _is_special(name):
            with open(name, "ab") as stream:
                yield stream
            return
        real = os.path.realpath(name)
        temporary = _beside(real)
        with open(temporary, "xb") as stream:
            yield stream
            stream.flush()
            os.fsync(stream.fileno())
        if os.path.exists(real):
            shutil.copymode(real, temporary)
        os.replace(temporary, real)
    except OSError as error:
        raise _refusal(name, error) from None
    finally:
        with suppress(OSError):
            os.remove(temporary)
