"""Vortices behind a cylinder in a stream, at a Reynolds number of 100."""

import numpy as np
import xfas

r = xfas.run({
    "case": {"model": "flow"},
    "grid": {"cells": (160, 80), "size": (16, 8)},
    "boundary": {"xmin": ("inflow", 1, 0), "xmax": "outflow", "y": "slip"},
    "solid": {"shape": lambda x, y: np.hypot(x - 4, y - 4) - 0.5},
    "flow": {"viscosity": 0.01, "initial": (1, lambda x, y: 0.5 * np.exp(-(x - 5)**2 - (y - 4)**2))},
    "time": {"end": 60},
    "output": {"pictures": "vorticity"},
})

drag = 2 * r.history["force_x"][r.history["time"] > 30].mean()
print(f"Strouhal number {r.summary['shedding_frequency']:.2f}, drag coefficient {drag:.1f}")
if r.picture:
    r.picture.save("wake.png")
