"""Solids, fluxes, and materials that differ from place to place, against exact solutions."""

import numpy as np
import pytest
from conftest import QUIET, history
from direct import Network, blobs
from scipy import optimize, special

ACROSS = ["boundary.all=neumann", "boundary.xmin=dirichlet 1", "boundary.xmax=dirichlet 0"]
DISC = "solid.shape=sqrt((x - 0.47)^2 + (y - 0.52)^2) - 0.23"


def run(xfas, *words, **options):
    (xfas.folder / "empty.ini").write_text("[case]\n")
    return xfas.json("run", "empty.ini", *words, "-o", "o", "--force", **options)


def heat(xfas, *words):
    return run(xfas, "case.model=heat", *QUIET, *words)


def net_flux(summary):
    return sum(value for name, value in summary.items() if name.startswith("flux_"))


@pytest.mark.parametrize("cells", ["40 12", "10 8 6"])
def test_layers_in_series_and_in_parallel_are_exact(xfas, cells):
    words = [f"grid.cells={cells}", *ACROSS, "solver.tolerance=1e-13"]
    series = run(xfas, *words, "elliptic.b=x < 0.3 ? 1e-7 : 5")
    assert series["flux_xmin"] == pytest.approx(1 / (0.3 / 1e-7 + 0.7 / 5), rel=1e-10, abs=0)
    parallel = run(xfas, *words, "elliptic.b=y < 0.25 ? 0 : y < 0.5 ? 1e-4 : 5")
    assert -parallel["flux_xmax"] == pytest.approx(0.25e-4 + 2.5, rel=1e-11)


@pytest.mark.parametrize("fraction, conductivity", [(0.1, 0.818177), (0.3, 0.537580), (0.5, 0.324655)])
def test_arrays_of_cylinders_conduct_as_published(xfas, fraction, conductivity):
    """Perrins, McKenzie & McPhedran (1979)."""
    summary = xfas.json("run", "cylinders", f"solid.shape=sqrt((x - 0.5)^2 + (y - 0.5)^2) - sqrt({fraction}/pi)")
    assert summary["cells"] == [128, 128] and summary["flux_xmin"] == pytest.approx(conductivity, rel=1e-3)


@pytest.mark.parametrize("dimensions, sizes", [(2, (32, 128)), (3, (16, 48))])
@pytest.mark.parametrize("surface", ["neumann", "dirichlet"])
def test_a_shape_gives_second_order(xfas, dimensions, sizes, surface):
    """A uniform gradient around a cylinder or a sphere."""
    r = "sqrt((x - 0.47)^2 + (y - 0.52)^2" + (")" if dimensions == 2 else " + (z - 0.5)^2)")
    factor = 1 / (dimensions - 1) if surface == "neumann" else -1
    exact = f"(x - 0.47)*(1 + {factor}*(0.23/max({r}, 0.1))^{dimensions})"
    errors = [run(xfas, "grid.cells=" + f"{n} " * dimensions, f"solid.shape={r} - 0.23", f"solid.boundary={surface} 0",
                  f"boundary.all=dirichlet {exact}", f"elliptic.exact={exact}")["error"] for n in sizes]
    assert np.log(errors[0] / errors[1]) / np.log(sizes[1] / sizes[0]) > 1.8


def test_a_held_cylinder_gives_off_the_exact_flux(xfas):
    exact = "3 - ln(max(sqrt((x - 0.47)^2 + (y - 0.52)^2), 0.1)/0.23)"
    summary = run(xfas, "grid.cells=128 128", DISC, "solid.boundary=dirichlet 3", f"boundary.all=dirichlet {exact}",
                  "elliptic.b=7")
    assert summary["flux_solid"] == pytest.approx(2 * np.pi * 7, rel=3e-4)
    assert abs(net_flux(summary)) < 1e-5 and np.load("o/p.npy")[60, 66] == 3


@pytest.mark.parametrize("distance, thickness", [
    ("(x + 0.8*y - 0.903)/sqrt(1.64)", 1.1), ("x - 0.51", 0.9), ("(x + 0.3*y - 0.6)/sqrt(1.09)", 1.3)])
def test_a_thin_wall_seals_and_draws_a_warning(xfas, distance, thickness):
    summary = run(xfas, "grid.cells=50 50", *ACROSS, f"solid.shape=abs({distance}) - {thickness / 100}")
    assert abs(summary["flux_xmax"]) < 1e-7
    assert "under two cells thick" in xfas("run", "o/case.ini", "-o", "again").stderr


@pytest.mark.parametrize("shape, words", [
    ("0.013 - abs(y - 0.5)", "gaps in the solid"), ("min(abs(x - 0.5) - 0.003, 0.1 - y*x + 0.3)", "parts of the solid"),
    ("max(abs(x + y - 1), abs(x - y + 0.013))/sqrt(2) - 0.2", "")])
def test_what_the_grid_cannot_see_is_named_but_a_corner_is_not(xfas, shape, words):
    said = xfas("run", "cylinders", "grid.cells=50 50", f"solid.shape={shape}").stderr
    assert words in said and ("warning" in said) == bool(words)


def test_a_flux_that_is_lost_in_rounding_draws_a_warning(xfas):
    words = ["run", "inclusion", "grid.cells=51 37", "elliptic.b=0.4 < x < 0.45 ? 0.026 : 400", "--precision=single",
             "--force"]
    assert "rounding p" in xfas(*words, "boundary.xmin=dirichlet 301", "boundary.xmax=dirichlet 300").stderr
    assert "rounding p" not in xfas(*words, "boundary.xmin=dirichlet 1", "boundary.xmax=dirichlet 0").stderr


def test_a_mask_has_its_surface_on_the_faces_of_its_cells(xfas):
    summary = run(xfas, "grid.cells=20 6", "solid.mask=x > 0.6", "solid.boundary=dirichlet 1 + y", "elliptic.exact="
                  "(1 + y)*x/0.6", "boundary.all=dirichlet (1 + y)*x/0.6", "solver.tolerance=1e-13")
    assert summary["error"] < 1e-12 and summary["flux_solid"] == pytest.approx(1.5 / 0.6)


@pytest.mark.parametrize("words", [
    ["grid.cells=30 21"], ["grid.cells=30 21", "elliptic.b=2 + sin(5*x*y)"],
    ["grid.cells=30 21", "elliptic.b=1 + x, 9"],
    ["grid.cells=12 9 11", "elliptic.b=1 + 1e5*(x + z > 1)", "boundary.z=periodic"]])
def test_fluxes_balance_the_source(xfas, words):
    summary = run(xfas, *words, "elliptic.source=3 + x", "boundary.xmin=robin 2, 1, y", "boundary.ymax=neumann x",
                  "solver.tolerance=1e-12")
    assert net_flux(summary) == pytest.approx(-3.5, rel=1e-7)


def test_a_side_may_be_held_here_and_insulated_there(xfas):
    """A square that is held on half of a side, against a direct solve."""
    network = Network(np.ones((24, 16)), {0: 1, 1: 0})
    cells, links = network.walls[0]
    network.ground[cells[8:]] -= links[8:]
    network.inflow[cells[8:]] = 0
    np.save("held.npy", np.arange(16) < 8)
    for side in ("robin y < 0.5, y > 0.5, y < 0.5", "robin held.npy, held.npy map 0:1 1:0, held.npy"):
        run(xfas, "grid.cells=24 16", *ACROSS[::2], f"boundary.xmin={side}")
        np.testing.assert_allclose(np.load("o/p.npy"), network.solve(), atol=1e-7)
    assert "this side has shape 24" in xfas.refuses("run", "empty.ini", "grid.cells=24 16",
                                                    "boundary.y=neumann held.npy")


@pytest.mark.parametrize("shape", [(40, 33), (12, 10, 9)])
def test_each_axis_may_have_its_own_b(xfas, shape):
    b = [np.where(blobs(axis, shape, 0.5), 10.0 ** axis, 1e-3) for axis in range(len(shape))]
    for axis, values in enumerate(b):
        np.save(f"b{axis}.npy", values)
    run(xfas, "elliptic.b=" + ", ".join(f"b{axis}.npy" for axis in range(len(shape))), *ACROSS)
    expected = Network(b, {0: 1, 1: 0}).solve()
    np.testing.assert_allclose(np.load("o/p.npy"), expected, atol=1e-7)
    xfas("run", "o/case.ini", "-o", "again")
    np.testing.assert_array_equal(np.load("again/p.npy"), np.load("o/p.npy"))


def test_a_file_with_a_comma_in_its_name_is_one_field(xfas):
    np.save("b,1.npy", np.full((4, 4), 3.0))
    assert run(xfas, "elliptic.b=b,1.npy", *ACROSS)["flux_xmin"] == pytest.approx(3)
    assert xfas.json("run", "o/case.ini", "-o", "again")["flux_xmin"] == pytest.approx(3)


def test_a_source_in_a_sealed_pocket_is_removed_with_a_warning(xfas):
    words = ["grid.cells=32 32", "solid.mask=abs(max(abs(x - 0.5), abs(y - 0.5)) - 0.25) < 0.05"]
    summary = run(xfas, *words, "elliptic.source=2")
    assert (summary["pockets"], summary["removed_mean"]) == (1, pytest.approx(2))
    assert "no way out" in xfas("run", "o/case.ini", "-o", "again").stderr
    assert not xfas("run", "o/case.ini", "elliptic.source=x - 0.5", "-o", "even").stderr.count("warning")


def test_a_wall_of_two_materials_decays_as_its_slowest_mode(xfas):
    """Held at 0 on both faces; the mode is sin(w x / sqrt(D)) from each."""
    (k1, c1), (k2, c2), joint = (1.0, 2.0), (40.0, 5.0), 0.25
    slow1, slow2 = np.sqrt(c1 / k1), np.sqrt(c2 / k2)
    w = optimize.brentq(lambda w: k1 * slow1 / np.tan(w * slow1 * joint) + k2 * slow2 / np.tan(w * slow2 * (1 - joint)),
                        1, 8)
    mode = (f"(x < {joint} ? sin({w * slow1}*x)/sin({w * slow1 * joint}) : "
            f"sin({w * slow2}*(1 - x))/sin({w * slow2 * (1 - joint)}))")
    runs = [heat(xfas, f"grid.cells={n}", f"heat.conductivity=x < {joint} ? {k1} : {k2}", f"heat.initial={mode}",
                 f"heat.capacity=x < {joint} ? {c1} : {c2}", f"heat.exact={mode}*exp(-{w * w}*t)", "time.end=0.02",
                 f"time.dt={0.04 / n}") for n in (16, 64)]
    assert runs[1]["error"] < min(5e-4, runs[0]["error"] / 14)
    exact = -k1 * w * slow1 / np.sin(w * slow1 * joint) * np.exp(-w * w * 0.02)
    assert runs[1]["flux_xmin"] == history("o")["flux_xmin"][-1] == pytest.approx(exact, rel=1e-3)


def test_two_bodies_in_contact_meet_at_the_temperature_of_their_effusivities(xfas):
    summary = xfas.json("run", "contact", *QUIET, "-o", "o")
    x = (np.arange(summary["cells"][0]) + 0.5) * summary["spacing"][0] - 0.01
    k, c, start = np.where(x < 0, 0.6, 50), np.where(x < 0, 4.2e6, 3.6e6), np.where(x < 0, 35, 10)
    contact = np.average([35, 10], weights=np.sqrt(k * c)[[0, -1]])
    exact = contact + (start - contact) * special.erf(np.abs(x) / np.sqrt(4 * k / c * summary["time"]))
    np.testing.assert_allclose(np.load("o/p.npy"), exact, atol=0.05)


@pytest.mark.parametrize("scheme", ["heat.order=1", "heat.scheme=damped", "heat.scheme=crank-nicolson"])
def test_heat_is_conserved_around_an_insulated_shape(xfas, scheme):
    heat(xfas, "grid.cells=40 40", DISC, "boundary.all=neumann", "heat.capacity=3", "heat.conductivity=1 + x, 2",
         "heat.initial=x", "heat.source=6", "time.dt=0.001", "time.steps=8", "solver.tolerance=1e-10", scheme)
    rows = history("o")
    np.testing.assert_allclose(rows["mean"] - rows["mean"][0], 2 * rows["time"], atol=1e-9)
    assert rows["mean"][0] == pytest.approx((0.5 - np.pi * 0.23**2 * 0.47) / (1 - np.pi * 0.23**2), abs=2e-4)


def test_the_heat_that_is_stored_came_in_as_fluxes(xfas):
    heat(xfas, "grid.cells=20 20", "solid.mask=x > 0.75", "solid.boundary=dirichlet 5*t + y", "heat.order=1",
         "heat.capacity=y < 0.5 ? 1 : 9", "boundary.y=neumann 0.3", "time.dt=0.01", "time.steps=6",
         "solver.tolerance=1e-11")
    rows = history("o")
    net = sum(rows[name] for name in rows.dtype.names if name.startswith("flux_"))
    np.testing.assert_allclose(np.diff(rows["mean"]) * 0.75 * 5, 0.01 * net[1:], rtol=1e-7)


def test_a_run_with_a_solid_resumes_exactly(xfas):
    words = ["run", "heat", "grid.cells=24 20", DISC, "solid.boundary=dirichlet sin(9*t)*x",
             "heat.capacity=1 + 9*(y > 0.5)",
             "heat.conductivity=x < 0.2 ? 0 : 1e3*y"]
    xfas(*words, "time.steps=8", "-o", "whole")
    xfas(*words, "time.steps=4", "-o", "parts")
    xfas(*words, "time.steps=8", "-o", "parts", "--resume")
    np.testing.assert_array_equal(np.load("parts/p.npy"), np.load("whole/p.npy"))
    np.testing.assert_array_equal(history("parts"), history("whole"))


@pytest.mark.parametrize("words, names", [
    (["heat.capacity=2", "heat.diffusivity=1"], "goes with heat.conductivity"), (["heat.capacity=0"], "positive"),
    (["heat.capacity=x - 0.5"], "the capacity must be positive"), (["heat.conductivity=1 + t"], "cannot depend on t")])
def test_impossible_materials_are_refused(xfas, words, names):
    (xfas.folder / "c.ini").write_text("[case]\nmodel = heat\n[grid]\ncells = 8 8\n[time]\nsteps = 1\n")
    assert names in xfas.refuses("run", "c.ini", *words)
