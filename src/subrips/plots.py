"""Single plots of a module, for figures of your own. Each draws on `ax` and returns it.

Without `ax`, each opens a new pyplot figure. `max_radius` and `max_density` say where the axes end;
by default they fit the region where something happens.
"""

from matplotlib.axes import Axes

from .api.module import Module
from .checks import one_of, whole_number
from .errors import InputError
from .viz import axes, diagrams, panels, style
from .viz.bars import Slice
from .viz.grid import chosen_window
from .viz.scene import flattened, scene_of
from .wording import counted

__all__ = ["barcode", "betti", "bigraded_betti", "diagram", "features"]


def betti(
    module: Module,
    *,
    certified: bool = True,
    max_radius: float | None = None,
    max_density: int | None = None,
    ax: Axes | None = None,
) -> Axes:
    """The Betti numbers over radius and density.

    Where there are too many densities or scales to draw, a cell shows a number that is reached
    all over it.

    Args:
        module: One degree of a result, such as `result[1]`.
        certified: Whether to show `certified_betti`, or the approximation's raw `betti`.
        max_radius: Where the radius axis ends.
        max_density: Where the density axis ends.
        ax: The axes to draw on.
    """
    one_of(certified, "certified", (True, False))
    window = chosen_window(_checked(module), max_radius, max_density)
    ax = _axes(ax)
    panels.draw_map(ax, module, window, certified=certified)
    return ax


def bigraded_betti(
    module: Module,
    *,
    max_radius: float | None = None,
    max_density: int | None = None,
    ax: Axes | None = None,
) -> Axes:
    """The grades of the generators, relations and syzygies of `module.presentation()`.

    They describe the approximation, and are not certified. A mark grows with its multiplicity.

    Args:
        module: One degree of a result, such as `result[1]`.
        max_radius: Where the radius axis ends.
        max_density: Where the density axis ends.
        ax: The axes to draw on.
    """
    window = chosen_window(_checked(module), max_radius, max_density)
    ax = _axes(ax)
    diagrams.draw_bigraded(ax, module, window)
    return ax


def barcode(
    module: Module,
    *,
    density: int | None = None,
    max_bars: int = 30,
    max_radius: float | None = None,
    ax: Axes | None = None,
) -> Axes:
    """The bars at one density: solid where they are certified, pale where they are uncertain.

    Args:
        module: One degree of a result, such as `result[1]`.
        density: By default `module.telling_density`.
        max_bars: The most bars to draw: first the certified ones, then the longest of the others.
        max_radius: Where the radius axis ends.
        ax: The axes to draw on.
    """
    found = Slice(_checked(module), density)
    shown = found.leading(whole_number(max_bars, "max_bars", 1))
    radius = diagrams.reach(module, shown, max_radius)
    ax = _axes(ax)
    panels.draw_bars(ax, shown, len(found.prominent), radius, 8)
    some = f"{len(shown):,} of " if len(shown) < len(found) else ""
    title = f"H{module.degree}: {some}{counted(len(found), 'bar')} at density {found.density:,}"
    axes.dress(ax, title, style.radius_label(module.filtration.metric), "")
    if shown:
        axes.key(ax, panels.bar_key())
    else:
        axes.remark(ax, f"No {style.plural(module.degree)} at this density.")
    return ax


def diagram(
    module: Module,
    *,
    density: int | None = None,
    max_radius: float | None = None,
    ax: Axes | None = None,
) -> Axes:
    """The approximation's bars at one density as points (birth, death).

    The band along the diagonal holds the bars with `death <= (1+ε)² birth`, which the exact module
    need not have. A filled point has a certified part.

    Args:
        module: One degree of a result, such as `result[1]`.
        density: By default `module.telling_density`.
        max_radius: Where both axes end.
        ax: The axes to draw on.
    """
    found = Slice(_checked(module), density)
    radius = diagrams.reach(module, found.leading(len(found)), max_radius)
    ax = _axes(ax)
    diagrams.draw_diagram(ax, module, found, radius)
    return ax


def features(module: Module, *, density: int | None = None, ax: Axes | None = None) -> Axes:
    """The data, with the most prominent of `module.features(density)` drawn on it.

    Those are up to eight, each at least 8% as long as the longest that ends.

    Args:
        module: One degree of a result, such as `result[1]`.
        density: By default `module.telling_density`.
        ax: The axes to draw on.
    """
    found = Slice(_checked(module), density)
    loops = [feature.points for feature in found.prominent if module.degree == 1]
    scene = flattened(scene_of(module.filtration.layout, module.filtration.metric), loops)
    ax = _axes(ax)
    panels.draw_features(ax, scene, module.degree, found)
    return ax


def _checked(module: Module) -> Module:
    if not isinstance(module, Module):
        raise InputError(
            f"Expected one degree of a result, such as result[1], but got {type(module).__name__}."
        )
    return module


def _axes(ax: Axes | None) -> Axes:
    if ax is None:
        from matplotlib import pyplot

        return pyplot.subplots(figsize=(5.5, 4), layout="constrained")[1]
    if not isinstance(ax, Axes):
        raise InputError(f"ax must be one Matplotlib Axes, or None; got {type(ax).__name__}.")
    return ax
