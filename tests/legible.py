"""Reading the texts of a figure."""

from itertools import combinations


def labels(figure):
    """Every text that is drawn, but the numbers on the data, which the data places."""
    found = list(figure.texts)
    for ax in [*figure.axes, *(key for panel in figure.axes for key in panel.child_axes)]:
        found += [*(text for text in ax.texts if text.get_gid() != "tag"), ax._left_title]
        found += ax.get_legend().get_texts() if ax.get_legend() else []
        for axis in (ax.xaxis, ax.yaxis):
            found += [axis.label, axis.get_offset_text()]
            found += [tick.label1 for tick in axis._update_ticks()]
    return [text for text in found if text.get_visible() and text.get_text()]


def words(figure):
    return "\n".join(text.get_text() for text in labels(figure))


def assert_legible(figure):
    figure.draw_without_rendering()
    boxes = [(text.get_text(), text.get_window_extent()) for text in labels(figure)]
    assert len(boxes) > 10
    for text, box in boxes:
        assert all(figure.bbox.contains(*corner) for corner in box.corners()), text
    for (one, first), (other, second) in combinations(boxes, 2):
        assert not first.overlaps(second), (one, other)
