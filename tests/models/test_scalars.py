"""Scalars that a flow carries, against exact solutions and conservation."""

from pathlib import Path

import numpy as np
import pytest
from conftest import QUIET, history


def carry(xfas, *words, names="q", **options):
    Path("flow.ini").write_text(f"[case]\nmodel = flow\n[flow]\nviscosity = 0.01\nscalars = {names}\n")
    return xfas.json("run", "flow.ini", *QUIET, *words, "-o", "o", "--force", **options)


def centres(*cells):
    return np.meshgrid(*[(np.arange(count) + 0.5) / count for count in cells], indexing="ij")


@pytest.mark.parametrize("diffusivity", [0, 1e-3, 0.05])
def test_a_drifting_wave_is_of_second_order(xfas, diffusivity):
    errors = []
    for cells in 16, 64:
        carry(xfas, f"grid.cells={cells} {cells}", "boundary.all=periodic", "flow.initial=1, -0.5", "time.end=0.5",
              f"time.dt={0.3 / cells}", f"q.diffusivity={diffusivity}", "q.initial=sin(2*pi*(x + y))")
        x, y = centres(cells, cells)
        exact = np.sin(2 * np.pi * (x + y - 0.25)) * np.exp(-4 * np.pi**2 * diffusivity)
        errors.append(np.abs(np.load("o/q.npy") - exact).mean())
    assert errors[0] / errors[1] > 12 and errors[1] < 2e-3


@pytest.mark.parametrize("cells, extra", [("40 36", []), ("40 36", ["dye.diffusivity=0.02", "time.dt=0.03"]),
                                          ("14 13 12", []), ("40 36", ["--precision=single"])])
def test_a_dye_keeps_its_integral_and_its_bounds(xfas, cells, extra):
    lid = "boundary.ymax=wall 1, 0" + ", 0.3" * (len(cells.split()) == 3)
    carry(xfas, f"grid.cells={cells}", lid, "solid.shape=sqrt((x - 0.5)^2 + (y - 0.55)^2) - 0.2", "dye.initial=y > 0.6",
          "time.end=3", *extra, names="dye")
    rows, dye = history("o"), np.load("o/dye.npy")
    assert np.ptp(rows["dye_integral"]) < (1e-6 if "--precision=single" in extra else 1e-14)
    assert rows["dye_least"].min() >= 0 and rows["dye_greatest"].max() <= 1 and 0 <= dye.min() <= dye.max() <= 1
    assert np.mean((dye > 0.1) & (dye < 0.9)) > 0.05  # it has been stirred


@pytest.mark.parametrize("words", [
    ["q.initial=300 + y", "q.diffusivity=1e-3", "q.ymin=dirichlet 300", "q.ymax=neumann 1"],
    ["q.initial=y > 0.47", "solid.shape=(x - 0.5)^2 + (y - 0.5)^2 - 0.05"],
    ["q.initial=tanh(9*(y - 0.5))", "q.diffusivity=1e-3", "flow.storage=classical"]])
def test_a_stably_layered_fluid_stays_at_rest(xfas, words):
    carry(xfas, "grid.cells=24 32", "q.buoyancy=0 5", "flow.viscosity=1e-5", "time.end=30", *words)
    assert history("o")["max_speed"].max() < 1e-6 and len(history("o")) < 1000


def test_an_internal_wave_has_its_period_and_keeps_its_height(xfas):
    """With N = 2, a wave at 45 degrees swings at sqrt(2)."""
    summary = carry(xfas, "grid.cells=32 32", "boundary.all=slip", "flow.viscosity=1e-9", "q.buoyancy=0 4",
                    "q.initial=y + 1e-3*cos(pi*x)*sin(pi*y)", "output.points=0.1 0.5", "time.end=40")
    assert summary["window"]["v_at_1"]["frequency"] == pytest.approx(np.sqrt(2) / (2 * np.pi), rel=5e-3)
    assert summary["window"]["v_at_1"]["greatest"] == pytest.approx(np.sqrt(2) * 1e-3 * np.cos(0.1 * np.pi), rel=0.02)


def test_rolls_set_in_at_the_critical_rayleigh_number(xfas):
    rates = []
    for rayleigh in 1650, 1750:
        carry(xfas, "grid.cells=48 32", f"grid.size={2 * np.pi / 3.117} 1", "boundary.x=periodic", "flow.viscosity=1",
              "q.diffusivity=1", f"q.buoyancy=0 {rayleigh}", "q.initial=-y + 1e-6*sin(3.117*x)*sin(pi*y)",
              "q.ymin=dirichlet 0", "q.ymax=dirichlet -1", "time.end=1", "time.dt=0.005")
        rows = history("o")[-40:]
        rates.append(np.polyfit(rows["time"], np.log(rows["kinetic_energy"]), 1)[0])
    print(np.interp(0, rates, [1650, 1750]))
    assert np.interp(0, rates, [1650, 1750]) == pytest.approx(1707.76, rel=0.01)


def test_the_heated_square_and_its_balance(xfas):
    summary = xfas.json("run", "heated-square", "grid.cells=48 48", "flow.viscosity=sqrt(0.71/1e4)",
                        "T.diffusivity=1/sqrt(0.71*1e4)", "time.steady=1e-6", *QUIET)
    assert summary["status"] == "steady" and summary["T_flux_ymin"] == 0
    assert summary["T_flux_xmin"] * np.sqrt(0.71e4) == pytest.approx(2.24475, rel=0.01)
    assert summary["T_flux_xmin"] == pytest.approx(-summary["T_flux_xmax"], rel=1e-4)


def test_fluxes_through_a_channel_balance_a_hot_solid_and_a_source(xfas):
    summary = carry(xfas, "grid.cells=48 25", "grid.size=2 1", "boundary.xmin=inflow 1, 0", "boundary.xmax=outflow",
                    "flow.viscosity=0.05", "solid.shape=sqrt((x - 0.6)^2 + (y - 0.5)^2) - 0.17", "q.diffusivity=0.03",
                    "q.initial=20", "q.solid=dirichlet 21", "q.ymin=robin x < 1, 1, 19*(x < 1)", "q.ymax=neumann 2",
                    "q.source=x > 1.5", "time.steady=1e-6", "time.end=60")
    fluxes = [summary[f"q_flux_{side}"] for side in ("xmin", "xmax", "ymin", "ymax", "solid")]
    assert summary["status"] == "steady" and fluxes[3] == pytest.approx(0.03 * 2 * 2) and fluxes[4] > 0
    assert fluxes[0] == pytest.approx(20, rel=1e-3) and sum(fluxes) == pytest.approx(-0.5, abs=1e-4)


def test_conduction_from_a_held_shape_is_of_second_order(xfas):
    radius, errors = "sqrt((x - 0.5)^2 + (y - 0.5)^2)", []
    for cells in 16, 32:
        carry(xfas, f"grid.cells={cells} {cells}", f"solid.shape=min({radius} - 0.15, 0.45 - {radius})",
              "q.diffusivity=1",
              f"q.solid=dirichlet {radius} < 0.3", "time.end=0.3")
        r = np.hypot(*np.subtract(centres(cells, cells), 0.5))
        errors.append(np.abs(np.load("o/q.npy") - np.clip(np.log(0.45 / r) / np.log(3), 0, 1)).mean())
    assert errors[0] / errors[1] > 3.6 and errors[1] < 6e-4


def test_automatic_steps_follow_a_pulse_and_a_swinging_side(xfas):
    summary = carry(xfas, "grid.cells=4 40", "a.source=exp(-((t - 3)/0.01)^2)", "b.diffusivity=0.01", "time.end=5",
                    "b.ymin=dirichlet sin(4*t)", names="a, b")
    assert summary["a_integral"] == pytest.approx(0.01 * np.sqrt(np.pi), rel=0.01)
    found = np.load("o/b.npy")
    carry(xfas, "grid.cells=4 40", "b.diffusivity=0.01", "time.end=5", "time.dt=0.005", "b.ymin=dirichlet sin(4*t)",
          names="b")
    np.testing.assert_allclose(found, np.load("o/b.npy"), atol=0.01)


def test_each_scalar_takes_at_most_three_fields(xfas):
    def bytes_with(*words):
        return xfas.json("run", "cavity3d-re100", "grid.cells=128 128 128", *words, "--dry-run")["device_bytes"]
    field = 8 * 144 * 132 * 133
    assert bytes_with("flow.scalars=a") - bytes_with() <= 3 * field
    assert bytes_with("flow.scalars=" + " ".join(f"s{n}" for n in range(30))) - bytes_with() <= 61 * field


@pytest.mark.parametrize("words, cause", [
    (["flow.scalars=T p"], "taken"), (["flow.scalars=T t"], "taken"), (["flow.scalars=T 2a"], "a letter and then"),
    (["flow.scalars=T ../a"], "a letter and then"), (["dye.initial=1"], "flow.scalars"),
    (["T.buoyancy=1"], "each axis"),
    (["T.solid=dirichlet 1"], "no solid"), (["T.solid=neumann 1"], "insulates"), (["T.y=periodic"], "the flow is not"),
    (["boundary.x=periodic"], "the flow is periodic there"), (["T.zmin=neumann"], "no z sides"),
    (["flow.equations=stokes"], "carries no scalars"), (["T.diffusivity=-1"], "T.diffusivity"),
    (["boundary.ymin=inflow 0, 1", "boundary.ymax=outflow", "T.initial=random"], "say what flows in")])
def test_what_cannot_be_done_is_named(xfas, words, cause):
    assert cause in xfas.refuses("run", "heated-square", "grid.cells=8 8", "time.steps=1", *words)


def test_stiff_sweeps_converge_across_an_odd_periodic_axis(xfas):
    """Its two ends have one colour. The solid's walls move at 0 and 1, and hold T at those values."""
    xfas("run", "heated-square", "grid.cells=33 32", "boundary.x=periodic", "T.xmin=periodic", "T.xmax=periodic",
         "solid.shape=0.4 - abs(y - 0.5)", "solid.velocity=y > 0.5, 0", "T.solid=dirichlet y > 0.5", "T.buoyancy=0 0",
         "flow.viscosity=10", "T.diffusivity=10", "time.dt=0.1", "time.end=2", "-o", "o", *QUIET)
    linear = (np.arange(4, 28) + 0.5) / 32 / 0.8 - 0.125
    for name in "u", "T":
        np.testing.assert_allclose(np.load(f"o/{name}.npy")[0, 4:28], linear, atol=1e-3)
