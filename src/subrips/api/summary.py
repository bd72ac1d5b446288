"""A result in a dozen lines of words."""

import math

from ..algebra.features import Feature
from ..algebra.module import TowerModule
from ..algebra.modules import Modules
from ..wording import counted, noun

_SHOWN = 3


def summary(result: Modules) -> str:
    filtration = result.filtration
    unit = " km" if filtration.metric == "geographic" else ""
    choice = " (chosen automatically)" if result.epsilon_is_automatic else ""
    lines = [
        f"{counted(result.n_points, 'point')}, {filtration.metric} distance, radius about "
        f"{float(f'{filtration.bulk_radius:.3g}'):g}{unit}; epsilon {result.epsilon:g}{choice}"
    ]
    if result.is_partial:
        lines.append(f"PARTIAL result: finished only up to radius {result.max_radius:.4g}.")
    elif result.max_radius is not None:
        lines.append(f"Computed up to radius {result.max_radius:.4g}.")
    for module in result:
        lines += _describe(module)
    closeness = (
        f"all radii are within a factor {1 + result.epsilon:g} of those of the exact"
        if result.epsilon
        else "this is the exact"
    )
    lines.append(f"Guarantee: {closeness} subdivision-Rips bifiltration.")
    lines.append(
        '"Certified" means proven present in the exact one, not statistically significant.'
    )
    return "\n".join(lines)


def _describe(module: TowerModule) -> list[str]:
    found, name = module.features(), noun(module.degree)
    if not found:
        hint = "; a smaller epsilon can certify fainter ones" if module.filtration.epsilon else ""
        if (limit := module.filtration.max_radius) is not None:
            hint = f" up to radius {limit:.4g}; there may be some beyond"
        return [f"H{module.degree}: no certified {name}s at any density{hint}"]
    title = f"{counted(len(found), f'certified {name}')} at density {found[0].density:,}"
    if steady := module.telling.steady:
        some = f"{module.telling.prominent:,} " * (module.telling.prominent < len(found))
        title += f" ({some}steady from density {steady[0]:,} to {steady[1]:,})"
    elif len(found) > (module.degree == 0):
        title += " (not steady as density rises)"
    if len(found) > _SHOWN:
        title += f"; the {_SHOWN} most prominent"
    return [f"H{module.degree}: {title}", *(_line(module, feature) for feature in found[:_SHOWN])]


def _line(module: TowerModule, feature: Feature) -> str:
    size = f", {counted(len(feature.points), 'point')}" if module.degree == 0 else ""
    if feature.death == math.inf:
        return f"  from radius {feature.birth:.4g} on, never dies{size}"
    least = "at least " if feature.death == module.filtration.max_radius else ""
    share = (feature.death - feature.birth) / (module.filtration.bulk_radius or math.inf)
    percent = f"{100 * share:.2g}" if share < 0.1 else f"{100 * share:.0f}"
    return (
        f"  radius {feature.birth:.4g} to {least}{feature.death:.4g}, "
        f"which spans {percent}% of the data's radius{size}"
    )
