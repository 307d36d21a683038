"""The tortuosity of an image. This one is made of random balls; the name of a file would do in its place."""

import numpy as np
import xfas

x, y, z = np.ogrid[:64, :64, :64]
is_solid = np.zeros((64, 64, 64), bool)
for a, b, c in np.random.default_rng(1).uniform(0, 64, (200, 3)):
    is_solid |= (x - a)**2 + (y - b)**2 + (z - c)**2 < 6**2

r = xfas.properties(is_solid, pore=False)
print(f"porosity {r.summary['porosity']:.3f}, tortuosity along x {r.summary['tortuosity']['x']:.3f}")
