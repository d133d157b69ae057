"""The examples in the README and the manual run, and print what they show."""

import doctest
import re
import shlex

import pytest

from support import EXAMPLES, ROOT, real, run

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
BLOCK = re.compile(r"(?:`(\S+)`:\n\n)?```(console|pycon|toml)\n(.*?)```", re.DOTALL)
LOOSELY = doctest.ELLIPSIS | doctest.NORMALIZE_WHITESPACE


def text_of(page):
    return page.read_text(encoding="utf-8")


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
                (tmp_path / "resource.tle").symlink_to(real("resource.tle"))
            for command, shown in re.findall(
                r"^\$ isoroute (.*)\n((?:[^$].*\n|\n)*)", body, re.MULTILINE
            ):
                ran = run(*shlex.split(command))
                assert ran.status == 0, command
                assert doctest.OutputChecker().check_output(shown or "...", ran.out, LOOSELY), (
                    ran.out
                )


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    for target, anchor in re.findall(r"\]\(([^)#]+)#?([^)]*)\)", text_of(page)):
        assert (page.parent / target).exists(), target
        assert (
            not anchor or f"# {anchor.replace('-', ' ')}\n" in text_of(page.parent / target).lower()
        )
