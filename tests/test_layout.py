"""The rules of docs/architecture.md, checked on the sources and the built libraries."""

import re
import subprocess

import pytest
from conftest import ROOT, built_library, library_symbols

FOLDERS = ["base", "device", "grid", "multigrid", "reference", "models", "io", "case", "run", "cli"]


def includes(folder):
    return {(path.relative_to(ROOT).as_posix(), name) for path in (ROOT / "src" / folder).rglob("*.[ch]")
            for name in re.findall(r'^#include "(.*)"', path.read_text(), re.MULTILINE)}


@pytest.mark.parametrize("folder", FOLDERS)
def test_a_folder_uses_only_those_above_it(folder):
    index = FOLDERS.index(folder)
    allowed = FOLDERS[:index + 1] if index < FOLDERS.index("io") else ["base", *FOLDERS[FOLDERS.index("io"):index + 1]]
    assert includes(folder) and [pair for pair in includes(folder) if pair[1].split("/")[0] not in allowed] == []


def test_data_flows_one_way_through_a_run():
    for folder, barred in ("run/setup", "run/(output|driver|handle)"), ("run/output", "run/(setup|driver|handle)"):
        assert [pair for pair in includes(folder) if re.match(barred, pair[1])] == []


def test_the_command_runs_cases_through_the_public_header():
    direct = [pair for pair in includes("cli") if pair[0].count("/") == 2]
    assert direct and [pair for pair in direct if re.match("(run|case)/", pair[1])] == []


@pytest.mark.parametrize("library, headers", [("xfas", "(?!run|mpi)"), ("xfas-run", "run")])
def test_a_library_exports_what_its_headers_declare(library, headers):
    if not built_library(library, "so").exists():
        pytest.skip("built without shared libraries")
    text = "".join(path.read_text() for path in ROOT.glob("include/xfas/*.h") if re.match(headers, path.name))
    assert library_symbols(library) == set(re.findall(r"^XFAS_API .*?(\w+)\(", text, re.MULTILINE))


@pytest.mark.parametrize("library", ["xfas", "xfas-run"])
def test_a_library_has_no_variables_of_its_own_and_neither_prints_nor_exits(library):
    archive = built_library(library, "a")
    table = subprocess.check_output(["objdump", "-t", archive], text=True)
    if "__asan" in table:
        pytest.skip("the sanitizers add variables")
    assert re.findall(r" O \.t?(?:bss|data)(?!\.rel\.ro)\S*\s.*", table) == []
    wanted = {name.strip("_").removesuffix("_chk") for name in re.findall(r"\*UND\*.* (\w+)$", table, re.MULTILINE)}
    assert "free" in wanted
    assert not wanted & {"printf", "puts", "putchar", "stdout", "stderr", "perror", "exit", "abort",
                         "signal", "sysv_signal", "sigaction", "setlocale", "setenv", "chdir"}
    defined = subprocess.check_output(["nm", "-g", "--defined-only", archive], text=True)
    assert re.findall(r" [A-Z] (?!xfas_)(\w+)", defined) == []
