"""The figure of a verdict: the given labels, the groups that they fall into, and the evidence."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.colors import to_rgba_array
from matplotlib.figure import Figure
from matplotlib.patches import Patch, Rectangle
from matplotlib.ticker import MaxNLocator, StrMethodFormatter

from ..findings.record import Verdict
from ..findings.report import words
from ..wording import counted
from . import axes, palette, sheet, spans, style
from .margins import write_columns
from .points import draw_view, flat_scene
from .views import GREY, View

_WIDTH = 9.0  # Inches.
_LABELS = 1.1  # What the words round a picture take, each way.
_ROW = 0.17
_MOST_GROUPS, _LEAST_ROWS = 24, 8  # In the list.
_MOST_NAMED, _MOST_WRITTEN = 30, 10  # Labels that the table has room to name, and to fill in.
_LONGEST_NAME, _LONGEST_LIST = 14, 30
_APART, _TOGETHER, _UNTESTED = "#A8D0EA", "#F2B880", "#F3F4F6"


def compose(figure: Figure, verdict: Verdict, title: str) -> None:
    """The data by label and by group, each group's margin, and the p-value of each cut."""
    answer, scene = verdict.answer, flat_scene(verdict.answer)
    size = scene.high - scene.low
    shape = 0.4 if scene.kind == "line" else size[1] * scene.stretch / size[0]
    above = (_WIDTH / 2 - _LABELS) * min(max(shape, 0.45), 1.1) + _LABELS
    rows = max(answer.counts[0], min(len(verdict.names), 16), _LEAST_ROWS)
    below = 1.9 + _ROW * min(rows, _MOST_GROUPS)
    halves, views = figure.add_gridspec(2, 1, height_ratios=[above, below]), _views(verdict)
    pictures = halves[0].subgridspec(1, 2)
    tables = halves[1].subgridspec(1, 2, width_ratios=[1, 3])
    for place, view in enumerate(views):
        draw_view(figure.add_subplot(pictures[place]), scene, answer, view)
    _draw_groups(figure.add_subplot(tables[0]), verdict, views[1].colours)
    _draw_cuts(figure.add_subplot(tables[1]), verdict)
    sheet.lay_out(figure, _WIDTH, above + below, _caption(verdict, title))


def _views(verdict: Verdict) -> tuple[View, View]:
    """A group has the colour of its largest label."""
    n_names, n_groups = len(verdict.names), verdict.answer.counts[0]
    colours, sizes = (
        palette.distinct(n_names),
        np.bincount(verdict.given + 1, minlength=n_names + 1),
    )
    largest = {int(verdict.group[k]): colours[k] for k in np.argsort(sizes[1:], kind="stable")}
    noise = f", {counted(int(sizes[0]), 'point')} with none in grey" * bool(sizes[0])
    given = View(
        0,
        f"{counted(n_names, 'given label')}{noise}",
        tuple(range(n_names)),
        verdict.given,
        colours,
        names=tuple(_names(verdict)),
    )
    grouped = View(
        0,
        counted(n_groups, "group"),
        tuple(range(n_groups)),
        np.where(verdict.answer.labels < 0, GREY, verdict.answer.labels),
        tuple(largest.get(group, style.OUTLIERS) for group in range(n_groups)),
        names=tuple(_members(verdict, group, 18) for group in range(n_groups)),
    )
    return given, grouped


def _names(verdict: Verdict) -> list[str]:
    return [style.plain(name, _LONGEST_NAME) for name in verdict.names]


def _members(verdict: Verdict, group: int, longest: int) -> str:
    """Such as "a + b + c", or "a + 7 more" where that is too long."""
    own = [
        style.plain(verdict.names[k], _LONGEST_NAME) for k in np.flatnonzero(verdict.group == group)
    ]
    texts = [
        " + ".join(own[:count] + [f"{len(own) - count:,} more"] * (count < len(own)))
        for count in range(1, min(len(own), longest) + 1)
    ]
    return next((text for text in reversed(texts) if len(text) <= longest), "".join(texts[:1]))


def _draw_groups(ax: Axes, verdict: Verdict, colours: tuple[str, ...]) -> None:
    answer = verdict.answer
    found = answer.readings[0].findings[:_MOST_GROUPS]
    places, margins = np.arange(len(found)), [own.margin * (len(found) > 1) for own in found]
    ax.barh(places, margins, 0.7, color=colours[: len(found)], linewidth=0)
    is_cut = len(found) < answer.counts[0]
    axes.dress(ax, f"The first {len(found)} groups" if is_cut else "Groups", "margin (points)", "")
    ax.set_yticks(
        places, [_members(verdict, k, _LONGEST_LIST) for k in range(len(found))], **axes.AS_TEXT
    )
    ax.tick_params(axis="y", length=0, labelcolor=style.INK)
    ax.set(xlim=(0, 1.05 * max([*margins, 1])), ylim=(max(len(found), _LEAST_ROWS) - 0.4, -1.6))
    ax.xaxis.set_major_locator(MaxNLocator(2, integer=True))
    ax.xaxis.set_major_formatter(StrMethodFormatter("{x:,.0f}"))
    columns = {name: texts[: len(found)] for name, texts in spans.columns(answer, 0).items()}
    write_columns(ax, places, columns, -1)


def _draw_cuts(ax: Axes, verdict: Verdict) -> None:
    """The labels group by group, so that each group is a square on the diagonal."""
    order, count = np.argsort(verdict.group, kind="stable"), len(verdict.names)
    p_values, group = verdict.p_values[np.ix_(order, order)].astype(float), verdict.group[order]
    np.fill_diagonal(p_values, np.nan)
    kinds = np.where(np.isnan(p_values), 2, group[:, None] == group)
    cells = to_rgba_array([_APART, _TOGETHER, _UNTESTED])[kinds]
    ax.imshow(cells, interpolation="nearest", aspect="auto")
    for number, first, size in zip(*np.unique(group, return_index=True, return_counts=True)):
        if number >= 0 and (size > 1 or count <= _MOST_NAMED):
            looks: dict[str, Any] = {"fill": False, "edgecolor": style.INK, "linewidth": 0.8}
            ax.add_patch(Rectangle((first - 0.5, first - 0.5), size, size, **looks))
    axes.dress(ax, "The p-value of each cut" if count <= _MOST_WRITTEN else "The cuts", "", "")
    names = [_names(verdict)[k] for k in order] if count <= _MOST_NAMED else []
    is_long = count * max(map(len, names), default=0) > 30
    ax.set_xticks(range(len(names)), names, rotation=90 * is_long, **axes.AS_TEXT)
    ax.set_yticks(range(len(names)), names, **axes.AS_TEXT)
    ax.tick_params(length=0, labelcolor=style.INK, labelsize=axes.TICK_SIZE if count <= 20 else 6)
    if not names:
        axes.dress(ax, "The cuts", "the labels, group by group", "")
    if count <= _MOST_WRITTEN:
        for row, column in np.argwhere(kinds < 2):
            text = spans.bare(p_values[row, column]).replace(" ", "")
            text = text.replace("0.", ".") if count > 4 else text
            size = 7 if count <= 6 else 5.5
            ax.text(column, row, text, ha="center", va="center", fontsize=size, color=style.INK)
    meanings = {_APART: "apart", _TOGETHER: "one group", _UNTESTED: "not touching,\nor not tested"}
    axes.key(ax, [Patch(color=colour, label=text) for colour, text in meanings.items()])


def _caption(verdict: Verdict, title: str) -> sheet.Caption:
    answer, n_names = verdict.answer, len(verdict.names)
    labels = f"{counted(n_names, 'label')} on {counted(len(answer.labels), 'point')}"
    if answer.counts[0] == n_names > 1:
        headline = f"All {labels} are apart."
    else:
        headline = f"{labels} form{'s' * (n_names == 1)} {counted(answer.counts[0], 'group')}."
    rate = "" if np.isnan(answer.alpha) else f"; false-alarm rate {100 * answer.alpha:.3g}%"
    lines = [headline, f"{spans.facts(answer)}{rate}."]
    heading, *rest = [title, *lines] if title else lines
    foot = [
        "No significant cut separates the labels of one group. The p-values are calibrated, not "
        "proven.",
        "A margin is proven: so many added or removed points can neither dissolve the group nor "
        "join it to another.",
    ]
    if answer.counts[0] == 1:
        foot[1] = "A lone group has no other to be apart from, and so no margin."
    return sheet.Caption(heading, " ".join(rest), foot + words.caveats(answer))
