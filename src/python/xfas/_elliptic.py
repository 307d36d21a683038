"""One elliptic problem, for many sources."""

from __future__ import annotations

import math
import sys
from collections.abc import Sequence
from typing import Any

import numpy as np

from ._arrays import Array, Field, is_on_device
from ._library import ffi, lib
from ._results import Result
from ._run import Run
from ._settings import keywords_as_settings
from ._simulation import closed_on_failure


class Elliptic:
    """The problem of `xfas.solve` on so many cells, with the same keywords. It keeps its levels between solves.

        problem = xfas.Elliptic(f.shape, b=b, boundary={"x": "periodic"})
        p = problem.solve(f)["p"]

    For SciPy's iterations, a linear problem is also the system  operator() @ p.ravel() = right_side(f).
    `shape` and `dtype` are those of p.
    """

    def __init__(self, shape: int | Sequence[int], *, device: Any = None, progress: bool | None = None,
                 **keywords: Any) -> None:
        for word in ("source", "guess", "cells"):
            if word in keywords:
                raise TypeError(f"'{word}' is no keyword of Elliptic, which takes it from its shape or from solve")
        with closed_on_failure(Run(progress)) as self._run:
            self._run.set({"grid.cells": shape, **keywords_as_settings("elliptic", keywords)})
            self._start_on(device)
            with self._run.field("p") as field:
                self.shape, self.dtype = field.shape, field.dtype

    def _start_on(self, device: Any) -> None:
        self._run.set_device(device)
        self._run.call(lib.xfas_run_start)

    def solve(self, f: Any, guess: Any = None) -> Result:
        """Solves for a source, from a guess or from 0. Each is an array, a number, a formula or a function.

        If f is a PyOpenCL array, so is r["p"], and neither passes through the host. The problem then moves to that
        array's context, unless `device` was a queue in it."""
        like = f if is_on_device(f) else None
        with self._run.using():
            if like is not None and (self._run.queue is None or self._run.queue.context != like.context):
                self._start_on(like.queue or sys.modules["pyopencl"].CommandQueue(like.context))
            self._run.call(lib.xfas_run_renew)
            self._run.write("source", f)
            self._run.write("p", 0 if guess is None else guess)
            self._run.compute(lib.xfas_run_complete, like=like)
            return self._run.result(like)

    def _part_of_system(self, part: int, given: str, value: Any) -> Array:
        with self._run.using() as handle:
            self._run.write(given, value)
            found = ffi.new("xfas_field **")
            with self._run.field(given) as field:
                field.check(lib.xfas_elliptic_system(lib.xfas_run_elliptic(handle), part, found))
            return Field(found[0], given, len(self.shape)).read().ravel()

    def _as_linear_operator(self, part: int, given: str) -> Any:
        from scipy.sparse.linalg import LinearOperator

        def apply(vector: Array) -> Array:
            return self._part_of_system(part, given, np.asarray(vector).reshape(self.shape))

        self._part_of_system(part, given, 0)  # so that a problem which is no linear system is refused now
        size = math.prod(self.shape)
        return LinearOperator((size, size), matvec=apply, rmatvec=apply, dtype=self.dtype)

    def operator(self) -> Any:
        """a p - div(b grad p) as a symmetric SciPy LinearOperator on p.ravel(), with 0 as the value on every side."""
        return self._as_linear_operator(lib.XFAS_SYSTEM_PRODUCT, "p")

    def preconditioner(self) -> Any:
        """One multigrid cycle as a SciPy LinearOperator, which is close to the operator's inverse."""
        return self._as_linear_operator(lib.XFAS_SYSTEM_CYCLE, "source")

    def right_side(self, f: Any) -> Array:
        """The vector that goes with `operator`: the source, and what the values on the sides and the solid add."""
        return self._part_of_system(lib.XFAS_SYSTEM_RIGHT_SIDE, "source", f)

    def __repr__(self) -> str:
        return f"<xfas.Elliptic for {self.dtype} arrays of shape {self.shape}>"

    def close(self) -> None:
        """Frees its device memory, as dropping it does too."""
        self._run.close()

    def __enter__(self) -> Elliptic:
        return self

    def __exit__(self, *failure: object) -> None:
        self.close()
