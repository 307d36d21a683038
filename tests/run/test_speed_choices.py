"""The first cycle, mixed cycles and formulas on the device are chosen for speed, and leave the answers alone."""

import numpy as np
import pytest

CAVITY = ["cavity-re100", "grid.cells=24 20", "output.snapshots=no"]
LARGE = ["poisson", "grid.cells=2048 1025", "grid.origin=-0.25 3", "solver.max_cycles=0", "elliptic.exact=0"]


def test_the_first_cycle_is_full_multigrid_only_from_a_guess_of_zero(xfas):
    def residual(*keys):
        words = ["poisson", "grid.cells=200 200", "solver.max_cycles=1", *keys]
        return xfas.json("run", *words, "--force", status=1)["residual"]

    assert residual() == residual("solver.cycle=fmg") < 1e-3 * residual("solver.cycle=v")
    for key in ("elliptic.guess=x", "solver.variant=paper"):
        assert residual(key) == residual(key, "solver.cycle=v")


@pytest.mark.parametrize("first, then", [("on", "auto"), ("auto", "auto")])
def test_a_resumed_run_keeps_its_choice(xfas, first, then):
    other = "off" if first == "on" else "on"
    for name, mixed in (("whole", first), ("other", other)):
        xfas("run", *CAVITY, f"solver.mixed={mixed}", "time.steps=6", "-o", name)
    xfas("run", *CAVITY, f"solver.mixed={first}", "time.steps=3", "-o", "broken")
    xfas("run", *CAVITY, f"solver.mixed={then}", "time.steps=6", "-o", "broken", "--resume")
    whole, broken, different = (np.load(f"{name}/u.npy") for name in ("whole", "broken", "other"))
    assert np.array_equal(broken, whole) and 0 < np.abs(different - whole).max() < 1e-4


@pytest.mark.parametrize("case, field", [(["heat", "grid.cells=40 30", "time.dt=0.05"], "p"),
                                         (["grains-quick", "grid.cells=30 27", "grains.orientations=5",
                                           "grains.scheme=paper"], "boundaries")])
def test_other_models_mix_too(xfas, case, field):
    for mixed in ("on", "off"):
        xfas("run", *case, f"solver.mixed={mixed}", "solver.tolerance=1e-11", "time.steps=3", "-o", mixed)
    assert np.load(f"on/{field}.npy") == pytest.approx(np.load(f"off/{field}.npy"), rel=1e-8)


def test_the_coupled_operator_refuses_by_name(xfas):
    assert "mixed = on needs a linear" in xfas.refuses("run", "pfhub-1a", "solver.mixed=on")
    assert "no fused sweeps" in xfas.refuses("run", "rising-bubble", "solver.fused=on", "two-phase.floor=1e-4")


@pytest.mark.parametrize("precision", ["double", "single"])
def test_a_large_grids_formula_has_the_hosts_values(xfas, precision):
    formula = "elliptic.guess=(x <= 0.25 ? exp(sin(9*x*y)) : -y^3) + 1e6*(y - 3.5) - 1e6*(y - 3.5) + rint(4*x)"
    for device in ("cpu", "reference"):
        xfas("run", *LARGE, "elliptic.source=1", "elliptic.centring=x", "boundary.all=neumann 0", formula,
             "--device", device, "--precision", precision, "-o", device, status=1)
    assert np.abs(np.load("cpu/p.npy") - np.load("reference/p.npy")).max() < (1e-9 if precision == "double" else 1e-5)


def test_its_first_bad_value_is_named(xfas):
    assert "[1024, 0] is NaN" in xfas.refuses("run", *LARGE, "elliptic.source=max(sqrt(0.25 - x), 0, y)")


def test_verify_does_not_pass_when_it_skipped_everything(xfas):
    assert xfas.json("verify", "models", "--device=reference", status=1)["status"] == "skipped"
