"""Case files and the command line."""

import os
import subprocess
from pathlib import Path

import numpy as np
import pytest

CASE = """\
# Größe
[grid]
cells = 12 8
size = 2 1

[boundary]
all = neumann 0
xmin = robin 1, 2, y

[elliptic]
a = 1e-3
source = max(x, 1) * y^2
"""


def answer(xfas, content, *words):
    (xfas.folder / "c.ini").write_bytes(content)
    xfas("run", "c.ini", "--device=reference", "--force", *words)
    return np.load("out/c/p.npy")


@pytest.mark.parametrize("content", [
    CASE.encode("utf-8-sig"), CASE.encode("utf-16"), CASE.encode("utf-32"), CASE.encode("latin-1"),
    CASE.replace("\n", "\r\n").encode(), CASE.replace("\n", "\r").encode(), CASE.upper().encode(),
    CASE.replace(" ", "\t").encode(), CASE.replace("\n", "\n   ").encode(), CASE.replace("\n", " ; why\n").encode(),
    CASE.replace("\n", " # why\n").encode(), CASE.replace("12 8", "12x8").replace("2 1", "2, 1").encode(),
    CASE.replace("1e-3", "1d-3").replace("^", "**").encode(), CASE.replace("1e-3", '"1/1000"').encode(),
    CASE.replace("max(x, 1)", "(max (x, 1)" + " + 0" * 500 + ")").encode()])
def test_cases_as_people_save_them(xfas, content):
    np.testing.assert_array_equal(answer(xfas, content), answer(xfas, CASE.encode()))


@pytest.mark.parametrize("old, new, words", [
    ("cells", "cels", "c.ini:3: the elliptic model has no key grid.cels; the nearest is grid.cells"),
    ("a = 1e-3", "tolerance = 1", "the nearest is solver.tolerance"),
    ("size = 2 1", "cells = 2 1", "c.ini:4: grid.cells is repeated; it was first set at c.ini:3"),
    ("[grid]", "", "before any [section]"), ("[grid]", "[grid", "c.ini:2"), ("a = 1e-3", "a 1", "c.ini:11: expected"),
    ("12 8", "12 0", "not positive"), ("12 8", "12.5 8", "whole number"), ("12 8", "1e12 8", "too large"),
    ("12 8", "12", "the grid is 1D"), ("2 1", "2 1 1", "the grid is 2D"), ("2 1", "2,5 1,5", "decimal comma"),
    ("1e-3", "0,5", "decimal comma"), ("1e-3", "", "missing"), ("1e-3", "1/0", "not a finite"),
    ("1e-3", "x = 1", "lone ="), ("1e-3", "foo(x)", "c.ini:11: elliptic.a: 'foo(x)' is not a valid formula"),
    ("1e-3", "sqrt(x - 1)", "[0, 0] is NaN"), ("1e-3", "absent.npy", "cannot open absent.npy"),
    ("1e-3", "(" * 200 + "1" + ")" * 200, "nest up to"), ("1e-3", "1" + "+1" * 9000, "a line may have"),
    ("1e-3", "$" + "1+" * 1500 + "1", "a mistake near position"), ("size =", "s" * 300 + " =", "c.ini:4"),
    ("neumann 0", "newman 0", "not one of dirichlet|"), ("robin 1, 2, y", "robin 1, 2", "three values"),
    ("robin 1, 2, y", "periodic", "xmax must be too"), ("all = neumann 0", "all = periodic", "xmin must be too"),
    ("xmin", "zmin", "no z sides"), ("a = 1e-3", "b = -1", "b must be positive")])
def test_mistakes_are_named(xfas, old, new, words):
    (xfas.folder / "c.ini").write_text(CASE.replace(old, new))
    assert words in xfas.refuses("run", "c.ini", "--device=reference")
    assert not (xfas.folder / "out").exists()


def test_the_echoed_case_repeats_the_run_from_anywhere(xfas):
    (xfas.folder / "in put; #1").mkdir()
    np.save("in put; #1/f.npy", np.arange(96.0).reshape(12, 8))
    (xfas.folder / "in put; #1/c.ini").write_text(CASE.replace("max(x, 1) * y^2", "f.npy\nguess = random -1 1"))
    xfas("run", "in put; #1/c.ini", "solver.tolerance=1e-2", "--precision", "single", "--device=reference")
    xfas("run", "out/c/case.ini", "-o", "again", "--device=reference")
    first, again = np.load("out/c/p.npy"), np.load("again/p.npy")
    assert first.dtype == again.dtype == np.float32
    np.testing.assert_array_equal(first, again)


@pytest.mark.parametrize("words, message", [
    (["frobnicate"], "no command"), (["run"], "needs a case"), (["run", "absent"], "shipped case"),
    (["run", "poisson", "--frob"], "no option --frob"), (["run", "poisson", "-o"], "needs a value"),
    (["devices", "--force"], "no option --force"), (["run", "poisson", "grid.cells=4", "4"], "section.key=value"),
    (["run", "poisson", "--precision=half"], "double or single"), (["run", "poisson", "case.model=x"], "no model"),
    (["verify", "nothing"], "no check"), (["bench", "nothing"], "no table"), (["cases", "x"], "no shipped case")])
def test_bad_usage(xfas, words, message):
    assert message in xfas.refuses(*words)


def test_help_and_keys(xfas):
    for line in xfas("--help").stdout.splitlines():
        if line.startswith("  xfas"):
            assert "--json" in xfas(line.split()[1], "--help").stdout
    assert {"key": "elliptic.b", "default": "1"}.items() <= next(
        key for key in xfas.json("keys")["elliptic"] if key["key"] == "elliptic.b").items()


def test_a_decimal_comma_locale_changes_nothing(xfas):
    subprocess.run(["localedef", "-i", "de_DE", "-f", "ISO-8859-1", "./comma"], check=True)
    german = {"LOCPATH": str(xfas.folder), "LC_ALL": "comma", "XFAS_TEST_LOCALE": "comma"}
    assert subprocess.check_output(["locale", "decimal_point"], env={**os.environ, **german}) == b",\n"
    expected = answer(xfas, CASE.encode())
    xfas("run", "c.ini", "--device=reference", "-o", "o", env=german)
    np.testing.assert_array_equal(np.load("o/p.npy"), expected)
    assert Path("o/history.csv").read_text() == Path("out/c/history.csv").read_text()
    xfas.program = Path(xfas.program).parent / "tests/library"
    xfas("models", "run", env=german)


@pytest.mark.parametrize("words, cause", [
    (["grid.cells=16777217 4"], "between 1 and 16777216"), (["grid.cells=9e6 9e6 9e6"], "too large to index"),
    (["grid.size=1e300 1"], "out of this precision's range"), (["grid.cells=-4 4"], "not positive"),
    (["elliptic.a=" + "1+" * 2500 + "1"], "up to 4096 characters")])
def test_settings_out_of_range_are_refused_before_any_work(xfas, words, cause):
    assert cause in xfas.refuses("run", "poisson", *words, "--device=reference")
    assert not (xfas.folder / "out").exists()


@pytest.mark.parametrize("command, name, size, cause", [("run", "c.ini", 2**20 + 1, "up to 1 MiB"),
                                                        ("solve", "f.txt", 2**31, "up to 2 GiB")])
def test_files_past_the_limits_are_refused_unread(xfas, command, name, size, cause):
    Path(name).touch()
    os.truncate(name, size)
    assert cause in xfas.refuses(command, name)
