"""The command line's grammar and help."""

import argparse
import math
from collections.abc import Callable
from typing import Any

from .. import checks
from ..errors import InputError
from ..run import options
from ..run.options import CONSTRUCTIONS
from ..version import __version__
from . import source
from .spelling import respelled

_EPILOGUE = "Exit status: 0 done, 2 bad input or usage, 3 a limit, 130 interrupted."


def _checked(check: Callable[[Any], Any]) -> Callable[[str], Any]:
    """Apply the library's check of an option before any file is read."""

    def convert(text: str) -> Any:
        value: Any = text
        for number in (float, int):
            try:
                value = number(text)
            except ValueError:
                break
        try:
            check(value)
        except ValueError as error:
            raise argparse.ArgumentTypeError(respelled(str(error))) from None
        return value

    return convert


def _degree(name: str) -> Callable[[str], int]:
    check = _checked(lambda value: checks.whole_number(value, name, 0, options.MAX_DEGREE))
    return lambda text: int(check(text))


def _count(name: str) -> Callable[[str], int]:
    check = _checked(lambda value: checks.whole_number(value, name, 1))
    return lambda text: int(check(text))


def _period(text: str) -> float | list[float | None]:
    try:
        entries = [own.strip().lower() for own in text.split(",")]
        periods = [None if own in ("", "none") else float(own) for own in entries]
    except ValueError:
        periods = []
    if not any(periods) or not all(own is None or 0 < own < math.inf for own in periods):
        raise argparse.ArgumentTypeError(
            "give a positive number, or one for each column with none for a plain one, as in "
            f"360,360,none; got {text!r}."
        )
    return periods[0] if len(periods) == 1 and periods[0] else periods


def _add_input(command: argparse.ArgumentParser, name: str = "") -> None:
    add = command.add_argument
    source.add_arguments(command, several=name == "find")
    auto = "auto (for a table of many columns), " * (name in ("find", "verify"))
    add(
        "--metric",
        metavar="M",
        default="euclidean",
        help=f"{auto}a SciPy or scikit-learn name, precomputed, geographic (latitude and "
        "longitude in degrees), or diffusion or resistance (for many noisy dimensions); default "
        "euclidean",
    )


def _add_approximation(command: argparse.ArgumentParser) -> None:
    add = command.add_argument
    add(
        "--epsilon",
        metavar="E",
        default="auto",
        type=_checked(options.epsilon),
        help="radii are right within a factor 1+E; 0 is exact; default auto",
    )
    add(
        "--max-radius",
        metavar="R",
        type=_checked(options.max_radius),
        help="stop at this radius, which is half a diameter",
    )
    add("--construction", default="greedy", choices=CONSTRUCTIONS, help="default greedy")
    add(
        "--max-steps",
        metavar="N",
        type=_checked(options.max_steps),
        help="steps of search for one scale, such as 1e12; default minutes' worth",
    )
    add("--scheduler", metavar="ADDRESS", help="run the scales on this Dask cluster")


def _add_resources(command: argparse.ArgumentParser) -> None:
    add = command.add_argument
    add(
        "--max-memory",
        metavar="M",
        type=_checked(options.max_memory),
        help="such as 4GB; default 60%% of what is free",
    )
    add(
        "--jobs",
        metavar="N",
        default=-1,
        type=_checked(options.n_jobs),
        help="threads; default all cores",
    )


def _add_results(command: argparse.ArgumentParser, uses: str) -> None:
    add = command.add_argument
    add(
        "--max-degree",
        metavar="K",
        default=1,
        type=_degree("max_degree"),
        help="0 for clusters, 1 for loops too (default), 2 for voids too",
    )
    add("--output", metavar="RESULT", help=f"save the result, for {uses} and subrips.load")
    add("--plot", metavar="IMAGE", help="draw a figure (.png, .svg or .pdf) or a page (.html)")
    add("--json", action="store_true", help="print JSON in place of the summary")


def _radius(value: Any) -> None:
    if not (checks.is_number(value) and 0 <= value < math.inf):
        raise InputError(f"radius must be a finite number from 0 up; got {value!r}.")


def _add_search(command: argparse.ArgumentParser) -> None:
    add = command.add_argument
    add(
        "--alpha",
        metavar="A",
        default=0.01,
        type=_checked(options.false_alarm_rate),
        help="the chance of any false finding in structureless data; default 0.01",
    )
    add(
        "--missing",
        default="error",
        choices=("error", "skip"),
        help="with skip, a row with a missing value keeps its place and gets no label",
    )
    add("--scheduler", metavar="ADDRESS", help="run on this Dask cluster")
    add(
        "--layout",
        metavar="KEY",
        help="draw on this array of the file, such as X_umap, or on these columns, such as u1,u2",
    )


def _add_rows(find: argparse.ArgumentParser) -> None:
    add = find.add_argument_group("the rows").add_argument
    add("--weights", metavar="COLUMN", help="whole numbers: a row counts as so many copies")
    add(
        "--period",
        metavar="P",
        type=_period,
        help="coordinates wrap round after P; or one for each column, as in 360,360,none",
    )
    add("--serial", action="store_true", help="the rows follow each other in time")
    add = find.add_argument_group("a signal in time").add_argument
    add("--delays", action="store_true", help="take the delays of one column; implies --serial")
    add("--dimension", metavar="D", type=_count("dimension"), help="values in a row of delays")
    add(
        "--lag",
        metavar="L",
        type=_count("lag"),
        help="steps between them; both have a default that suits the signal",
    )
    add = find.add_argument_group("many samples").add_argument
    add("--by", metavar="COLUMN", help="search the rows with each value of this column alone")
    add("--samples", metavar="FILE.csv", help="write a line for each sample, with its counts")


def parser() -> argparse.ArgumentParser:
    top = argparse.ArgumentParser(
        prog="subrips",
        description="Find clusters and loops that outliers cannot fake or hide.",
        epilog=_EPILOGUE,
    )
    top.add_argument("--version", action="version", version=f"subrips {__version__}")
    commands = top.add_subparsers(dest="command", required=True, metavar="COMMAND")

    def command(name: str, purpose: str) -> argparse.ArgumentParser:
        # An abbreviation that works today would break when a later release adds an option.
        sub = commands.add_parser(
            name, help=purpose, description=purpose, epilog=_EPILOGUE, allow_abbrev=False
        )
        sub.add_argument("--quiet", action="store_true", help="show no progress and no notices")
        return sub

    find = command("find", "say which clusters and loops a file has, each with a proven margin")
    _add_input(find, "find")
    _add_search(find)
    find.add_argument(
        "--clusters",
        metavar="N",
        type=_count("n_clusters"),
        help="take the best split into so many clusters, significant or not",
    )
    find.add_argument(
        "--radius",
        metavar="R",
        type=_checked(_radius),
        help="read at this radius, which is half a diameter; by default it is searched for",
    )
    _add_results(find, "view")
    find.add_argument("--table", metavar="FILE.csv", help="write each row's cluster and angles")
    _add_rows(find)
    _add_resources(find)

    verify = command("verify", "say which clusters from any other tool are really apart")
    _add_input(verify, "verify")
    add = verify.add_argument
    add(
        "--labels", metavar="COLUMN", required=True, help="each row's cluster; -1 or empty for none"
    )
    _add_search(verify)
    add("--plot", metavar="IMAGE", help="draw a figure (.png, .svg or .pdf)")
    add("--json", action="store_true", help="print JSON in place of the summary")
    add("--table", metavar="FILE.csv", help="write each row's label and group")
    _add_resources(verify)

    compute = command("compute", "compute the whole module, over all densities and radii")
    _add_input(compute)
    _add_results(compute, "export, view")
    _add_approximation(compute)
    _add_resources(compute)

    add = command("export", "write a saved module for multipers or RIVET").add_argument
    add("result", metavar="RESULT", help="a file from compute --output")
    add("--degree", metavar="K", default=1, type=_degree("degree"), help="default 1")
    add("--format", default="scc", choices=("scc", "firep"), help="default scc")
    add("--output", metavar="FILE", required=True, help="the file to write")

    add = command("view", "write a page on which to explore a saved result").add_argument
    add("result", metavar="RESULT", help="a file from find --output or compute --output")
    add("--output", metavar="PAGE.html", required=True, help="the page to write")

    nerve = command("nerve", "write the paper's presentation (G, H) of the nerve as JSON")
    _add_input(nerve)
    _add_approximation(nerve)
    _add_resources(nerve)
    add = nerve.add_argument
    add("--max-dimension", metavar="K", default=2, type=_degree("max_dimension"), help="default 2")
    add("--output", metavar="FILE.json", required=True, help="the file to write")
    return top
