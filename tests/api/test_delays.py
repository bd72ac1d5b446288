"""A cycle in time is a loop of its delays, and noise in time is nothing."""

import numpy as np
import pandas as pd
import pytest
from scipy.signal import lfilter

from subrips import InputError, delays, find, read


def wave(period, length=600, noise=0.1):
    phase = 2 * np.pi * np.arange(length) / period
    return np.sin(phase) + np.random.default_rng(0).normal(0, noise, length)


def test_row_i_starts_at_value_i():
    cloud = delays(range(10), dimension=3, lag=2)
    assert cloud.data.tolist() == [[k, k + 2, k + 4] for k in range(6)]
    assert cloud.serial and cloud.columns == ("x(t)", "x(t + 2)", "x(t + 4)")
    assert cloud.description.endswith("with dimension 3 and lag 2.")


@pytest.mark.parametrize("period", [6, 11, 25, 48, 100])
@pytest.mark.parametrize("scale", [1e-200, 1e200])
def test_the_window_spans_a_period_whatever_the_scale_and_spikes(period, scale):
    series = wave(period) + 5
    series[[50, 222]], series[[7, 300]] = 1000, np.nan
    cloud = delays(series * scale)
    count, dimension = cloud.data.shape
    lag = (600 - count) // (dimension - 1)
    assert abs(dimension * lag - period) <= 0.1 * period
    assert f"dimension {dimension} and lag {lag}" in cloud.description


def test_what_is_not_given_is_chosen_to_suit_what_is():
    assert "dimension 4 and lag 10. The lag was" in delays(wave(40), dimension=4).description
    assert "dimension 20 and lag 2. The dimension was" in delays(wave(40), lag=2).description


def test_a_wave_with_a_gap_gives_one_loop_and_its_phase():
    series = wave(31.4)
    series[100] = np.nan
    cloud = delays(series)
    with pytest.raises(InputError, match="skip"):
        find(cloud)
    found = find(cloud, missing="skip")
    assert found.counts == (1, 1)
    assert (found.labels[np.isnan(cloud.data).any(axis=1)] == -1).all()
    angle, phase = found.angles(), 2 * np.pi * np.arange(found.n_points) / 31.4
    assert max(abs(np.nanmean(np.exp(1j * (angle + s * phase)))) for s in (1, -1)) > 0.95


@pytest.mark.parametrize("factor", [0.9, 1.0])
def test_noise_with_a_memory_gives_nothing(factor):
    series = lfilter([1], [1, -factor], np.random.default_rng(0).normal(size=(10, 400)))
    assert sum(find(delays(own)).counts != (1, 0) for own in series) <= 1


@pytest.mark.parametrize(("period", "noise"), [(7, 0.03), (12, 0), (25, 0.03), (50, 0)])
def test_a_period_of_whole_steps_is_a_loop_and_not_so_many_clusters(period, noise):
    assert find(delays(wave(period, 1500, noise))).counts == (1, 1)


def test_states_on_a_circle_that_come_in_any_order_stay_clusters():
    rng = np.random.default_rng(0)
    angles = 2 * np.pi * rng.integers(8, size=400).repeat(3) / 8
    points = np.column_stack([np.cos(angles), np.sin(angles)]) + rng.normal(0, 0.04, (1200, 2))
    assert find(points, serial=True).counts == (8, 0)


def test_weak_and_strong_cycles_lie_on_one_loop():
    series = wave(12, noise=0.03) * np.repeat(np.random.default_rng(0).uniform(0.1, 1, 25), 24)
    assert delays(series).metric == "correlation" and find(delays(series)).counts == (1, 1)
    assert delays(series, 6, 2).metric == delays(wave(1e9)).metric == "euclidean"


def test_a_table_keeps_its_times():
    days = pd.date_range("2020-01-01", periods=60)
    cloud = delays(pd.Series(wave(10, 60), days, name="level"), 2, 3)
    assert cloud.columns == ("level(t)", "level(t + 3)")
    assert cloud.row_names == tuple(days[:57].strftime("%Y-%m-%d"))
    cloud = delays(np.column_stack([1700 + np.arange(60), wave(10, 60)]), 2, 3)
    assert cloud.row_names[:2] == ("1700", "1701") and "as the time" in cloud.notices[0]
    assert np.array_equal(cloud.data[:, 0], wave(10, 60)[:57])


def test_a_trend_gets_a_notice_and_a_constant_is_one_point():
    assert "Subtract it" in delays(wave(20) + np.arange(600) / 20).notices[0]
    assert delays(wave(20)).notices == ()
    assert find(delays(np.ones(50))).counts == (1, 0)


def test_the_cycle_of_sunspots(public_data):
    path = public_data / "real" / "sunspots.csv"
    if not path.exists():
        pytest.skip(f"there is no {path}")
    found = find(delays(read(path)))
    assert found.counts == (1, 1)
    assert 26 <= np.ptp(np.unwrap(found.angles()[found.labels >= 0])) / (2 * np.pi) <= 28


def test_the_seasons_of_carbon_dioxide(public_data):
    path = public_data / "real" / "co2.csv"
    if not path.exists():
        pytest.skip(f"there is no {path}")
    series = read(path, columns="co2", missing="skip").data[:, 0]
    weeks, known = np.arange(len(series)), ~np.isnan(series)
    cloud = delays(series - np.polyval(np.polyfit(weeks[known], series[known], 2), weeks))
    assert "period of about 52 steps" in cloud.description
    assert find(cloud, missing="skip").counts == (1, 1)


@pytest.mark.parametrize(
    ("series", "options", "cure"),
    [
        ([], {}, "empty"),
        (np.ones((9, 2, 2)), {}, "one series of numbers"),
        (["a", "b"], {}, "number"),
        (np.ones((30, 2)), {}, "Choose one"),
        ([1, 2, 1], {}, "too few"),
        ([np.nan] * 30, {}, "too few"),
        ([1, np.inf] * 9, {}, "Value 1 .* infinite"),
        ([1, np.nan] * 9, {"dimension": 2, "lag": 1}, "Fill the gaps"),
        (wave(9), {"dimension": 7, "lag": 100}, "spans 601 values"),
        (wave(9), {"lag": 0}, "lag must"),
        (wave(9), {"dimension": 2.5}, "dimension must"),
    ],
)
def test_bad_input_names_its_cure(series, options, cure):
    with pytest.raises(InputError, match=cure):
        delays(series, **options)
