"""Runs the examples in README.md and docs/*.md, each page from top to bottom in an empty folder.

- In an `sh` block, each line that starts with `harvestproofs` (or `.venv/bin/harvestproofs`) is run, and must exit
  with 0, or with the N of a trailing `# exit N`. A backslash continues a line. Other lines, such as the set-up
  commands, are left to .ci/run; so is an `audit` of all the papers.
- The `python` blocks of a page are run in one namespace.
- A `toml` block must be a valid claim file. If its first line is `# NAME.toml`, it is saved under that name for the
  commands that follow; if not, it is run, and must give the verdicts that it expects.
- The folder holds a copy of certificates/ if the page mentions it. Blocks in other languages are not run.
"""

import re
import shlex
import shutil
from pathlib import Path

import pytest

from harvestproofs.cli import main
from harvestproofs.cli.options import COMMANDS, parse_arguments
from harvestproofs.kernel.vocabulary import FUNCTIONS, PROPERTIES, SCHEMES
from harvestproofs.language.claim_files.claimfile import parse_claim_file
from harvestproofs.models.catalog import MAPS

ROOT = Path(__file__).parent.parent
BLOCK = re.compile(r"^```(sh|python|toml)\n(.*?)^```", re.MULTILINE | re.DOTALL)
PAGES = [
    page for page in (ROOT / "README.md", *sorted(ROOT.glob("docs/*.md"))) if BLOCK.search(page.read_text("utf-8"))
]
SLOW = {"commands.md": pytest.mark.slow, "figures.md": pytest.mark.slow}


def run_commands(block):
    for line in block.replace("\\\n", " ").splitlines():
        if re.match(r"(\.venv/bin/)?harvestproofs ", line):
            arguments, status = shlex.split(line, comments=True)[1:], re.search(r"# exit (\d+)", line)
            if arguments[0] != "audit" or "paper" in parse_arguments(arguments)[1]:
                assert main(arguments) == (int(status[1]) if status else 0), line


def run_claim_file(block):
    assert parse_claim_file(block.encode(), "example").claims
    named = re.match(r"# ([\w-]+\.toml)\n", block)
    Path(named[1] if named else "example.toml").write_text(block, "utf-8")
    assert named or main(["prove", "example.toml"]) == 0


@pytest.mark.parametrize("page", [pytest.param(page, id=page.name, marks=SLOW.get(page.name, ())) for page in PAGES])
def test_the_examples_run(page, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    text, namespace = page.read_text("utf-8"), {}
    if re.search(r"(?<![\w-])certificates/", text):
        shutil.copytree(ROOT / "certificates", "certificates")
    for language, block in BLOCK.findall(text):
        if language == "python":
            exec(compile(block, page.name, "exec"), namespace)
        else:
            (run_commands if language == "sh" else run_claim_file)(block)


def test_the_manual_covers_the_language_and_the_commands():
    language, commands = ((ROOT / "docs" / name).read_text("utf-8") for name in ("language.md", "commands.md"))
    assert [word for word in (*FUNCTIONS, *PROPERTIES, *SCHEMES, *MAPS) if word not in language] == []
    assert [name for name, entry in MAPS.items() if "closure" not in name and entry.formula not in language] == []
    flags = {flags[0] for _, options in COMMANDS.values() for flags, _ in options if flags[0][0] == "-"}
    assert [word for word in (*(f"## {name}\n" for name in COMMANDS), *flags) if word not in commands] == []
