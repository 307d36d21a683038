"""The long validation runs of two-phase flow, for make check-long-bubbles."""

import h5py
import numpy as np
from bubbles import hysing_errors, laplace_errors
from conftest import history


def test_a_resting_drop_in_3d(xfas):
    jump, capillary_number = laplace_errors(xfas, "grid.cells=64 64 64", "grid.size=0.003 0.003 0.003",
                                            "grid.origin=-0.0015 -0.0015 -0.0015", "time.end=0.002")
    assert abs(jump) < 0.0016 and capillary_number < 7e-4


def test_hysings_bubble(xfas):
    coarse, fine = (np.abs(hysing_errors(xfas, cells)) for cells in (64, 128))
    assert (fine < [0.007, 0.012, 0.0005, 0.0035]).all() and (fine < coarse).all()


def rise_speeds(path):
    """The mean rise velocity of the lower and of the upper bubble."""
    with h5py.File(path) as file:
        inside, rise = file["c"][...] > 0.5, file["w"][1:]
    layers = np.flatnonzero(inside.any(axis=(1, 2)))
    gap = layers[np.diff(layers).argmax()] + 1
    return rise[:gap][inside[:gap]].mean(), rise[gap:][inside[gap:]].mean()


def test_two_bubbles_merge(xfas):
    speeds = []
    for end, words in (0.04, []), (0.12, ["--resume"]):
        xfas("run", "two-bubbles-small", f"time.end={end}", "-o", "o", *words)
        speeds.append(rise_speeds("o/checkpoint.h5"))
    xfas("run", "two-bubbles-small", "-o", "o", "--resume")
    rows = history("o")
    print(speeds, rows["pressure_cycles"].max(), rows["time"][rows["bubbles"] == 1][0])
    assert speeds[1][0] > 1.2 * max(speeds[0][0], speeds[1][1])
    assert (rows["bubbles"][0], rows["bubbles"][-1]) == (2, 1) and rows["pressure_cycles"].max() <= 7
