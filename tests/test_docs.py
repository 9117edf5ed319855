"""The manual's examples, run from top to bottom in an empty folder, and its links.

A block that begins `# file: NAME` is saved under that name. Other Python blocks are run, and TOML blocks that begin
`format = 1` are loaded. In a console block each `$ dyntest` line is run, and must exit with 0 or with its `# exit N`.
"""

import os
import re
import shlex
import sys
import tomllib
from pathlib import Path

import pytest

import dyntest

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]
BLOCK = re.compile(r"^```(\w*)\n(.*?)^```$", re.MULTILINE | re.DOTALL)


def name_of(page):
    return str(page.relative_to(ROOT))


def run_console(block, cli):
    for line in re.findall(r"^\$ dyntest (.*)", block.replace("\\\n", ""), re.MULTILINE):
        words = shlex.split(line, comments=True)
        *arguments, sign, target = words if ">" in words else [*words, None, None]
        outcome = cli(*arguments)
        expected = re.search(r"# exit (\d+)", line)
        assert outcome.status == (int(expected[1]) if expected else 0), f"{line}\n{outcome.out}\n{outcome.err}"
        if sign:
            Path(target).write_text(outcome.out, encoding="utf-8")


@pytest.mark.parametrize("page", [page for page in PAGES if "```" in page.read_text(encoding="utf-8")], ids=name_of)
def test_the_examples_run(page, cli, folder, monkeypatch):
    def forget_the_files():
        """As a new command would."""
        for name, module in list(sys.modules.items()):
            if Path(vars(module).get("__file__") or ROOT).is_relative_to(folder):
                del sys.modules[name]

    monkeypatch.syspath_prepend(folder)
    monkeypatch.setenv("PATH", str(Path(sys.executable).parent), prepend=os.pathsep)  # an activated environment
    monkeypatch.setattr(sys, "dont_write_bytecode", True)
    namespace = {"__name__": "__main__"}
    try:
        for language, block in BLOCK.findall(page.read_text(encoding="utf-8")):
            if file := re.match(r"# file: (\S+)", block):
                Path(file[1]).parent.mkdir(parents=True, exist_ok=True)
                Path(file[1]).write_text(block, encoding="utf-8")
                forget_the_files()
            elif language == "python":
                exec(compile(block, name_of(page), "exec"), namespace)
            elif language == "console":
                run_console(block, cli)
            elif language == "toml" and block.startswith("format = 1"):
                dyntest.load_scenario(tomllib.loads(block))
    finally:
        forget_the_files()


def anchors_in(page):
    headings = re.findall(r"^#+ (.*)", BLOCK.sub("", page.read_text(encoding="utf-8")), re.MULTILINE)
    return [re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings]


@pytest.mark.parametrize("page", [*PAGES, *sorted((ROOT / "reports").glob("*.md"))], ids=name_of)
def test_the_links_lead_somewhere(page):
    text = BLOCK.sub("", page.read_text(encoding="utf-8"))
    for path, anchor in re.findall(r"\]\((?!https?:)([^)#]*)#?([^)]*)\)", text):
        target = page.parent / path if path else page
        assert target.exists(), path
        assert not anchor or anchor in anchors_in(target), f"{path}#{anchor}"
