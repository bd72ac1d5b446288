import gc
import random
import signal
import sys
from collections import defaultdict
from pathlib import Path

import pytest
from hypothesis import HealthCheck, settings

settings.register_profile(
    "seeded",
    derandomize=True,
    deadline=None,
    database=None,
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("seeded")


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(items):
    """Mark all but some cases of each sweep as slow, before `-m` selects."""
    sweeps = defaultdict(list)
    for item in items:
        if marker := item.get_closest_marker("sweep"):
            sweeps[item.path, item.originalname, marker.kwargs["quick"]].append(item)
    for (_, name, quick), cases in sweeps.items():
        for item in _all_but_a_varied_few(cases, quick, name):
            item.add_marker(pytest.mark.slow)


def _all_but_a_varied_few(cases, count, seed):
    """The few are always the same, and repeat as few values of the parameters as they can."""

    def values(case):
        return {(name, repr(value)) for name, value in case.callspec.params.items()}

    rest, seen = random.Random(seed).sample(cases, len(cases)), set()
    for _ in range(min(count, len(cases))):
        chosen = max(rest, key=lambda case: len(values(case) - seen))
        seen |= values(chosen)
        rest.remove(chosen)
    return rest


def pytest_collection_finish():
    """Spare the collector from searching the libraries and the list of tests again and again."""
    gc.collect()
    gc.freeze()
    gc.set_threshold(20_000)


@pytest.fixture(autouse=True)
def ctrl_c_works():
    """`make test &` starts Python with SIGINT ignored, and a test's Ctrl-C would never arrive."""
    before = signal.signal(signal.SIGINT, signal.default_int_handler)
    yield
    signal.signal(signal.SIGINT, before)


@pytest.fixture(autouse=True)
def no_figure_is_open():
    """A test that counts figures must not see those of another file."""
    if pyplot := sys.modules.get("matplotlib.pyplot"):
        pyplot.close("all")


@pytest.fixture(scope="session")
def public_data():
    """The folder of public data sets beside the checkout. They are not part of the project."""
    folder = Path(__file__).parents[2] / "shared" / "data"
    if not folder.is_dir():
        pytest.skip("the public data sets are not beside this checkout")
    return folder
