import os
import shutil
from functools import cache
from pathlib import Path

import matplotlib
import numpy as np
import pytest
from scipy.spatial.distance import cdist

import subrips

matplotlib.use("agg")

RING = np.loadtxt(Path(__file__).parents[2] / "examples" / "ring.csv", delimiter=",", skiprows=1)


def _islands():
    matrix = cdist(RING[:90], RING[:90])
    matrix[:70, 70:] = matrix[70:, :70] = np.inf
    return matrix


def _blobs():
    rng = np.random.default_rng(0)
    blobs = [rng.normal(centre, 0.25, (60, 2)) for centre in ((0, 0), (3, 0), (1, 3))]
    return np.vstack([*blobs, rng.uniform(-2, 5, (20, 2))])


def _partial():
    with pytest.raises(subrips.LimitError) as caught:
        subrips.persistence(RING, epsilon=0.25, max_memory="1.5MB", n_jobs=1)
    return caught.value.partial


_ANGLE = np.linspace(0, 2 * np.pi, 40, endpoint=False)
_CASES = {
    "ring": (RING, {}),
    "blobs": (_blobs(), {}),
    "one point": ([[1.0, 2.0]], {}),
    "equal points": (np.ones((20, 3)), {}),
    "one dimension": (_blobs()[::4, :1], {}),
    "five dimensions": (RING[:70] @ np.random.default_rng(1).normal(size=(2, 5)), {}),
    "matrix with inf": (_islands(), {"metric": "precomputed"}),
    "max_radius": (RING[:200], {"max_radius": 0.45}),
    "radius zero": (RING[:20], {"max_radius": 0}),
    "degree 0": (RING[:60], {"max_degree": 0}),
    "octahedron": (np.vstack([np.eye(3), -np.eye(3)]), {"max_degree": 2, "epsilon": 0}),
    "many scales": (RING[:33], {"epsilon": 0}),
    "far outlier": (np.vstack([RING[:200], [1e7, 0]]), {}),
    "tiny and far from 0": (RING[:40] * 1e-5 + 1234.5, {}),
    "date line": (
        np.column_stack([12 * np.sin(_ANGLE), (12 * np.cos(_ANGLE) + 360) % 360 - 180]),
        {"metric": "geographic"},
    ),
    "around the pole": (
        np.column_stack([np.full(40, 60), np.degrees(_ANGLE) - 180]),
        {"metric": "geographic"},
    ),
}


@cache
def _result(name):
    if name == "partial":
        return _partial()
    data, options = _CASES[name]
    return subrips.persistence(data, **{"epsilon": 0.25, "n_jobs": 1, **options})


@pytest.fixture
def case():
    """A result by its name. Tests share it, and must not change it."""
    return _result


@pytest.fixture(params=[*_CASES, "partial"])
def any_result(request):
    return _result(request.param)


@pytest.fixture(autouse=True)
def _close_figures():
    yield
    from matplotlib import pyplot

    pyplot.close("all")


@pytest.fixture(scope="session")
def browser():
    playwright = pytest.importorskip("playwright.sync_api", reason="Playwright is not installed")
    path = shutil.which("chromium") or shutil.which("chromium-browser")
    if path is None:
        pytest.skip("Chromium is not on the PATH")
    is_root = hasattr(os, "geteuid") and os.geteuid() == 0
    with playwright.sync_playwright() as driver:
        # Playwright passes --no-sandbox unless told otherwise, and only root needs that.
        browser = driver.chromium.launch(
            executable_path=path, args=["--disable-gpu"], chromium_sandbox=not is_root
        )
        yield browser
        browser.close()


@cache
def html_of(result):
    return result.to_html().html


@pytest.fixture
def visit(browser, tmp_path):
    context = browser.new_context(viewport={"width": 1200, "height": 800}, offline=True)
    page, path, trouble, requests = context.new_page(), tmp_path / "page.html", [], []
    page.set_default_timeout(20_000)
    page.on("console", lambda message: trouble.append(message.text))
    page.on("pageerror", lambda error: trouble.append(error.message))
    page.on("dialog", lambda dialog: (trouble.append(dialog.message), dialog.dismiss()))
    context.on("request", lambda request: requests.append(request.url))

    def visit(shown):
        path.write_text(shown if isinstance(shown, str) else html_of(shown), encoding="utf-8")
        page.goto(path.as_uri())
        return page

    yield visit
    context.close()
    assert trouble == []
    assert set(requests) == {path.as_uri()}
