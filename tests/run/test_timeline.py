"""The time loop: schedules, output files, checkpoints and signals."""

import json
import os
import resource
import signal
import subprocess
import time
from pathlib import Path
from xml.etree import ElementTree

import h5py
import numpy as np
import pytest
from conftest import history
from PIL import Image

SMALL = ["cavity-re100", "grid.cells=24 20"]
RUNS = {"lean": [*SMALL, "boundary.ymax=wall 1 + sin(9*t)*x, 0"],
        "classical": ["taylor-green", "grid.cells=12 10 8", "flow.storage=classical", "flow.force=x*0.1, 0, 0"],
        "single": ["channel", "grid.cells=32 8", "flow.order=1", "--precision=single"],
        "solid": ["cylinder-shedding", "grid.cells=44 14", "grid.size=1.1 0.41", "solid.velocity=0.2 - y, t*(x - 0.2)",
                  "boundary.xmax=outflow y*sin(9*t)", "output.points=0.4 0.2", "output.window=0.02",
                  "output.averages=yes"],
        "scalars": ["heated-cylinder", "grid.cells=40 17", "flow.scalars=T dye", "dye.initial=y > 4",
                    "T.buoyancy=0.1 1",
                    "dye.ymin=dirichlet t", "dye.source=sin(x + t)", "T.ymax=robin 1, x, 0", "output.window=0.1",
                    "output.averages=yes", "output.pictures=vorticity T"],
        "body": ["van", "grid.cells=24 12 10", "flow.storage=classical", "--precision=single"],
        "heat": ["heat", "grid.cells=20 20", "boundary.xmin=dirichlet sin(t)"],
        "grains": ["grains-quick", "grid.cells=14 12", "grid.size=28 24", "grains.orientations=19",
                   "grains.initial=noise 0.3", "output.every=3"],
        "turning": ["grains-quick", "grid.cells=14 12", "grid.size=28 24", "grains.orientations=19",
                    "grains.initial=noise 0.3", "output.every=12", "time.dt=1.5"],
        "sparse": ["grains3d-quick", "grid.cells=9 10 11", "grid.size=18 20 22", "grains.orientations=25",
                   "grains.initial=voronoi 25", "output.every=3"],
        "separation": ["pfhub-1a", "grid.cells=21 16", "grid.size=21 16"],
        "vesicle": ["vesicle-30-quick", "grid.cells=10 10 10", "vesicle.membrane_width=0.2",
                    "vesicle.interface_width=0.2", "vesicle.order=2"],
        "two-phase": ["rising-bubble", "grid.cells=16 32", "two-phase.interface=cahn-hilliard"],
        "conservative": ["dam-break", "grid.cells=50 24", "two-phase.contact_angle=60", "output.every=0.03",
                         "two-phase.surface=max(x - 0.3, y - 0.2)", "two-phase.velocity=0, sin(9*x)",
                         "two-phase.viscosity=0.1 1"]}


def files_of(folder):
    skipped = ("summary.json", "report.html", "checkpoint_previous.h5")
    return {path.name: path.read_bytes() for path in Path(folder).iterdir() if path.name not in skipped}


@pytest.mark.parametrize("name, stop", [("lean", 0), ("lean", 1), ("lean", 10), ("lean", 20), ("classical", 10),
                                        ("single", 10), ("heat", 10), ("grains", 10), ("separation", 10),
                                        ("vesicle", 10), ("two-phase", 0), ("two-phase", 10), ("solid", 0),
                                        ("solid", 2), ("solid", 12), ("body", 10),
                                        ("turning", 3), ("turning", 19), ("sparse", 7),
                                        ("scalars", 0), ("scalars", 7), ("conservative", 0), ("conservative", 7)])
def test_a_resumed_run_writes_the_same_files(xfas, name, stop):
    words = ["run", RUNS[name][0], "output.every=0.13", *RUNS[name][1:]]
    xfas(*words, "time.steps=20", "-o", "whole")
    xfas(*words, f"time.steps={stop}", "-o", "broken")
    assert xfas.json(*words, "time.steps=20", "-o", "broken", "--resume")["steps"] == 20
    whole, broken = files_of("whole"), files_of("broken")
    assert whole.keys() == broken.keys()
    assert [name for name in whole if whole[name] != broken[name]] == []


def test_the_end_may_be_raised(xfas):
    xfas("run", *SMALL, "time.dt=0.01", "time.end=0.2", "-o", "whole")
    xfas("run", *SMALL, "time.dt=0.01", "time.end=0.07", "-o", "broken")
    xfas("run", "broken/case.ini", "time.end=0.2", "-o", "broken", "--resume")
    assert files_of("whole")["u.npy"] == files_of("broken")["u.npy"]


@pytest.mark.parametrize("end, every, steps", [("1 + 1e-14", 0.3, 10), (1.0001, 0.5, 11), (1, 0.25, 12)])
def test_no_step_is_a_sliver(xfas, end, every, steps):
    summary = xfas.json("run", "cavity-re100", "grid.cells=8 8", "time.dt=0.1", f"time.end={end}",
                        f"output.every={every}", "-o", "o")
    assert summary["steps"] == steps and history("o")["dt"][1:].min() > 0.0499
    assert np.abs(np.load("o/p.npy")).max() < 1
    times = [float(entry.get("timestep")) for entry in ElementTree.parse("o/snapshots.pvd").iter("DataSet")]
    np.testing.assert_allclose(times, [*np.arange(0, 0.99, every), summary["time"]])


def test_outputs_closer_than_the_step_are_all_written(xfas):
    assert xfas.json("run", *RUNS["heat"], "time.dt=1", "time.end=0.1", "output.every=0.01")["steps"] == 10


def test_a_side_that_goes_bad_ends_the_run_with_its_results(xfas):
    summary = xfas.json("run", *SMALL, "time.dt=0.02", "boundary.ymax=wall sqrt(0.09 - t), 0", "-o", "o", status=1)
    assert (summary["status"], summary["steps"]) == ("failed", 4) and "boundary.ymax" in summary["message"]
    assert np.load("o/u.npy").max() > 0


def test_doubtful_settings_draw_warnings(xfas):
    message = xfas("run", *RUNS["heat"], "heat.scheme=crank-nicolson", "time.dt=5", "time.steady=1e-3").stderr
    assert "Crank-Nicolson" in message and "lull" in message


def test_random_fields_follow_the_seed_and_their_key_alone(xfas):
    def answer(*words):
        xfas("run", *SMALL, "flow.force=random -1 1, random", "time.steps=1", "-o", "o", "--force", *words)
        return files_of("o")["u.npy"]

    assert answer() == answer("flow.initial=0, 0") != answer("case.seed=2")


def flip_a_bit(path, fraction):
    content = bytearray(path.read_bytes())
    content[int(len(content) * fraction)] ^= 16
    path.write_bytes(content)


@pytest.mark.parametrize("damage", [lambda path: os.truncate(path, path.stat().st_size // 2), Path.unlink,
                                    lambda path: flip_a_bit(path, 0.9), lambda path: flip_a_bit(path, 0.005)])
def test_a_damaged_checkpoint_gives_way_to_the_previous(xfas, damage):
    words = ["run", *SMALL, "time.dt=0.01", "output.checkpoint_every=0.06", "output.every=0.02"]
    xfas(*words, "time.end=0.2", "-o", "whole")
    xfas(*words, "time.end=0.1", "-o", "broken")
    damage(xfas.folder / "broken/checkpoint.h5")
    (xfas.folder / "broken/checkpoint.h5.part").write_text("left by a kill")
    message = xfas(*words, "time.end=0.2", "-o", "broken", "--resume").stderr
    assert "checkpoint_previous.h5 at t = 0.06" in message and ("damaged" in message or damage is Path.unlink)
    assert files_of("whole") == files_of("broken")


def test_a_full_disk_leaves_the_checkpoint(xfas):
    words = ["run", "cavity-re100", "grid.cells=300 300", "output.snapshots=no", "-o", "o"]
    xfas(*words, "time.steps=2")
    before = (xfas.folder / "o/checkpoint.h5").read_bytes()
    message = xfas.refuses(*words, "time.steps=4", "--resume", status=3,
                           preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (3000000, 3000000)))
    assert "checkpoint.h5: File too large" in message
    assert (xfas.folder / "o/checkpoint.h5").read_bytes() == before
    assert xfas.json(*words, "time.steps=4", "--resume")["steps"] == 4


def test_resume_checks_that_it_is_the_same_run(xfas):
    xfas("run", *SMALL, "time.steps=2")
    words = ["run", *SMALL, "time.steps=3", "--resume"]
    assert "grid.cells = 24 20" in xfas.refuses(*words, "grid.cells=8 8")
    assert "flow.storage = lean" in xfas.refuses(*words, "flow.storage=classical")
    assert "flow.viscosity is now 1" in xfas(*words, "flow.viscosity=1", "grid.cells=24x20").stderr
    assert "flow.force is now 1, 0" in xfas(*words, "flow.force=1, 0", "flow.initial=absent.npy, 0").stderr
    assert "flow.force is now not set" in xfas(*words).stderr
    with h5py.File("out/cavity-re100/checkpoint.h5", "r+") as file:
        file.attrs["format_version"] = 99.0
    assert "later xfas" in xfas.refuses(*words)


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM, signal.SIGKILL, signal.SIGHUP])
def test_a_signal_leaves_a_run_that_resumes_exactly(xfas, number):
    words = ["run", *SMALL, "time.steady=1e-300", "time.end=1e5", "output.every=10", "output.checkpoint_every=0.5"]
    with subprocess.Popen([xfas.program, *words, "-o", "broken"], stdout=subprocess.DEVNULL,
                          preexec_fn=lambda: signal.signal(signal.SIGHUP, signal.SIG_DFL)) as process:
        while process.poll() is None and not os.path.exists("broken/checkpoint_previous.h5"):
            time.sleep(0.01)
        process.send_signal(number)
    assert process.returncode == (-number if number == signal.SIGKILL else 128 + number)
    if number != signal.SIGKILL:
        assert json.loads(Path("broken/summary.json").read_text())["status"] == "interrupted"
    steps = f"time.steps={Path('broken/history.csv').read_text().count(chr(10)) + 20}"
    xfas(*words, steps, "-o", "broken", "--resume")
    xfas(*words, steps, "-o", "whole")
    assert files_of("whole") == files_of("broken")


def test_a_blow_up_is_named_and_spares_the_checkpoint(xfas):
    words = ["run", "cavity-re1000", "grid.cells=32 32", "output.checkpoint_every=0.1", "-o", "o"]
    done = xfas(*words, "time.dt=0.2", "--json", status=1)
    assert "warning: step 1 has a CFL number of 6.4" in done.stderr and "blew up" in done.stderr
    assert json.loads(done.stdout)["status"] == "diverged"
    with h5py.File("o/checkpoint.h5") as file:
        assert np.abs(file["u"]).max() < 2
    assert xfas.json(*words, "time.end=3", "--resume")["status"] == "finished"


def read_vti(path):
    head, data = Path(path).read_bytes().split(b'<AppendedData encoding="raw">\n_')
    root, arrays = ElementTree.fromstring(head + b"</VTKFile>"), {}
    for entry in root.find(".//CellData"):
        offset = int(entry.get("offset"))
        size = int.from_bytes(data[offset:offset + 8], "little")
        arrays[entry.get("Name")] = np.frombuffer(data[offset + 8:offset + 8 + size], entry.get("type").lower())
    return arrays


def test_snapshots_checkpoints_and_probes_hold_the_fields(xfas):
    xfas("run", "cavity3d-re100", "grid.cells=10 8 6", "time.steps=5", "output.probe=0.5 0.5625 0.25", "-o", "o")
    u, w, p = (np.load(f"o/{name}.npy") for name in "uwp")
    assert (u.shape, w.shape) == ((11, 8, 6), (10, 8, 7))
    arrays = read_vti("o/snapshot_0001.vti")
    np.testing.assert_array_equal(arrays["p"].reshape(6, 8, 10).T, p)
    np.testing.assert_array_equal(arrays["velocity"].reshape(6, 8, 10, 3).T[2], (w[..., 1:] + w[..., :-1]) / 2)
    with h5py.File("o/checkpoint.h5") as file:
        assert (file.attrs["format_version"], file.attrs["step"], file["u"].fletcher32) == (1, 5, True)
        np.testing.assert_array_equal(file["u"][...].T, u)
    np.testing.assert_allclose(np.genfromtxt("o/probe_y.csv", delimiter=",", names=True)["u"], u[5, :, 1], atol=1e-15)
    np.testing.assert_allclose(np.genfromtxt("o/probe_x.csv", delimiter=",", names=True)["p"], p[:, 4, 1], atol=1e-15)


def test_frames_share_one_colour_scale(xfas):
    xfas("run", "heat", "grid.cells=16 16", "heat.source=20", "output.every=0.5", "-o", "o")
    frames = [np.asarray(Image.open(f"o/frame_000{n}.png")) for n in range(3)]
    assert all((frame[:, 770:] == frames[0][:, 770:]).all() for frame in frames)
    assert (frames[0][300, 300] != frames[2][300, 300]).any()


def test_users_text_stays_text_in_the_report(xfas):
    name = "<script>a&b\"'"
    (xfas.folder / f"{name}.ini").write_text(xfas("cases", "heat").stdout.replace("0.1\n", "0.1 * (x<2)\n", 1))
    assert xfas.json("run", f"{name}.ini", "time.steps=1")["output"] == f"out/{name}"
    page = (xfas.folder / "out" / name / "report.html").read_text()
    assert "<script" not in page and "x<2" not in page and "&#60;script" in page
    for plot in (xfas.folder / "out" / name).glob("*.svg"):
        assert ElementTree.parse(plot).getroot().tag.endswith("svg") and plot.name in page


def test_force_clears_the_results_of_another_model_and_nothing_else(xfas):
    xfas("run", *RUNS["vesicle"], "time.steps=1", "-o", "o")
    for name in ("u.npy", "orientation.png"):
        Path("o", name).write_text("mine")
    for folder in ("o", "fresh"):
        xfas("run", *RUNS["heat"], "time.steps=1", "-o", folder, "--force")
    assert set(os.listdir("o")) - set(os.listdir("fresh")) == {"u.npy", "orientation.png"}


@pytest.mark.parametrize("name", RUNS)
def test_every_file_of_a_run_is_known_as_a_result(xfas, name):
    xfas("run", *RUNS[name], "time.steps=1", "-o", "o")
    for folder in ("o", "fresh"):
        xfas("run", "poisson", "grid.cells=4 4", "--device=reference", "-o", folder, "--force")
    assert sorted(os.listdir("o")) == sorted(os.listdir("fresh"))
