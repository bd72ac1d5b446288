"""Colours for any number of clusters, and for angles."""

import math

import numpy as np

from .style import FEATURE_COLOURS

_ANGLE_STEPS = 48
_GOLDEN_ANGLE = math.pi * (3 - math.sqrt(5))
# Ottosson's Oklab: to the cube roots of cone responses, and from those responses to linear sRGB.
_TO_CONES = np.array([[1, 0.39634, 0.21580], [1, -0.10556, -0.06385], [1, -0.08948, -1.29149]])
_TO_RGB = np.array(
    [[4.07674, -3.30771, 0.23097], [-1.26844, 2.60976, -0.34132], [-0.00420, -0.70342, 1.70761]]
)


def _colour(lightness: float, hue: float) -> str:
    """One that is never near grey, which stands for outliers."""
    lab = [lightness, 0.15 * math.cos(hue), 0.15 * math.sin(hue)]
    linear = (_TO_RGB @ (_TO_CONES @ lab) ** 3).clip(0, 1)
    levels = np.where(linear > 0.0031308, 1.055 * linear ** (1 / 2.4) - 0.055, 12.92 * linear)
    return "#" + "".join(f"{round(255 * level):02X}" for level in levels)


# Once round the hues. Yellow is light and blue dark, so the way round shows without red and green.
ANGLE_COLOURS = tuple(
    _colour(0.66 + 0.14 * math.cos(hue - 1.75), hue)
    for hue in (0.5 + 2 * math.pi * np.arange(_ANGLE_STEPS) / _ANGLE_STEPS).tolist()
)


def distinct(count: int) -> tuple[str, ...]:
    """So many colours: first those that are safe for the colour-blind, then well-spread hues."""
    more = range(count - len(FEATURE_COLOURS))
    spread = (_colour((0.5, 0.76, 0.62)[k % 3], 5.3 + k * _GOLDEN_ANGLE) for k in more)
    return (*FEATURE_COLOURS, *spread)[:count]
