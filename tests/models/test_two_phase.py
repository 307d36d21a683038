"""Two-phase flow with a Cahn-Hilliard interface, and what both kinds share."""

import numpy as np
import pytest
from bubbles import DIFFUSING, hysing_errors, laplace_errors, still_water_speed
from conftest import QUIET, history
from PIL import Image

BUBBLE = ["run", "rising-bubble", "-o", "o", "--force", DIFFUSING, *QUIET]


@pytest.mark.figure
def test_a_resting_drop_has_the_laplace_pressure(xfas):
    jump, capillary_number = laplace_errors(xfas, DIFFUSING, "grid.cells=64 64", "time.end=0.003")
    assert abs(jump) < 0.003 and capillary_number < 4e-4


@pytest.mark.figure
@pytest.mark.parametrize("cfl", [0.5, 0.04])
def test_a_resting_drop_in_3d_does_not_ring_at_any_step(xfas, cfl):
    jump, capillary_number = laplace_errors(xfas, "grid.cells=20 20 20", "grid.size=0.0015 0.0015 0.0015",
                                            "boundary.all=slip", "grid.origin=0 0 0", f"time.cfl={cfl}",
                                            "time.steps=250", DIFFUSING)
    assert abs(jump) < 0.01 and capillary_number < 1e-3


@pytest.mark.figure
def test_a_rising_bubble_on_a_coarse_grid(xfas):
    assert (np.abs(hysing_errors(xfas, 48, DIFFUSING)) < [0.014, 0.042, 0.017, 0.031]).all()


def test_a_flat_layer_at_1000_to_1_stays_at_rest(xfas):
    xfas(*BUBBLE, "grid.cells=8 64", "grid.size=0.005 0.04", "two-phase.density=1000 1", "two-phase.gravity=0 -9.8",
         "two-phase.viscosity=1e-3 2e-5", "two-phase.tension=0.07", "two-phase.surface=0.0202 - y", "time.steps=300")
    rows, c = history("o"), np.load("o/c.npy")
    print(rows["max_speed"][[0, 10, 100, -1]], np.ptp(rows["centroid_height"]), rows["time"][-1])
    assert np.ptp(c, axis=0).max() < 1e-4 and np.ptp(rows["centroid_height"]) < 0.05 * 0.04 / 64
    assert rows["max_speed"][-1] < 1e-3 * np.sqrt(9.8 * 0.04)
    assert np.ptp(np.load("o/p.npy")) == pytest.approx(9.8 * 1000 * (0.0202 - 0.04 / 128), rel=0.01)


@pytest.mark.parametrize("density, viscosity", [("1000 1", "1 0.01"), ("1 1000", "0.01 1")])
def test_without_gravity_the_energy_falls(xfas, density, viscosity):
    xfas(*BUBBLE, "grid.cells=33 32", "grid.size=1 1", "boundary.x=periodic", "two-phase.gravity=0 0",
         f"two-phase.density={density}", f"two-phase.viscosity={viscosity}", "time.steps=150",
         "two-phase.surface=sqrt((x - 0.5)^2/1.5 + (y - 0.5)^2*1.5) - 0.25")
    rows = history("o")
    assert (np.diff(rows["energy"]) < 0).all() and rows["kinetic_energy"].max() > 0.005 * rows["energy"][0]
    assert np.ptp(rows["c_integral"]) < 1e-13


@pytest.mark.figure
def test_halving_the_step_shows_second_order(xfas):
    def final(steps):
        xfas(*BUBBLE, "grid.cells=24 48", f"time.dt={0.48 / steps}", "time.end=0.48", "solver.tolerance=1e-8")
        return np.load("o/c.npy"), np.load("o/v.npy")

    orders = [np.log2(np.std(coarse - middle) / np.std(middle - fine))
              for coarse, middle, fine in zip(*map(final, (80, 160, 320)))]
    print(orders)
    assert min(orders) > 1.8


def test_two_sheared_layers_carry_one_stress(xfas):
    xfas(*BUBBLE, "grid.cells=2 48", "grid.size=0.04 1", "boundary.x=periodic", "boundary.ymax=wall 1, 0",
         "two-phase.density=2 1", "two-phase.viscosity=4 1", "two-phase.tension=1e-3", "two-phase.gravity=0 0",
         "two-phase.surface=0.5 - y", "time.dt=0.004", "time.end=1")
    resistance = 1 / (4 - 3 * np.load("o/c.npy")[0])
    np.testing.assert_allclose(np.load("o/u.npy")[0], (resistance.cumsum() - resistance / 2) / resistance.sum(),
                               atol=1e-3)


@pytest.mark.parametrize("interface", [DIFFUSING, "two-phase.interface=auto"])
def test_bubbles_in_3d_are_counted_measured_and_drawn(xfas, interface):
    done = xfas("run", "two-bubbles-small", "grid.cells=24 24 24", "grid.size=0.04 0.04 0.04", "time.steps=2",
                "two-phase.width=8.4e-4", interface, "-o", "o")
    assert "under-resolved" in done.stderr and "Eo = " in done.stderr
    first = history("o")[0]
    assert first["bubbles"] == 2 and first["sphericity"] == pytest.approx(2 ** (-1 / 3), rel=0.05)
    assert first["volume"] == pytest.approx(2 * 4 / 3 * np.pi * 0.005**3, rel=0.15)
    assert [first["centroid_x"], first["centroid_height"]] == pytest.approx([0.02, 0.0175], rel=0.01)
    assert len(np.unique(np.asarray(Image.open("o/shaded.png").convert("L")))) > 50


def test_the_papers_grid_takes_under_200_bytes_a_cell(xfas):
    plan = xfas.json("run", "two-bubbles", "grid.cells=256 256 256", "grid.size=0.04 0.04 0.04", "--dry-run")
    assert 150 < plan["device_bytes"] / 256**3 <= 200


@pytest.mark.parametrize("setting, words", [
    ("two-phase.density=3 2 1", "needs 2"), ("two-phase.gravity=0 0 1", "needs 2"), ("boundary.y=periodic", "hold the"),
    ("boundary.x=outflow", "not one of"), ("two-phase.surface=1", "no interface"),
    ("two-phase.initial=9*x", "between 0 and 1"), ("two-phase.tension=0", "a tension of 0 needs the conservative"),
    ("two-phase.contact_angle=60", "angle needs the conservative"), ("solid.shape=y - 0.1", "solid needs the cons")])
def test_mistakes_are_named(xfas, setting, words):
    assert words in xfas.refuses(*BUBBLE, setting)


def test_a_step_that_is_too_long_ends_as_a_failure(xfas):
    assert "safe step" in xfas(*BUBBLE, "grid.cells=16 32", "time.dt=1", "time.end=100", status=1).stderr


@pytest.mark.parametrize("size", [1e-3, 0.1, 1, 100])
def test_the_default_mobility_holds_still_water(xfas, size):
    assert still_water_speed(xfas, size, DIFFUSING, cells=32, steps=300) < 0.025


def test_c_far_outside_its_range_is_a_failure(xfas):
    done = xfas("run", "sloshing", "grid.cells=8 32", "two-phase.surface=y - 0.5", "two-phase.mobility=4e-4", status=1)
    assert "c has left the range from 0 to 1" in done.stderr


def test_a_bubble_that_dissolves_draws_a_warning(xfas):
    words = [*BUBBLE, "grid.cells=24 48", "two-phase.surface=sqrt((x - 0.5)^2 + (y - 0.5)^2) - 0.15", "time.end=2"]
    assert "has changed by over 5%" in xfas(*words).stderr
    assert history("o")["volume"][-1] < 0.95 * history("o")["volume"][0]
    assert "has changed by" not in xfas(*words, "two-phase.interface=conservative").stderr
