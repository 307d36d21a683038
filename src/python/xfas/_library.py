"""The C library, and its failures as exceptions. cffi lets go of the GIL for every call."""

from __future__ import annotations

import itertools
import os
from collections.abc import Callable
from pathlib import Path
from typing import TYPE_CHECKING, Any

import xfas_native

if TYPE_CHECKING:
    from ._results import Result

Pointer = Any  # what cffi makes of a C pointer

NATIVE_FOLDER = Path(xfas_native.__file__).parent
ffi: Any = xfas_native.ffi
lib: Any = ffi.dlopen(str(NATIVE_FOLDER / "libxfas-python.so"))


class XfasError(Exception):
    """A failure of xfas. Its text is the library's message."""


class InputError(XfasError, ValueError):
    """A setting or an array is wrong."""


class SolveError(XfasError, RuntimeError):
    """The computation ran and did not reach an answer. `result` holds its last iterate, history and summary."""

    result: Result | None = None


class DeviceError(XfasError, RuntimeError):
    """There is no such device, a kernel does not build on it, or its driver has failed."""


class OutOfMemoryError(XfasError, MemoryError):
    """The problem does not fit. The message names the largest grid that does."""


class FileError(XfasError, OSError):
    """The file system has refused a read or a write."""


class XfasWarning(UserWarning):
    """A doubt about the input or the result."""


ERRORS = {lib.XFAS_ERROR_SOLVE: SolveError, lib.XFAS_ERROR_INPUT: InputError, lib.XFAS_ERROR_DEVICE: DeviceError,
          lib.XFAS_ERROR_MEMORY: OutOfMemoryError, lib.XFAS_ERROR_FILE: FileError}


def error_of(status: int, message: Pointer) -> XfasError:
    return ERRORS.get(status, XfasError)(text_of(message))


def text_of(pointer: Pointer) -> str:
    """An empty text for NULL."""
    return os.fsdecode(ffi.string(pointer)) if pointer else ""


def to_c(text: str | os.PathLike[str] | None) -> Pointer:
    if text is None:
        return ffi.NULL
    encoded = os.fsencode(text)
    if b"\0" in encoded:
        raise InputError(f"{text!r} holds a null character")
    return encoded


def listed(name_at: Callable[[int], Pointer]) -> list[str]:
    """One of the library's lists, which end with NULL."""
    return [text_of(name) for name in itertools.takewhile(bool, map(name_at, itertools.count()))]


def version() -> str:
    return text_of(lib.xfas_version())
