"""The figure of a verdict shows the labels, their groups, and the evidence."""

import numpy as np
import pytest

import answers
from legible import assert_legible, words
from subrips.viz import sheet, verdict_figure

pytestmark = pytest.mark.filterwarnings("error::UserWarning", "error::RuntimeWarning")

VERDICTS = {
    "one label": answers.verdict(["all"], [0]),
    "one piece cut up": answers.verdict(range(8), [0] * 8),
    "all apart": answers.verdict(range(10), range(10)),
    "long names": answers.verdict([f"$a^^$ {k} " + "W" * 90 for k in range(6)], [0, 1, 1, 1, 2, 3]),
    "thirty": answers.verdict(range(30), np.arange(30) % 4),
    "hundreds": answers.verdict(range(120), np.arange(120) // 2),
}


def figure_of(verdict, title=""):
    return sheet.shown(lambda figure: verdict_figure.compose(figure, verdict, title))


@pytest.mark.parametrize("name", VERDICTS)
def test_no_label_is_on_another(name):
    assert_legible(figure_of(VERDICTS[name], "$a^^$ " + "W" * 200))


def test_merged_labels_are_named_with_their_margin_and_their_cut():
    figure = figure_of(answers.verdict(["T", "B", "NK"], [0, 1, 0]))
    given, grouped, groups, cuts = figure.axes
    assert "3 labels on 100 points form 2 groups." in words(figure)
    assert [text.get_text() for text in given.texts] == ["T", "B", "NK"]
    assert [text.get_text() for text in grouped.texts] == ["T + NK", "B"]
    assert [text.get_text() for text in groups.get_yticklabels()] == ["T + NK", "B"]
    assert [bar.get_width() for bar in groups.patches] == [23, 22]
    assert [text.get_text() for text in cuts.get_yticklabels()] == ["T", "NK", "B"]
    written = {text.get_position(): text.get_text() for text in cuts.texts}
    assert (written[0, 1], written[0, 2]) == ("0.42", "<0.001")
