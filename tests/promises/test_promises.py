"""Programs and scripts that were written against a release keep working, and what users stored with it opens whole.
record.py made each folder under releases/, and examples/ has the programs of 0.1.0, unchanged."""

import json
import os
import re
import shutil
import subprocess
from pathlib import Path

import h5py
import numpy as np
import pytest
from conftest import ROOT, library_symbols
from record import outputs_of

RELEASES = sorted(Path(__file__).parent.glob("releases/*"))
RUNS = sorted(Path(__file__).parent.glob("releases/*/*/"))
CHECKPOINTS = [run for run in RUNS if (run / "checkpoint.h5").exists()]
# Where the default is now another: the scheme as it was, and about how far that is from the exact steps.
SCHEMES_THEN = {("0.1.0", "heat"): (["heat.scheme=crank-nicolson"], 4e-4),
                ("0.1.0", "grains"): (["grains.scheme=paper"], 0.1)}
HAS_MPI = bool(os.environ.get("XFAS_HAS_MPI"))


def record_of(release):
    return json.loads((release / "record.json").read_text())


@pytest.fixture(params=RELEASES, ids=lambda path: path.name)
def record(request):
    return record_of(request.param)


def test_functions_are_still_exported(record):
    names = {re.search(r"(\w+)\(", line)[1] for line in record["declarations"] if not line.startswith("typedef")}
    only_with_mpi = {"xfas_team_create", "xfas_team_must_abort"}
    assert len(names) > 100 and names - only_with_mpi <= library_symbols("xfas")
    assert not HAS_MPI or names <= library_symbols("xfas-mpi")


def test_declarations_and_constants_are_unchanged(record):
    """A second declaration of a function or a type compiles only if it agrees with the first."""
    lines = ["#include <xfas/opencl.h>", "#include <xfas/mpi.h>" if HAS_MPI else "typedef int MPI_Comm;",
             *record["declarations"],
             *(f'_Static_assert({name} == {value}, "{name}");' for name, value in record["constants"].items())]
    subprocess.run(["sh", "-c", f"{os.environ['XFAS_COMPILE']} -I'{ROOT}/include' -fsyntax-only -x c -"],
                   input="\n".join(lines), text=True, check=True)


@pytest.mark.parametrize("name, printed", [("readme", "p = 0.0737 in"), ("cavity", "u = -0.207 at"),
                                           ("own_queue", "p = 1.0000"), ("ranks", "on 2 ranks is 2.056e-05")])
def test_the_released_examples_give_their_answers(xfas, name, printed):
    if name == "ranks" and not HAS_MPI:
        pytest.skip("built without MPI")
    xfas.program = Path(xfas.program).parent / "tests/promises/examples" / name
    assert printed in xfas(ranks=2 if name == "ranks" else None).stdout


def test_commands_keep_their_options(xfas, record):
    for command, options in record["options"].items():
        assert set(options) <= set(re.findall(r"^  (--\S+)", xfas(command, "--help").stdout, re.MULTILINE))


def test_models_keep_their_keys_and_choices(xfas, record):
    models = xfas.json("keys")
    for model, keys in record["keys"].items():
        offered = {key["key"]: (key["choices"] or "").split("|") for key in models[model]}
        for key, choices in keys.items():
            assert key in offered and (not choices or set(choices.split("|")) <= set(offered[key])), key


def test_shipped_cases_keep_their_names_and_copies_of_them_are_accepted(xfas, record):
    assert set(record["cases"]) <= {case["name"] for case in xfas.json("cases")["cases"]}
    for text in record["cases"].values():
        Path("copy.ini").write_text(text)
        cells = ["16"] * len(re.findall(r"^cells = (.*)", text, re.MULTILINE)[0].split())
        assert xfas.json("run", "copy.ini", "grid.cells=" + " ".join(cells), "--dry-run")["status"] == "dry_run"


@pytest.mark.parametrize("run", RUNS, ids=lambda path: f"{path.parent.name}-{path.name}")
def test_a_stored_case_writes_all_that_it_wrote(xfas, run):
    xfas("run", run / "case.ini", "-o", "o")
    then, now = record_of(run.parent)["runs"][run.name], outputs_of(Path("o"))
    assert set(then["summary"]) <= set(now["summary"]) and set(then["files"]) <= set(now["files"])
    assert then["history"] == now["history"][:len(then["history"])]


def test_every_model_has_a_stored_checkpoint(record):
    stored = {re.search(r"model = (.*)", (run / "case.ini").read_text())[1] for run in CHECKPOINTS}
    assert set(record["keys"]) - {"elliptic"} <= stored


@pytest.mark.parametrize("run", CHECKPOINTS, ids=lambda path: f"{path.parent.name}-{path.name}")
def test_a_stored_checkpoint_opens_whole_and_goes_on_as_it_did(xfas, run):
    shutil.copytree(run, "o", copy_function=shutil.copyfile)
    os.chmod("o", 0o755)
    message = xfas("run", run / "case.ini", "-o", "o", "--resume").stderr
    assert "resuming" in message and "is now" not in message and "lacks" not in message
    with h5py.File(run / "checkpoint.h5") as stored, h5py.File("o/checkpoint.h5") as saved:
        for name in set(stored) - {"settings"}:
            np.testing.assert_array_equal(saved[name], stored[name], err_msg=name)
        for name in set(stored.attrs) - {"format_version"}:
            assert saved.attrs[name] == pytest.approx(stored.attrs[name], rel=1e-5, abs=1e-5), name
    shutil.copytree("o", "as-before")
    scheme, its_error = SCHEMES_THEN.get((run.parent.name, run.name), ([], 1e-5))
    for folder, words, tolerance in ("o", [], its_error), ("as-before", scheme, 1e-5):
        assert xfas.json("run", run / "case.ini", "time.steps=6", *words, "-o", folder, "--resume")["steps"] == 6
        for name, expected in np.load(run / "final.npz").items():
            found = np.load(f"{folder}/{name}.npy")
            if name == "orientation":  # labels have no distance, so the tolerance is a share of the cells
                assert (found != expected).mean() <= tolerance
            else:
                np.testing.assert_allclose(found, expected, err_msg=name, atol=tolerance * np.abs(expected).max())
    earlier, rows = ((folder / "history.csv").read_text().splitlines() for folder in (run, Path("o")))
    assert len(rows) == 8 and all(row.startswith(old) for row, old in zip(rows, earlier))


def test_force_clears_the_results_of_a_release(xfas):
    shutil.copytree(RELEASES[0] / "two-phase", "o", copy_function=shutil.copyfile)
    os.chmod("o", 0o755)
    for name in record_of(RELEASES[0])["runs"]["two-phase"]["files"]:
        Path("o", name).touch()
    xfas("run", RELEASES[0] / "elliptic/case.ini", "-o", "o", "--force")
    assert sorted(os.listdir("o")) == sorted(["final.npz", "given.elliptic.source.png",
                                              *record_of(RELEASES[0])["runs"]["elliptic"]["files"]])
