"""One problem on several MPI ranks, against the same problem on one."""

import json
import os
import signal
import subprocess
import sys
import time
from pathlib import Path

import h5py
import numpy as np
import pytest
from conftest import ROOT, history, launcher

sys.path.insert(0, str(ROOT / "tests/portable"))
import traffic  # noqa: E402

pytestmark = pytest.mark.skipif(not os.environ.get("XFAS_HAS_MPI"), reason="built without MPI")

RANK = "${OMPI_COMM_WORLD_RANK:-$PMI_RANK}"
BUMP = "elliptic.source=exp(x + 2*y + z)*sin(7*y + 3*z)"
EXACT = ["solver.tolerance=1e-12"]  # the multigrid of pieces depends a little on the cuts
MODELS = {
    "elliptic": ["poisson", "grid.cells=401 353", BUMP, "boundary.ymin=dirichlet sin(3*x)", "elliptic.guess=random"],
    "heat": ["heat", "grid.cells=21 19", "boundary.y=periodic", "heat.initial=random", "time.steps=4"],
    "flow": ["cavity3d-re100", "grid.cells=11 13 15", "boundary.z=periodic", "flow.initial=random, random, 0",
             "time.steps=3"],
    "grains": ["grains-quick", "grid.cells=30 27", "grid.size=60 54", "grains.orientations=19",
               "grains.initial=voronoi 25", "time.steps=4"],
    "separation": ["pfhub-1a", "grid.cells=21 17", "grid.size=21 17", "cahn-hilliard.initial=random 0.4 0.6",
                   "time.dt=0.5", "time.steps=3"],
    "vesicle": ["vesicle-30-quick", "grid.cells=12 13 14", "vesicle.membrane_width=0.2", "vesicle.interface_width=0.2",
                "time.steps=2"],
    "two-phase": ["rising-bubble", "grid.cells=16 33", "boundary.x=periodic", "time.steps=4",
                  "two-phase.interface=cahn-hilliard"]}

# Each has a split coarse level, a transfer that reaches across a cut, or a cut along both y and z.
HARDER = [
    (2, ["poisson3d", "grid.cells=45 44 131", "grid.size=0.35 0.34 1", BUMP, "solver.cycle=fmg",
         "boundary.x=neumann y*z"]),
    (4, ["poisson3d", "grid.cells=1100 15 15", "grid.size=11 0.15 0.15", BUMP, "boundary.all=periodic"]),
    (3, ["poisson", "grid.cells=420 390", BUMP, "elliptic.b=1 + 999*(sin(9*x + 5*y) > 0.7)", "elliptic.a=1 + y",
         "elliptic.centring=y", "boundary.x=periodic", "solver.pieces=off"]),
    (2, ["poisson", "grid.cells=100 801", BUMP, "elliptic.b=2 + sin(9*y)", "boundary.y=periodic"]),
    (2, ["poisson3d", "grid.cells=30 28 120", "grid.size=0.25 0.24 1", BUMP, "boundary.all=periodic",
         "solver.mixed=on"]),
    (3, ["poisson", "grid.cells=420 390", BUMP, "elliptic.b=2 + sin(9*y)", "elliptic.a=1 + y", "elliptic.centring=y",
         "boundary.x=periodic", "solver.mixed=on"]),
    (2, ["bratu", "grid.cells=390 385", "elliptic.centring=y", "solver.cycle=fmg"]),
    (2, ["pfhub-1a", "grid.cells=100 701", "grid.size=100 100", "time.dt=1", "time.steps=1"]),
    (3, ["poisson", "grid.cells=300 517", BUMP, "elliptic.centring=y", "boundary.ymax=neumann x", "solver.cycle=w"]),
    (3, ["channel", "grid.cells=40 26", "flow.storage=classical", "flow.force=0, sin(t + y)", "time.steps=3"]),
    (3, ["cavity-re100", "grid.cells=14 15", "boundary.ymin=inflow 0, min(1, 9*t)", "boundary.ymax=outflow",
         "flow.convection=central", "flow.force=0.1 < t < 0.11 ? 9*(y > 0.8) : 0, 0", "time.end=0.2"]),
    (2, ["cavity-re100", "grid.cells=14 15", "boundary.xmin=inflow 6*y*(1 - y), 0", "boundary.xmax=inflow 1, 0",
         "flow.viscosity=100", "time.end=0.2"]),
    (2, ["heat", "grid.cells=12 13", "heat.source=exp(-((t - 0.02)/1e-3)^2)*(y > 0.8)", "time.accuracy=1e-2",
         "time.end=0.05"]),
    (3, ["cylinder", "grid.cells=66 25", "grid.size=1.1 0.41", "solid.velocity=0.2 - y, x - 0.2", "time.steps=4",
         "boundary.xmax=outflow y", "output.window=0", "output.averages=yes", *EXACT]),
    (4, ["van", "grid.cells=24 13 12", "boundary.y=periodic", "output.points=7 3 2", "time.steps=3", *EXACT]),
    (3, ["heated-cylinder", "grid.cells=40 19", "flow.scalars=T dye", "dye.initial=y > 4", "T.buoyancy=0.1 1",
         "boundary.y=periodic", "dye.xmin=dirichlet sin(y + t)", "time.steps=4", *EXACT]),
    (4, ["heated-square", "grid.cells=9 10 11", "T.buoyancy=0 0.3 1", "T.diffusivity=0.1", "T.zmax=neumann x",
         "T.initial=random", "time.dt=0.1", "time.steps=3", *EXACT]),
    (3, ["rising-bubble", "grid.cells=16 33", "boundary.x=periodic", "solver.mixed=off", "time.steps=4"]),
    (4, ["rising-bubble", "grid.cells=10 13 12", "grid.size=1 1.3 1.2", "two-phase.gravity=0 -1 0.3", "time.steps=4",
         "two-phase.surface=y + 0.3*z - 0.8", "solid.shape=sqrt(x^2 + (y - 0.6)^2 + (z - 0.6)^2) - 0.4",
         "two-phase.contact_angle=50", "two-phase.viscosity=100 3", *EXACT]),
    (4, ["taylor-green", "grid.cells=9 10 11", "time.steps=2"]),
    (4, ["taylor-green", "grid.cells=12 10 8", "time.steps=4", "solver.mixed=on", "solver.tolerance=1e-11"]),
    (3, ["cavity-re1000", "grid.cells=14 17", "boundary.xmin=inflow 1, 0", "boundary.xmax=outflow", "solver.mixed=on",
         "flow.convection=central", "time.steps=6"]),
    (4, ["grains3d-quick", "grid.cells=12 11 10", "grid.size=24 22 20", "grains.orientations=3", "time.steps=2",
         "grains.scheme=paper"]),
    (4, ["grains3d-quick", "grid.cells=12 11 10", "grid.size=24 22 20", "grains.orientations=18", "time.dt=5",
         "grains.initial=noise 0.3", "time.end=30"])]


def compare(xfas, ranks, words, alone):
    shared = xfas.json("run", *words, "-o", "shared", "--force", ranks=ranks)
    assert (shared["ranks"], shared["status"]) == (ranks, alone["status"])
    assert sorted(os.listdir("shared")) == sorted(os.listdir("alone"))
    for path in Path("alone").glob("*.npy"):
        expected = np.load(path)
        np.testing.assert_allclose(np.load(f"shared/{path.name}"), expected, atol=1e-9 * np.abs(expected).max())
    for path in Path("alone").glob("grains.csv"):
        assert Path("shared", path.name).read_text() == path.read_text() and shared["storage"] == alone["storage"]
    rows, expected = history("shared"), history("alone")
    assert len(rows) == len(expected) > 1
    for name in set(rows.dtype.names) - {"residual", "relative_residual"}:  # those end in round-off
        np.testing.assert_allclose(rows[name], expected[name], rtol=1e-7, atol=1e-11, err_msg=name)


def test_stokes_flow_agrees_on_ranks(xfas):
    words = ["run", "spheres", "grid.cells=12 13 14", "solver.tolerance=1e-8"]
    alone, shared = xfas.json(*words, "-o", "alone", ranks=1), xfas.json(*words, "-o", "shared", ranks=4)
    assert shared["force_x"] == pytest.approx(alone["force_x"], rel=1e-7)
    np.testing.assert_allclose(np.load("shared/u.npy"), np.load("alone/u.npy"), atol=1e-6 * alone["mean_u"])


@pytest.mark.parametrize("name", MODELS)
def test_each_model_agrees_on_one_to_four_ranks(xfas, name):
    alone = xfas.json("run", *MODELS[name], "-o", "alone", ranks=1)
    for ranks in (2, 3, 4):
        compare(xfas, ranks, MODELS[name], alone)


@pytest.mark.parametrize("ranks, words", HARDER)
def test_harder_problems_agree(xfas, ranks, words):
    compare(xfas, ranks, words, xfas.json("run", *words, "-o", "alone"))


@pytest.mark.parametrize("ranks, words", [HARDER[1], HARDER[4], (3, [*HARDER[4][1], "grid.cells=31 13 25"])])
def test_exchanges_that_overlap_with_the_steps_of_a_gpu_agree(xfas, monkeypatch, ranks, words):
    alone = xfas.json("run", *words, "-o", "alone")
    monkeypatch.setenv("XFAS_SHAPE", "gpu")
    compare(xfas, ranks, words, alone)


PORES = "sin(41*x + 9*y)*cos(37*y - 7*x*x) + sin(29*z)/2"
IN_PIECES = [
    (3, ["poisson", "grid.cells=260 301", BUMP, f"elliptic.b={PORES} > 0 ? 1 : 1e-8", "boundary.y=periodic"]),
    (4, ["poisson3d", "grid.cells=210 30 33", BUMP, f"solid.shape=0.1 - ({PORES})", "boundary.all=periodic"]),
    (2, ["poisson", "grid.cells=50 61", "solid.shape=abs(y - 0.5) + abs(x - 0.3) - 0.2", "solid.boundary=dirichlet y",
         "boundary.xmax=robin y, y > 0.3, 1", "elliptic.b=1 + y, 5"]),
    (3, ["heat", "grid.cells=20 31", f"solid.mask={PORES} > 0.5", "solid.boundary=dirichlet t*y", "heat.capacity=1 + y",
         "heat.conductivity=1",
         "time.dt=0.01", "time.steps=3", "solver.tolerance=1e-10"])]


@pytest.mark.parametrize("ranks, words", IN_PIECES)
def test_jumps_and_solids_agree_to_the_tolerance(xfas, ranks, words):
    """No piece crosses a cut, so the cycles differ a little."""
    alone, shared = xfas.json("run", *words, "-o", "alone"), xfas.json("run", *words, "-o", "shared", ranks=ranks)
    expected = np.load("alone/p.npy")
    np.testing.assert_allclose(np.load("shared/p.npy"), expected, atol=1e-7 * np.abs(expected).max())
    assert abs(shared["cycles"] - alone["cycles"]) <= 2 and shared.get("pockets") == alone.get("pockets")
    fluxes = {name: value for name, value in alone.items() if name.startswith("flux_")}
    assert {name: shared[name] for name in fluxes} == pytest.approx(fluxes, rel=1e-5, abs=1e-8)


def test_an_image_has_the_same_properties_on_three_ranks(xfas):
    np.save("a.npy", np.random.default_rng(1).random((50, 44, 61)) < 0.4)
    alone, shared = (xfas.json("properties", "a.npy", "sample.pore=1", "output.arrays=yes", "-o", ranks, ranks=ranks)
                     for ranks in (1, 3))
    assert shared["tortuosity"] == pytest.approx(alone["tortuosity"], rel=1e-5)
    assert shared["percolating_porosity"] == alone["percolating_porosity"]
    np.testing.assert_allclose(np.load("3/flux_z.npy"), np.load("1/flux_z.npy"), atol=1e-5)


def test_a_seeded_start_is_the_same_to_the_byte(xfas):
    words = ["run", *MODELS["grains"], "grains.initial=noise 0.1", "time.steps=0"]
    xfas(*words, "-o", "alone")
    xfas(*words, "-o", "shared", ranks=3)
    for name in ("snapshot_0000.vti", "frame_0000.png", "orientation.npy"):
        assert Path("shared", name).read_bytes() == Path("alone", name).read_bytes()


@pytest.mark.parametrize("mixed", ["auto", "off"])
def test_traffic_follows_the_model(xfas, mixed):
    """There are two split levels here, then one of 16 x 16 x 32 that is gathered. Version 0.1.0 sent 1100336 bytes."""
    one, two = (xfas.json("run", "poisson3d", "grid.cells=64 64 128", "grid.size=1 1 2", f"solver.max_cycles={cycles}",
                          "solver.cycle=v", f"solver.mixed={mixed}", "--force", ranks=4, status=1) for cycles in (1, 2))
    expected = traffic.cycle((64, 64, 128), 4, mixed == "auto")
    assert two["messages"] - one["messages"] == expected.messages()
    assert two["message_bytes"] - one["message_bytes"] == expected.bytes() < 1100336 / (3 if mixed == "auto" else 2)


def bytes_written(xfas, words, ranks):
    """By each rank, as the kernel counts them for a shell and its children."""
    script = f'"$@" > /dev/null; grep wchar /proc/$$/io > written{RANK}'
    subprocess.run([*launcher(ranks), "sh", "-c", script, "sh", xfas.program, *words], check=True, capture_output=True)
    return np.array([int(Path(f"written{rank}").read_text().split()[1]) for rank in range(ranks)])


@pytest.mark.skipif(not Path("/proc/self/io").exists(), reason="the kernel does not count writes")
def test_each_rank_writes_its_share(xfas):
    words = ["run", "taylor-green", "grid.cells=48 48 48", "time.steps=1", "output.pictures=p", "-o", "o", "--force"]
    bytes_written(xfas, words, 3)  # which compiles the kernels
    large = sum(path.stat().st_size for path in Path("o").iterdir() if path.suffix in (".npy", ".vti", ".h5"))
    others = bytes_written(xfas, [*words, "grid.cells=12 12 12"], 3)
    assert (bytes_written(xfas, words, 3) - others) / large == pytest.approx([1 / 3] * 3, abs=0.03)


@pytest.mark.parametrize("ranks, words", [
    (4, ["grid.cells=9 10 11", "output.pictures=vorticity q_criterion"]),
    (3, ["grid.cells=1030 13", "grid.size=1 1", "flow.initial=sin(2*pi*y), 0", "output.pictures=vorticity",
         "--precision=single"])])
def test_files_from_several_ranks_hold_what_one_rank_would_write(xfas, ranks, words):
    """The state is one rank's, so that it is the same to the bit. A colon in a path means something to MPI."""
    words = ["run", "taylor-green", *words, "time.steps=2"]
    for folder in ("alone", "shared", "12:00"):
        xfas(*words, "-o", folder)
        for name in ("snapshot_0001.vti", "u.npy", "v.npy", "p.npy"):
            os.remove(f"{folder}/{name}")
        xfas(*words, "-o", folder, "--resume", ranks=None if folder == "alone" else ranks)
    for folder in ("shared", "12:00"):
        for name in ("snapshot_0001.vti", "u.npy", "v.npy", "p.npy"):
            assert Path(folder, name).read_bytes() == Path("alone", name).read_bytes(), name
        with h5py.File("alone/checkpoint.h5") as alone, h5py.File(f"{folder}/checkpoint.h5") as shared:
            assert list(shared) == list(alone) and shared["u"].chunks is None and shared["u"].dtype == alone["u"].dtype
            assert all(np.array_equal(shared[name], alone[name]) for name in ("u", "v_previous", "p_increment"))


def test_a_file_that_cannot_grow_is_named(xfas):
    words = ["run", "taylor-green", "grid.cells=64 64 64", "flow.storage=lean", "time.steps=1", "output.checkpoints=no",
             "-o", "o", "--force"]
    xfas(*words, ranks=2)
    program, xfas.program = xfas.program, "sh"
    message = xfas.refuses("-c", 'ulimit -f 16000; exec "$@"', "sh", program, *words, ranks=2, status=3)
    assert "snapshot_0000.vti: File too large" in message and not list(Path("o").glob("*.part"))


def test_a_failed_solve_cuts_no_rank_short(xfas):
    for _ in range(8):  # the ranks race to the end
        summary = xfas.json("run", "poisson", "grid.cells=64 64", "solver.max_cycles=1", "--force", ranks=4, status=1)
        assert summary["status"] == "max_cycles" and "on rank" not in summary["message"]


def test_four_ranks_each_need_about_a_quarter_of_the_memory(xfas):
    words = ["run", "poisson3d", "grid.cells=512 512 512", "--dry-run"]
    assert xfas.json(*words, ranks=4)["device_bytes"] < 0.28 * xfas.json(*words)["device_bytes"]


@pytest.mark.parametrize("name", ["flow", "two-phase"])
def test_a_checkpoint_resumes_on_any_number_of_ranks(xfas, name):
    words = ["run", *MODELS[name]]
    xfas(*words, "time.steps=6", "-o", "alone")
    xfas(*words, "time.steps=2", "-o", "shared", ranks=3)
    xfas(*words, "time.steps=4", "-o", "shared", "--resume", ranks=2)
    xfas(*words, "time.steps=6", "-o", "shared", "--resume")
    np.testing.assert_allclose(np.load("shared/v.npy"), np.load("alone/v.npy"), atol=1e-12)


@pytest.mark.parametrize("writers, readers", [(None, 2), (3, 2), (2, None)])
def test_damage_in_one_ranks_part_sends_all_to_the_previous_checkpoint(xfas, writers, readers):
    words = ["run", "heat", "grid.cells=400 400", "time.dt=0.01", "output.checkpoint_every=0.01", "-o", "o"]
    xfas(*words, "time.steps=2", ranks=writers)
    with h5py.File("o/checkpoint.h5") as file:
        last_rows = file["p"].id.get_offset() + 8 * 400 * 399 if writers else file["p"].id.get_chunk_info(1).byte_offset
    with open("o/checkpoint.h5", "r+b") as file:
        file.seek(last_rows)
        file.write(b"damage")
    message = xfas(*words, "time.steps=2", "--resume", ranks=readers).stderr
    assert message.count("is damaged") == 1 and "checkpoint_previous.h5 at t = 0.01" in message


@pytest.mark.parametrize("words, status, cause", [
    (["poisson", "elliptic.b=y < 0.9 ? 1 : -1"], 2, "on rank 2: b must be positive"),
    (["heat", "heat.initial=sqrt(0.9 - y)"], 2, "on rank 2: "), (["poisson", "grid.cell=8"], 2, "grid.cell"),
    (["poisson", "grid.cells=99 11"], 2, "3 ranks cannot share a grid of 99 x 11 cells"),
    (["heat", "-o", "/dev/null/o"], 3, "cannot create"), (["poisson", "--device=reference"], 2, "several ranks")])
def test_a_failure_on_any_rank_ends_all_with_one_message(xfas, words, status, cause):
    done = xfas("run", *words, "--json", ranks=3, status=status)
    assert cause in json.loads(done.stdout)["message"] and done.stderr.count("xfas: ") == 1
    assert not Path("out").exists()


@pytest.mark.parametrize("number", [signal.SIGKILL, signal.SIGTERM])
def test_a_signal_to_one_rank_leaves_a_run_that_resumes(xfas, number):
    words = ["run", "cavity-re100", "grid.cells=24 20", "time.steady=1e-300", "time.end=1e5", "time.dt=0.01",
             "output.every=1e5", "output.checkpoint_every=0.05"]
    with subprocess.Popen([*launcher(2), "sh", "-c", f'echo $$ > "pid{RANK}"; exec "$@"', "sh",
                           xfas.program, *words, "-o", "broken"], stdout=subprocess.DEVNULL) as job:
        while job.poll() is None and not os.path.exists("broken/checkpoint_previous.h5"):
            time.sleep(0.01)
        os.kill(int(Path("pid1").read_text()), number)
    is_bare = os.environ["XFAS_HAS_MPI"] == "mpich" and number == signal.SIGKILL  # as its launcher reports a signal
    assert job.returncode == (number if is_bare else 128 + number)
    assert Path("broken/summary.json").exists() == (number == signal.SIGTERM)
    steps = f"time.steps={Path('broken/history.csv').read_text().count(chr(10)) + 5}"
    xfas(*words, steps, "-o", "broken", "--resume")
    xfas(*words, steps, "-o", "whole")
    np.testing.assert_allclose(np.load("broken/u.npy"), np.load("whole/u.npy"), atol=1e-12)


def test_the_bench_compares_all_ranks_with_one(xfas):
    row, = xfas.json("bench", "--cells=64x64", ranks=2)["devices"][0]["ranks"]
    assert row["ranks"] == 2 and row["speedup"] == pytest.approx(row["alone_seconds"] / row["seconds"])


def test_the_example_has_the_error_of_the_stencil(xfas):
    xfas.program = Path(xfas.program).parent / "examples/ranks"
    assert float(xfas(ranks=3).stdout.split()[-1]) == pytest.approx((np.pi / 200) ** 2 / 12, rel=0.01)


def test_ranks_with_different_cases_are_refused_unless_they_run_apart(xfas):
    words = ["-c", f'exec "{xfas.program}" run poisson elliptic.a={RANK} -o o{RANK}']
    xfas.program = "sh"
    assert "different cases" in xfas.refuses(*words, ranks=2)
    xfas(*words, ranks=2, env={"XFAS_NO_MPI": "1"})
    assert np.load("o0/p.npy").max() > np.load("o1/p.npy").max()


@pytest.mark.skipif(os.environ.get("XFAS_HAS_MPI") == "mpich", reason="MPICH needs the variables that this hides")
@pytest.mark.parametrize("left, ranks", [("PMIX_RANK=$PMIX_RANK", 2), ("XFAS_MPI=on", 2), ("XFAS_MPI=off", 1)])
def test_mpi_starts_without_the_launcher_saying_how_many_ranks_there_are(xfas, left, ranks):
    """As under the launchers of PMIx."""
    script = f'exec env -u OMPI_COMM_WORLD_SIZE {left} "{xfas.program}" run poisson grid.cells=16x16 -o o'
    xfas.program = "sh"
    xfas("-c", script + (RANK if ranks == 1 else "0"), ranks=2)
    assert json.loads(Path("o0/summary.json").read_text())["ranks"] == ranks


def test_a_rank_whose_mpi_cannot_see_the_others_does_not_run_alone(xfas):
    words = ["run", "poisson", "grid.cells=16 16"]
    assert "MPI sees only one" in xfas.refuses(*words, env={"PALS_RANKID": "1"})
    assert "XFAS_MPI must be" in xfas.refuses(*words, env={"XFAS_MPI": "perhaps"})
    assert "solve" in xfas.json("bench", "solve", "--cells=16x16", "--device=cpu", env={"XFAS_MPI": "on"})["devices"][0]


def test_a_block_may_be_written_by_its_owner_alone(xfas):
    xfas.program = Path(xfas.program).parent / "tests/run/lone_writer"
    assert xfas(ranks=3).stdout == xfas(ranks=1).stdout != ""


def test_a_run_from_c_stops_and_sums_up_alike_on_every_rank(xfas):
    xfas.program = Path(xfas.program).parent / "tests/run/team_run"
    alone = xfas(ranks=1).stdout
    assert alone.startswith("stopped at 2 of 5 steps") and xfas(ranks=3).stdout == 3 * alone


def test_ranks_may_have_different_kernel_shapes(xfas):
    words = ["run", *MODELS["heat"]]
    xfas(*words, "-o", "alone")
    first, second = ([f"XFAS_SHAPE={shape}", xfas.program, *words, "-o", "shared"] for shape in ("cpu", "gpu"))
    subprocess.run([*launcher(1), "env", *first, ":", "-n", "1", "env", *second], check=True, capture_output=True)
    np.testing.assert_allclose(np.load("shared/p.npy"), np.load("alone/p.npy"), atol=1e-9)
