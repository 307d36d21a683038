"""A Poisson problem whose answer is known: -lap p = f, with p = 0 on the sides of the unit square."""

import numpy as np
import xfas

x = (np.arange(256) + 0.5) / 256
exact = np.outer(np.sin(np.pi * x), np.sin(2 * np.pi * x))

r = xfas.solve(5 * np.pi**2 * exact)
print(f"{r.summary['status']}, with an error of {np.abs(r['p'] - exact).max():.1e}")
