"""Python functions of the position, as fields."""

from __future__ import annotations

import functools
import inspect
from collections.abc import Callable
from typing import Any

import numpy as np

from ._arrays import Array, real_array
from ._library import InputError

AXES = ("x", "y", "z")
ADVICE = "give a function whose parameters are x, y or z, as in lambda y: spline(y)"


def _parameters_of(function: Callable[..., Any]) -> list[inspect.Parameter] | None:
    """The positional ones; or None if it takes any number, or does not say."""
    if isinstance(function, np.ufunc):
        return [inspect.Parameter(f"x{n}", inspect.Parameter.POSITIONAL_ONLY) for n in range(function.nin)]
    try:
        parameters = inspect.signature(function).parameters.values()
    except (TypeError, ValueError):
        return None
    if any(one.kind == one.VAR_POSITIONAL for one in parameters):
        return None
    return [one for one in parameters if one.kind in (one.POSITIONAL_ONLY, one.POSITIONAL_OR_KEYWORD)]


class PositionFunction:
    """A function gets the axes that it names. With other names it must take just those of the grid, in order."""

    def __init__(self, name: str, function: Callable[..., Any]) -> None:
        self.name, self.function, self.parameters = name, function, _parameters_of(function)
        if any(one.name.lower() in ("t", "time") for one in self.parameters or []):
            raise InputError(f"{name}: a function takes x, y and z; for a field that depends on t, give a formula")

    def _axes(self, dimensions: int) -> list[int]:
        if self.parameters is None:
            return list(range(dimensions))
        names = []
        for one in self.parameters:
            if one.default is not one.empty and one.name.lower() not in AXES[:dimensions]:
                break
            names.append(one.name.lower())
        # The x of math.sin or of a spline is not its user's choice of an axis.
        is_own = inspect.isfunction(self.function) or isinstance(self.function, functools.partial)
        if (is_own or len(names) != 1) and set(names) <= set(AXES):
            return [AXES.index(name) for name in names]
        if len(names) != dimensions or any(name in AXES and name != axis for name, axis in zip(names, AXES)):
            raise InputError(f"{self.name}: which axes go with ({', '.join(names)}) is not clear; {ADVICE}")
        return list(range(dimensions))

    def _real(self, values: Any) -> Array:
        return real_array(values, f"what the function for {self.name} returns")

    def _at_each(self, arguments: list[Array]) -> Array:
        return self._real([self.function(*point) for point in zip(*(axis.tolist() for axis in arguments))]).ravel()

    def __call__(self, positions: list[Array]) -> Array:
        count = len(positions[0])
        in_space = [*positions, np.zeros(count), np.zeros(count)]
        arguments = [in_space[axis] for axis in self._axes(len(positions))]
        try:
            values = self._real(self.function(*(axis.copy() for axis in arguments)))
        except (TypeError, ValueError):  # as from math.sin, or from an if
            values = self._at_each(arguments)
        if values.ndim == 0 and arguments:  # a constant; or a reduction, such as max([x, y])
            samples = self._at_each([axis[::max(1, count // 7) | 1] for axis in arguments])
            values = values if (samples == values).all() else self._at_each(arguments)
        if values.shape not in ((), (count,)):
            raise InputError(f"{self.name}: the function got {count} points, and returned the shape {values.shape}")
        return values
