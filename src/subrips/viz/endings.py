"""What kind of picture a path asks for. It can be checked before Matplotlib is loaded."""

import os

from ..errors import InputError
from ..formats.atomic import Destination

_IMAGES = ("png", "svg", "pdf")


def _ending(path: Destination) -> str:
    return os.path.splitext(os.fsdecode(path))[1][1:].lower()


def is_page(path: Destination) -> bool:
    return _ending(path) in ("html", "htm")


def image_format(path: Destination) -> str:
    if _ending(path) not in _IMAGES:
        raise InputError(
            f"Cannot tell an image format from the name {os.fsdecode(path)!r}. End it in .png, "
            ".svg or .pdf, or in .html for a page."
        )
    return _ending(path)
