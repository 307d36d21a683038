"""Steps of flow with explicit viscosity, their projection in single precision, and the storage that they need."""

import h5py
import numpy as np
import pytest
from conftest import QUIET, history

CAVITY = ["cavity-re1000", "grid.cells=24 20"]
CHANNEL = ["cavity-re1000", "grid.cells=24 20", "boundary.xmin=inflow 6*y*(1 - y)*(1 + sin(9*t)/4), 0",
           "boundary.xmax=outflow", "boundary.ymax=slip", "flow.force=0, sin(5*x + t)", "flow.convection=central"]
WAVES = ["taylor-green", "grid.cells=12 9 10", "flow.convection=weno3"]


def run(xfas, folder, *words):
    xfas("run", *words, *QUIET, "-o", folder, "--force")
    return np.load(f"{folder}/u.npy")


def is_explicit(folder):
    """Such a step has no cycles but the pressure's."""
    rows = history(folder)[1:]
    return rows["cycles"] == rows["pressure_cycles"]


@pytest.mark.parametrize("words", [[*WAVES, "flow.viscosity=0.05"], [*CHANNEL, "flow.viscosity=0.01"]])
def test_the_order_in_time_is_two_and_the_limit_is_the_implicit_schemes(xfas, words):
    words = [*words, "time.end=0.2", "solver.tolerance=1e-11"]
    exact = run(xfas, "o", *words, "time.dt=1e-4", "flow.storage=lean")
    errors = [np.abs(run(xfas, "o", *words, f"time.dt={dt}") - exact).max() for dt in (4e-3, 2e-3)]
    assert is_explicit("o").all() and errors[0] / errors[1] == pytest.approx(4, rel=0.15)


@pytest.mark.parametrize("convection", ["weno3", "central"])
@pytest.mark.parametrize("cfl, viscous_share", [(0.01, 1.24), (0.3, 1.2), (0.5, 0.9), (0.5, 0.3)])
def test_no_wave_grows_up_to_the_limit(xfas, convection, cfl, viscous_share):
    """Weak noise on a stream along the diagonal, with h = dt = 1."""
    noise = np.random.default_rng(1).normal(size=(2, 16, 16)) * 1e-4 * cfl
    np.save("u.npy", cfl / 2 + np.concatenate([noise[0], noise[0][:1]]))
    np.save("v.npy", cfl / 2 + np.concatenate([noise[1], noise[1][:, :1]], axis=1))
    u = run(xfas, "o", "taylor-green", "grid.cells=16 16", "grid.size=16 16", "flow.initial=u.npy, v.npy", "time.dt=1",
            f"flow.viscosity={viscous_share / 8}", f"flow.convection={convection}", "time.end=400")
    assert is_explicit("o").all() and u.std() < 1e-2 * noise.std()


@pytest.mark.parametrize("words", [CAVITY, CHANNEL, WAVES, [*WAVES, "grid.cells=40 6 5"]])
@pytest.mark.parametrize("tolerance", [1e-9, 0])
def test_a_projection_in_single_precision_ends_as_accurate(xfas, words, tolerance):
    words = [*words, "time.steps=8", f"solver.tolerance={tolerance}"]
    plain, mixed = run(xfas, "plain", *words, "solver.mixed=off"), run(xfas, "o", *words, "solver.mixed=on")
    assert is_explicit("o").all() and history("o")["max_divergence"][1:].max() < max(30 * tolerance, 1e-12)
    np.testing.assert_allclose(mixed, plain, atol=max(10 * tolerance, 1e-12))
    np.testing.assert_allclose(np.load("o/p.npy"), np.load("plain/p.npy"), atol=max(1e4 * tolerance, 1e-10))


@pytest.mark.parametrize("length, speed", [(1e-6, 1e-30), (1e9, 1e40)])
def test_units_do_not_matter(xfas, length, speed):
    words = [*CAVITY, "time.steps=12", "solver.mixed=on", "time.steady=1e-300"]
    xfas("run", *words, f"grid.size={length} {length}", f"boundary.ymax=wall {speed}, 0", "-o", "scaled",
         f"flow.viscosity={1e-3 * speed * length}", f"time.end={length / speed}", f"output.every={length / speed}")
    assert is_explicit("scaled").all()
    np.testing.assert_allclose(np.load("scaled/u.npy") / speed, run(xfas, "o", *words), atol=1e-9)


def test_a_resume_is_exact_as_steps_pass_between_explicit_and_implicit(xfas):
    words = ["run", *CAVITY, "boundary.ymax=wall 1.3 + sin(14*t), 0", "time.dt=0.02", "flow.viscosity=4e-3",
             "solver.mixed=on", "time.end=9"]
    xfas(*words, "time.steps=16", "-o", "whole")
    assert 1 < np.count_nonzero(np.diff(is_explicit("whole")))
    for steps in range(1, 17):
        xfas(*words, f"time.steps={steps}", "-o", "parts", *["--resume"] * (steps > 1))
    assert all(np.array_equal(np.load(f"parts/{name}.npy"), np.load(f"whole/{name}.npy")) for name in "uvp")


def test_a_lean_run_stays_lean_and_any_may_go_on_lean(xfas):
    for first, then in (("lean", "auto"), ("auto", "lean")):
        xfas("run", *CAVITY, "time.steps=2", f"flow.storage={first}", "-o", first)
        done = xfas("run", *CAVITY, "time.steps=4", f"flow.storage={then}", "-o", first, "--resume")
        with h5py.File(f"{first}/checkpoint.h5") as file:
            assert "p_increment" not in file and "warning" not in done.stderr
        assert list(is_explicit(first)) == [first == "auto"] * 2 + [False] * 2


def test_storage_is_lean_where_more_would_not_fit_or_not_help(xfas):
    def needed(*words):
        return xfas.json("run", "cavity3d-re1000", *words, "--dry-run", env={"POCL_MEMORY_LIMIT": "1"})["device_bytes"]

    def over_lean(*words):
        return needed(*words) / needed(*words, "flow.storage=lean")

    assert 1.5 < over_lean("grid.cells=128 128 128") < 1.65
    assert over_lean("grid.cells=200 200 200") == over_lean("flow.scheme=paper") == over_lean("flow.order=1") == 1
    summary = xfas.json("run", "cavity3d-re1000", "grid.cells=200 200 200", "time.steps=1", *QUIET, "output.pictures=p",
                        "-o", "o", env={"POCL_MEMORY_LIMIT": "1"})
    assert summary["device_bytes"] <= needed("grid.cells=200 200 200", "flow.storage=lean")
    assert not is_explicit("o").any()


FORCED = ["cavity-re1000", "grid.cells=32 32", "boundary.ymax=wall", "boundary.x=periodic", "flow.viscosity=0.01"]
FORCE = "flow.force=1 + sin(2*pi*x)*y, cos(2*pi*x)"


@pytest.mark.parametrize("extra", [
    ["--precision=single"], ["solver.tolerance=1e-12"], ["solver.tolerance=1e-12", "solver.mixed=on"],
    ["--precision=single", "flow.storage=classical", "flow.viscosity=1e-6"],
    ["--precision=single", "flow.force=t*(1 + sin(2*pi*x)*y), t*cos(2*pi*x)", "time.dt=0.01"]])
def test_a_force_that_the_pressure_nearly_balances_starts_a_fluid_at_rest(xfas, extra):
    words = [*FORCED, FORCE, "time.end=0.05", *extra]
    lean = run(xfas, "o", *words, "flow.storage=lean")
    np.testing.assert_allclose(run(xfas, "o", *words), lean, atol=0.03 * lean.max())


def test_a_resume_after_the_first_step_from_rest_is_exact(xfas):
    words = ["run", *FORCED, FORCE, "time.dt=0.014"]
    xfas(*words, "time.steps=4", "-o", "whole")
    xfas(*words, "time.steps=1", "-o", "parts")
    xfas(*words, "time.steps=4", "-o", "parts", "--resume")
    assert is_explicit("whole").all() and np.array_equal(np.load("parts/u.npy"), np.load("whole/u.npy"))


@pytest.mark.parametrize("cells", [1, 3, 4, 5, 9])
@pytest.mark.parametrize("low", ["inflow 0, 0.3", "outflow"])
def test_the_upwind_layers_of_an_outflow_may_fill_the_box(xfas, cells, low):
    words = [*FORCED, f"grid.cells=16 {cells}", f"boundary.ymin={low}", "boundary.ymax=outflow", "time.dt=2e-3",
             "flow.convection=central", "flow.initial=1 + sin(2*pi*x + y)/9, 0.3", "time.steps=20"]
    np.testing.assert_allclose(run(xfas, "o", *words), run(xfas, "lean", *words, "flow.storage=lean"), atol=1e-4)
    assert is_explicit("o").all()
