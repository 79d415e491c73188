"""The manual's commands and the example configs run as written."""

import os
import re
import shutil
import subprocess
import sys

import pytest

from support.program import BUILD, ROOT, read_result

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


def blocks(page, language):
    return re.findall(rf"^```{language}\n(.*?)^```", page.read_text(), re.M | re.S)


def commands(page):
    """Lines that call make are left out: they build, install or run these very tests."""
    lines = "".join(blocks(page, "sh")).splitlines()
    return [line for line in lines if not re.match(r"(sudo )?make\b", line)]


@pytest.mark.parametrize("page", [page for page in PAGES if commands(page)], ids=lambda p: p.name)
def test_commands_of_a_page_run(coalex, page):
    for folder in ["configs", "examples", "include", "scripts", "jobs", "docs"]:
        shutil.copytree(ROOT / folder, coalex.folder / folder)
    (coalex.folder / "build").symlink_to(BUILD)
    # The python3 that is found must be the one with h5py.
    coalex.write("bin/python3", f'#!/bin/sh\nexec "{sys.executable}" "$@"\n').chmod(0o755)
    env = coalex.environment({"PATH": f"{BUILD}:{coalex.folder / 'bin'}:{os.environ['PATH']}"})
    done = subprocess.run(["bash", "-ex", "-c", "\n".join(commands(page))], cwd=coalex.folder,
                          env=env, stdin=subprocess.DEVNULL, capture_output=True, text=True,
                          errors="replace", timeout=600)
    assert done.returncode == 0, done.stderr[-3000:]


@pytest.mark.parametrize("page", PAGES, ids=lambda p: p.name)
def test_links_lead_somewhere(page):
    for target, anchor in re.findall(r"\]\((?!\w+:)([^)#]*)#?([^)]*)\)", page.read_text()):
        linked = page.parent / target if target else page
        assert linked.exists(), target
        if anchor:
            headings = re.findall(r"^#+ (.*)", linked.read_text(), re.M)
            assert anchor in [re.sub(r"[^\w -]", "", h.lower()).replace(" ", "-") for h in headings]


def test_readme_lists_every_page():
    readme = PAGES[0].read_text()
    assert [page.name for page in PAGES[1:] if f"(docs/{page.name})" not in readme] == []


@pytest.mark.parametrize("config", sorted((ROOT / "configs").glob("*.yaml")), ids=lambda p: p.name)
def test_example_config_runs(coalex, config):
    coalex.run("sample", config, "--samples", 20, "--output", "run.h5")
    assert read_result(coalex.folder / "run.h5")["@complete"] == 1
