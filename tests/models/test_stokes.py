"""Steady Stokes flow and permeability, against exact solutions."""

from pathlib import Path

import numpy as np
import pytest
from direct import blobs


def stokes(xfas, *words, **options):
    Path("stokes.ini").write_text("[case]\nmodel = flow\n[flow]\nequations = stokes\nviscosity = 1\n")
    return xfas.json("run", "stokes.ini", "output.snapshots=no", *words, "-o", "o", "--force", **options)


def faces_across_x(cells, size=(1, 1)):
    return np.meshgrid(np.arange(cells[0] + 1) * size[0] / cells[0], (np.arange(cells[1]) + 0.5) * size[1] / cells[1],
                       indexing="ij")


def order_of(errors):
    return np.log2(errors[0] / errors[-1]) / (len(errors) - 1)


def test_taylor_couette_flow_is_of_second_order(xfas):
    inner, outer, errors = 0.17, 0.46, []
    radius = "sqrt((x - 0.5)^2 + (y - 0.5)^2)"
    for cells in 32, 64, 128:
        stokes(xfas, f"grid.cells={cells} {cells}", f"solid.shape=min({radius} - {inner}, {outer} - {radius})",
               f"solid.velocity=({radius} < 0.3)*(0.5 - y), ({radius} < 0.3)*(x - 0.5)", "solver.tolerance=1e-6")
        x, y = faces_across_x((cells, cells))
        r = np.hypot(x - 0.5, y - 0.5)
        exact = (0.5 - y) * inner**2 / (outer**2 - inner**2) * (outer**2 / r**2 - 1)
        errors.append(np.sqrt(np.mean((np.load("o/u.npy") - exact)[(r > inner) & (r < outer)] ** 2)))
    print(errors)
    assert order_of(errors) > 1.8 and errors[-1] < 1e-3 * inner


def test_a_spinning_cup_feels_no_torque(xfas):
    summary = stokes(xfas, "grid.cells=30 26", "solid.shape=0.4 - sqrt((x - 0.5)^2 + (y - 0.5)^2)",
                     "solid.velocity=0.5 - y, x - 0.5")
    assert abs(summary["torque_z"]) < 1e-3  # a disc of that size would feel 2


def test_a_tilted_channel_is_of_second_order(xfas):
    cosine, errors = 2 / np.sqrt(5), []
    for cells in 16, 32, 64:
        stokes(xfas, f"grid.cells={2 * cells} {cells}", "grid.size=2 1", "boundary.all=periodic",
               "solid.shape=0.31 - abs(y - x/2 - rint(y - x/2))", f"flow.force={cosine}, {cosine / 2}",
               "solver.tolerance=1e-6")
        x, y = faces_across_x((2 * cells, cells), (2, 1))
        across = y - x / 2 - np.rint(y - x / 2)
        exact = cosine**3 * np.maximum(0, 0.31**2 - across**2) / 2
        errors.append(np.sqrt(np.mean((np.load("o/u.npy") - exact) ** 2)) / exact.max())
    print(errors)
    assert order_of(errors) > 1.8 and errors[-1] < 2e-3


@pytest.mark.parametrize("precision", ["double", "single"])
def test_a_pipe_has_poiseuilles_flux_and_drag(xfas, precision):
    summary = stokes(xfas, "grid.cells=24 6 24", "grid.size=1e-4 3e-4 1e-4", "flow.viscosity=1e-6",
                     "solid.shape=4.3e-5 - sqrt((x - 5e-5)^2 + (z - 5e-5)^2)", "boundary.ymin=outflow",
                     "boundary.ymax=outflow 0.3", f"--precision={precision}")
    assert summary["mean_v"] * 1e-8 == pytest.approx(-np.pi * 4.3e-5**4 * 1e3 / 8e-6, rel=0.01)
    assert summary["force_y"] == pytest.approx(-0.3 * np.pi * 4.3e-5**2, rel=0.02)


def test_the_shipped_spheres(xfas):
    summary = xfas.json("run", "spheres")
    assert summary["mean_u"] == pytest.approx(0.019152, rel=0.01) and summary["iterations"] < 35


def test_a_cavity_needs_no_solid(xfas):
    """The centre of its eddy lies at y = 0.765, where the stream function is -0.10007."""
    stokes(xfas, "grid.cells=64 64", "boundary.ymax=wall 1, 0")
    assert np.cumsum(np.load("o/u.npy")[32]).min() / 64 == pytest.approx(-0.10007, rel=2e-3)


@pytest.mark.parametrize("usual, extra", [
    (["boundary.ymax=wall 1e-3, 0"], ["flow.force=0, -9.81"]),
    (["boundary.xmin=inflow 1e-9, 0", "boundary.xmax=outflow"], ["boundary.xmax=outflow 101.325"]),
    (["boundary.xmin=outflow 2", "boundary.xmax=outflow", "--precision=single"],
     ["boundary.xmin=outflow 101327", "boundary.xmax=outflow 101325"])])
def test_what_the_pressure_only_balances_changes_nothing(xfas, usual, extra):
    words = ["grid.cells=24 16", "grid.size=3 2", "solid.shape=(x - 1)^2 + (y - 1)^2 - 0.1", "flow.viscosity=1e-6",
             *usual]
    stokes(xfas, *words)
    expected = np.load("o/u.npy")
    stokes(xfas, *words, *extra)
    np.testing.assert_allclose(np.load("o/u.npy"), expected, atol=1e-3 * np.abs(expected).max())


def test_a_flow_that_round_off_hides_draws_a_warning(xfas):
    words = ["run", "spheres", "grid.cells=16 16", "solid.shape=y - 0.2", "boundary.all=wall",
             "boundary.ymax=wall 1e-9, 0",
             "flow.force=0, -9.81"]
    assert "round-off of the pressure" in xfas(*words, "--precision=single").stderr


def test_a_failed_solve_is_no_success(xfas):
    assert xfas.json("run", "spheres", "grid.cells=12 12 12", "solver.max_cycles=2", status=1)["status"] == "max_cycles"
    assert "holds the fluid back" in xfas.refuses("run", "taylor-green", "grid.cells=8 8 8", "flow.equations=stokes")
    assert "cannot be resumed" in xfas.refuses("run", "spheres", "grid.cells=12 12 12", "--resume")


@pytest.mark.parametrize("shape", [(6, 40), (6, 40, 3)])
def test_the_permeability_of_a_slit_and_of_a_sealed_axis(xfas, shape):
    image = np.ones(shape, np.uint8)
    image[:, 4:36] = 0
    np.save("slit.npy", image)
    summary = xfas.json("properties", "slit.npy", "sample.pore=0", "sample.permeability=yes", "grid.spacing=2e-6")
    assert summary["permeability"]["x"] == pytest.approx(0.8 * 64e-6**2 / 12, rel=3e-3)
    assert summary["permeability"]["y"] == 0


def test_the_error_of_a_permeability_is_honest(xfas):
    np.save("rock.npy", blobs(5, (24, 22, 20), 0.35).astype(np.uint8))
    words = ["properties", "rock.npy", "sample.pore=1", "sample.permeability=yes", "sample.axes=y", "--force"]
    usual, tight = xfas.json(*words), xfas.json(*words, "solver.tolerance=1e-9")
    found = usual["permeability"]["y"]
    assert abs(found - tight["permeability"]["y"]) <= usual["permeability_error"]["y"] < 1e-3 * found
