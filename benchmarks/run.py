"""All the benchmarks in turn, or those named. The timed ones want a machine that does nothing else.

Each is a script in this folder, whose own `--help` names its parts.
"""

import argparse
import os
import platform
import subprocess
import sys
from importlib.metadata import version
from pathlib import Path

# Each script's arguments for a whole run, and for a quick one.
SCRIPTS = {
    "alarms": ("", "--quick"),
    "power": ("", "--quick"),
    "tables": ("", "--quick"),
    "large": ("", "--quick"),
    "million": ("", "--quick"),
    "find_speed": ("", "--quick"),
    "scaling": ("", "--quick"),
    "speed": ("", "--quick"),
    "travel": ("", "--quick"),
    "accuracy": ("", "--quick"),
    "robustness": ("", "--quick"),
    "dimensions": ("", "--quick"),
    "study": ("", "--quick"),
}

parser = argparse.ArgumentParser(description=__doc__)
parser.add_argument("scripts", nargs="*", help=f"any of {', '.join(SCRIPTS)}")
parser.add_argument("--quick", action="store_true", help="small cases only")
parser.add_argument("--image", help="draw the time of `persistence` against size to this file")
given = parser.parse_args()
if unknown := set(given.scripts) - set(SCRIPTS):
    parser.error(f"there is no benchmark {unknown.pop()!r}")

tools = ", ".join(f"{name} {version(name)}" for name in ("subrips", "numba", "ripser"))
print(f"{os.cpu_count()} cores, {platform.machine()}, Python {platform.python_version()}, {tools}")
failed = []
for name in given.scripts or SCRIPTS:
    print(f"\n## {name}.py\n", flush=True)
    arguments = SCRIPTS[name][given.quick].split()
    if name == "speed" and given.image:
        arguments += ["--image", given.image]
    if subprocess.call([sys.executable, Path(__file__).with_name(f"{name}.py"), *arguments]):
        failed.append(name)
if failed:
    sys.exit(f"Failed: {', '.join(failed)}")
