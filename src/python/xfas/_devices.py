"""Open devices. Each serves one run at a time, and then waits for the next with its kernels compiled."""

from __future__ import annotations

import os
from collections.abc import Hashable
from typing import Any

from ._library import DeviceError, OutOfMemoryError, Pointer, error_of, ffi, lib, text_of, to_c

MOST_IDLE = 2  # of one kind
MOST_PROGRAMS = 100  # a device keeps one for each formula that it has compiled

_idle: dict[Hashable, list[Pointer]] = {}
_users_of_opencl: set[int] = set()  # the process that has loaded the drivers


def is_forked() -> bool:
    return bool(_users_of_opencl) and os.getpid() not in _users_of_opencl


def check_process() -> None:
    """A driver's threads do not survive a fork, so its next call would wait for ever."""
    if is_forked():
        raise DeviceError("OpenCL does not survive a fork; use multiprocessing.get_context('spawn')")


def _load_drivers() -> None:
    check_process()
    _users_of_opencl.add(os.getpid())


class Device:
    """A device that a run has to itself until it gives it back."""

    def __init__(self, choice: Any, is_single: bool) -> None:
        """`choice` is a selector, or a PyOpenCL queue."""
        precision = lib.XFAS_SINGLE if is_single else lib.XFAS_DOUBLE
        self.queue = choice if hasattr(choice, "int_ptr") else None
        self.kind = (choice, precision, os.environ.get("XFAS_DEVICE"), os.environ.get("XFAS_SHAPE"))
        try:
            self.handle = _idle[self.kind].pop()
        except (KeyError, IndexError):
            self.handle = self._open(choice, precision)
        lib.xfas_device_reset_peak(self.handle)

    def _open(self, choice: Any, precision: int) -> Pointer:
        _load_drivers()
        opened = ffi.new("xfas_device **")
        if self.queue is None:
            status = lib.xfas_device_open(to_c(None if choice is None else str(choice)), precision, opened)
        elif type(choice).__name__ == "CommandQueue":
            status = lib.xfas_device_adopt(ffi.cast("cl_command_queue", choice.int_ptr), precision, opened)
        else:
            raise TypeError(f"a device is an index, a name or a PyOpenCL CommandQueue, not a {type(choice).__name__}")
        if status != lib.XFAS_OK:
            error = error_of(status, lib.xfas_device_message(opened[0]))
            lib.xfas_device_destroy(opened[0])
            raise error
        return opened[0]

    def give_back(self, is_sound: bool = True) -> None:
        """This takes no lock, since the garbage collector may call it at any time."""
        is_lean = lib.xfas_device_count(self.handle, lib.XFAS_COUNT_PROGRAMS) <= MOST_PROGRAMS
        if is_sound and is_lean and self.queue is None and len(_idle.setdefault(self.kind, [])) < MOST_IDLE:
            _idle[self.kind].append(self.handle)
        else:
            lib.xfas_device_destroy(self.handle)


def devices() -> list[dict[str, Any]]:
    """The OpenCL devices, in the order of the indices by which `device=` chooses them."""
    _load_drivers()
    created = ffi.new("xfas_device_list **")
    if lib.xfas_device_list_create(created) != lib.XFAS_OK:
        raise OutOfMemoryError("out of host memory")
    try:
        count = lib.xfas_device_list_count(created[0])
        return [_describe(lib.xfas_device_list_get(created[0], index)) for index in range(count)]
    finally:
        lib.xfas_device_list_destroy(created[0])


def _describe(info: Pointer) -> dict[str, Any]:
    def constant(name: str) -> Any:
        return getattr(lib, "XFAS_INFO_" + name.upper())

    texts = {name: text_of(lib.xfas_device_info_text(info, constant(name)))
             for name in ("name", "type", "vendor", "platform", "driver")}
    numbers = {name: lib.xfas_device_info_number(info, constant(name)) for name in ("memory", "compute_units")}
    return {**texts, **numbers, "has_double": bool(lib.xfas_device_info_number(info, lib.XFAS_INFO_HAS_DOUBLE))}
