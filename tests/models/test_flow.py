"""Heat and flow against exact solutions and conservation laws."""

import re

import numpy as np
import pytest


def run(xfas, model, *words, **options):
    (xfas.folder / "c.ini").write_text(f"[case]\nmodel = {model}\n[output]\nsnapshots = no\ncheckpoints = no\n")
    return xfas.json("run", "c.ini", "-o", "o", "--force", *words, **options)


def history():
    return np.genfromtxt("o/history.csv", delimiter=",", names=True)


def centres(count):
    return (np.arange(count) + 0.5) / count


@pytest.mark.parametrize("order, device", [(1, "reference"), (2, "reference"), (2, "cpu")])
def test_heat_has_its_order_with_moving_wall_values(xfas, order, device):
    exact = "exp(x + y + 2*t)"
    errors = [run(xfas, "heat", f"grid.cells={n * (3 - order) ** 2} {n}", f"time.dt={0.5 / n}", "time.end=0.5",
                  f"heat.order={order}", f"heat.initial={exact}", f"heat.exact={exact}", f"--device={device}",
                  f"boundary.all=dirichlet {exact}", f"boundary.ymax=robin 1, 2, 3*{exact}")["error"] for n in (32, 64)]
    assert np.log2(errors[0] / errors[1]) == pytest.approx(order, abs=0.15)


def test_heat_with_a_source_in_time_and_a_varying_diffusivity(xfas):
    errors = [run(xfas, "heat", f"grid.cells={n} 4 4", f"time.dt={1 / n}", "time.end=1", "boundary.all=neumann 0",
                  "heat.diffusivity=2 + cos(pi*x)", "heat.exact=sin(t)*cos(pi*x)",
                  "heat.source=cos(t)*cos(pi*x) + pi^2*sin(t)*(2*cos(pi*x) + cos(2*pi*x))")["error"] for n in (16, 32)]
    assert np.log2(errors[0] / errors[1]) == pytest.approx(2, abs=0.1)


def test_insulated_heat_keeps_its_mean_and_comes_to_rest(xfas):
    summary = run(xfas, "heat", "grid.cells=24 20", "boundary.all=neumann 0", "heat.initial=random", "time.steady=1e-7")
    assert summary["status"] == "steady"
    np.testing.assert_allclose(np.load("o/p.npy"), history()["mean"][0], atol=1e-6)


def test_round_off_in_a_large_mean_does_not_hide_a_single_precision_step(xfas):
    run(xfas, "heat", "grid.cells=100 100", "boundary.all=neumann 0", "heat.initial=300 + cos(pi*x)", "heat.order=1",
        "time.dt=0.01", "time.end=0.1", "--precision=single")
    expected = 300 + np.cos(np.pi * centres(100)) / (1 + 0.01 * np.pi ** 2) ** 10
    np.testing.assert_allclose(np.load("o/p.npy")[:, 7], expected, atol=2e-3)  # a few ulps a step


def test_formulas_mean_the_same_on_the_device(xfas):
    formula = ("-x^2^y + 2^-y - -t + (x < 0.5)/(1 + (y >= 0.3 && x != y)) + (x ? min(x, y, 0.4) : 3) + 1/2 + y**2.5"
               " + (x > 0.7 ? y > 0.5 ? 1 : 2 : 3) + avg(x, y, 1)*sum(x, 2) + rint(3*x) + ln(1 + y) + abs(x - y)^3"
               " + max(x, 1d-1)*sign(x - 0.5) + mod(5*x, 2) + atan2(x, y) + erf(x) + log10(y)*log2(2) + pi*floor(3*y)")
    summary = run(xfas, "heat", "grid.cells=7 6", "heat.diffusivity=1e-20", "heat.order=1", "time.dt=1", "time.end=1",
                  f"heat.source={formula}", f"heat.exact={formula}")
    assert summary["error"] < 2e-13


def test_poiseuille_flow_is_second_order(xfas):
    errors = []
    for n in (8, 16):
        summary = run(xfas, "flow", f"grid.cells=4 {n}", "boundary.x=periodic", "flow.viscosity=0.5", "flow.force=4, 0",
                      "time.steady=1e-8")
        assert summary["status"] == "steady"
        errors.append(np.abs(np.load("o/u.npy") - 4 * centres(n) * (1 - centres(n))).max())
    assert np.log2(errors[0] / errors[1]) == pytest.approx(2, abs=0.05)


@pytest.mark.parametrize("sign, inlet, outlet", [(1, "xmin", "xmax"), (-1, "xmax", "xmin")])
def test_a_channel_carries_its_inflow_with_the_right_pressure_drop(xfas, sign, inlet, outlet):
    run(xfas, "flow", "grid.cells=48 24", "grid.size=2 1", f"boundary.{inlet}=inflow {sign}*6*y*(1 - y), 0",
        f"boundary.{outlet}=outflow", "flow.viscosity=0.1", "time.steady=1e-6")
    u, p = sign * np.load("o/u.npy")[::sign], np.load("o/p.npy")[::sign]
    np.testing.assert_allclose(u.mean(axis=1), u[0].mean(), rtol=1e-6)
    np.testing.assert_allclose(u[-1], 6 * centres(24) * (1 - centres(24)), atol=3e-3)
    np.testing.assert_allclose(p[12:, 12], 1.2 * 2 * (1 - centres(48)[12:]), rtol=5e-3)


@pytest.mark.parametrize("convection", ["weno3", "central"])
@pytest.mark.parametrize("storage", ["lean", "classical"])
def test_a_drifting_vortex_decays_at_second_order(xfas, convection, storage):
    """WENO3's third-order error has the other sign than the viscous one, so its order is taken over three halvings."""
    errors = []
    for n in (16, 128):
        run(xfas, "flow", f"grid.cells={n} {n}", "grid.size=2*pi 2*pi", "boundary.all=periodic", "flow.viscosity=0.1",
            "flow.initial=1 + sin(x)*cos(y), -cos(x)*sin(y)", f"flow.convection={convection}",
            f"flow.storage={storage}", "time.end=0.5", "output.every=0.17")
        x, y = np.meshgrid(np.linspace(0, 2 * np.pi, n + 1), 2 * np.pi * centres(n), indexing="ij")
        errors.append(np.sqrt(np.mean((np.load("o/u.npy") - 1 - np.sin(x - 0.5) * np.cos(y) * np.exp(-0.1)) ** 2)))
    assert 1.95 < np.log2(errors[0] / errors[1]) / 3 < (2.1 if convection == "central" else 3)


def test_slip_walls_are_mirrors(xfas):
    vortex = ["flow.initial=sin(x)*cos(y)*cos(z), -cos(x)*sin(y)*cos(z), 0", "flow.viscosity=0.01", "time.end=1",
              "time.dt=0.1", "solver.tolerance=1e-11"]
    run(xfas, "flow", "grid.cells=16 16 16", "grid.size=2*pi 2*pi 2*pi", "boundary.all=periodic", *vortex)
    whole = np.load("o/w.npy")
    run(xfas, "flow", "grid.cells=8 8 8", "grid.size=pi pi pi", "boundary.all=slip", *vortex)
    assert np.abs(whole).max() > 0.1
    np.testing.assert_allclose(np.load("o/w.npy"), whole[:8, :8, :9], atol=1e-9)


def test_an_oscillating_wall_drives_stokes_layer(xfas):
    layer = "exp(-10*y)*cos(2*t - 10*y)"
    run(xfas, "flow", "grid.cells=2 128", "boundary.x=periodic", "flow.viscosity=0.01", f"flow.initial={layer}, 0",
        f"boundary.y=wall {layer}, 0", "time.end=2", "time.dt=0.02")
    y = centres(128)
    np.testing.assert_allclose(np.load("o/u.npy")[1], np.exp(-10 * y) * np.cos(4 - 10 * y), atol=2e-3)


def test_central_convection_keeps_energy_as_the_step_shrinks(xfas):
    drifts = []
    for dt in (0.004, 0.002):
        run(xfas, "flow", "grid.cells=16 16", "boundary.x=periodic", "boundary.y=slip", "flow.viscosity=1e-14",
            "flow.initial=random -1 1, random -1 1", "flow.convection=central", f"time.dt={dt}", "time.end=0.2")
        energy = history()["kinetic_energy"]
        drifts.append(abs(energy[-1] / energy[0] - 1))
    assert drifts[1] < min(1e-3, drifts[0] / 3)


CAVITY = ["flow.viscosity=0.01", "grid.cells=32 32", "boundary.ymax=wall 1 0"]


def test_lean_and_classical_agree(xfas):
    def gap(order, dt):
        fields = []
        for storage in ("lean", "classical"):
            run(xfas, "flow", *CAVITY, f"flow.order={order}", f"flow.storage={storage}", f"time.dt={dt}",
                "time.end=0.25", "solver.tolerance=1e-13", "boundary.ymax=wall sin(pi*x)^2*t^2*16, 0")
            fields.append(np.load("o/v.npy"))
        return np.abs(fields[0] - fields[1]).max()

    assert gap(1, 0.01) < 1e-13
    assert gap(2, 0.01) / gap(2, 0.005) == pytest.approx(4, rel=0.15)


@pytest.mark.parametrize("storage", ["lean", "classical"])
@pytest.mark.parametrize("tolerance", [1e-3, 1e-6, 1e-9, 1e-12, 0])
def test_the_divergence_follows_the_tolerance(xfas, tolerance, storage):
    run(xfas, "flow", *CAVITY, "time.steps=20", f"solver.tolerance={tolerance}", f"flow.storage={storage}")
    divergence = 32 * (np.diff(np.load("o/u.npy"), axis=0) + np.diff(np.load("o/v.npy"), axis=1))
    assert history()["max_divergence"][-1] == pytest.approx(np.abs(divergence).max(), abs=1e-15)
    assert np.sqrt(np.mean(divergence ** 2)) < tolerance + 2e-14
    assert history()["max_divergence"].max() < 32 * (tolerance + 1e-14)


def test_gravity_leaves_a_fluid_at_rest(xfas):
    run(xfas, "flow", "grid.cells=20 24", "flow.viscosity=0.01", "flow.force=0, -9.8", "time.end=1")
    assert history()["max_speed"].max() < 1e-12
    np.testing.assert_allclose(np.load("o/p.npy")[3], -9.8 * (centres(24) - 0.5), atol=1e-10)


def test_metres_and_microns_give_the_same_flow(xfas):
    answers = []
    for unit in (1, 1e-6):
        run(xfas, "flow", "grid.cells=32 32", f"grid.size={unit} {unit}", f"boundary.ymax=wall {unit}, 0",
            f"flow.viscosity={1e-3 * unit * unit}", "time.end=1")
        answers.append(np.load("o/u.npy") / unit)
    np.testing.assert_allclose(answers[0], answers[1], atol=1e-10)


@pytest.mark.figure
def test_a_long_single_precision_run_does_not_drift(xfas):
    summary = run(xfas, "flow", "grid.cells=512 16", "grid.size=32 1", "boundary.xmin=inflow 1, 0", "time.dt=0.01",
                  "boundary.xmax=outflow", "flow.viscosity=0.01", "time.end=50", "--precision=single")
    divergence = history()["max_divergence"]
    assert (summary["steps"], summary["time"]) == (5000, 50)
    assert divergence[-1000:].mean() < 1.5 * divergence[1000:2000].mean() and divergence.max() < 1e-3


def test_a_runs_own_output_is_accepted_as_it_is(xfas):
    run(xfas, "flow", *CAVITY, "time.steps=30")
    before = np.load("o/u.npy")
    run(xfas, "flow", CAVITY[0], CAVITY[2], "flow.initial=o/u.npy, o/v.npy", "time.steps=0")
    np.testing.assert_array_equal(np.load("o/u.npy"), before)


@pytest.mark.parametrize("words, message", [
    (["boundary.xmin=inflow 2, 0"], "net flux of 2"), (["boundary.xmin=wall 1, 0"], "along its normal"),
    (["boundary.xmin=inflow"], "needs a velocity"), (["boundary.ymax=wall 1"], "1 component"),
    (["boundary.x=slip 1, 0"], "only a wall or an inflow"), (["flow.viscosity=0"], "not positive"),
    (["time.dt=-1"], "not positive"), (["time.dt=1", "time.cfl=1"], "not both"), (["--device=reference"], "OpenCL"),
    (["output.probe=2 0"], "outside"), (["output.published=x"], "no published table"), (["--resume"], "no checkpoint")])
def test_impossible_flows_are_refused(xfas, words, message):
    assert message in xfas.refuses("run", "cavity-re100", *words)
    assert not (xfas.folder / "out").exists()


@pytest.mark.figure
def test_every_shipped_case_runs(xfas):
    """Those of over 128^3 cells on a coarser grid; long_large.py runs them as they are."""
    for name in (case["name"] for case in xfas.json("cases")["cases"]):
        text = xfas("cases", name).stdout
        cells = np.array(re.findall(r"^cells = (.*)", text, re.MULTILINE)[0].split(), int)
        while cells.prod() > 128**3:
            cells //= 2
        steps = ["time.steps=2", "output.snapshots=no", "output.checkpoints=no"] * ("[time]" in text)
        summary = xfas.json("run", name, f"grid.cells={'x'.join(map(str, cells))}", *steps)
        assert summary["status"] == "converged" or summary["steps"] == 2


def test_the_quickstart_cavity_matches_ghia(xfas):
    summary = xfas.json("run", "cavity-re100", "output.every=100")
    assert summary["status"] == "steady" and summary["published_distance"]["ghia1982_re100"] < 0.01
