"""A page that holds its data, style and script, and needs no network."""

import html
import json
import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from importlib import resources
from typing import Any

from ..formats import atomic


@dataclass(frozen=True, repr=False)
class Page:
    """A self-contained page. It shows itself in a notebook.

    Attributes:
        html: The whole page.
    """

    html: str

    def __repr__(self) -> str:
        return f"<subrips page, {len(self.html) / 1e6:.2f} MB>"

    def _repr_html_(self) -> str:
        # In a frame of its own, the page and the notebook cannot touch each other.
        return (
            '<iframe title="subrips page" sandbox="allow-scripts" '
            f'style="width:100%;height:860px;border:0" srcdoc="{html.escape(self.html)}"></iframe>'
        )


def build(
    name: str, scripts: Sequence[str], payload: Callable[[], Any], path: atomic.Destination | None
) -> Page:
    """The page with the body `name`.html, whose script comes last. Write it if there is a path."""
    if path is not None:
        atomic.check_writable(path)
    data = json.dumps(payload(), separators=(",", ":"), allow_nan=False)
    parts = {
        "body": _asset(f"{name}.html"),
        "style": _asset("page.css"),
        "script": "\n".join(_asset(f"{script}.js") for script in (*scripts, name)),
        # With no "<" in it, no text of the user's can end the element that holds the data.
        "data": data.replace("<", "\\u003c"),
    }
    page = Page(re.sub(r"\{\{(\w+)\}\}", lambda slot: parts[slot[1]], _asset("shell.html")))
    if path is not None:
        with atomic.replacing(path) as stream:
            stream.write(page.html.encode())
    return page


def _asset(name: str) -> str:
    return (resources.files(__package__) / "page" / name).read_text(encoding="utf-8")
