"""Renew what the examples of some pages print and draw. Usage: python docs/refresh.py PAGE...

A block of `text` gets the output of the block before it. A picture is renewed if an example writes
a file of its name. Of a block of `sh`, only the lines that call subrips are run.
"""

import contextlib
import io
import re
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

import matplotlib

EXAMPLES = Path(__file__).resolve().parents[1] / "examples"
BLOCK = re.compile(r"^```(python|sh)\n(.*?)^```\n(\n```text\n.*?^```\n)?", re.MULTILINE | re.DOTALL)


def output_of(language, code, names):
    if language == "sh":
        lines = "\n".join(line for line in code.splitlines() if line.startswith("subrips "))
        return subprocess.check_output(["sh", "-ec", lines], text=True)
    with contextlib.redirect_stdout(io.StringIO()) as printed:
        exec(code, names)
    return printed.getvalue()


def refresh(page):
    names = {"__name__": "__main__"}

    def renewed(block):
        printed = output_of(block[1], block[2], names)
        return block[0].replace(block[3], f"\n```text\n{printed}```\n") if block[3] else block[0]

    with tempfile.TemporaryDirectory() as folder, contextlib.chdir(folder):
        shutil.copytree(EXAMPLES, "examples")
        text = BLOCK.sub(renewed, page.read_text(encoding="utf-8"))
        for picture in map(Path, re.findall(r"!\[.*?\]\((.*?)\)", text)):
            if Path(picture.name).exists():
                shutil.copyfile(picture.name, page.parent / picture)
    page.write_text(text, encoding="utf-8")


if __name__ == "__main__":
    matplotlib.use("agg")
    for name in sys.argv[1:]:
        refresh(Path(name).resolve())
