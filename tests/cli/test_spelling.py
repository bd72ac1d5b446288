import pytest

from subrips.cli.spelling import respelled


@pytest.mark.parametrize(
    ("python", "flags"),
    [
        ("pass metric='precomputed'.", "pass --metric precomputed."),
        ('Try metric="diffusion", or max_degree=2.', "Try --metric diffusion, or --max-degree 2."),
        ("see radius=1.5e-07 (km).", "see --radius 1.5e-07 (km)."),
        ("more than max_steps=1e+05 steps", "more than --max-steps 1e+05 steps"),
        ("Raise epsilon, set a lower max_radius.", "Raise --epsilon, set a lower --max-radius."),
        ("n_jobs must be a number", "--jobs must be a number"),
        ("subrips: epsilon must be 'auto'", "subrips: --epsilon must be 'auto'"),
        ("max_steps must be positive, or None; got 0.", "--max-steps must be positive; got 0."),
        ("pass sheet='My data' or key=", "pass --sheet 'My data' or --key"),
        ('such rows, pass missing="skip".', "such rows, pass --missing skip."),
        ("missing must be one of", "--missing must be one of"),
        ("pass n_clusters=3 or serial=True", "pass --clusters 3 or --serial"),
        ("pass transpose=True.", "pass --transpose."),
        ("the file's max_memory isn't", "the file's --max-memory isn't"),
    ],
)
def test_options_get_their_flags(python, flags):
    assert respelled(python) == flags


@pytest.mark.parametrize(
    "text",
    [
        "column 'max_radius' and \"metric=3\" are left out",
        "Cannot read runs/max_radius or max_radius.csv or data/epsilon=0.1/a.csv",
        "Reached radius 0.4 at epsilon 0.25, with the metric of --max-radius",
    ],
)
def test_the_users_text_and_plain_words_stay(text):
    assert respelled(text) == text
