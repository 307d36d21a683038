"""Flow past solids in time, pressure sides, and what a run says of forces."""

from pathlib import Path

import numpy as np
import pytest
from conftest import QUIET, history

SMALL = ["cylinder", "grid.cells=88 33", "grid.size=1.1 0.41", *QUIET]


def flow(xfas, *words, **options):
    Path("flow.ini").write_text("[case]\nmodel = flow\n")
    return xfas.json("run", "flow.ini", *QUIET, *words, "-o", "o", "--force", **options)


def warnings_of(xfas, *words):
    return xfas("run", *words, "--force").stderr


@pytest.mark.parametrize("extra", [[], ["flow.storage=classical"], ["flow.order=1", "--precision=single"]])
def test_a_pressure_difference_gives_poiseuilles_flux(xfas, extra):
    summary = flow(xfas, "grid.cells=12 32", "grid.size=3e-3 1e-3", "boundary.xmin=outflow 100.006",
                   "boundary.xmax=outflow 100", "flow.viscosity=1e-6", "time.end=1.5", *extra)
    assert summary["mean_u"] == pytest.approx(2 * 1e-3**2 / (12 * 1e-6), rel=4e-3)


def test_a_swinging_pressure_moves_a_plug(xfas):
    flow(xfas, "grid.cells=6 4 8", "boundary.all=slip", "boundary.zmin=outflow cos(3*t)", "boundary.zmax=outflow",
         "flow.viscosity=0.01", "time.end=2", "time.dt=0.02")
    rows = history("o")
    np.testing.assert_allclose(rows["mean_w"], np.sin(3 * rows["time"]) / 3, atol=2e-4)


@pytest.mark.parametrize("cells", ["24 24", "12 12 12"])
def test_the_force_is_the_momentum_that_the_fluid_loses(xfas, cells):
    is_3d = len(cells.split()) == 3
    flow(xfas, f"grid.cells={cells}", "boundary.all=periodic", "flow.viscosity=0.02", "flow.convection=central",
         f"solid.shape=sqrt((x - 0.4)^2 + (y - 0.5)^2 + {is_3d:d}*(z - 0.5)^2) - 0.23", "time.dt=0.005",
         "flow.initial=1, 0.3" + ", 0" * is_3d, "time.end=0.5")
    rows = history("o")[20:]
    for mean, force in ("mean_u", "force_x"), ("mean_v", "force_y"):
        impulse = np.sum(rows["dt"][1:] * (rows[force][1:] + rows[force][:-1]) / 2)
        assert impulse == pytest.approx(rows[mean][0] - rows[mean][-1], rel=0.02)


def test_steps_end_at_the_stokes_flow(xfas):
    words = ["run", "spheres", "grid.cells=16 16 16", "flow.force=1e-3, 0, 2e-3", *QUIET[:2]]
    steady = xfas.json(*words, "-o", "steady")
    stepped = xfas.json(*words, "flow.equations=navier-stokes", "time.end=1", "-o", "stepped")
    for name in "mean_u", "mean_w", "force_x", "force_z":
        assert stepped[name] == pytest.approx(steady[name], rel=1e-3)


@pytest.mark.parametrize("solid", ["solid.mask=abs(x - 0.5) < 1/24", "solid.shape=abs(x - 0.5 + 0.3*(y - 0.5)) - 1/23"])
@pytest.mark.parametrize("equations", ["navier-stokes", "stokes"])
def test_nothing_leaks_through_a_wall_two_cells_thick(xfas, solid, equations):
    summary = flow(xfas, "grid.cells=24 24", "boundary.xmin=outflow 1", "boundary.xmax=outflow", solid,
                   "flow.viscosity=0.01", "time.end=1", f"flow.equations={equations}")
    assert np.abs(np.load("o/u.npy")).max() < 1e-5
    assert summary["force_x"] == pytest.approx(1, rel=1e-4)


def test_a_body_on_the_floor_is_pressed_only_where_it_is_wet(xfas):
    summary = flow(xfas, "grid.cells=32 32", "solid.mask=abs(x - 0.5) < 0.25 && y < 0.25", "boundary.ymax=outflow 2",
                   "flow.force=0, -10", "flow.viscosity=0.01", "time.steps=3")
    assert summary["force_y"] == pytest.approx(-0.5 * (2 + 10 * (0.75 - 1 / 64)), rel=1e-4)
    assert np.all(np.load("o/p.npy")[8:24, :8] == 0)


def test_a_body_may_cross_a_periodic_side(xfas):
    def forces(centre):
        summary = flow(xfas, "grid.cells=24 24", "boundary.all=periodic", "flow.viscosity=0.02", "flow.force=1, 0.5",
                       f"solid.shape=sqrt((x - {centre} - rint(x - {centre}))^2 + (y - 0.5)^2) - 0.2", "time.dt=0.01",
                       "time.end=0.1")
        return summary["force_x"], summary["force_y"]
    assert forces(1 / 12) == pytest.approx(forces(0.5), rel=1e-4)


def test_a_surface_through_grid_points_does_no_harm(xfas):
    drags = []
    for shift in 0, 1e-13, -1e-13, 1e-7, -1e-7:
        square = f"max(abs(x - 0.2), abs(y - 0.2)) - 0.05 + {shift}"
        drags.append(xfas.json("run", *SMALL, "grid.cells=88 32", "grid.size=1.1 0.4", f"solid.shape={square}",
                               "time.end=0.1", "output.points=0.5 0.2", "--force")["force_x"])
    assert drags[0] > 0 and np.ptp(drags) < 1e-4 * drags[0]


def test_the_same_flow_in_other_units(xfas):
    def drag(length, speed):
        return flow(xfas, "grid.cells=48 24", f"grid.size={2 * length} {length}", "boundary.y=slip",
                    f"boundary.xmin=inflow {speed}, 0", "boundary.xmax=outflow",
                    f"flow.viscosity={length * speed / 100}",
                    f"solid.shape=(x/{length} - 0.5)^2 + (y/{length} - 0.47)^2 - 0.02",
                    f"time.end={length / speed}")["force_x"] / (length * speed**2)
    assert [drag(1e-6, 1e-3), drag(1e3, 50)] == pytest.approx([drag(1, 1)] * 2, rel=1e-3)


def test_statistics_probes_and_averages_of_a_known_swing(xfas):
    """A fluid at rest in a box that is shaken: the pressure balances the force, and pushes the disc against it."""
    summary = flow(xfas, "grid.cells=40 40", "solid.shape=sqrt((x - 0.5)^2 + (y - 0.5)^2) - 0.25",
                   "flow.viscosity=0.01",
                   "flow.force=2, sin(2*pi*3*t)", "time.end=2", "time.dt=0.005", "output.window=2/3",
                   "output.averages=yes", "output.points=0.25 0.5, 0.9 0.5")
    window, area = summary["window"], np.pi / 16
    assert summary["shedding_frequency"] == pytest.approx(3, rel=1e-3)
    assert window["force_x"]["mean"] == pytest.approx(-2 * area, rel=0.02) and window["force_x"]["frequency"] is None
    assert window["force_y"]["rms"] == pytest.approx(area / np.sqrt(2), rel=0.02)
    assert summary["p_at_2"] - summary["p_at_1"] == pytest.approx(2 * 0.65, rel=1e-3)
    average = np.load("o/p_average.npy")
    assert average[-1, 0] - average[0, -1] == pytest.approx(2 * 39 / 40, abs=0.01)
    assert "force_x" in Path("o/report.html").read_text()


def test_pores_and_plates_converge(xfas):
    """The plain cycle is no match for these, and must give way."""
    plates = "solid.mask=(abs(x - 0.3) < 0.02 && y > 0.05) || (abs(x - 0.7) < 0.02 && y < 0.95)"
    flow(xfas, "grid.cells=96 96", plates, "boundary.xmin=outflow 1", "boundary.xmax=outflow", "flow.viscosity=0.01",
         "time.steps=8")
    assert history("o")["pressure_cycles"].max() <= 14
    fluxes = np.load("o/u.npy").sum(axis=1)
    assert np.ptp(fluxes) < 1e-3 * fluxes[0]


def test_a_solid_shows_in_snapshots_and_takes_little_memory(xfas):
    xfas("run", "van", "grid.cells=24 12 8", "time.steps=1", "-o", "o")
    assert b'Name="solid"' in next(Path("o").rglob("*.vti")).read_bytes() and np.load("o/solid.npy").min() < 0
    words = ["run", "cavity3d-re100", "grid.cells=256 256 256", "--dry-run"]
    assert xfas.json(*words, "solid.shape=x - 0.3")["device_bytes"] < 130 * 256**3


def test_thin_parts_draw_a_warning(xfas):
    plate = "solid.shape=max(abs(x - 0.3) - 0.008, abs(y - 0.2) - 0.1)"
    assert "under two cells" in warnings_of(xfas, *SMALL, plate, "time.steps=1")
    assert "under two cells" not in warnings_of(xfas, *SMALL, "time.steps=1")


def test_a_velocity_through_the_surface_draws_a_warning(xfas):
    assert "points through" in warnings_of(xfas, *SMALL, "solid.velocity=0.1, 0", "time.steps=1")
    assert "points through" not in warnings_of(xfas, *SMALL, "solid.velocity=0.2 - y, x - 0.2", "time.steps=1")


def test_moving_a_probe_at_a_resume_draws_a_warning(xfas):
    xfas("run", *SMALL[:3], "time.steps=1")
    assert "output.points" in xfas("run", *SMALL[:3], "time.steps=2", "output.points=0.5 0.2, 0.6 0.2",
                                   "--resume").stderr


@pytest.mark.parametrize("words, cause", [
    (["solid.shape=abs(x - 0.6) - 0.05"], "no way out"),
    (["solid.shape=abs(x - 0.6) - 0.05", "flow.equations=stokes"], "no way out"),
    (["solid.shape=1 + x"], "negative inside"), (["solid.shape=x - t"], "solid.shape"),
    (["solid.velocity=1"], "solid.velocity"), (["solid.scale=2"], "places an STL file"),
    (["solid.centre=1"], "a number for each axis"), (["solver.pieces=off"], "needs the multigrid of pieces"),
    (["output.points=0.2 0.2"], "deep within the solid"), (["output.points=3 0.2"], "outside the box"),
    (["output.points=0.5, 0.2"], "commas between points"), (["output.averages=yes"], "needs output.window")])
def test_what_cannot_be_done_is_named(xfas, words, cause):
    assert cause in xfas.refuses("run", *SMALL, "time.steps=1", *words)
