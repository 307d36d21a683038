"""What the library calls during a run. An exception cannot pass through C, so it is kept, stops the run, and is raised
once the call is back. Python's signal handlers run in these callbacks too, which is how Ctrl-C gets its turn."""

from __future__ import annotations

import logging
import os
import sys
import threading
import warnings
from typing import Any

import numpy as np

from ._arrays import copy_of
from ._library import Pointer, XfasWarning, ffi, lib, text_of
from ._progress import Progress

log = logging.getLogger("xfas")
active = threading.local()  # its `listener` is that of the call under way


class Listener:
    """It must not refer to its run, so that a run which is dropped is freed at once."""

    def __init__(self, progress: bool | None) -> None:
        self.progress = Progress(progress)
        self.results: list[str] = []
        self.raised: BaseException | None = None


def _keep_exception(_kind: object, error: BaseException, traceback: Any) -> None:
    active.listener.raised = active.listener.raised or error.with_traceback(traceback)


def _levels_to_caller() -> int:
    level, frame = 1, sys._getframe(1)
    while frame.f_back and os.path.dirname(frame.f_code.co_filename) == os.path.dirname(__file__):
        level, frame = level + 1, frame.f_back
    return level


def _hear_message(_context: Pointer, kind: int, text: Pointer) -> None:
    if kind == lib.XFAS_MESSAGE_WARNING:
        warnings.warn(text_of(text), XfasWarning, _levels_to_caller())
    elif kind == lib.XFAS_MESSAGE_RESULT:
        active.listener.results.append(text_of(text).rstrip())
    else:
        log.info("%s", text_of(text))


def _show_progress(_context: Pointer, fraction: float, state: Pointer) -> None:
    active.listener.progress.show(fraction, text_of(state))


def _must_stop(_context: Pointer) -> bool:
    return active.listener.raised is not None


def _evaluate(context: Pointer, dimensions: int, count: int, positions: Pointer, values: Pointer) -> int:
    axes = [copy_of(positions[axis], count) for axis in range(dimensions)]
    np.frombuffer(ffi.buffer(values, 8 * count))[:] = ffi.from_handle(context)(axes)
    return 0


on_message = ffi.callback("xfas_message_callback", _hear_message, onerror=_keep_exception)
on_progress = ffi.callback("xfas_progress_callback", _show_progress, onerror=_keep_exception)
on_stop = ffi.callback("xfas_stop_callback", _must_stop, error=1, onerror=_keep_exception)
on_position = ffi.callback("xfas_position_function", _evaluate, error=1, onerror=_keep_exception)
