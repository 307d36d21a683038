"""Drawing with Matplotlib, which is optional."""

from __future__ import annotations

import importlib.util
import io
from typing import Any

import numpy as np

from ._arrays import Array


def has_matplotlib() -> bool:
    return importlib.util.find_spec("matplotlib") is not None


def _axes_or_new(ax: Any) -> Any:
    if not has_matplotlib():
        raise ImportError("plotting a field needs Matplotlib: pip install matplotlib")
    from matplotlib import pyplot
    return pyplot.subplots()[1] if ax is None else ax


def show_png(png: bytes, ax: Any) -> Any:
    ax = _axes_or_new(ax)
    from matplotlib import image
    ax.imshow(image.imread(io.BytesIO(png)))
    ax.set_axis_off()
    return ax


def show_field(name: str, values: Array, axes: list[tuple[float, float]], ax: Any, options: dict[str, Any]) -> Any:
    """`axes` has the first position and the spacing of each."""
    ax = _axes_or_new(ax)
    if values.ndim == 1:
        ax.plot(axes[0][0] + axes[0][1] * np.arange(len(values)), values, **options)
        ax.set(xlabel="x", ylabel=name)
        return ax
    if values.ndim == 3:
        middle = values.shape[2] // 2
        ax.set_title(f"z = {axes[2][0] + middle * axes[2][1]:.4g}")
        values = values[:, :, middle]
    extent = [first + spacing * end for count, (first, spacing) in zip(values.shape, axes)
              for end in (-0.5, count - 0.5)]
    shown = ax.imshow(values.T, **{"origin": "lower", "extent": extent, **options})
    ax.figure.colorbar(shown, ax=ax, label=name)
    ax.set(xlabel="x", ylabel="y")
    return ax
