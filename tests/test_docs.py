"""The manual's examples run, and its reference is complete."""

import dataclasses
import inspect
import re
import shutil
import textwrap
from importlib.util import find_spec
from pathlib import Path

import matplotlib
import pytest
from matplotlib import pyplot

import subrips
from subrips import plots
from subrips.sklearn import SubdivisionRips
from subrips.viz.figure import plot

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


def examples(page):
    """Each block of Python, after as many empty lines as make errors name the page's own line."""
    text = page.read_text(encoding="utf-8")
    blocks = re.finditer(r"^( *)```python\n(.*?)^\1```", text, re.MULTILINE | re.DOTALL)
    return ["\n" * text.count("\n", 0, b.start(2)) + textwrap.dedent(b[2]) for b in blocks]


@pytest.mark.parametrize("page", [p for p in PAGES if examples(p)], ids=lambda page: page.name)
def test_the_examples_run(page, tmp_path, monkeypatch):
    blocks = examples(page)
    for package in ("multipers", "gudhi"):
        if any(package in block for block in blocks) and find_spec(package) is None:
            pytest.skip(f"{page.name} needs {package}, which is not installed")
    shutil.copytree(ROOT / "examples", tmp_path / "examples")
    monkeypatch.chdir(tmp_path)
    matplotlib.use("agg")
    names = {"__name__": "__main__"}
    try:
        for block in blocks:
            exec(compile(block, str(page), "exec"), names)
    finally:
        pyplot.close("all")


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_to_files(page):
    text = re.sub(r"```.*?```|`[^`\n]*`", "", page.read_text(encoding="utf-8"), flags=re.DOTALL)
    targets = re.findall(r"\]\((?!\w+:|#)([^)#\s]+)", text)
    assert [target for target in targets if not (page.parent / target).exists()] == []


def members(cls):
    """The public methods and attributes that a class of ours defines or documents."""
    names = {name for name in vars(cls) if name != "set_output"}
    if dataclasses.is_dataclass(cls):
        names |= {field.name for field in dataclasses.fields(cls)}
    documented = (cls.__doc__ or "").partition("Attributes:")[2]
    names |= set(re.findall(r"^ {4,8}(\w+):", documented, re.MULTILINE))
    return sorted(name for name in names if not name.startswith("_"))


def arguments(function):
    if not inspect.isfunction(function):
        return []
    function = plot if function is subrips.Persistence.plot else function
    return [
        name for name in inspect.signature(function).parameters if name not in ("self", "result")
    ]


PUBLIC = {
    **{f"subrips.{name}": getattr(subrips, name) for name in subrips.__all__},
    **{f"subrips.plots.{name}": getattr(plots, name) for name in plots.__all__},
    "subrips.sklearn.SubdivisionRips": SubdivisionRips,
}


@pytest.mark.parametrize("name", PUBLIC)
def test_the_reference_has_every_public_name_and_argument(name):
    """Each has a heading, and under it the code names its members and their arguments."""
    reference = (ROOT / "docs" / "api.md").read_text(encoding="utf-8")
    sections = re.split(r"^#+ ", reference, flags=re.MULTILINE)
    [section] = [text for text in sections if f"`{name}`" in text.partition("\n")[0]]
    code, thing = " ".join(re.findall(r"`([^`]+)`", section)), PUBLIC[name]
    calls = {name.rpartition(".")[2]: thing.__init__ if thing is SubdivisionRips else thing}
    if inspect.isclass(thing):
        calls |= {member: getattr(thing, member, None) for member in members(thing)}
    for member, function in calls.items():
        assert re.search(rf"\b{member}\b", code), f"{name} lacks {member}"
        signatures = " ".join(re.findall(rf"\b{member}\(((?:[^()]|\([^()]*\))*)\)", code))
        missing = set(arguments(function)) - set(re.findall(r"\w+", signatures))
        assert not missing, f"{name}: {member} lacks {missing}"
