"""The long validation runs of two-phase flow, for make check-long-bubbles."""

import h5py
import numpy as np
import pytest
from bubbles import (DIFFUSING, capillary_wave_error, hysing_errors, laplace_errors, sessile_angle,
                     still_water_speed)
from conftest import history


def test_a_resting_drop_in_3d(xfas):
    jump, capillary_number = laplace_errors(xfas, "grid.cells=64 64 64", "grid.size=0.003 0.003 0.003",
                                            "grid.origin=-0.0015 -0.0015 -0.0015", "time.end=0.002", DIFFUSING)
    assert abs(jump) < 0.0016 and capillary_number < 7e-4


def test_hysings_bubble_by_cahn_hilliard(xfas):
    coarse, fine = (np.abs(hysing_errors(xfas, cells, DIFFUSING)) for cells in (64, 128))
    assert (fine < [0.007, 0.012, 0.0005, 0.0035]).all() and (fine < coarse).all()


def test_hysings_bubble(xfas):
    assert (np.abs(hysing_errors(xfas, 128)) < [0.005, 0.002, 0.009, 0.001]).all()


@pytest.mark.parametrize("size", [1e-3, 1e-2, 0.1, 1, 10, 100])
def test_still_water(xfas, size):
    assert still_water_speed(xfas, size) < 1e-5 and still_water_speed(xfas, size, DIFFUSING) < 0.025


def test_the_shipped_drop(xfas):
    assert laplace_errors(xfas)[1] < 1e-6


def test_the_capillary_wave_converges(xfas):
    assert capillary_wave_error(xfas, 128) < 0.007


@pytest.mark.parametrize("angle", [45, 60, 120, 135])
def test_sessile_drops(xfas, angle):
    assert sessile_angle(xfas, angle, 48) == pytest.approx(angle, abs=2)


def rise_speeds(path):
    """The mean rise velocity of the lower and of the upper bubble."""
    with h5py.File(path) as file:
        inside, rise = file["c"][...] > 0.5, file["w"][1:]
    layers = np.flatnonzero(inside.any(axis=(1, 2)))
    gap = layers[np.diff(layers).argmax()] + 1
    return rise[:gap][inside[:gap]].mean(), rise[gap:][inside[gap:]].mean()


def volume_inside(path):
    with h5py.File(path) as file:
        return (file["c"][...] > 0.5).sum()


def test_two_bubbles_merge_and_keep_their_volume(xfas):
    speeds, volumes = {}, []
    for end in np.arange(11) / 50:
        xfas("run", "two-bubbles-small", f"time.end={end}", "output.snapshots=no", "-o", "o", *["--resume"] * bool(end))
        speeds[end] = rise_speeds("o/checkpoint.h5") if end in (0.04, 0.1) else None
        volumes.append(volume_inside("o/checkpoint.h5"))
    rows = history("o")
    print(speeds, np.array(volumes) / volumes[0], rows["pressure_cycles"].max(), rows["time"][rows["bubbles"] == 1][0])
    assert speeds[0.1][0] > 1.2 * max(speeds[0.04][0], speeds[0.1][1])
    assert (rows["bubbles"][0], rows["bubbles"][-1]) == (2, 1) and rows["pressure_cycles"].max() <= 7
    assert volumes == pytest.approx([volumes[0]] * len(volumes), rel=0.05)
