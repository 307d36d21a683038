"""Problems of the kinds on which time loops go wrong without a word, each against its known answer."""

import json
import os
import resource
import subprocess
from pathlib import Path

import numpy as np
import pytest
from conftest import QUIET, history

BLOCK = ["case.model=heat", "grid.cells=16 16", "grid.size=0.1 0.1", "boundary.all=neumann", "heat.diffusivity=1.4e-7",
         "heat.initial=20", "time.end=600"]
PLATE = ["case.model=heat", "heat.initial=1"]
CREEPING = ["case.model=flow", "grid.cells=64 64", "boundary.ymax=wall 1, 0", "flow.viscosity=1000", "time.end=2"]
JET = ["case.model=flow", "grid.cells=64 64", "boundary.xmin=inflow abs(y - 0.4) < 0.0625 ? 1 : 0, 0",
       "boundary.xmax=outflow", "flow.viscosity=1e-4", "flow.convection=central"]


def run(xfas, *words, **options):
    """The summary, with what was printed beside it."""
    Path("empty.ini").write_text("[time]\n")
    done = xfas("run", "empty.ini", *QUIET, *words, "-o", "o", "--force", "--json", **options)
    return {**json.loads(done.stdout), "printed": done.stderr}


def centres(count):
    return (np.arange(count) + 0.5) / count


def cooled(cells, time):
    """A unit slab that starts at 1, between walls at 0."""
    modes = np.arange(1, 4000, 2)[:, None] * np.pi
    return (4 / modes * np.sin(modes * centres(cells)) * np.exp(-modes**2 * time)).sum(0)


@pytest.mark.parametrize("source, gain", [
    ("t < 10 ? 1 : 0", 10), ("300 < t < 300.001 ? 1e4 : 0", 10), ("100*exp(-((t - 417)/0.05)^2)", 5 * np.sqrt(np.pi)),
    ("1/60 + 1/(1 + ((t - 77)/0.01)^2)*100", 10 + np.pi), ("mod(t, 50) < 0.5", 6), ("max(0, 1 - abs(t - 123.4))", 1),
    ("exp(-(t - 200)*(t - 200)*100 - (x - 0.05)^2/1e-3)", np.sqrt(np.pi / 100) * np.sqrt(np.pi * 1e-3) * 0.97465 / 0.1),
    ("sin(2*pi*t/25)^200", 600 * 0.056348)])
def test_a_pulse_of_heat_is_never_stepped_over(xfas, source, gain):
    summary = run(xfas, *BLOCK, f"heat.source={source}")
    assert np.load("o/p.npy").mean() - 20 == pytest.approx(gain, rel=0.005) and "warning" not in summary["printed"]


@pytest.mark.parametrize("words", [["--precision=single"], ["grid.cells=5 4 3", "grid.size=1 1 1"]])
def test_steps_end_at_a_jump(xfas, words):
    run(xfas, *BLOCK, "heat.source=123.4 <= t < 133.4", *words)
    assert np.load("o/p.npy").mean() == pytest.approx(30, rel=1e-5)
    assert np.abs(history("o")["time"] - 123.4).min() < 1e-10


@pytest.mark.parametrize("start", [123.4, 140, 140 - 1e-7])
def test_fixed_steps_keep_their_times_and_count_across_jumps(xfas, start):
    summary = run(xfas, *BLOCK, f"heat.source={start} <= t < {start + 10}", "time.dt=70", "time.steps=4")
    assert np.load("o/p.npy").mean() == pytest.approx(30, rel=1e-6) and "warning" not in summary["printed"]
    assert history("o")["time"] == pytest.approx([0, 70, 140, 210, 280]) and (history("o")["dt"][1:] == 70).all()
    run(xfas, "case.model=flow", "grid.cells=4 4", "boundary.all=periodic", "flow.viscosity=1e-9", "time.dt=70",
        f"flow.force={start} <= t ? 1e-6 : 0, 0", "time.steps=4")
    assert np.load("o/u.npy").mean() == pytest.approx(1e-6 * (280 - start), rel=1e-6)


def test_a_pulse_on_a_side_lets_its_heat_in(xfas):
    run(xfas, *BLOCK, "boundary.xmin=neumann 1e8*exp(-((t - 333)/0.1)^2)", "--device=reference")
    assert np.load("o/p.npy").mean() - 20 == pytest.approx(1.4e-7 * 1e8 * 0.1 * np.sqrt(np.pi) / 0.1, rel=0.005)


@pytest.mark.parametrize("words, cause", [
    (["heat.source=exp(-((t - 315)/0.5)^2)", "time.dt=60"], "time.dt is too long to follow heat.source"),
    (["heat.source=1e6*exp(-((t - 315)/1e-5)^2)", "--precision=single"], "use double precision"),
    (["heat.source=1/(100 - t)", "time.steps=3"], "heat.source grows without bound near t = 100,"),
    (["heat.initial=cos(10*pi*x)", "heat.order=1", "time.dt=6000", "time.end=6000"], "time.dt is long for")])
def test_steps_that_cannot_follow_draw_a_warning(xfas, words, cause):
    assert cause in run(xfas, *BLOCK, *words)["printed"]


def test_an_oscillating_force_is_not_aliased(xfas):
    run(xfas, "case.model=flow", "grid.cells=8 64", "grid.size=0.02 0.02", "boundary.x=periodic", "flow.viscosity=1e-6",
        "flow.force=0.001*sin(2*pi*t), 0", "time.end=10.5")
    decay = 1e-6 * (np.arange(1, 400, 2) * np.pi / 0.02) ** 2  # each mode of the channel, at its centre
    shares = 4 / np.pi / np.arange(1, 400, 2) * (-1) ** np.arange(200)
    exact = (shares * 0.001 * 2 * np.pi * (1 + np.exp(-decay * 10.5)) / (decay**2 + 4 * np.pi**2)).sum()
    assert np.load("o/u.npy")[0, 32] == pytest.approx(exact, rel=0.003)


def test_a_short_push_and_a_sudden_inflow_move_the_fluid(xfas):
    run(xfas, "case.model=flow", "grid.cells=8 8 8", "boundary.all=periodic", "flow.viscosity=1e-3", "time.end=100",
        "flow.force=0, 50 < t < 50.01 ? 2 : 0, exp(-((t - 70)/0.01)^2)")
    assert [np.load(f"o/{name}.npy").mean() for name in "vw"] == pytest.approx([0.02, 0.01 * np.sqrt(np.pi)], rel=0.005)
    summary = run(xfas, "case.model=flow", "grid.cells=32 16", "grid.size=2 1", "flow.viscosity=1", "time.end=3",
                  "boundary.xmin=inflow t > 1 ? 1 : 0, 0", "boundary.xmax=outflow")
    assert np.load("o/u.npy")[-1].max() == pytest.approx(1.5, rel=0.02) and summary["steps"] < 200


def test_two_layers_take_hundreds_of_steps_for_ten_hours(xfas):
    summary = run(xfas, "case.model=heat", "grid.cells=100", "grid.size=0.1", "boundary.xmin=dirichlet 1",
                  "heat.diffusivity=x < 0.01 ? 1.1e-4 : 1e-7", "time.end=36000")
    depth, modes = (0.1 * centres(100)[10:] - 0.01) / 0.09, np.arange(1, 9)[:, None] * np.pi  # the copper is at 1
    exact = 1 - depth - (2 / modes * np.sin(modes * depth) * np.exp(-modes**2 * 1e-7 * 36000 / 0.09**2)).sum(0)
    assert summary["steps"] < 200 and np.abs(np.load("o/p.npy")[10:] - exact).max() < 5e-4


@pytest.mark.parametrize("cells, words, time, bound", [
    (256, [], 1e-3, 7e-4), (256, ["time.dt=1e-3"], 1e-3, 2e-3), (64, ["time.dt=0.01"], 0.03, 2e-3),
    (64, ["time.dt=0.1", "--precision=single"], 0.2, 2e-3), (64, ["time.dt=1e3"], 2e3, 1e-9)])
@pytest.mark.figure
def test_a_hot_plate_does_not_ring_with_any_step(xfas, cells, words, time, bound):
    run(xfas, *PLATE, f"grid.cells={cells} {cells}", f"time.end={time}", *words)
    p = np.load("o/p.npy")
    assert np.abs(p - np.outer(cooled(cells, time), cooled(cells, time))).max() < bound
    assert p.min() > -1e-9 and p.max() < 1 + 1e-9


def test_nor_does_a_jump_in_mid_run(xfas):
    run(xfas, *PLATE, "grid.cells=200", "boundary.x=dirichlet t < 1", "time.dt=0.02", "time.end=1.02")
    np.testing.assert_allclose(np.load("o/p.npy"), cooled(200, 0.02), atol=2e-3)


def test_crank_nicolson_can_still_be_chosen(xfas):
    run(xfas, *PLATE, "grid.cells=8", "boundary.x=neumann", "heat.initial=cos(pi*x)", "heat.scheme=crank-nicolson",
        "time.dt=1", "time.end=1")
    rate = (16 * np.sin(np.pi / 16)) ** 2
    np.testing.assert_allclose(np.load("o/p.npy"), np.cos(np.pi * centres(8)) * (2 - rate) / (2 + rate), atol=1e-5)


@pytest.mark.parametrize("words", [
    ["time.dt=0.005"], ["time.dt=0.005", "time.steps=1"], ["time.dt=0.005", "time.steps=9", "flow.order=1"],
    ["time.dt=0.005", "time.steps=9", "flow.viscosity=100", "flow.storage=classical"],
    ["time.dt=0.005", "time.steps=9", "--precision=single"], ["time.end=2000"]])
@pytest.mark.figure
def test_a_creeping_cavity_does_not_ring(xfas, words):
    """The values are those of the steady state, which short steps of the paper's scheme reach too."""
    summary = run(xfas, *CREEPING, *words)
    u = np.load("o/u.npy")
    assert u[32, -1] == pytest.approx(0.954, abs=0.002) and u[32].min() == pytest.approx(-0.2078, rel=0.01)
    assert history("o")["max_speed"].max() < 1 and "warning" not in summary["printed"]
    assert "time.dt" in words[0] or summary["steps"] < 100


def test_creeping_flow_fills_a_long_channel_at_once(xfas):
    run(xfas, "case.model=flow", "grid.cells=320 16", "grid.size=2e-3 1e-4", "flow.viscosity=1e-6", "time.dt=0.02",
        "boundary.xmin=inflow 1e-5*min(t, 0.1), 0", "boundary.xmax=outflow", "time.end=0.4")
    np.testing.assert_allclose(np.load("o/u.npy")[160], 6e-6 * centres(16) * (1 - centres(16)), atol=0.01 * 1.5e-6)


def test_rock_is_steady_only_once_it_is_warm(xfas):
    summary = run(xfas, "case.model=heat", "grid.cells=32 32", "grid.size=10 10", "boundary.all=dirichlet 20",
                  "heat.diffusivity=1e-6", "heat.initial=10", "time.steady=1e-5")
    assert summary["status"] == "steady" and np.abs(np.load("o/p.npy") - 20).max() < 1e-3


@pytest.mark.parametrize("words, final", [
    (["heat.diffusivity=x < 0.05 ? 1 : 1e-9", "boundary.xmin=dirichlet 30"], 30),
    (["boundary.xmin=robin 1e-6, 1, 30e-6"], 30), (["heat.source=1e9 < t < 1e9 + 10"], 30),
    (["boundary.xmin=dirichlet 20 + 10*t/(1e7 + t)"], 30),
    (["boundary.xmin=dirichlet 2*(10 + 1e5*(t < 1) + 5*tanh(t/1e8)^8)"], 30),
    (["boundary.xmin=dirichlet 20 + min(t*(1 + y), 10)"], 30), (["heat.source=(y - 0.05)/(1 + t*t)"], 20)])
def test_a_slow_part_or_a_late_input_keeps_heat_from_being_steady(xfas, words, final):
    summary = run(xfas, *BLOCK[:-1], "time.steady=1", "output.every=1e30", *words)
    assert summary["status"] == "steady" and np.abs(np.load("o/p.npy") - final).max() < 0.02


@pytest.mark.parametrize("words", [
    [*BLOCK, "heat.source=1e-9", "time.end=1e12"], [*BLOCK, "heat.initial=x", "heat.source=1e-13", "time.end=1e9"],
    [*BLOCK, "heat.initial=x", "boundary.xmin=neumann 1e-7", "time.end=1e9"],
    [*BLOCK, "boundary.xmin=dirichlet 20 + sin(t/20)^9", "time.end=200"],
    ["case.model=flow", "grid.cells=4 4", "boundary.all=periodic", "flow.viscosity=1", "flow.initial=1, 0",
     "flow.force=1e-6, 0", "time.end=20"]])
@pytest.mark.figure
def test_a_slow_drift_or_a_lull_is_not_steady(xfas, words):
    assert run(xfas, *words, "time.steady=1")["status"] == "finished"


@pytest.mark.parametrize("side, ending", [("min(t*y, y)", "steady"), ("min(t, y)", "steady"), ("y*t/(1 + t)", "steady"),
                                          ("1e-9*sin(9*y - t/1e3)", "finished")])
def test_a_side_that_varies_in_space_too_is_judged_by_its_change_in_time(xfas, side, ending):
    summary = run(xfas, *PLATE, "grid.cells=8 8", f"boundary.xmin=dirichlet {side}", "time.steady=1e-4",
                  "time.steps=600", "time.end=2e4", "--device=reference")
    assert summary["status"] == ending and ("keeps changing" in summary["printed"]) == (ending != "steady")


@pytest.mark.parametrize("first, then", [("1", "100"), ("f.npy", "f.npy")])
def test_a_steady_run_that_is_resumed_with_another_source_goes_on(xfas, first, then):
    words = ["run", "heat", "grid.cells=8 8", "boundary.all=dirichlet 0", "time.end=1e3", "time.steady=1e-6", *QUIET]
    np.save("f.npy", np.ones((8, 8)))
    assert xfas.json(*words, f"heat.source={first}", "-o", "o")["status"] == "steady"
    before = np.load("o/p.npy")
    xfas(*words, f"heat.source={first}", "output.checkpoints=yes", "-o", "o", "--force")
    np.save("f.npy", np.full((8, 8), 100))
    assert xfas.json(*words, f"heat.source={then}", "-o", "o", "--resume")["status"] == "steady"
    np.testing.assert_allclose(np.load("o/p.npy"), 100 * before, rtol=1e-3)


@pytest.mark.parametrize("words, name, final", [
    (["case.model=heat", "grid.cells=8", "boundary.all=dirichlet t > 10 ? 2 : 1"], "p", 2),
    (["case.model=heat", "grid.cells=8", "heat.source=t >= 10 ? 8 : 0", "time.dt=0.1"], "p", 1),
    (["case.model=flow", "grid.cells=4 8", "flow.viscosity=1", "boundary.x=periodic", "flow.force=t < 10 ? 8 : 16, 0"],
     "u", 2)])
def test_a_run_is_not_steady_at_the_instant_of_a_jump(xfas, words, name, final):
    summary = run(xfas, *words, "time.steady=1e-6", "time.end=20")
    assert summary["status"] == "steady" and np.load(f"o/{name}.npy").max() == pytest.approx(final, rel=1e-4)


def test_a_source_that_balances_but_for_sampling_lets_heat_be_steady(xfas):
    words = ["case.model=heat", "grid.cells=32", "boundary.all=neumann", "time.steady=1e-3", "time.steps=300"]
    assert run(xfas, *words, "heat.source=x^2 - 1/3")["status"] == "steady"


@pytest.mark.parametrize("words, cause", [
    (["case.model=heat", "grid.cells=8", "boundary.all=neumann", "heat.initial=300", "heat.source=1e-3", "time.dt=0.01",
      "time.end=1"], "slow changes are lost"),
    (["case.model=flow", "grid.cells=16 16", "flow.viscosity=1", "boundary.ymax=wall 1, 0", "time.steady=1e-8",
      "time.steps=1025"], "time.steady may never be met")])
def test_changes_below_single_precision_draw_a_warning(xfas, words, cause):
    assert cause in run(xfas, *words, "--precision=single")["printed"]
    assert "warning" not in run(xfas, *words)["printed"]


def test_a_slow_wall_drags_two_fluids_in_short_enough_steps(xfas):
    words = ["case.model=two-phase", "grid.cells=16 16", "two-phase.tension=1", "two-phase.density=1 1",
             "two-phase.viscosity=1 1", "two-phase.surface=y - 0.3", "time.end=0.01", "boundary.x=periodic",
             "boundary.ymax=wall 1e-3, 0"]
    run(xfas, *words, "time.dt=1e-4")
    exact = np.load("o/u.npy")
    run(xfas, *words)
    np.testing.assert_allclose(np.load("o/u.npy"), exact, atol=4e-5)


def test_a_ramped_inflow_is_steady_only_at_full_flow(xfas):
    summary = run(xfas, "case.model=flow", "grid.cells=64 16", "grid.size=4 1", "boundary.xmax=outflow", "time.end=30",
                  "boundary.xmin=inflow t < 1 ? t^3 : 1, 0", "flow.viscosity=0.02", "time.steady=1e-5")
    assert summary["status"] == "steady" and "warning" not in summary["printed"]
    assert np.load("o/u.npy")[-1].max() == pytest.approx(1.5, rel=0.012)


@pytest.mark.figure
def test_a_slow_cavity_is_steady_only_when_a_fast_one_is(xfas):
    summary = xfas.json("run", "cavity-re100", "boundary.ymax=wall 1e-3, 0", "flow.viscosity=1e-5", "time.end=1e6",
                        *QUIET, "-o", "o")
    assert summary["status"] == "steady" and np.load("o/u.npy")[32].min() == pytest.approx(-0.2140424e-3, rel=0.005)


@pytest.mark.parametrize("start", ["random 0.499999 0.500001", "0.5 + 1e-6*cos(12*pi*x) + 1e-13*cos(pi*x)"])
def test_a_mixture_whose_noise_first_decays_goes_on_to_separate(xfas, start):
    summary = run(xfas, "case.model=cahn-hilliard", "grid.cells=24 4", f"cahn-hilliard.initial={start}",
                  "grid.spacing=0.04166666666666667", "time.steady=1e-2")
    assert summary["status"] == "steady" and np.ptp(np.load("o/c.npy")) > 0.9


def test_grains_from_faint_noise_are_not_steady_before_they_form(xfas):
    summary = run(xfas, "case.model=grains", "grid.cells=8 8", "grid.size=16 16", "grains.orientations=2",
                  "grains.initial=noise 1e-9", "time.steady=1e-3", "time.dt=0.25")
    assert summary["status"] == "steady" and np.load("o/boundaries.npy").max() > 0.9


@pytest.mark.parametrize("words", [["case.model=cahn-hilliard", "cahn-hilliard.initial=0.5"], ["case.model=heat"],
                                   ["case.model=flow", "flow.viscosity=1e-3", "flow.force=0, -9.8"]])
def test_a_state_at_rest_gets_long_steps_and_is_steady(xfas, words):
    assert run(xfas, *words, "grid.cells=8 8", "time.end=1e4")["steps"] < 50
    assert run(xfas, *words, "grid.cells=8 8", "time.steady=1e-9", "time.steps=50")["status"] == "steady"


@pytest.mark.figure
@pytest.mark.parametrize("storage", ["lean", "auto"])
def test_backflow_through_an_outflow_is_stable_with_central_convection(xfas, storage):
    """The jet is chaotic: as the CFL number goes from 0.4 to 0.5, its peak lies anywhere from 1.5 to 2.3."""
    assert run(xfas, *JET, "time.end=40", f"flow.storage={storage}")["status"] == "finished"
    assert history("o")["max_speed"].max() < 2.5 and history("o")["max_speed"][-500:].mean() < 1.5


@pytest.mark.parametrize("words, cause", [
    (["case.model=flow", "grid.cells=16 16", "boundary.all=periodic", "flow.viscosity=1e-9", "flow.convection=central",
      "flow.initial=random -1 1, random -1 1", "time.cfl=3", "time.accuracy=0.9", "time.end=100"], "blew up"),
    (["case.model=flow", "grid.cells=4 4", "boundary.all=periodic", "flow.viscosity=1e-9", "time.end=2",
      "flow.force=0.01/(1 - t)^3, 0", "time.steps=20000"], "collapsed")])
@pytest.mark.figure
def test_a_blow_up_under_the_automatic_step_is_a_failure(xfas, words, cause):
    summary = run(xfas, *words, status=1)
    assert summary["status"] == "diverged" and cause in summary["message"]


@pytest.mark.figure
def test_kovasznay_flow_runs_with_its_own_velocity_on_every_side(xfas):
    rate = 20 - np.sqrt(400 + 4 * np.pi**2)
    summary = run(xfas, "case.model=flow", "grid.cells=48 48", "grid.origin=-0.5 -0.3", "grid.size=1.5 1.2",
                  f"boundary.all=inflow 1 - exp({rate}*x)*cos(2*pi*y), {rate}/(2*pi)*exp({rate}*x)*sin(2*pi*y)",
                  "flow.viscosity=1/40", "time.end=10")
    x, y = np.meshgrid(np.linspace(-0.5, 1, 49), 1.2 * centres(48) - 0.3, indexing="ij")
    np.testing.assert_allclose(np.load("o/u.npy"), 1 - np.exp(rate * x) * np.cos(2 * np.pi * y), atol=5e-3)
    assert "inflows balance but for" in summary["printed"]


@pytest.mark.parametrize("cells, inflow, outflow", [
    ("16 8", "6*y*(1 - y), 0", "1, 0"), ("16 10", "(abs(y - 0.3) < 0.125)*4*sin(t), 0", "sin(t), 0"),
    ("6 9 9", "((y - 0.5)^2 + (z - 0.5)^2 < 0.09)/(0.09*pi), 0, 0", "1, 0, 0")])
def test_inflows_that_balance_but_for_sampling_are_corrected(xfas, cells, inflow, outflow):
    words = ["case.model=flow", f"grid.cells={cells}", "flow.viscosity=0.1", "time.end=0.3"]
    summary = run(xfas, *words, f"boundary.xmin=inflow {inflow}", f"boundary.xmax=inflow {outflow}")
    u = np.load("o/u.npy")
    assert u[0].mean() == pytest.approx(u[-1].mean(), rel=1e-12) and summary["max_divergence"] < 1e-3
    assert "net flux" in run(xfas, *words, f"boundary.xmin=inflow {inflow}", f"boundary.xmax=inflow 3 + {outflow}",
                             status=2)["message"]


def rescued_and_resumed(xfas, folder, fill, empty, cells="grid.cells=40 40", **options):
    """Runs into a disk that fills, and then again once there is room."""
    words = ["run", "cavity-re100", cells, "output.every=0.002", "time.end=0.1"]
    message = xfas.refuses(*words, "-o", folder, status=3, preexec_fn=fill, **options)
    assert "A checkpoint of t = " in message and "add --resume" in message
    empty()
    xfas(*words, "-o", folder, "--resume", **options)
    xfas(*words, "-o", "whole", **options)
    for name in ("u.npy", "snapshots.pvd", "snapshot_0050.vti", "frame_0049.png", "history.csv"):
        assert Path(folder, name).read_bytes() == Path("whole", name).read_bytes(), name
    return message


def file_size_limit(size):
    return lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (size, size))


def test_a_limit_on_file_size_is_named_and_leaves_a_checkpoint(xfas):
    message = rescued_and_resumed(xfas, "o", file_size_limit(3 << 20), int, "grid.cells=128 128")
    assert "frames.dat: File too large" in message
    assert "ulimit -f" in xfas.refuses("run", "cavity-re100", "-o", "none", status=3, preexec_fn=file_size_limit(50000))


@pytest.mark.parametrize("ranks", [None, 2])
def test_room_is_kept_for_a_checkpoint_on_a_disk_that_fills(xfas, ranks):
    os.mkdir("disk")
    mount = "mount -t tmpfs -o size=700k none disk".split()
    if (ranks and not os.environ.get("XFAS_HAS_MPI")) or subprocess.call(mount):
        pytest.skip("needs MPI, and the right to mount a small disk")
    try:
        message = rescued_and_resumed(xfas, "disk/o", None, ranks=ranks,
                                      empty=lambda: subprocess.check_call("mount -o remount,size=20m disk".split()))
    finally:
        subprocess.check_call(["umount", "disk"])
    assert "No space left" in message
