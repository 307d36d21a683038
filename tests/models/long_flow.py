"""The long validation runs of the flow model, for make check-long-flow."""

import numpy as np
import pytest
from conftest import QUIET, refine


def test_cavity_re100_has_botella_and_peyrets_extrema(xfas):
    summary = xfas.json("run", "cavity-re100", "grid.cells=128 128", "time.steady=1e-6", "-o", "o", *QUIET)
    u, v = np.load("o/u.npy")[64], np.load("o/v.npy")[:, 64]
    print(summary["published_distance"], u.min(), v.max(), v.min())
    assert [u.min(), v.max(), v.min()] == pytest.approx([-0.2140424, 0.1795728, -0.2538030], rel=5e-4)
    assert summary["status"] == "steady" and summary["published_distance"]["ghia1982_re100"] < 0.01


def test_cavity_re400(xfas):
    summary = xfas.json("run", "cavity-re400", *QUIET)
    print(summary["published_distance"], summary["time"], summary["seconds"])
    assert summary["status"] == "steady" and summary["published_distance"]["ghia1982_re400"] < 0.006


def settle_refined(xfas, case, dimensions, cells, steady):
    """The steady state on half the grid, as shipped, shortens the way to that on the whole."""
    print(xfas.json("run", case, f"time.steady={steady}", "-o", "coarse", *QUIET))
    for axis in range(dimensions):
        np.save(f"{'uvw'[axis]}.npy", refine(np.load(f"coarse/{'uvw'[axis]}.npy"), axis))
    summary = xfas.json("run", case, "grid.cells=" + f"{cells} " * dimensions, f"time.steady={steady}", *QUIET,
                        "flow.initial=" + ", ".join(f"{name}.npy" for name in "uvw"[:dimensions]))
    print(summary)
    assert summary["status"] == "steady"
    return summary["published_distance"]


def test_cavity_re1000(xfas):
    distance = settle_refined(xfas, "cavity-re1000", 2, 256, 1e-4)
    assert distance["botella1998_re1000"] < 0.0018 and distance["ghia1982_re1000"] < 0.018


def test_cube_re1000(xfas):
    assert settle_refined(xfas, "cavity3d-re1000", 3, 96, 1e-3)["albensoeder2005_re1000"] < 0.013


def test_taylor_green(xfas):
    summary = xfas.json("run", "taylor-green", "grid.cells=128 128 128", "time.end=5.001", *QUIET)
    print(summary)
    assert summary["published_distance"]["taylor_green_re1600"] < 0.0009 * summary["kinetic_energy"]
