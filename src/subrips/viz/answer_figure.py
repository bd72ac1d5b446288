"""The figure of an answer: the data with its findings, and their bars along density."""

from matplotlib.figure import Figure
from matplotlib.gridspec import SubplotSpec

from ..findings.record import Answer
from ..findings.report import words
from . import sheet, spans, style
from .margins import draw_margins, height_for
from .points import MOST_POINTS, draw_view, flat_scene
from .views import views_of

_WIDTH = 9.0  # Inches.
_LABELS = 0.95  # What the words round a panel take, each way.
_BAR_LABELS = 0.6  # And those above and below the bars.
_NOTE = 0.3  # Two lines under a picture.
_ACROSS = 3
_HEADING = 88  # Letters. The end of a longer one goes on the next line.
_WIDE = 0.6  # A picture that is less high than this share of its width needs more room.


def compose(figure: Figure, answer: Answer, title: str) -> None:
    """A picture of the data for each kind of finding, and the bars of every degree."""
    degrees = range(len(answer.readings))
    views = [view for k in degrees if not k or answer.counts[k] for view in views_of(answer, k)]
    scene = flat_scene(answer)
    size = scene.high - scene.low
    shape = 0.4 if scene.kind == "line" else size[1] * scene.stretch / size[0]
    is_map = shape < _WIDE and scene.kind != "line"
    shape, heights = min(max(shape, 0.45), 1.25), [height_for(count) for count in answer.counts]
    labels = _LABELS + _NOTE * bool(scene.note) + _NOTE / 2 * (len(scene.points) > MOST_POINTS)
    labels += _NOTE / 2 * (not scene.placed.all())
    if len(views) == 1 and not is_map:  # It stands beside the bars.
        body = max((0.56 * _WIDTH - _LABELS) * min(shape, 1) + labels, sum(heights))
        rows = [height - _BAR_LABELS for height in heights]
        if len(rows) == 1:  # Its bars would swell to the height of the picture.
            rows.append(max(body - heights[0], 0.01))
        cells = figure.add_gridspec(len(rows), 2, width_ratios=[1.4, 1], height_ratios=rows)
        pictures, bars = [cells[:, 0]], [cells[k, 1] for k in degrees]
    else:
        across = min(len(views), 2 if len(views) == 4 or shape < _WIDE else _ACROSS)
        above = -(-len(views) // across) * ((_WIDTH / across - _LABELS) * shape + labels)
        has_table = any(len(spans.columns(answer, degree)) > 1 for degree in degrees)
        abreast = min(len(degrees), _ACROSS - has_table)
        below = -(-len(degrees) // abreast) * max(heights)
        body, halves = above + below, figure.add_gridspec(2, 1, height_ratios=[above, below])
        pictures = _places(halves[0], len(views), across)
        bars = _places(halves[1], len(degrees), abreast)
    for view, place in zip(views, pictures):
        draw_view(figure.add_subplot(place), scene, answer, view)
    for degree, place in enumerate(bars):
        draw_margins(figure.add_subplot(place), answer, degree)
    sheet.lay_out(figure, _WIDTH, body, _caption(answer, title))


def _places(area: SubplotSpec, count: int, across: int) -> list[SubplotSpec]:
    cells = area.subgridspec(-(-count // across), across)
    return [cells[k] for k in range(count)]


def _caption(answer: Answer, title: str) -> sheet.Caption:
    lines = [words.headline(answer), f"{spans.facts(answer)}."]
    if not title and len(lines[0]) > _HEADING and "; " in lines[0]:
        lines[:1] = lines[0].replace("; ", ".\n", 1).splitlines()
    heading, *rest = [title, *lines] if title else lines
    foot = [*style.claims(answer), *words.remarks(answer)]
    return sheet.Caption(heading, " ".join(rest), foot)
