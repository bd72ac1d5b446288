"""What the caller asked of a reader."""

from dataclasses import dataclass, replace

from .columns import Wanted

TRIANGLES = ("lower-distance", "upper-distance")
SHAPES = ("point-cloud", "distance", *TRIANGLES, "sparse")


@dataclass(frozen=True)
class Request:
    format: str | None = None  # the type of file, if the caller named it
    shape: str | None = None  # what the numbers mean: one of SHAPES, or None to judge by them
    columns: Wanted | None = None  # of the file
    transpose: bool = False
    rows: Wanted | None = None  # the coordinates, if the file is to be transposed
    sheet: str | int | None = None
    key: str | None = None
    vector: int | None = None  # the column of a table whose vectors are the points
    keep: Wanted = ()  # the columns to hand back beside the coordinates
    allows_gaps: bool = False  # a missing coordinate is NaN, and no error
    arcsinh: float | None = None  # the cofactor
    metric: str | None = None  # the one that will be used; only the command line knows it
    is_signal: bool = False  # a column may be the time of a series, and then is no coordinate
    suffix: str = ""  # of the file's name, in lower case and less .gz
    declared: bool = False  # the file says what its numbers are, so nothing is guessed

    def declaring(self, shape: str) -> "Request":
        """For a file that declares this shape. The caller's word still comes first."""
        return replace(self, shape=self.shape or shape, declared=True)
