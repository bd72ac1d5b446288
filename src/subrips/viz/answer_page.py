"""The page of an answer, and the part of the explorer that shows one."""

from typing import Any

from ..findings.record import Answer
from ..findings.report import words
from ..formats import atomic
from ..wording import noun
from . import pages, palette, sizes, spans, style, views
from .canvas import Canvas, thinned
from .tags import tags

_MOST_LISTED = 5000
_ANGLE_BYTES = 2_000_000  # Loops can be chosen with their own angles until those take so much.


def to_html(answer: Answer, source: str, path: atomic.Destination | None) -> pages.Page:
    """Build the page, and write it to `path` if there is one."""
    return pages.build(
        "answer", ("chart", "lens", "cloud", "spans"), lambda: _page(answer, source), path
    )


def _page(answer: Answer, source: str) -> dict[str, Any]:
    canvas = Canvas(answer)
    return {
        "title": style.plain(source, 300) or "Findings",
        "facts": spans.facts(answer),
        "thinned": thinned(canvas.cuts()),
        "colours": {"points": style.POINTS, "features": style.FEATURE_COLOURS},
        "scene": canvas.describe(),
        "answer": payload(answer, canvas),
    }


def payload(answer: Answer, canvas: Canvas) -> dict[str, Any]:
    """The words of an answer, and each degree's bars and view."""
    return {
        "headline": words.headline(answer),
        "remarks": words.remarks(answer),
        "margin": " ".join(style.claims(answer)),
        "grey": style.OUTLIERS,
        "angleColours": palette.ANGLE_COLOURS,
        "firstDegree": int(any(answer.counts[1:2])),
        "degrees": [_degree(answer, degree, canvas) for degree in range(len(answer.readings))],
    }


def _degree(answer: Answer, degree: int, canvas: Canvas) -> dict[str, Any]:
    reading, bars = answer.readings[degree], spans.spans_of(answer, degree, _MOST_LISTED)
    colours = views.finding_colours(answer, degree)
    findings: list[dict[str, Any]] = [
        {
            "name": words.name(answer, degree, index),
            "words": line,
            "colour": colours[index],
            "shape": canvas.shape(found.points, degree, smooth=True) if degree else None,
        }
        for index, (found, line) in enumerate(zip(reading.findings, words.lines(answer, degree)))
    ]
    if degree == 0:  # A cluster is drawn with the rows that bear its label.
        drawn = views.rows_by_tone(answer.labels[canvas.rows], len(findings))
        for finding, places, size in zip(findings, drawn, words.cluster_sizes(answer)):
            finding["shape"] = {**canvas.shape(canvas.rows[places], 0), "count": int(size)}
    if degree == 1:
        room = _ANGLE_BYTES
        for loop, angles in enumerate(answer.angles):
            if room > 0 and not angles.failure:
                own = findings[loop]["angles"] = canvas.angles(*views.angle_tones(answer, loop))
                room -= len(own["tones"]) + 6 * len(own.get("members", ()))
    return {
        "noun": noun(degree),
        "radius": min(float(reading.radius), 1e308),
        "heading": spans.heading(answer, degree, _MOST_LISTED),
        "columns": {
            name: texts[:_MOST_LISTED] for name, texts in spans.columns(answer, degree).items()
        },
        "lack": "" if findings else spans.lack(answer, degree),
        "sizes": _sizes(answer, degree) if len(findings) > sizes.MANY else None,
        "spans": [bar._asdict() for bar in bars],
        "reach": spans.reach(bars),
        "marks": spans.density_marks(spans.reach(bars)),
        "findings": findings,
        "view": _view(answer, views.views_of(answer, degree, most=1)[0], canvas),
    }


def _sizes(answer: Answer, degree: int) -> dict[str, Any]:
    return {**sizes.histogram(answer, degree)._asdict(), "ranges": sizes.ranges(answer, degree)}


def _view(answer: Answer, view: views.View, canvas: Canvas) -> dict[str, Any]:
    return {
        "title": view.title,
        "angles": canvas.angles(canvas.rows, view.tones[canvas.rows]) if view.has_angles else None,
        "tags": [[text, canvas.coordinates(at)] for text, at in tags(answer, view, canvas.scene)],
    }
