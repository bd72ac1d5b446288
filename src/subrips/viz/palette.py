"""Colours for any number of clusters, and for angles."""

import itertools
import math

import numpy as np

from .style import FEATURE_COLOURS

_ANGLE_STEPS = 48
_MOST_DISTINCT = 200
# Ottosson's Oklab: to the cube roots of cone responses, and from those responses to linear sRGB.
_TO_CONES = np.array([[1, 0.39634, 0.21580], [1, -0.10556, -0.06385], [1, -0.08948, -1.29149]])
_TO_RGB = np.array(
    [[4.07674, -3.30771, 0.23097], [-1.26844, 2.60976, -0.34132], [-0.00420, -0.70342, 1.70761]]
)


def _colour(lightness: float, hue: float) -> str:
    lab = [lightness, 0.15 * math.cos(hue), 0.15 * math.sin(hue)]
    linear = (_TO_RGB @ (_TO_CONES @ lab) ** 3).clip(0, 1)
    levels = np.where(linear > 0.0031308, 1.055 * linear ** (1 / 2.4) - 0.055, 12.92 * linear)
    return _code((255 * levels).round())


def _code(rgb: np.ndarray) -> str:
    return "#" + bytes(rgb.astype(np.uint8)).hex().upper()


def _oklab(rgb: np.ndarray) -> np.ndarray:
    """Rows of bytes as points whose distances are about those that the eye sees."""
    levels = rgb / 255
    linear = np.where(levels > 0.04045, ((levels + 0.055) / 1.055) ** 2.4, levels / 12.92)
    return np.linalg.solve(_TO_CONES, np.cbrt(np.linalg.solve(_TO_RGB, linear.T))).T


# Once round the hues. Yellow is light and blue dark, so the way round shows without red and green.
ANGLE_COLOURS = tuple(
    _colour(0.66 + 0.14 * math.cos(hue - 1.75), hue)
    for hue in (0.5 + 2 * math.pi * np.arange(_ANGLE_STEPS) / _ANGLE_STEPS).tolist()
)


def distinct(count: int) -> tuple[str, ...]:
    """So many colours: those safe for the colour-blind, then each the farthest from all before."""
    rgb = np.array(list(itertools.product(range(0, 256, 17), repeat=3)))
    lab = _oklab(rgb)
    # Neither faint nor garish, and never near grey, which stands for outliers.
    usable = (np.abs(lab[:, 0] - 0.63) < 0.21) & (np.abs(np.hypot(*lab.T[1:]) - 0.15) < 0.06)
    rgb, lab, colours = rgb[usable], lab[usable], list(FEATURE_COLOURS)
    taken = _oklab(np.array([list(bytes.fromhex(colour[1:])) for colour in colours]))
    gaps = np.linalg.norm(lab[:, None] - taken, axis=2).min(axis=1)
    while len(colours) < min(count, _MOST_DISTINCT):
        colours.append(_code(rgb[gaps.argmax()]))
        gaps = np.minimum(gaps, np.linalg.norm(lab - lab[gaps.argmax()], axis=1))
    return tuple(itertools.islice(itertools.cycle(colours), count))
