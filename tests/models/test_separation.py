"""The Cahn-Hilliard model, in a box and on a vesicle."""

import numpy as np
import pytest
from conftest import QUIET, history
from PIL import Image

BOX = ["run", "pfhub-1a", "-o", "o", "--force", *QUIET]
VESICLE = ["run", "vesicle-30-quick", "-o", "o", "--force", *QUIET]
PFHUB_ENERGIES = [316.416, 297.757, 209.22]  # at t = 5, 10 and 20; see data/reference/pfhub_1a.csv
COARSE = ["grid.cells=20 20 20", "vesicle.membrane_width=0.1", "vesicle.interface_width=0.1"]


@pytest.mark.parametrize("order, dt", [(1, 0.002), (2, 0.05)])
def test_a_small_mode_grows_as_linear_theory_says(xfas, order, dt):
    xfas(*BOX, "grid.cells=48 48", "grid.size=24 24", "cahn-hilliard.initial=0.5 + 1e-5*cos(pi*x/12)*sin(pi*y/12)",
         f"cahn-hilliard.order={order}", f"time.dt={dt}", "time.end=1")
    wave = 2 * (np.pi / 12) ** 2
    rate = np.log(np.abs(np.load("o/c.npy") - 0.5).max() / (1e-5 * np.cos(np.pi / 48) ** 2))
    print(rate / (5 * wave * (5 * 0.4**2 - 2 * wave)))
    assert rate == pytest.approx(5 * wave * (5 * 0.4**2 - 2 * wave), rel=0.003)


@pytest.mark.figure
@pytest.mark.parametrize("order", [1, 2])
def test_the_order_in_time(xfas, order):
    def final(dt):
        xfas(*BOX, "grid.cells=24 24", "grid.size=24 24", "cahn-hilliard.initial=0.5 + 0.1*cos(pi*x/12)*sin(pi*y/6)",
             "cahn-hilliard.interface_mobility=40", f"cahn-hilliard.order={order}", f"time.dt={dt}", "time.end=0.8")
        return np.load("o/c.npy")

    coarse, middle, fine = map(final, (0.02, 0.01, 0.005))
    assert np.log2(np.std(coarse - middle) / np.std(middle - fine)) == pytest.approx(order, abs=0.2)


@pytest.mark.figure
def test_pfhub_1a(xfas):
    xfas("run", "pfhub-1a", "time.end=20", "-o", "o")
    rows = history("o")
    errors = np.interp([5, 10, 20], rows["time"], rows["energy"]) / PFHUB_ENERGIES - 1
    print(errors)
    assert (np.abs(errors) < [1e-4, 0.0027, 0.015]).all()


@pytest.mark.figure
def test_cycles_do_not_grow_with_the_grid(xfas):
    def cycles(cells):
        xfas(*BOX, f"grid.cells={cells} {cells}", "grid.size=64 64", "time.dt=1", "time.steps=3",
             "cahn-hilliard.initial=0.5 + 0.2*cos(pi*x/16)*sin(pi*y/8)", "solver.tolerance=1e-6")
        return history("o")["cycles"].max()

    counts = [cycles(cells) for cells in (64, 250, 1024)]
    print(counts)
    assert counts[2] == counts[1] <= counts[0] + 1 < 10


@pytest.mark.parametrize("order", [1, 2])
@pytest.mark.parametrize("factor", [1, 100, 1e4])
def test_energy_falls_and_mass_holds_at_any_step_and_tolerance(xfas, order, factor):
    explicit_limit = 2 / (5 * 2 * 8**2)
    xfas(*BOX, "grid.cells=33 24", "grid.size=33 24", "cahn-hilliard.initial=random 0.4 0.6", "solver.tolerance=0.3",
         f"cahn-hilliard.order={order}", f"time.dt={factor * explicit_limit}", "time.steps=60", "time.end=1e9")
    rows = history("o")
    assert np.diff(rows["energy"]).max() < 1e-13 * rows["energy"][0] and np.ptp(rows["mass"]) < 1e-13 * rows["mass"][0]


def test_a_vesicle_keeps_its_mass_and_is_drawn(xfas):
    xfas(*VESICLE, *COARSE, "time.steps=10")
    rows = history("o")
    assert rows["mass"][0] == pytest.approx(0.3 * 4 * np.pi, rel=0.1) and np.ptp(rows["mass"]) < 1e-12
    assert (np.diff(rows["energy"]) < 0).all()
    picture = np.asarray(Image.open("o/shaded.png").convert("RGB"))
    assert len(np.unique(picture.reshape(-1, 3), axis=0)) > 2000
    xfas(*VESICLE, *COARSE, "time.steps=0", "vesicle.initial=o/c.npy", "vesicle.surface=o/surface.npy")
    assert history("o")["energy"] == pytest.approx(rows["energy"][-1])


@pytest.mark.figure
@pytest.mark.parametrize("width, dt", [(0.1, 0.002), (0.4, 0.002)])
def test_a_spherical_harmonic_grows_or_decays_at_its_rate(xfas, width, dt):
    xfas(*VESICLE, "grid.cells=48 48 48", "vesicle.membrane_width=0.035", f"vesicle.interface_width={width}",
         "vesicle.initial=0.5 + 1e-5*x*y/(x^2 + y^2 + z^2)", "vesicle.order=2", f"time.dt={dt}", "time.steps=10")
    x, y, z = np.meshgrid(*[(np.arange(48) + 0.5) / 16 - 1.5] * 3, indexing="ij")
    radius = np.sqrt(x**2 + y**2 + z**2)
    mode, weight = 1e-5 * x * y / radius**2, np.cosh((1 - radius) / (2 * np.sqrt(2) * 0.035)) ** -4
    rate = np.log((weight * mode * (np.load("o/c.npy") - 0.5)).sum() / (weight * mode**2).sum()) / (10 * dt)
    exact = (1 / 16 + width) * 6 * 6 * np.sqrt(2) * (0.25 / width - 6 * width)
    print(rate, exact)
    assert rate == pytest.approx(exact, rel=0.022)


@pytest.mark.parametrize("case, setting, words", [
    (BOX, "cahn-hilliard.wells=1 0", "the lower first"), (BOX, "boundary.x=dirichlet 0", "not one of"),
    (BOX, "solver.krylov=on", "krylov"), (VESICLE, "vesicle.fraction=30", "more than 1"),
    (VESICLE, "vesicle.surface=1 - x*t", "the membrane is fixed"), (VESICLE, "vesicle.surface=5", "vesicle.surface")])
def test_mistakes_are_named(xfas, case, setting, words):
    assert words in xfas.refuses(*case, setting)
