"""The colours and the wording that figures and the explorer share."""

import math
import unicodedata

from ..algebra.modules import Modules
from ..findings.record import Answer
from ..wording import counted, noun

# Okabe and Ito's colours, which stay apart under the common kinds of colour blindness.
FEATURE_COLOURS = (
    "#D55E00",
    "#0072B2",
    "#009E73",
    "#E69F00",
    "#CC79A7",
    "#56B4E9",
    "#222222",
    "#D9CB1E",
)
INK = "#222222"
MUTED = "#5F6670"
POINTS = "#9AA1AA"
OUTLIERS = "#B9BEC6"  # Paler, among points that have colours.
OTHER_BARS = "#6B7480"
UNCERTAIN = "#D3D7DD"

UNTITLED = "Subdivision-Rips homology"

MARGIN = (
    "Each bar is proven for the exact subdivision-Rips bifiltration, and survives as many added or "
    "removed points as its margin."
)

_SINGLE_LEVELS = 6
_GROUPED_LEVELS = (7, 10, 100)


def levels(greatest: int) -> list[int]:
    """The least Betti number of each colour class. Only the large ones share a class."""
    singles = range(min(max(greatest, 1), _SINGLE_LEVELS) + 1)
    return [*singles, *(level for level in _GROUPED_LEVELS if level <= greatest)]


def level_labels(greatest: int) -> list[str]:
    lows = levels(greatest)
    highs = [low - 1 for low in lows[1:]] + [max(greatest, lows[-1])]
    return [f"{low}" if low == high else f"{low}–{high:,}" for low, high in zip(lows, highs)]


# One for each class. They darken steadily, so their order survives in grey.
LEVEL_COLOURS = (
    "#FFFFFF",
    "#F6E08A",
    "#A9D47F",
    "#56BC96",
    "#2A9DA8",
    "#2A78AE",
    "#35529E",
    "#3F2F80",
    "#32154F",
    "#0D0618",
)


def plain(text: str, longest: int) -> str:
    """A user's text on one line, without what no font or file can hold, and cut in the middle."""
    text = "".join(
        "\ufffd" if unicodedata.category(letter) in ("Cc", "Cs", "Cn") else letter
        for letter in " ".join(str(text).split())
    )
    half = (longest - 1) // 2
    return text if len(text) <= longest else f"{text[:half]}…{text[-half:]}"


def claims(answer: Answer) -> list[str]:
    """What is proven of the findings, and what is not."""
    return [MARGIN] + ["The p-values are calibrated, not proven."] * (not math.isnan(answer.alpha))


def plural(degree: int) -> str:
    return f"{noun(degree)}s"


def radius_label(metric: str) -> str:
    return "radius (km)" if metric == "geographic" else "radius"


def facts(result: Modules) -> str:
    """What was computed, in one line."""
    metric = result.filtration.metric
    parts = [counted(result.n_points, "point"), f"{metric} distance", f"ε = {result.epsilon:g}"]
    if result.max_radius is not None:
        start = "PARTIAL result, finished" if result.is_partial else "computed"
        unit = " km" if metric == "geographic" else ""
        parts.append(f"{start} up to radius {result.max_radius:.4g}{unit}")
    return " · ".join(parts)


def guarantee(result: Modules) -> list[str]:
    """Two sentences: what is proven, and how close the rest is."""
    if not result.epsilon:
        return [
            "This is the exact subdivision-Rips bifiltration, so all that it has is certified.",
            "Certified does not mean statistically significant.",
        ]
    return [
        "Certified means proven present in the exact subdivision-Rips bifiltration, not "
        "statistically significant.",
        f"The exact one may have more; the approximation is within a factor "
        f"{1 + result.epsilon:g} of it in radius.",
    ]
