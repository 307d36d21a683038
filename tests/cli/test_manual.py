"""The manual, the man page and the completion, against the program."""

import re
import subprocess
import sys
from pathlib import Path

import pytest
from conftest import ROOT


def test_the_page_of_keys_is_current(xfas):
    page = subprocess.check_output([sys.executable, ROOT / "build-aux/keys.py"], text=True,
                                   input=xfas("keys", "--json").stdout)
    assert page == (ROOT / "docs/keys.md").read_text(), "run make update-keys"


@pytest.mark.parametrize("page", ["docs/xfas.1", "docs/usage.md"])
def test_every_command_and_option_is_described(xfas, page):
    text = (ROOT / page).read_text().replace("\\-", "-")
    commands = re.findall(r"^  xfas (\w+)", xfas("--help").stdout, re.MULTILINE)
    assert len(commands) > 6
    for command in commands:
        for word in [command, *re.findall(r"^  (--\S+)", xfas(command, "--help").stdout, re.MULTILINE)]:
            assert re.search(rf"^(\.B|\| `).*{word}\b", text, re.MULTILINE), word


def test_links_lead_somewhere():
    for page in [ROOT / "README.md", *ROOT.glob("docs/*.md")]:
        for name, anchor in re.findall(r'(?:\]\(|src=")([\w./-]*)(?:#([\w-]+))?[)"]', page.read_text()):
            target = page.parent / name if name else page
            assert target.exists(), f"{page.name}: {name}"
            if anchor:
                titles = re.findall(r"^#+ (.*)", target.read_text(), re.MULTILINE)
                anchors = [title.lower().replace(",", "").replace(" ", "-") for title in titles]
                assert anchor in anchors, f"{page.name}: {anchor}"


@pytest.mark.parametrize("typed, offered", [
    ("ve", "verify"), ("run cavity-re4", "cavity-re400"), ("run mi", "mine.ini"), ("run heat --dr", "--dry-run"),
    ("run heat flow.vi", "flow.viscosity="), ("keys tw", "two-phase"), ("bench pr", "precisions profile"),
    ("verify time", "time-convergence"), ("solve f.npy --precision s", "single"), ("solve f", "")])
def test_completion(xfas, typed, offered):
    Path("mine.ini").touch()
    script = """source "$1"; COMP_WORDS=("${@:2}"); COMP_CWORD=$(($# - 2))
                _xfas "$2" "${COMP_WORDS[-1]}" "${COMP_WORDS[-2]}"; echo "${COMPREPLY[@]}" """
    words = ["bash", "-c", script, "bash", ROOT / "data/xfas.bash", xfas.program, *typed.split()]
    assert subprocess.check_output(words, text=True).strip() == offered


def test_help_names_every_check_and_table(xfas):
    for command in ("verify", "bench"):
        listed, = re.findall(r"^The \w+ are: (.*)\.$", xfas(command, "--help").stdout, re.MULTILINE)
        assert xfas.refuses(command, "nothing").rstrip().endswith(f"choose from {listed}")
