"""Grain growth."""

import h5py
import numpy as np
import pytest
from conftest import QUIET, history

SMALL = ["run", "grains-quick", "grid.cells=24 20", "grid.size=48 40", "-o", "o", "--force"]


def etas(folder, count):
    with h5py.File(f"{folder}/checkpoint.h5") as file:
        return np.array([file[f"eta_{n + 1}"][...].T for n in range(count)])


@pytest.mark.figure
def test_a_lone_grain_loses_area_at_the_rate_of_curvature_flow(xfas):
    def squared_radius(end, *words):
        xfas("run", "grains-quick", "grid.cells=64 64", "grid.size=32 32", "boundary.all=neumann", "time.dt=0.02",
             "grains.orientations=2", "grains.initial=1 + (x^2 + y^2 < 24^2)", f"time.end={end}", "-o", "o", *words)
        squares = etas("o", 2) ** 2
        return (squares[1] / squares.sum(0)).sum() * 0.5**2 / (np.pi / 4)

    rate = (squared_radius(5) - squared_radius(25, "--resume")) / 20
    print(rate)
    assert rate == pytest.approx(2 * 1 * 2, rel=0.007)


@pytest.mark.parametrize("dt", [0.25, 25])
def test_the_energy_falls_at_steps_far_beyond_the_explicit_limit(xfas, dt):
    xfas(*SMALL, "grid.size=12 10", "grains.initial=voronoi 5", f"time.dt={dt}", "time.steps=6", *QUIET)
    energy = history("o")["energy"]
    assert (np.diff(energy) < 1e-12 * energy[0]).all() and energy[-1] < energy[0] / 2


@pytest.mark.parametrize("side, grains", [("periodic", 3), ("neumann", 4)])
def test_grains_are_connected_regions_of_one_orientation_and_sign(xfas, side, grains):
    labels = np.full((24, 20), 1)
    labels[6:18], labels[10:14, 5:9] = 3, -3
    np.save("labels.npy", labels)
    summary = xfas.json(*SMALL, "grains.initial=labels.npy", f"boundary.all={side}", "time.steps=0")
    areas = 4 * np.array([224, 16, 240] if side == "periodic" else [224, 16, 120, 120])
    assert summary["grains"] == grains and summary["mean_radius"] == pytest.approx(np.sqrt(areas / np.pi).mean())
    np.testing.assert_array_equal(np.load("o/orientation.npy"), labels)


def test_a_voronoi_start_has_its_grains_and_can_be_given_back(xfas):
    assert xfas.json(*SMALL, "grains.initial=voronoi 9", "time.steps=0")["grains"] == 9
    first = np.load("o/orientation.npy")
    xfas(*SMALL, "grains.initial=o/orientation.npy", "time.steps=0")
    np.testing.assert_array_equal(np.load("o/orientation.npy"), first)


def test_a_seed_gives_the_same_noise_in_any_precision_and_batch(xfas):
    def start(*words):
        xfas(*SMALL, "time.steps=0", *words)
        return etas("o", 12).astype(np.float32)

    first = start()
    assert np.abs(first).max() < 0.001 and abs(np.corrcoef(first[0].ravel(), first[1].ravel())[0, 1]) < 0.2
    np.testing.assert_array_equal(start("--precision=single", "grains.orientations=40"), first)
    assert (start("case.seed=2")[0] != first).all()


@pytest.mark.parametrize("cells, count", [("512 512", 500), ("512 512", 1189), ("128 128 128", 500)])
def test_many_orientations_take_under_ten_bytes_each(xfas, cells, count):
    case = "grains3d" if cells.count(" ") == 2 else "grains"
    needed = xfas.json("run", case, f"grains.orientations={count}", "--dry-run")["device_bytes"]
    assert 8 < needed / count / np.prod([int(n) for n in cells.split()]) <= 10


@pytest.mark.figure
def test_the_fitted_law_follows_the_history(xfas):
    law = xfas.json("run", "grains-quick", "time.end=150", "grains.fit_from=30", "-o", "o", *QUIET)["growth_law"]
    rows = history("o")[120:]
    fitted = (law["radius"] ** law["m"] + law["k"] * (rows["time"] - law["from"])) ** (1 / law["m"])
    np.testing.assert_allclose(fitted, rows["mean_radius"], rtol=0.04)


@pytest.mark.parametrize("setting, words", [
    ("grains.initial=13", "from 1 to grains.orientations = 12"), ("grains.initial=x", "whole number"),
    ("grains.initial=voronoi", "how many"), ("grains.initial=voronoi 1000", "more than the grid has cells"),
    ("grains.gamma=0.5", "must exceed"), ("grains.orientations=1e6", "between 1 and"), ("solver.cycle=fmg", "fmg"),
    ("--device=reference", "OpenCL")])
def test_mistakes_are_named(xfas, setting, words):
    assert words in xfas.refuses(*SMALL, setting)
