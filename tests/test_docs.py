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
from subrips import plots, sklearn

ROOT = Path(__file__).parents[1]
PAGES = sorted([*ROOT.glob("*.md"), *ROOT.glob("docs/*.md")])


def examples(page):
    """Each block of Python, after as many empty lines as make errors name the page's own line."""
    text = page.read_text(encoding="utf-8")
    blocks = re.finditer(r"^( *)```python\n(.*?)^\1```", text, re.MULTILINE | re.DOTALL)
    return ["\n" * text.count("\n", 0, b.start(2)) + textwrap.dedent(b[2]) for b in blocks]


def case(page):
    """Importing scanpy alone takes several seconds."""
    is_slow = any("import scanpy" in block for block in examples(page))
    return pytest.param(page, id=page.name, marks=[pytest.mark.slow] * is_slow)


@pytest.mark.parametrize("page", [case(page) for page in PAGES if examples(page)])
def test_the_examples_run(page, tmp_path, monkeypatch):
    blocks = examples(page)
    for package in ("multipers", "gudhi", "scanpy"):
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


def test_the_readme_and_the_index_list_every_page():
    readme, index = (
        (ROOT / name).read_text(encoding="utf-8") for name in ("README.md", "docs/index.md")
    )
    names = {page.name for page in ROOT.glob("docs/*.md")} - {"index.md"}
    assert [name for name in names if f"(docs/{name})" not in readme] == []
    assert [name for name in names if f"({name})" not in index] == []


def test_the_table_of_the_paper_names_tests_and_files_that_exist():
    text = (ROOT / "docs" / "paper.md").read_text(encoding="utf-8")
    files = re.findall(r"^\| [A-Z] \| \[`(.*?)`", text, re.MULTILINE)
    tests = "".join((ROOT / name).read_text(encoding="utf-8") for name in files)
    names = re.findall(r"`((?:[a-z]+_){3,}[a-z]+)`", text)
    assert len(names) > 25
    assert [name for name in names if f"def test_{name}(" not in tests] == []
    sources = re.findall(r"`((?!tests/)[\w/]+\.py)`", text)
    assert [name for name in sources if not (ROOT / "src/subrips" / name).exists()] == []


PUBLIC = {
    **{f"subrips.{name}": getattr(subrips, name) for name in subrips.__all__ if name[0] != "_"},
    **{f"subrips.plots.{name}": getattr(plots, name) for name in plots.__all__},
    **{
        f"subrips.sklearn.{name}": thing
        for name, thing in vars(sklearn).items()
        if name.startswith("Subdivision")
    },
}
INNER = {"modules", "counts", "answer"}  # Fields that only the package's own layers read.


@pytest.mark.parametrize("name", PUBLIC)
def test_the_reference_draws_on_every_public_name(name):
    reference = (ROOT / "docs" / "api.md").read_text(encoding="utf-8")
    drawn = re.findall(r"^\.\. auto\w+:: (\S+)", reference, re.MULTILINE)
    assert name in drawn or name.rpartition(".")[0] in drawn


@pytest.mark.parametrize("name", sorted(set(PUBLIC) - {"subrips.approximate"}))
def test_docstrings_describe_every_option_and_member(name):
    """Sphinx leaves out what has no text. `approximate` refers to `persistence` for its options."""
    thing = PUBLIC[name]
    parameters = [] if thing is subrips.InputError else inspect.signature(thing).parameters.values()
    wanted = [p.name for p in parameters if p.kind == p.KEYWORD_ONLY]
    if dataclasses.is_dataclass(thing):
        wanted += [field.name for field in dataclasses.fields(thing) if field.name not in INNER]
    if inspect.isclass(thing):
        wanted += [
            member
            for base in thing.__mro__
            if base.__module__.startswith("subrips.") and not hasattr(thing, "fit")
            for member, value in vars(base).items()
            if hasattr(value, "__get__") and not value.__doc__
        ]
    described = re.findall(r"^ *(\w+)(?::|$)", thing.__doc__, re.MULTILINE)
    assert [word for word in wanted if word[0] != "_" and word not in described] == []
