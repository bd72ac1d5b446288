"""The explorer: one page that holds its data, style and script, and needs no network."""

import html
import json
import re
from dataclasses import dataclass
from importlib import resources

from ..algebra.modules import Modules
from ..formats import atomic
from .payload import payload

_SCRIPTS = ("chart.js", "map.js", "bars.js", "cloud.js", "explorer.js")


@dataclass(frozen=True, repr=False)
class Page:
    """An explorer. It shows itself in a notebook.

    Attributes:
        html: The whole page.
    """

    html: str

    def __repr__(self) -> str:
        return f"<subrips explorer page, {len(self.html) / 1e6:.2f} MB>"

    def _repr_html_(self) -> str:
        # In a frame of its own, the page and the notebook cannot touch each other.
        return (
            '<iframe title="subrips explorer" sandbox="allow-scripts" '
            f'style="width:100%;height:860px;border:0" srcdoc="{html.escape(self.html)}"></iframe>'
        )


def to_html(result: Modules, path: atomic.Path | None = None) -> Page:
    """Build the explorer, and write it to `path` if there is one."""
    if path is not None:
        atomic.check_writable(path)
    data = json.dumps(payload(result), separators=(",", ":"), allow_nan=False)
    parts = {
        "style": _asset("explorer.css"),
        "script": "\n".join(map(_asset, _SCRIPTS)),
        # With no "<" in it, no text of the user's can end the element that holds the data.
        "data": data.replace("<", "\\u003c"),
    }
    page = Page(re.sub(r"\{\{(\w+)\}\}", lambda slot: parts[slot[1]], _asset("explorer.html")))
    if path is not None:
        with atomic.replacing(path) as stream:
            stream.write(page.html.encode())
    return page


def _asset(name: str) -> str:
    return (resources.files(__package__) / "page" / name).read_text(encoding="utf-8")
