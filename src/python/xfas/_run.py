"""A run of xfas/run.h, which every public call goes through."""

from __future__ import annotations

import contextlib
import json
import os
import threading
import weakref
from collections.abc import Iterator
from typing import Any, Union

from . import _callbacks
from ._arrays import Array, Field, address_of, copy_of, real_array
from ._devices import Device, check_process, is_forked
from ._functions import PositionFunction
from ._library import InputError, Pointer, SolveError, error_of, ffi, lib, listed, text_of, to_c
from ._results import Picture, Result
from ._settings import Settings, field_text, flattened, is_number, value_text

PathText = Union[str, "os.PathLike[str]"]

WORDING = {lib.XFAS_WORDING_SET: "settings", lib.XFAS_WORDING_FOLDER: "output=", lib.XFAS_WORDING_REPLACE: "force=True",
           lib.XFAS_WORDING_RESUME: "resume=True"}


class Holdings:
    """What must be freed with a run, in this order."""

    def __init__(self) -> None:
        created = ffi.new("xfas_run **")
        if lib.xfas_run_create(created) != lib.XFAS_OK:
            raise MemoryError
        self.handle: Pointer = created[0]
        self.device: Device | None = None
        self.device_is_sound = True

    def release(self) -> None:
        handle, self.handle = self.handle, None
        if is_forked():
            return
        lib.xfas_run_destroy(handle)
        if self.device:
            self.device.give_back(self.device_is_sound)


class Run:
    def __init__(self, progress: bool | None) -> None:
        self._held = Holdings()
        self._release = weakref.finalize(self, self._held.release)
        self._release.atexit = False  # another thread may still be within the library then
        self._listener = _callbacks.Listener(progress)
        self._lock = threading.RLock()
        self._is_in_library = False
        self._functions: dict[str, Pointer] = {}
        lib.xfas_run_on_message(self._held.handle, _callbacks.on_message, ffi.NULL)
        lib.xfas_run_on_stop(self._held.handle, _callbacks.on_stop, ffi.NULL)
        if self._listener.progress.is_wanted:
            lib.xfas_run_on_progress(self._held.handle, _callbacks.on_progress, ffi.NULL)
        for which, words in WORDING.items():
            self.call(lib.xfas_run_set_wording, which, to_c(words))

    @contextlib.contextmanager
    def using(self) -> Iterator[Pointer]:
        """The handle, for one thread at a time."""
        check_process()
        with self._lock:
            if self._held.handle is None:
                raise InputError("this run is closed")
            if self._is_in_library:
                raise InputError("a run cannot be used from within one of its own calls")
            yield self._held.handle

    def close(self) -> None:
        with self._lock:
            if self._held.handle is not None:
                with self.using():
                    self._release()

    def call(self, function: Any, *arguments: Any) -> None:
        with self.using() as handle:
            listener, outer = self._listener, getattr(_callbacks.active, "listener", None)
            try:
                _callbacks.active.listener, self._is_in_library = listener, True
                status = function(handle, *arguments)
            finally:
                _callbacks.active.listener, self._is_in_library = outer, False
                raised, listener.raised = listener.raised, None
                listener.progress.close()
            self._held.device_is_sound &= status != lib.XFAS_ERROR_DEVICE
            try:
                if raised or status != lib.XFAS_OK:
                    raise raised or error_of(status, lib.xfas_run_message(handle))
            finally:
                del raised  # or it and this frame would keep each other alive

    def compute(self, function: Any, *arguments: Any, like: Any = None) -> None:
        """A call whose failure leaves a last iterate."""
        self._listener.results.clear()
        try:
            self.call(function, *arguments)
        except SolveError as error:
            error.result = self.result(like)
            raise

    # Describing.

    def read_case(self, case: PathText) -> None:
        is_text = isinstance(case, str) and "\n" in case
        self.call(lib.xfas_run_read_text if is_text else lib.xfas_run_read_case, to_c(case))

    def set(self, settings: Settings) -> None:
        for key, value in flattened(settings):
            self.call(lib.xfas_run_set, to_c(key), to_c(value_text(key, value, self._give)))

    def _give(self, name: str, value: Any) -> str:
        if callable(value):
            function = ffi.new_handle(PositionFunction(name, value))
            self.call(lib.xfas_run_add_function, to_c(name), _callbacks.on_position, function)
            self._functions[name] = function
        else:
            array = real_array(value, name)
            self.call(lib.xfas_run_add_array, to_c(name), getattr(lib, "XFAS_" + array.dtype.name.upper()), array.ndim,
                      array.shape, array.strides, address_of(array))
        return "@" + name

    def set_folder(self, output: PathText | None, force: bool, resume: bool) -> None:
        if force and resume:
            raise InputError("force and resume exclude each other")
        mode = lib.XFAS_FOLDER_RESUME if resume else lib.XFAS_FOLDER_REPLACE if force else lib.XFAS_FOLDER_REFUSE
        self.call(lib.xfas_run_set_folder, to_c(None if output is None else os.path.abspath(output)), mode)

    def set_device(self, choice: Any) -> None:
        """Once the case is described. A run that has started goes back to before its start."""
        with self.using() as handle:
            precision = text_of(lib.xfas_run_get(handle, b"case.precision"))
            device = Device(choice, precision.strip().lower() == "single")
            lib.xfas_run_reset(handle)
            lib.xfas_run_use_device(handle, device.handle)
            earlier, self._held.device = self._held.device, device
            if earlier:
                earlier.give_back()

    @property
    def queue(self) -> Any:
        return self._held.device and self._held.device.queue

    # Reading and writing.

    def field_names(self) -> list[str]:
        with self.using() as handle:
            return listed(lambda index: lib.xfas_run_field_name(handle, index))

    @contextlib.contextmanager
    def field(self, name: str) -> Iterator[Field]:
        with self.using() as handle:
            found = ffi.new("xfas_field **")
            self.call(lib.xfas_run_field, to_c(name), found)
            yield Field(found[0], name, lib.xfas_run_dimensions(handle))

    def write(self, name: str, value: Any) -> None:
        with self.using() as handle:
            if lib.xfas_run_field_is_derived(handle, to_c(name)):
                raise InputError(f"{name} is no part of the state, so a write to it would have no effect")
        if isinstance(value, (str, os.PathLike)) or is_number(value) or callable(value):
            self.call(lib.xfas_run_fill_field, to_c(name), to_c(field_text(name, value, self._give)))
            return
        with self.field(name) as field:
            field.write(value)

    def latest(self, column: str) -> float:
        with self.using() as handle:
            return float(lib.xfas_run_latest(handle, to_c(column)))

    def history(self) -> dict[str, Array]:
        with self.using() as handle:
            rows = lib.xfas_run_history_rows(handle)
            return {name: copy_of(lib.xfas_run_history(handle, to_c(name)), rows)
                    for name in listed(lambda index: lib.xfas_run_history_name(handle, index))}

    def table(self) -> dict[str, Array]:
        with self.using() as handle:
            rows = ffi.new("size_t *")
            self.call(lib.xfas_run_table_rows, rows)
            return {name: copy_of(lib.xfas_run_table(handle, to_c(name)), rows[0])
                    for name in listed(lambda index: lib.xfas_run_table_name(handle, index))}

    def summary(self) -> dict[str, Any]:
        with self.using():
            text = ffi.new("const char **")
            self.call(lib.xfas_run_summary, text)
            return dict(json.loads(ffi.string(text[0])))

    def picture(self, name: str | None = None) -> Picture | None:
        taken = ffi.new("xfas_picture **")
        self.call(lib.xfas_run_take_picture, to_c(name), taken)
        return Picture(taken[0]) if taken[0] else None

    def result(self, like: Any = None) -> Result:
        """With `like`, a PyOpenCL array, the fields stay on the device, and there is no picture."""
        with self.using():
            summary, fields, axes = self.summary(), {}, {}
            for name in self.field_names():
                with self.field(name) as field:
                    fields[name], axes[name] = field.read() if like is None else field.read_like(like), field.axes()
            return Result(fields, axes, summary, self.history(), self.table(),
                          self.picture() if like is None else None, "\n".join(self._listener.results))
