"""What a run leaves: plain data, which holds no device."""

from __future__ import annotations

import os
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any

import numpy as np

from . import _plotting
from ._arrays import Array, is_on_device, positions_of
from ._library import InputError, OutOfMemoryError, Pointer, ffi, lib, text_of


class Picture:
    """A picture as the command draws it. A notebook shows it, and `save` writes it as a PNG."""

    def __init__(self, handle: Pointer) -> None:
        self.name = text_of(lib.xfas_picture_name(handle))
        self._handle: Pointer = ffi.gc(handle, lib.xfas_picture_destroy)
        self._png = b""

    @property
    def png(self) -> bytes:
        """The bytes of the PNG, which is drawn when it is first asked for."""
        handle = self.__dict__.pop("_handle", None)  # so that only one thread draws with it
        if handle is not None:
            size = ffi.new("size_t *")
            self._png = bytes(ffi.buffer(lib.xfas_picture_png(handle, size), size[0]))
        if not self._png:
            raise OutOfMemoryError("the picture could not be drawn")
        return self._png

    def save(self, path: str | os.PathLike[str]) -> None:
        if Path(path).suffix.lower() not in ("", ".png"):
            raise InputError(f"a picture is saved as a PNG, which {Path(path).name} would misname")
        Path(path).write_bytes(self.png)

    def plot(self, ax: Any = None, **options: Any) -> Any:
        """Shows it on Matplotlib's axes, and returns those. Without Matplotlib it returns itself."""
        if options:
            raise InputError(f"the picture of {self.name} is drawn by xfas, so it takes no {', '.join(options)}")
        return _plotting.show_png(self.png, ax) if _plotting.has_matplotlib() else self

    def _repr_png_(self) -> bytes:
        return self.png

    def __getstate__(self) -> dict[str, Any]:
        return {"name": self.name, "_png": self.png}

    def __repr__(self) -> str:
        return f"<xfas.Picture of {self.name}>"


class Result(Mapping[str, Array]):
    """The fields of a run by their names, as in r["p"].

    summary: what `xfas run --json` prints, as a dict.
    history: a column for each diagnostic, with a row for each step or cycle.
    table:   for grains, a column for each property, with a row for each grain.
    picture: the main picture, which a notebook shows; or None.
    """

    def __init__(self, fields: dict[str, Array], axes: dict[str, list[tuple[float, float]]], summary: dict[str, Any],
                 history: dict[str, Array], table: dict[str, Array], picture: Picture | None, words: str) -> None:
        self._fields, self._axes, self._words = fields, axes, words
        self.summary, self.history, self.table, self.picture = summary, history, table, picture

    def __getitem__(self, name: str) -> Array:
        if name not in self._fields:
            raise KeyError(f"there is no field '{name}'; this result has {', '.join(self) or 'none'}")
        return self._fields[name]

    def __iter__(self) -> Iterator[str]:
        return iter(self._fields)

    def __len__(self) -> int:
        return len(self._fields)

    def __bool__(self) -> bool:
        return True

    def __eq__(self, other: object) -> bool:
        return self is other

    def __array__(self, dtype: Any = None, copy: bool | None = None) -> Array:
        """A result with one field can stand for it."""
        if len(self) != 1:
            raise TypeError(f"this result has {len(self)} fields; choose one by its name")
        field: Any = next(iter(self.values()))
        array = np.asarray(field.get() if is_on_device(field) else field, dtype)
        return array.copy() if copy else array

    def coordinates(self, name: str) -> tuple[Array, ...]:
        """The positions of a field's entries, along each axis. A velocity lies on the faces across its own axis."""
        return positions_of(self[name].shape, self._axes[name])

    def plot(self, name: str | None = None, ax: Any = None, **options: Any) -> Any:
        """Draws a field, or else the main picture, on Matplotlib's axes, and returns those. A 3D field is shown by its
        middle slice across z. A field's options go to `imshow`, or in 1D to `plot`.

        Without Matplotlib, the main picture is returned as a `Picture`."""
        main = self.picture.name if self.picture else next(iter(self), "")
        name = name or main
        if self.picture and name == main and (name not in self or not _plotting.has_matplotlib()):
            return self.picture.plot(ax, **options)
        field: Any = self[name]
        return _plotting.show_field(name, field.get() if is_on_device(field) else field, self._axes[name], ax, options)

    def _repr_png_(self) -> bytes | None:
        return self.picture.png if self.picture else None

    def __str__(self) -> str:
        return self._words or repr(self)

    def __repr__(self) -> str:
        cells = " x ".join(map(str, self.summary["cells"]))
        fields = f", with {', '.join(self)}" if len(self) else ""
        return f"<xfas.Result of {self.summary['model']} on {cells} cells: {self.summary['status']}{fields}>"
