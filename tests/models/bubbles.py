"""Measures of two-phase runs, shared by the short and the long tests."""

import numpy as np
from conftest import QUIET, history


def area_inside(c, spacing):
    """Of the contour c = 1/2, from the bilinear interpolant on a grid eight times as fine."""
    for axis, count in enumerate(c.shape):
        c = np.apply_along_axis(lambda line: np.interp(np.arange(8 * count) / 8, np.arange(count), line), axis, c)
    return (c > 0.5).sum() * (spacing / 8) ** 2


def hysing_errors(xfas, cells):
    """Relative, in the final height, the peak rise velocity, the least circularity and the final area."""
    xfas("run", "rising-bubble", f"grid.cells={cells} {2 * cells}", "-o", "o", "--force", *QUIET)
    rows = history("o")
    assert np.ptp(rows["c_integral"]) < 1e-12
    found = [rows["centroid_height"][-1], rows["rise_velocity"].max(), rows["circularity"].min(),
             area_inside(np.load("o/c.npy"), 1 / cells)]
    errors = np.array(found) / [1.081, 0.2417, 0.9013, np.pi / 16] - 1
    print(cells, errors)
    return errors


def laplace_errors(xfas, *words):
    """The relative error of the shipped drop's pressure jump, and the capillary number of its currents."""
    xfas("run", "drop", "-o", "o", "--force", *QUIET, *words)
    c, p, rows = np.load("o/c.npy"), np.load("o/p.npy"), history("o")
    jump = p[c < c.min() + 0.01].mean() - p[c > c.max() - 0.01].mean()
    errors = jump / ((c.ndim - 1) * 0.0728 / 0.001) - 1, rows["max_speed"][len(rows) // 2:].max() * 1e-3 / 0.0728
    print(errors)
    return errors
