"""Multigrid for elliptic problems, incompressible flow and phase fields, on GPUs and CPUs through OpenCL.

    r = xfas.solve(f, size=(2, 1), boundary={"x": "periodic"})    # r["p"], r.summary
    r = xfas.run("cavity-re100", {"time.end": 2})                 # r["u"], r.history
    r = xfas.properties(image, pore=0)                            # r.summary["tortuosity"]["x"]

Arrays are indexed [i, j, k], along x, y and z. `Simulation` advances a case step by step, and `Elliptic` solves one
problem for many sources. `cases`, `keys` and `devices` list what there is.
"""

from ._devices import devices
from ._elliptic import Elliptic
from ._library import (DeviceError, FileError, InputError, OutOfMemoryError, SolveError, XfasError, XfasWarning,
                       version)
from ._results import Picture, Result
from ._settings import cases, keys
from ._simulation import Simulation, check, properties, run, solve

__version__ = version()
__all__ = ["DeviceError", "Elliptic", "FileError", "InputError", "OutOfMemoryError", "Picture", "Result", "Simulation",
           "SolveError", "XfasError", "XfasWarning", "cases", "check", "devices", "keys", "properties", "run", "solve"]

for _name in __all__:  # so that help and tracebacks show the public names
    globals()[_name].__module__ = __name__
