"""Running cases: in one call, or step by step."""

from __future__ import annotations

import contextlib
import operator
import os
from collections.abc import Iterator
from typing import Any, SupportsIndex

from ._arrays import Array, positions_of
from ._library import InputError, SolveError, lib, to_c
from ._results import Picture, Result
from ._run import PathText, Run
from ._settings import Settings, keywords_as_settings


@contextlib.contextmanager
def closed_on_failure(described: Run) -> Iterator[Run]:
    try:
        yield described
    except BaseException:
        described.close()
        raise


def _describe(case: PathText | Settings, settings: Settings | None, progress: bool | None) -> Run:
    with closed_on_failure(Run(progress)) as described:
        if isinstance(case, (str, os.PathLike)):
            described.read_case(case)
        else:
            described.set(case)
        described.set(settings or {})
    return described


def _complete(described: Run, output: PathText | None, force: bool, resume: bool, device: Any) -> Result:
    with contextlib.closing(described):
        described.set_folder(output, force, resume)
        described.set_device(device)
        described.compute(lib.xfas_run_complete)
        return described.result()


def run(case: PathText | Settings, settings: Settings | None = None, *, output: PathText | None = None,
        force: bool = False, resume: bool = False, device: Any = None, progress: bool | None = None) -> Result:
    """Runs a case to its end, as `xfas run` does.

    case:     the name of a shipped case, a case file, the text of one, or a dict of keys.
    settings: keys that replace the case's, such as {"time.end": 2, "flow.initial": (u, v)}. A field is an array, a
              number, a formula, a file or a function of x, y and z.
    output:   a folder for the results. Without one, no file is written.
    force:    replace earlier results in that folder. With `resume`, go on from its checkpoint.
    device:   an index, "gpu", "cpu", part of a name, or a PyOpenCL queue; by default the best there is.
    progress: whether to show a bar; by default in terminals and notebooks.
    """
    return _complete(_describe(case, settings, progress), output, force, resume, device)


def check(case: PathText | Settings, settings: Settings | None = None, *, device: Any = None) -> dict[str, Any]:
    """A dry run, which allocates no field. Its summary has "device_bytes", and all "settings" as a case file."""
    with contextlib.closing(_describe(case, settings, False)) as described:
        described.set_device(device)
        described.call(lib.xfas_run_check)
        return described.summary()


def solve(f: Any, *, output: PathText | None = None, force: bool = False, device: Any = None,
          progress: bool | None = None, **keywords: Any) -> Result:
    """Solves  a p + g(p) - div(b grad p) = f,  as `xfas solve` does. The answer is r["p"].

    By default a = 0, b = 1 and g = 0, on the unit box with p = 0 on its sides. f, a and b are arrays, numbers, formulas
    or functions of x, y and z. Without any array, give `cells`. Each keyword is the end of a key of the elliptic model:

        solve(f, a=1, b=b, size=(2, 1), tolerance=1e-10, precision="single")
        solve(1, cells=(64, 64), boundary={"x": "periodic", "ymax": ("dirichlet", lambda x: np.sin(2 * np.pi * x))})
        solve(f, solid={"shape": "sqrt(x^2 + y^2) - 0.3", "boundary": "dirichlet 1"}, nonlinear="sinh")

    The other arguments are those of `run`.
    """
    described = _describe({"elliptic.source": f}, keywords_as_settings("elliptic", keywords), progress)
    return _complete(described, output, force, False, device)


def properties(image: Any, *, output: PathText | None = None, force: bool = False, device: Any = None,
               progress: bool | None = None, **keywords: Any) -> Result:
    """The porosity, conductivity, tortuosity and permeability of an array or an image file, as `xfas properties` finds
    them. They are in the summary, as in r.summary["tortuosity"]["x"]. Each keyword is the end of a key of that model:

        properties(image, pore=range(90), axes="x z", permeability=True, spacing=1.3e-6)
        properties("labels.tif", conductivity={0: 1, 85: 0.1, 170: 0})

    The other arguments are those of `run`.
    """
    settings = keywords_as_settings("properties", keywords)
    with closed_on_failure(_describe({"case.model": "properties"}, settings, progress)) as described:
        if isinstance(image, (str, os.PathLike)):
            described.call(lib.xfas_run_set_file, b"sample.image", to_c(image))
        else:
            described.set({"sample.image": image})
    return _complete(described, output, force, False, device)


class Simulation:
    """A case that is advanced in stages, with the arguments of `run`. In between, its fields can be read and written.

        with xfas.Simulation("cavity-re100", {"grid.cells": (96, 96)}) as s:
            s.advance(until=1.0)
            s["u"] = 0.5 * s["u"]

    Ctrl-C ends an advance after the present step, and the simulation can go on from there. Closing it frees its device
    memory, and writes its results and a checkpoint if it has a folder.
    """

    def __init__(self, case: PathText | Settings, settings: Settings | None = None, *, output: PathText | None = None,
                 force: bool = False, resume: bool = False, device: Any = None, progress: bool | None = None) -> None:
        self._run = _describe(case, settings, progress)
        self._must_finish = output is not None
        with closed_on_failure(self._run):
            self._run.set_folder(output, force, resume)
            self._run.set_device(device)
            self._run.call(lib.xfas_run_start)

    def advance(self, until: float | None = None, *, steps: SupportsIndex | None = None) -> None:
        """Goes on to a time, or by a number of steps, or else to the case's own end."""
        if until is not None and steps is not None:
            raise InputError("give until or steps, but not both")
        if until is not None:
            self._run.compute(lib.xfas_run_advance_to, float(until))
        elif steps is not None:
            self._run.compute(lib.xfas_run_advance_by, operator.index(steps))
        else:
            self._run.compute(lib.xfas_run_advance)

    def __getitem__(self, name: str) -> Array:
        """A copy of a field, which is read-only since a change to it would not reach the simulation."""
        with self._run.using():
            if name == "grain":
                self._run.table()  # which brings that field up to date
            with self._run.field(name) as field:
                array = field.read()
        array.flags.writeable = False
        return array

    def __setitem__(self, name: str, value: Any) -> None:
        """Writes a field from an array, a number, a formula or a function of x, y and z."""
        self._run.write(name, value)

    def __iter__(self) -> Iterator[str]:
        """The names of the solution's fields."""
        return iter(self._run.field_names())

    def keys(self) -> list[str]:
        """The same as a list, so that dict(s) has all those fields."""
        return list(self)

    def coordinates(self, name: str) -> tuple[Array, ...]:
        """As `Result.coordinates`."""
        with self._run.field(name) as field:
            return positions_of(field.shape, field.axes())

    @property
    def time(self) -> float:
        return self._run.latest("time")

    @property
    def step(self) -> int:
        """How many steps have been taken since t = 0."""
        step = self._run.latest("step")
        return int(step) if step > 0 else 0

    @property
    def history(self) -> dict[str, Array]:
        """As in a `Result`, so far."""
        return self._run.history()

    @property
    def summary(self) -> dict[str, Any]:
        """As in a `Result`, of the present state."""
        return self._run.summary()

    @property
    def table(self) -> dict[str, Array]:
        """As in a `Result`, of the present state."""
        return self._run.table()

    def result(self) -> Result:
        """A copy of the present state, with its summary and picture."""
        return self._run.result()

    def picture(self, name: str | None = None) -> Picture | None:
        """The main picture, or that of a field, "speed" or "vorticity"."""
        return self._run.picture(name)

    def plot(self, name: str | None = None, ax: Any = None, **options: Any) -> Any:
        """As `Result.plot`, and with any name that `picture` takes."""
        picture = self.picture(name) if name and name not in self else None
        return picture.plot(ax, **options) if picture else self.result().plot(name, ax, **options)

    def __repr__(self) -> str:
        with contextlib.suppress(InputError):
            return f"<xfas.Simulation at t = {self.time:.6g}, with {', '.join(self)}>"
        return "<xfas.Simulation, closed>"

    def _repr_png_(self) -> bytes | None:
        with contextlib.suppress(InputError):  # once it is closed
            picture = self.picture()
            return picture.png if picture else None
        return None

    def close(self) -> None:
        must_finish, self._must_finish = self._must_finish, False
        with contextlib.closing(self._run), contextlib.suppress(SolveError):  # which the advance has raised already
            if must_finish:
                self._run.call(lib.xfas_run_finish)

    def __enter__(self) -> Simulation:
        return self

    def __exit__(self, *failure: object) -> None:
        self.close()
