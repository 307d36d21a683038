"""The benchmarks of buoyant flow, for make check-long-scalars. Each grid starts from the steady state on half of it."""

import numpy as np
import pytest
from conftest import QUIET, refine


def nusselt(xfas, rayleigh, dimensions, grids):
    start = []
    for cells in grids:
        summary = xfas.json("run", "heated-square", "grid.cells=" + f"{cells} " * dimensions, "time.end=1000",
                            f"flow.viscosity=sqrt(0.71/{rayleigh})", f"T.diffusivity=1/sqrt(0.71*{rayleigh})",
                            "T.buoyancy=" + "0 1 0"[:2 * dimensions], *start, *QUIET, "-o", cells)
        found = summary["T_flux_xmin"] * np.sqrt(0.71 * rayleigh)
        print(cells, found, summary["T_flux_xmax"] / summary["T_flux_xmin"], summary["time"], summary["seconds"])
        assert summary["status"] == "steady"
        for axis, name in [*enumerate("uvw"[:dimensions]), (None, "T")]:
            np.save(f"{name}.npy", refine(np.load(f"{cells}/{name}.npy"), axis))
        start = ["flow.initial=" + ", ".join(f"{name}.npy" for name in "uvw"[:dimensions]), "T.initial=T.npy"]
    return found


@pytest.mark.parametrize("rayleigh, grids, expected, within",
                         [(1e4, (64,), 2.24475, 0.005), (1e5, (64, 128), 4.52164, 0.005),
                          (1e6, (64, 128, 256), 8.8252, 0.01)])
def test_the_heated_square(xfas, rayleigh, grids, expected, within):
    assert nusselt(xfas, rayleigh, 2, grids) == pytest.approx(expected, rel=within)


def test_the_heated_cube(xfas):
    assert nusselt(xfas, 1e4, 3, (24, 48)) == pytest.approx(2.0542, rel=0.01)
