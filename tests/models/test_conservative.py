"""Two-phase flow with a conservative interface."""

import shutil

import numpy as np
import pytest
from bubbles import (DIFFUSING, OUT, capillary_wave_error, hysing_errors, laplace_errors, sessile_angle,
                     still_water_speed)
from conftest import ROOT, history

SMALL = ["run", "rising-bubble", "grid.cells=24 48", *OUT]
LAYERS = ["run", "sloshing", "two-phase.gravity=0 0", "grid.cells=4 64", "grid.size=0.0625 1", "boundary.x=periodic",
          "boundary.ymax=wall 1, 0", "two-phase.density=1 1", "two-phase.viscosity=1 100", "two-phase.tension=1",
          "two-phase.surface=y - 0.5", "time.end=1", *OUT]


@pytest.mark.parametrize("size, words", [
    (1e-3, []), (100, []), (1, ["--precision=single"]), (1, ["solid.shape=sqrt((x - 0.4)^2 + (y - 0.1)^2) - 0.15"]),
    (1, ["solid.mask=abs(x - 0.4) < 0.1", "two-phase.viscosity=1 100"])])
def test_water_stays_still(xfas, size, words):
    assert still_water_speed(xfas, size, *words, cells=32, steps=150) < 1e-4


@pytest.mark.parametrize("words", [["two-phase.gravity=3 -9", "two-phase.surface=(3*y - x - 1)/sqrt(10)"],
                                   ["solid.shape=sqrt((x - 0.5)^2 + (y - 0.45)^2) - 0.2"]])
def test_a_surface_that_is_tilted_to_the_grid_or_to_a_solid_is_hardly_stirred(xfas, words):
    assert still_water_speed(xfas, 1, *words, cells=32) < 0.03


@pytest.mark.parametrize("surface", ["x^2 + y^2 - 1e-6", "1e4*(sqrt(x^2 + y^2) - 1e-3)",
                                     "exp(1e6*(x^2 + y^2) - 1) - 1"])
def test_a_surface_need_not_be_a_distance(xfas, surface):
    assert "not a distance" in xfas("run", "drop", f"two-phase.surface={surface}", "time.steps=20", *OUT).stderr
    rows = history("o")
    assert rows["volume"] == pytest.approx(np.pi * 1e-6, rel=0.01) and rows["max_speed"].max() < 5e-3


@pytest.mark.parametrize("words, most", [
    (["grid.cells=64 64", "time.end=0.003"], 3e-6),
    (["grid.cells=20 20 20", "grid.size=0.0015 0.0015 0.0015", "boundary.all=slip", "grid.origin=0 0 0",
      "time.steps=100"], 1e-5)])
def test_a_drop_rests_at_the_laplace_pressure(xfas, words, most):
    jump, capillary_number = laplace_errors(xfas, *words)
    assert abs(jump) < 1e-3 and capillary_number < most


@pytest.mark.figure
def test_a_rising_bubble_on_a_coarse_grid(xfas):
    assert (np.abs(hysing_errors(xfas, 48)) < [0.005, 0.005, 0.006, 0.01]).all()


@pytest.mark.figure
def test_a_capillary_wave(xfas):
    assert capillary_wave_error(xfas, 64) < 0.02


def test_a_gravity_wave_has_its_period_and_keeps_its_height(xfas):
    xfas("run", "sloshing", "grid.cells=48 48", "two-phase.surface=y - 0.5 - 0.01*cos(pi*x)", *OUT)
    time, shift = history("o")["time"], history("o")["centroid_x"] - 0.5
    zeros = [np.interp(0, np.sign(shift[n + 1]) * shift[n:n + 2], time[n:n + 2])
             for n in np.flatnonzero(shift[1:] * shift[:-1] < 0)]
    exact = 2 * np.pi / np.sqrt(9.81 * np.pi * np.tanh(np.pi / 2) * (998 - 1.2) / (998 + 1.2))
    assert 2 * np.diff(zeros).mean() == pytest.approx(exact, rel=0.004)
    assert np.abs(shift[time > 3]).max() == pytest.approx(-shift[0], rel=0.03)


@pytest.mark.parametrize("words", [["time.dt=0.002"], ["grid.cells=33 64", "grid.size=0.5 1"],
                                   ["two-phase.density=1 50", "two-phase.tension=0"]])
def test_two_sheared_layers_carry_the_exact_stress(xfas, words):
    assert "warning" not in xfas(*LAYERS, *words).stderr.replace("warning: time.dt is long", "")
    assert 128 * (1 - np.load("o/u.npy")[0, -1]) == pytest.approx(1 / (0.5 + 0.5 / 100), rel=1e-3)
    assert len(history("o")) < 502


@pytest.mark.figure
@pytest.mark.parametrize("angle, words, floor", [(50, [], 0), (120, ["solid.shape=y - 0.125"], 0.125),
                                                 (60, ["solid.mask=y < 0.125"], 0.125)])
def test_a_drop_takes_its_contact_angle(xfas, angle, words, floor):
    assert sessile_angle(xfas, angle, 32, *words, floor=floor) == pytest.approx(angle, abs=2)


@pytest.mark.figure
def test_the_steps_of_a_tilted_solid_do_not_hold_a_drop_back(xfas):
    sine, cosine = np.sin(0.2), np.cos(0.2)
    xfas("run", "drop", "grid.cells=64 32", "grid.size=4 2", "grid.origin=-2 -0.75", "time.end=8",
         f"solid.shape={cosine}*y - {sine}*x", "two-phase.density=0.1 1", "two-phase.viscosity=0.02 0.1",
         "two-phase.tension=1", "two-phase.contact_angle=45", "two-phase.surface=sqrt(x^2 + y^2) - 0.65", *OUT)
    last = history("o")[-1]
    angles = np.radians(np.linspace(20, 90, 200))
    areas = angles - np.sin(angles) * np.cos(angles)
    centroids = (2 * np.sin(angles) ** 3 / (3 * areas) - np.cos(angles)) / np.sqrt(areas)  # of a cap of unit area
    height = (cosine * last["centroid_y"] - sine * last["centroid_x"]) / np.sqrt(last["volume"])
    assert np.degrees(np.interp(height, centroids, angles)) == pytest.approx(45, abs=6)


def test_a_dense_drop_is_carried_through_a_gas_at_one_speed(xfas):
    """A flux of momentum that does not match that of mass tears it."""
    xfas(*SMALL, "grid.cells=32 32", "grid.size=1 1", "boundary.x=periodic", "boundary.y=periodic", "time.end=1",
         "two-phase.density=1 1e5", "two-phase.viscosity=1e-9 1e-9", "two-phase.tension=0", "two-phase.gravity=0 0",
         "two-phase.velocity=sqrt((x - 0.5)^2 + (y - 0.5)^2) < 0.45, 0")
    rows = history("o")
    assert rows["kinetic_energy"][-1] == pytest.approx(rows["kinetic_energy"][0], rel=0.01)
    assert rows["circularity"][-1] > 0.99 and rows["centroid_x"][-1] == pytest.approx(0.5, abs=0.01)


@pytest.mark.parametrize("precision, drift", [("double", 1e-13), ("single", 1e-5)])
def test_a_dam_break_keeps_its_water_out_of_the_solid(xfas, precision, drift):
    xfas("run", "dam-break", "grid.cells=64 64", "time.end=0.3", f"--precision={precision}", *OUT)
    rows, c = history("o"), np.load("o/c.npy")
    assert np.ptp(rows["c_integral"]) < drift * rows["c_integral"][0] and 0 <= c.min() and c.max() <= 1
    assert (c[33, :4] == 1).all() and c[36:].min() < 0.5 and rows["p_at_1"].max() > 998 * 9.81 * 0.292
    assert rows["energy"][1:].max() < 1.001 * rows["energy"][0] and rows["pressure_cycles"].max() < 12


@pytest.mark.figure
def test_halving_the_step_shows_second_order(xfas):
    def final(steps):
        xfas(*SMALL, f"time.dt={0.48 / steps}", "time.end=0.48", "solver.tolerance=1e-8")
        return np.load("o/c.npy"), np.load("o/v.npy")

    orders = [np.log2(np.std(coarse - middle) / np.std(middle - fine))
              for coarse, middle, fine in zip(*map(final, (40, 80, 160)))]
    print(orders)
    assert min(orders) > 1.65


@pytest.mark.parametrize("words", [["solver.krylov=off"], ["solver.mixed=off", "solver.cycle=w"], ["solver.fused=on"],
                                   ["solver.variant=paper", "solver.levels=4"]])
def test_the_solver_may_be_tuned(xfas, words):
    tight = [*SMALL, "time.steps=5", "solver.tolerance=1e-9"]
    xfas(*tight)
    expected = np.load("o/v.npy")
    xfas(*tight, *words)
    np.testing.assert_allclose(np.load("o/v.npy"), expected, atol=2e-6 * np.abs(expected).max())


def test_the_small_case_takes_under_150_bytes_a_cell(xfas):
    assert xfas.json("run", "two-bubbles-small", "--dry-run")["device_bytes"] / 64**2 / 256 <= 150


@pytest.mark.parametrize("words, kind", [([], "conservative"), (["two-phase.floor=1e-4"], "cahn-hilliard"),
                                         (["two-phase.mobility=1e-4"], "cahn-hilliard"),
                                         ([DIFFUSING], "cahn-hilliard")])
def test_the_choice_of_interface_lasts(xfas, words, kind):
    assert xfas.json(*SMALL[:5], "time.steps=2", *words)["interface"] == kind
    first = np.load("o/mu.npy")
    assert xfas.json("run", "o/case.ini", "-o", "again")["interface"] == kind
    np.testing.assert_array_equal(np.load("again/mu.npy"), first)
    assert xfas.json(*SMALL[:5], "time.steps=3", "--resume")["interface"] == kind
    other = "conservative" if words else "cahn-hilliard"
    assert f"checkpoint has two-phase.interface = {kind}" in xfas.refuses(*SMALL[:5], f"two-phase.interface={other}",
                                                                          "--resume")


def test_a_released_checkpoint_goes_on_under_the_name_of_its_case(xfas):
    shutil.copytree(ROOT / "tests/promises/releases/0.1.0/two-phase", "o", copy_function=shutil.copyfile)
    done = xfas("run", "rising-bubble", "grid.cells=8 16", "time.dt=0.01", "time.steps=6", "-o", "o", "--resume")
    assert "floor" not in done.stderr and '"cahn-hilliard"' in open("o/summary.json").read()


@pytest.mark.parametrize("words, cause", [
    (["two-phase.interface=conservative", "two-phase.floor=1e-3"], "conservative interface has none"),
    (["two-phase.contact_angle=180"], "between 0 and 180"), (["two-phase.velocity=1"], "the grid is 2D"),
    (["solid.velocity=1, 0"], "no key solid.velocity"), (["solid.shape=-1 - x"], "negative inside")])
def test_mistakes_are_named(xfas, words, cause):
    assert cause in xfas.refuses(*SMALL, *words)
