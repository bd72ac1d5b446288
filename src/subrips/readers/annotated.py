"""Which parts of an AnnData are read, whether it is in HDF5, in zarr or in memory."""

from collections.abc import Sequence

from ..errors import InputError
from ..wording import listed, quoted
from .arrays import Shapes, choose
from .columns import Wanted, named
from .notices import note

_EMBEDDING = "obsm/X_pca"


def default_array(shapes: Shapes, wants_genes: bool, cure: str) -> str:
    """The principal components, as scanpy's neighbours take them, or else X.

    `shapes` go by paths such as obsm/X_pca, and `cure` says how to get another.
    """
    order = ("X",) if wants_genes else (_EMBEDDING, "X")
    key = next((key for key in order if key in shapes), None) or choose(shapes, None)
    if rest := [repr(name) for name in shapes if name != key]:
        others = listed(rest) if len(rest) == 1 else f"any of {listed(rest)}"
        note(f"Took {quoted(key)} as the points, and not {others}. For another, {cure}.")
    return key


def kept_parts(keep: Wanted, obs: Sequence[str], obsm: Sequence[str]) -> dict[str, tuple[str, str]]:
    """For each name, "obs" and one of its columns, or "obsm" and one of its keys."""
    parts = [*(("obs", name) for name in obs), *(("obsm", name) for name in obsm)]
    names, paths = [*obs, *obsm], ["/".join(part) for part in parts]
    found = {}
    for item in map(str, keep):
        matches = named(item, names) or named(item, paths) or named(f"X_{item}", names)
        if len(matches) > 1:
            meant = listed([paths[match] for match in matches])
            raise InputError(f"{quoted(item)} may mean {meant}. Give the whole name.")
        if not matches:
            known = listed([*map(quoted, obsm), *map(quoted, obs)], 40)
            cure = f"Choose from {known}" if known else "Both are empty"
            raise InputError(f"neither obs nor obsm has {quoted(item)}. {cure}.")
        found[item] = parts[matches[0]]
    return found
