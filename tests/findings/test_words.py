"""An answer's words claim what is proven, and no more."""

from dataclasses import replace

import numpy as np
import pytest

import answers
from subrips.findings.record import Angles, Story
from subrips.findings.report.words import counts_phrase, describe


def test_each_finding_has_a_line_with_its_margin():
    assert describe(answers.rings(1, 1000, 311)).splitlines() == [
        "1 cluster and 1 loop in 1,311 points; 311 points are outliers.",
        "The cluster, with 1,000 points: there is no other to be apart from.",
        "The loop: survives any 30 added or removed points (radius 0.42).",
    ]


def test_a_p_value_comes_before_what_is_proven():
    assert describe(answers.tested()).splitlines()[:3:2] == [
        "2 clusters and 2 loops in 87 points (false-alarm rate 1%); 7 points are outliers.",
        "Cluster 1, with 40 points: p = 0.004; no 38 added or removed points can dissolve it or "
        "join it to another (radius 0.5).",
    ]


def test_a_cluster_with_no_proof_is_promised_nothing():
    assert "Cluster 2, with 20 points: p = 0.004; no margin is proven." in describe(
        answers.with_gaps()
    )


@pytest.mark.parametrize(
    ("counts", "phrase"),
    [
        ((1,), "one cluster"),
        ((1, 0), "one cluster, no loops"),
        ((1, 0, 0), "one cluster, no loops, no voids"),
        ((3,), "3 clusters"),
        ((2, 0), "2 clusters and no loops"),
        ((1, 2, 1), "1 cluster, 2 loops and 1 void"),
    ],
)
def test_counts_in_words(counts, phrase):
    assert counts_phrase(counts) == phrase


def test_silence_is_not_taken_for_absence():
    lines = describe(answers.plain()).splitlines()
    assert lines[0] == "Nothing stands clear in 40 points: one cluster, no loops."
    assert lines[-1].startswith("There may be structure")
    clusters = replace(answers.rings(), angles=())
    clusters = replace(clusters, readings=(clusters.readings[0], answers.plain().readings[1]))
    assert "There may be loops too faint" in describe(clusters)
    assert "There may be" not in describe(answers.rings())


def test_many_findings_take_few_lines():
    lines = describe(answers.rings(30)).splitlines()
    assert len(lines) == 9
    assert lines[4] == "The other 27 clusters have 40 points and margins of 10 to 36."


def test_clusters_go_by_their_labels_and_loops_by_their_angles():
    names = [" ".join(line.split()[:2]) for line in describe(answers.rings()).splitlines()[1:]]
    assert names == ["Cluster 0,", "Cluster 1,", "Loop 1:", "Loop 2:"]


def test_every_limit_of_the_claim_is_stated():
    text = describe(answers.with_everything())
    assert text.startswith("PARTIAL")
    for part in (
        "a sample of 44 points",
        "diffusion coordinates as computed",
        "Loop 2 has no angle: its class has no integer lift.",
        "The void: has no margin",
        'Try metric="resistance".',
    ):
        assert part in text


def test_a_story_gives_the_very_radius():
    radius = np.float64(0.1) + 0.2
    line = describe(answers.rings(stories=(Story(1, 9, radius),))).splitlines()[-1]
    assert "9 loops" in line
    assert float(line.partition("radius=")[2].rstrip(".")) == radius


def test_places_have_kilometres():
    assert describe(answers.rings(metric="geographic")).count(" km).") == 4


def test_one_reason_for_many_loops_takes_one_line():
    failed = Angles.of_all(np.full(127, np.nan), "Too thin")
    text = describe(answers.rings(3, angles=(failed,) * 3))
    assert text.endswith(").\nLoops 1, 2, 3 have no angle: too thin.")
