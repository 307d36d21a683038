"""The benchmarks of flow past solids, for make check-long-solids."""

import numpy as np
import pytest
from conftest import QUIET, ROOT


def steady_disc(xfas, cells, shift=(0, 0)):
    summary = xfas.json("run", "cylinder", f"grid.cells={22 * cells} {41 * cells // 10}", *QUIET, "--force",
                        "time.end=6", f"solid.shape=sqrt((x - 0.2 - {shift[0]})^2 + (y - 0.2 - {shift[1]})^2) - 0.05")
    found = 500 * summary["force_x"], summary["p_at_1"] - summary["p_at_2"], 500 * summary["force_y"]
    print(cells, shift, found)
    return found


def test_schaefer_and_tureks_steady_disc(xfas):
    assert steady_disc(xfas, 20)[0] == pytest.approx(5.579535, rel=0.02)
    drag, difference, _ = steady_disc(xfas, 40)
    assert drag == pytest.approx(5.579535, rel=0.007) and difference == pytest.approx(0.117520, rel=0.02)
    for shift in (0.5, 0.5), (0.27, -0.16):
        assert steady_disc(xfas, 40, np.multiply(shift, 0.0025))[0] == pytest.approx(drag, rel=0.005)


def test_schaefer_and_tureks_shedding_disc(xfas):
    summary = xfas.json("run", "cylinder-shedding", "grid.cells=880 164", *QUIET)
    print(summary["window"], summary["seconds"])
    assert 0.1 * summary["shedding_frequency"] == pytest.approx(0.30188, rel=0.02)
    assert 20 * summary["window"]["force_x"]["greatest"] == pytest.approx(3.22739, rel=0.02)
    assert 20 * summary["window"]["force_y"]["greatest"] == pytest.approx(0.98657, rel=0.05)


@pytest.mark.parametrize("fraction, permeability",
                         np.loadtxt(ROOT / "data/reference/zick1982_spheres.csv", delimiter=",", skiprows=4))
def test_arrays_of_spheres(xfas, fraction, permeability):
    summary = xfas.json("run", "spheres", "grid.cells=64 64 64",
                        f"solid.shape=sqrt((x - 0.5)^2 + (y - 0.5)^2 + (z - 0.5)^2) - ({fraction}*3/(4*pi))^(1/3)")
    print(summary["mean_u"] / permeability, summary["iterations"], summary["seconds"])
    assert summary["mean_u"] == pytest.approx(permeability, rel=0.01)
