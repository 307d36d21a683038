"""Between the arrays of NumPy or PyOpenCL and the library's fields."""

from __future__ import annotations

import sys
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ._library import InputError, Pointer, error_of, ffi, lib

Array = NDArray[Any]


def is_on_device(value: object) -> bool:
    module = sys.modules.get("pyopencl.array")
    return module is not None and isinstance(value, module.Array)


def real_array(value: Any, name: str) -> Array:
    """In a type that the library reads, and copied only if it has another."""
    if isinstance(value, np.ma.MaskedArray) and value.mask.any():
        raise InputError(f"{name} has masked entries; give them values, as with filled()")
    array = np.asarray(value.get() if is_on_device(value) else value)
    if array.dtype.kind not in "biuf":
        raise TypeError(f"{name} must hold real numbers, not {array.dtype}")
    if array.dtype.kind == "b":
        return array.view(np.uint8)
    is_unusual = array.dtype.kind == "f" and array.itemsize not in (4, 8)
    return np.require(array, np.float64 if is_unusual else array.dtype.newbyteorder("="), "A")


def address_of(array: Array, pointer: str = "void *") -> Pointer:
    """It holds only while the array lives."""
    return ffi.cast(pointer, array.ctypes.data)


def copy_of(values: Pointer, count: int) -> Array:
    return np.frombuffer(ffi.buffer(values, 8 * count)).copy() if count else np.empty(0)


def positions_of(shape: tuple[int, ...], axes: list[tuple[float, float]]) -> tuple[Array, ...]:
    return tuple(first + spacing * np.arange(count) for count, (first, spacing) in zip(shape, axes))


class Field:
    """A field of a run, for the time of one call."""

    def __init__(self, handle: Pointer, name: str, dimensions: int) -> None:
        self.handle, self.name = handle, name
        self.grid = lib.xfas_field_grid(handle)
        self.device = lib.xfas_grid_device(self.grid)
        self.shape = tuple(lib.xfas_field_extent(handle, axis) for axis in range(dimensions))
        self.dtype = np.dtype("f4" if lib.xfas_device_precision(self.device) == lib.XFAS_SINGLE else "f8")

    def check(self, status: int) -> None:
        if status != lib.XFAS_OK:
            error = error_of(status, lib.xfas_device_message(self.device))
            raise type(error)(f"{self.name}: {error}")

    def axes(self) -> list[tuple[float, float]]:
        """The position of the first entry along each axis, and the spacing."""
        centring = lib.xfas_field_centring(self.handle)
        return [(lib.xfas_grid_position(self.grid, centring, axis, 0), lib.xfas_grid_spacing(self.grid, axis))
                for axis in range(len(self.shape))]

    def read(self) -> Array:
        array = np.empty(self.shape, self.dtype, order="F")
        read = lib.xfas_field_read if self.dtype == np.float64 else lib.xfas_field_read_float
        self.check(read(self.handle, address_of(array)))
        return array

    def _strides_of(self, array: Any) -> Pointer:
        if tuple(array.shape) != self.shape:
            raise InputError(f"the array has shape {tuple(array.shape)}, but {self.name} has shape {self.shape}")
        return ffi.new("int64_t[3]", [stride // array.dtype.itemsize for stride in array.strides])

    def write(self, value: Any) -> None:
        if is_on_device(value):
            self._copy_buffer(lib.xfas_field_write_buffer_strided, self._in_own_precision(value))
            return
        array = real_array(value, self.name)
        array = array if array.dtype.kind == "f" else array.astype(np.float64)
        kind = lib.XFAS_DOUBLE if array.itemsize == 8 else lib.XFAS_SINGLE
        self.check(lib.xfas_field_write_strided(self.handle, kind, self._strides_of(array), address_of(array)))

    def _in_own_precision(self, array: Any) -> Any:
        """PyOpenCL's astype follows no order but C's, so the whole buffer is converted, and seen as before."""
        if array.dtype.kind not in "biuf":
            raise TypeError(f"{self.name} must hold real numbers, not {array.dtype}")
        if not isinstance(array.base_data, sys.modules["pyopencl"].MemoryObjectHolder):
            raise TypeError(f"{self.name} must lie in an OpenCL buffer, and not in shared virtual memory")
        if array.dtype == self.dtype:
            return array
        array.finish()
        on_device, size = sys.modules["pyopencl.array"].Array, array.dtype.itemsize
        queue = array.queue or sys.modules["pyopencl"].CommandQueue(array.context)
        whole = on_device(queue, array.base_data.size // size, array.dtype, data=array.base_data).astype(self.dtype)
        return on_device(queue, array.shape, self.dtype, data=whole.base_data, events=whole.events,
                         offset=array.offset // size * self.dtype.itemsize,
                         strides=[stride // size * self.dtype.itemsize for stride in array.strides])

    def read_like(self, like: Any) -> Any:
        """As a PyOpenCL array, with the queue and the order of another."""
        order = "F" if like.flags.f_contiguous and not like.flags.c_contiguous else "C"
        array = sys.modules["pyopencl.array"].Array(like.queue or like.context, self.shape, self.dtype, order=order)
        self._copy_buffer(lib.xfas_field_read_buffer_strided, array)
        return array

    def _copy_buffer(self, copy: Any, array: Any) -> None:
        """The array may have another queue than the field, so the copy waits at both ends."""
        array.finish()
        if array.queue is not None:
            array.queue.finish()
        self.check(copy(self.handle, ffi.cast("cl_mem", array.base_data.int_ptr), array.offset // self.dtype.itemsize,
                        self._strides_of(array)))
        self.check(lib.xfas_device_wait(self.device))
