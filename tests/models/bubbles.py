"""Measures of two-phase runs, shared by the short and the long tests."""

import numpy as np
from conftest import QUIET, history

DIFFUSING = "two-phase.interface=cahn-hilliard"
OUT = ["-o", "o", "--force", *QUIET]


def area_inside(c, spacing):
    """Of the contour c = 1/2, from the bilinear interpolant on a grid eight times as fine."""
    for axis, count in enumerate(c.shape):
        c = np.apply_along_axis(lambda line: np.interp(np.arange(8 * count) / 8, np.arange(count), line), axis, c)
    return (c > 0.5).sum() * (spacing / 8) ** 2


def hysing_errors(xfas, cells, *words):
    """Relative, in the final height, the peak rise velocity, the least circularity and the final area."""
    xfas("run", "rising-bubble", f"grid.cells={cells} {2 * cells}", *OUT, *words)
    rows = history("o")
    assert np.ptp(rows["c_integral"]) < 1e-12
    found = [rows["centroid_height"][-1], rows["rise_velocity"].max(), rows["circularity"].min(),
             area_inside(np.load("o/c.npy"), 1 / cells)]
    errors = np.array(found) / [1.081, 0.2417, 0.9013, np.pi / 16] - 1
    print(cells, errors)
    return errors


def laplace_errors(xfas, *words):
    """The relative error of the shipped drop's pressure jump, and the capillary number of its currents."""
    xfas("run", "drop", *OUT, *words)
    c, p, rows = np.load("o/c.npy"), np.load("o/p.npy"), history("o")
    jump = p[c < c.min() + 0.01].mean() - p[c > c.max() - 0.01].mean()
    errors = jump / ((c.ndim - 1) * 0.0728 / 0.001) - 1, rows["max_speed"][len(rows) // 2:].max() * 1e-3 / 0.0728
    print(errors)
    return errors


def still_water_speed(xfas, size, *words, cells=64, steps=3000):
    """The greatest speed in a tank of water under air, over sqrt(g h)."""
    xfas("run", "sloshing", f"grid.cells={cells} {cells}", f"grid.size={size} {size}", f"time.steps={steps}",
         f"two-phase.surface=y - {0.503 * size}", f"time.end={3.6 * size**0.5}", *OUT, *words)
    speed = history("o")["max_speed"].max() / np.sqrt(9.81 * size / cells)
    print(size, speed)
    return speed


def capillary_wave_error(xfas, cells):
    """The r.m.s. distance from the amplitudes of Prosperetti (1981), at this many cells a wavelength."""
    frequency, phases = 11.136656, [1, 2, 3, 5, 10, 15, 20, 25]
    exact = [0.60738, -0.16195, -0.68095, -0.14652, -0.33463, 0.11368, 0.09324, -0.05777]
    xfas("run", "drop", f"grid.cells={cells // 2} {2 * cells}", "grid.size=0.5 2", "grid.origin=0 -1",
         "boundary.all=slip", "two-phase.density=1 1", "two-phase.viscosity=0.0182571749 0.0182571749",
         "two-phase.tension=1", "two-phase.surface=y - 0.01*cos(2*pi*x)", f"time.end={25 / frequency}", *OUT)
    rows = history("o")
    shift = rows["centroid_x"] - 0.25  # in proportion to the amplitude
    error = np.sqrt(np.mean((np.interp(phases, frequency * rows["time"], shift / shift[0]) - exact) ** 2))
    print(cells, error)
    return error


def sessile_angle(xfas, angle, cells, *words, floor=0):
    """That of the circular cap with the area and the height of half a drop that has come to rest on a floor."""
    xfas("run", "drop", f"grid.cells={cells} {cells}", "grid.size=1 1", "grid.origin=0 0", "boundary.xmin=slip",
         "two-phase.density=0.1 1", "two-phase.viscosity=0.03 0.1", "two-phase.tension=1", "time.end=5",
         f"two-phase.surface=sqrt(x^2 + (y - {floor})^2) - 0.45", f"two-phase.contact_angle={angle}", *OUT, *words)
    first = round(floor * cells)
    outside = np.load("o/c.npy")[0, first:]
    height = np.interp(0.5, outside, np.arange(len(outside)) + 0.5) / cells
    angles = np.radians(np.linspace(5, 175, 2000))
    shapes = (1 - np.cos(angles)) ** 2 / (angles - np.sin(angles) * np.cos(angles))
    found = np.degrees(np.interp(height**2 / (2 * history("o")["volume"][-1]), shapes, angles))
    print(angle, cells, found)
    return found
