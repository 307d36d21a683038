"""The cycle of Meng et al. (2025) in plain NumPy, which shares no code with xfas. It is the source of the counts in
data/reference/ordering_cycles.csv, to which `xfas verify orderings` holds the kernels."""

import numpy as np
import pytest
from conftest import ROOT

TABLE = np.loadtxt(ROOT / "data/reference/ordering_cycles.csv", int, delimiter=",", skiprows=4)

# The parities of (i, j), counted from 0, in the orderings X, U and Z.
ORDERINGS = [[(0, 1), (1, 0), (1, 1), (0, 0)], [(0, 1), (0, 0), (1, 0), (1, 1)], [(0, 1), (1, 1), (0, 0), (1, 0)]]


def residual(p, f):
    """Of p - lap p = f, with the ghosts -p that put 0 on the walls."""
    wide = np.pad(p, 1)
    wide[0, 1:-1], wide[-1, 1:-1], wide[1:-1, 0], wide[1:-1, -1] = -p[0], -p[-1], -p[:, 0], -p[:, -1]
    return f - p + (wide[2:, 1:-1] + wide[:-2, 1:-1] + wide[1:-1, 2:] + wide[1:-1, :-2] - 4 * p) * len(p) ** 2


def smooth(p, f, colours):
    for i, j in colours:
        p[i::2, j::2] += residual(p, f)[i::2, j::2] / (1 + 4 * len(p) ** 2)


def cycle(p, f, colours):
    count = len(p)
    if count == 1:
        return f / 9
    smooth(p, f, colours)
    coarse = residual(p, f).reshape(count // 2, 2, count // 2, 2).mean((1, 3))
    p += np.kron(cycle(np.zeros_like(coarse), coarse, colours), np.ones((2, 2)))
    smooth(p, f, colours)
    return p


@pytest.mark.parametrize("ordering, symmetric, expected", TABLE)
def test_the_table_has_the_cycles_of_this_model(ordering, symmetric, expected):
    angle = np.pi * (np.arange(256) + 0.5) / 256
    inner = np.pi * np.sin(angle)
    value = np.sin(inner)
    curvature = -np.pi**2 * (np.pi**2 * np.cos(angle) ** 2 * value + inner * np.cos(inner))
    f = np.outer(value - curvature, value) - np.outer(value, curvature)
    sweep = ORDERINGS[ordering]
    p, cycles = np.zeros_like(f), 0
    while np.sqrt(np.mean(residual(p, f) ** 2)) > 1e-9 and cycles < 100:
        p = cycle(p, f, sweep + (sweep[::-1] if symmetric else sweep))
        cycles += 1
    assert cycles == expected
