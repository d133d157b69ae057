"""The examples in the README and the manual run, and print what they show."""

import doctest
import pkgutil
import re
import runpy
import shlex

import pytest

import isoroute
from isoroute.base.commands import COMMANDS

from support import EXAMPLES, ROOT, require_real_elements, run

PAGES = [ROOT / "README.md", ROOT / "CHANGELOG.md", *sorted((ROOT / "docs").glob("*.md"))]
BLOCK = re.compile(r"(?:`(\S+)`:\n\n)?```(console|pycon|toml)\n(.*?)```", re.DOTALL)
LOOSELY = doctest.ELLIPSIS | doctest.NORMALIZE_WHITESPACE


def text_of(page):
    return page.read_text(encoding="utf-8")


@pytest.mark.slow
@pytest.mark.parametrize(
    "page", [p for p in PAGES if BLOCK.search(text_of(p))], ids=lambda p: p.name
)
def test_the_examples_print_what_they_show(page, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "examples").symlink_to(EXAMPLES)
    names = {}
    # Examples that need real element sets come last, so that the rest run without them.
    blocks = sorted(BLOCK.findall(text_of(page)), key=lambda block: "resource.tle" in block[2])
    for name, kind, body in blocks:
        if kind == "toml":
            (tmp_path / name).write_text(body, encoding="utf-8")
        elif kind == "pycon":
            example = doctest.DocTestParser().get_doctest(body, names, page.name, None, 0)
            assert (
                not doctest.DocTestRunner(optionflags=LOOSELY)
                .run(example, clear_globs=False)
                .failed
            )
            names = example.globs
        else:
            if "resource.tle" in body:
                (tmp_path / "resource.tle").symlink_to(require_real_elements("resource.tle"))
            for command, shown in re.findall(
                r"^\$ isoroute (.*)\n((?:[^$].*\n|\n)*)", body, re.MULTILINE
            ):
                ran = run(*shlex.split(command))
                assert ran.status == 0, command
                assert doctest.OutputChecker().check_output(shown or "...", ran.out, LOOSELY), (
                    ran.out
                )


def test_the_readme_leads_to_every_page():
    """`make docs` checks all other links. The site has its own list of pages."""
    linked = {ROOT / name for name in re.findall(r"\]\(([^)]*\.md)\)", text_of(ROOT / "README.md"))}
    of_the_site = {ROOT / "README.md", ROOT / "docs/index.md", ROOT / "docs/changelog.md"}
    assert linked == set(PAGES) - of_the_site


def test_the_citation_and_the_changelog_have_this_version():
    version = isoroute.__version__
    assert f"\nversion: {version}\n" in text_of(ROOT / "CITATION.cff")
    assert re.search(r"^## (\d.*)", text_of(ROOT / "CHANGELOG.md"), re.MULTILINE)[1] == version


def test_the_page_of_options_is_the_table_of_options():
    written = runpy.run_path(ROOT / "docs" / "reference.py")["page"]()
    assert text_of(ROOT / "docs" / "options.md") == written, "Run: make reference"


def test_the_manual_lists_every_code_of_a_note_and_no_other():
    source = "".join(map(text_of, (ROOT / "src").rglob("*.py")))
    section = text_of(ROOT / "docs" / "commands.md").split("## Notes")[1].split("\n## ")[0]
    listed = set(re.findall(r"^\| `([a-z0-9-]+)` \|", section, re.MULTILINE))
    assert listed == set(re.findall(r'\bNote\(\s*"([^"]+)"', source))


def test_each_formula_of_the_paper_is_traced_to_code_that_exists():
    section = text_of(ROOT / "docs" / "method.md").split("## The paper's formulas")[1]
    numbers = []
    for cell, names in re.findall(r"^\| ([\d, -]+) \|.*\|(.*)\|$", section, re.MULTILINE):
        for first, last in re.findall(r"(\d+)(?:-(\d+))?", cell):
            numbers += range(int(first), int(last or first) + 1)
        for name in re.findall(r"`([\w.]+)`", names):
            assert pkgutil.resolve_name(f"isoroute.{name}")
    assert sorted(numbers) == list(range(1, 57))


@pytest.mark.slow
@pytest.mark.parametrize("command", COMMANDS)
def test_the_examples_that_open_the_help_run(command, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    opening = run(command, "--help").out.split("Fleet:")[0]
    examples = re.findall(r"^  isoroute (.*)", opening, re.MULTILINE)
    assert examples and all(run(*shlex.split(example)).status == 0 for example in examples)
