"""xfas solve and its results, judged with NumPy."""

import fcntl
import json
import os
import resource

import numpy as np
import pytest
from PIL import Image


def apply_operator(p, a, b, size):
    """a p - b lap p with p = 0 on the walls."""
    result = a * p
    for axis, length in enumerate(size):
        padded = np.concatenate([-p.take([0], axis), p, -p.take([-1], axis)], axis)
        result = result - b * np.diff(padded, 2, axis) * (p.shape[axis] / length) ** 2
    return result


@pytest.mark.parametrize("size, shape", [((2, 1), (50, 37)), ((1, 2, 3), (9, 20, 31))])
@pytest.mark.parametrize("precision, tolerance", [("double", 1e-9), ("single", 1e-5)])
def test_solve_inverts_the_operator(xfas, size, shape, precision, tolerance):
    p = np.random.default_rng(2).random(shape)
    np.save("f.npy", apply_operator(p, 3, 0.5, size))
    np.save("exact.npy", p)
    summary = xfas.json("solve", "f.npy", "elliptic.a=3", "elliptic.b=1/2", "grid.size=" + " ".join(map(str, size)),
                        "elliptic.exact=exact.npy", "solver.tolerance=1e-12", "--precision", precision)
    answer = np.load("out/f/p.npy")
    np.testing.assert_allclose(answer, p, atol=tolerance)
    assert summary == json.loads((xfas.folder / "out/f/summary.json").read_text())
    assert summary["status"] == ("converged" if precision == "double" else "roundoff")
    assert (summary["model"], summary["precision"], summary["cells"]) == ("elliptic", precision, list(shape))
    assert summary["error"] == pytest.approx(np.sqrt(np.mean((answer - p) ** 2) * np.prod(size)))
    assert summary["seconds"]["total"] >= summary["seconds"]["setup"] + summary["seconds"]["compute"]
    history = np.genfromtxt("out/f/history.csv", delimiter=",", names=True)
    assert list(history["cycle"]) == list(range(summary["cycles"] + 1))
    assert history["residual"][-1] == summary["residual"]


def test_face_fields_include_the_walls(xfas):
    np.save("f.npy", np.full((17, 8), 2.0))
    summary = xfas.json("solve", "f.npy", "elliptic.centring=x", "boundary.y=periodic", "boundary.xmax=dirichlet 3",
                        "solver.tolerance=1e-13")
    x = np.linspace(0, 1, 17)
    assert summary["cells"] == [16, 8]
    np.testing.assert_allclose(np.load("out/f/p.npy")[:, 3], x * (1 - x) + 3 * x, atol=1e-11)


def test_the_picture_shows_the_field_the_right_way_up(xfas):
    xfas("run", "poisson", "elliptic.source=(x > 0.8) * (y > 0.8)", "grid.cells=32 32", "--device=reference")
    picture = np.asarray(Image.open("out/poisson/p.png")).astype(int)[:, :760]
    rows, columns = np.nonzero((picture[..., 0] > 240) & (picture[..., 1] > 220) & (picture[..., 2] < 60))
    assert rows.size and rows.max() < picture.shape[0] / 3 and columns.min() > 500


def test_an_unconverged_solve_fails_and_still_writes(xfas):
    summary = xfas.json("run", "poisson", "solver.max_cycles=2", status=1)
    assert (summary["status"], summary["cycles"]) == ("max_cycles", 2)
    assert np.load("out/poisson/p.npy").shape == (256, 256)


@pytest.mark.parametrize("offset, warns", [(1e-12, False), (1, True)])
def test_a_removed_mean_is_reported(xfas, offset, warns):
    done = xfas("run", "poisson", "elliptic.a=0", "boundary.all=periodic", f"elliptic.source=sin(2*pi*x) + {offset}",
                "--json")
    assert json.loads(done.stdout)["removed_mean"] == pytest.approx(offset, rel=1e-3)
    assert ("warning" in done.stderr) == warns


def test_earlier_results_are_kept_unless_forced(xfas):
    run = ["run", "poisson", "grid.cells=16 16", "--device=reference", "-o", "a/b"]
    xfas(*run)
    (xfas.folder / "a/b/notes.txt").write_text("mine")
    before = (xfas.folder / "a/b/summary.json").read_text()
    assert "--force" in xfas.refuses(*run)
    xfas.refuses(*run, "--force", "elliptic.b=x-0.5")
    assert (xfas.folder / "a/b/summary.json").read_text() == before
    assert xfas.json(*run, "--force", "elliptic.guess=a/b/p.npy")["cycles"] == 0
    assert (xfas.folder / "a/b/notes.txt").read_text() == "mine"


def test_force_never_destroys_an_input_or_a_strangers_file(xfas):
    (xfas.folder / "a").mkdir()
    for name in "pu":
        np.save(f"a/{name}.npy", np.ones((4, 4)))
    xfas("solve", "a/p.npy", "-o", "a", "--force", "--device=reference")
    assert np.load("a/input1_p.npy").min() == np.load("a/u.npy").min() == 1
    xfas("run", "a/case.ini", "-o", "b", "--device=reference")
    np.testing.assert_array_equal(np.load("a/p.npy"), np.load("b/p.npy"))
    (xfas.folder / "a/case.ini").write_text("[grid]\ncells = 4 4\n")
    assert "not written by xfas" in xfas.refuses("run", "a/case.ini", "-o", "a", "--force", "--device=reference")


def test_one_run_at_a_time_writes_to_a_folder(xfas):
    folder = os.open(xfas.folder, os.O_RDONLY)
    fcntl.flock(folder, fcntl.LOCK_EX)
    assert "another run" in xfas.refuses("run", "poisson", "-o", ".", "--device=reference", status=3)
    os.close(folder)


def test_file_system_faults(xfas):
    (xfas.folder / "file").write_text("")
    assert "Not a directory" in xfas.refuses("run", "poisson", "-o", "file/x", "--device=reference", status=3)
    message = xfas.refuses("run", "poisson", "--device=reference", status=3,
                           preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (50000, 50000)))
    assert "p.npy: File too large" in message
    assert [path.name for path in (xfas.folder / "out/poisson").iterdir()] == ["case.ini"]


def test_a_dry_run_foretells_the_memory(xfas):
    dry = xfas.json("run", "inclusion", "solver.pieces=off", "--dry-run")
    assert not (xfas.folder / "out").exists()
    assert dry["device_bytes"] == xfas.json("run", "inclusion", "solver.pieces=off")["device_bytes"]
    # How many pieces there are is not known until they have been found.
    used = xfas.json("run", "inclusion", "--force")["device_bytes"]
    assert used <= xfas.json("run", "inclusion", "--dry-run")["device_bytes"] < 1.3 * used
    assert "largest grid" in xfas.refuses("run", "poisson3d", "grid.cells=9000x9000x9000", "--dry-run", status=3)


def test_choosing_a_device(xfas):
    first = xfas.json("devices")["devices"][0]
    dry = ["run", "poisson", "--dry-run", "--precision=single"]
    assert xfas.json(*dry, "--device=0")["device"] == first["name"]
    assert xfas.json(*dry, "--device", first["name"][1:].upper())["device"] == first["name"]
    assert xfas.json(*dry, env={"XFAS_DEVICE": "reference"})["device"] == "reference"
    assert first["name"] in xfas.refuses(*dry, "--device=absent", status=3)
    failure = xfas.json(*dry, env={"OCL_ICD_VENDORS": str(xfas.folder), "XFAS_DEVICE": ""}, status=3)
    assert failure["status"] == "error" and "no OpenCL device" in failure["message"]


@pytest.mark.parametrize("name, error", [("poisson", 4.2e-5), ("poisson3d", 4.4e-4), ("poisson-boltzmann", 5e-4)])
def test_shipped_cases_meet_their_exact_solutions(xfas, name, error):
    (xfas.folder / "copy.ini").write_text(xfas("cases", name).stdout)
    assert xfas.json("run", "copy.ini")["error"] < error


def test_bratu_has_its_known_peak_and_no_solution_past_the_fold(xfas):
    xfas("run", "bratu")
    assert np.load("out/bratu/p.npy").max() == pytest.approx(0.7971, abs=2e-4)
    assert "no solution" in xfas.refuses("run", "bratu", "elliptic.nonlinear=exp -7", "--force", status=1)


def test_verify_passes(xfas):
    report = xfas.json("verify")
    assert report["failed"] == report["skipped"] == 0 and report["passed"] >= 28
