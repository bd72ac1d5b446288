"""The timed benchmarks, which want a machine that does nothing else.

size.py and robustness.py count instead of timing, and run on their own.
"""

import argparse
import os
import platform
from importlib.metadata import version

import speed
import travel

parser = argparse.ArgumentParser(description=__doc__)
parser.add_argument("--quick", action="store_true", help="small cases only, in about two minutes")
parser.add_argument("--image", help="draw time against the number of points to this file")
given = parser.parse_args()

tools = ", ".join(f"{name} {version(name)}" for name in ("subrips", "numba", "ripser"))
print(
    f"{os.cpu_count()} cores, {platform.machine()}, Python {platform.python_version()}, {tools}\n"
)
speed.main(given.quick, given.image)
travel.main(given.quick)
