"""A progress bar, which appears only once a run has taken a while."""

from __future__ import annotations

import math
import sys
import time
import warnings
from typing import Any

PATIENCE = 0.5  # seconds
FORMAT = "{percentage:3.0f}%|{bar:20}| {desc}, {remaining} left"


def is_watched() -> bool:
    return "ipykernel" in sys.modules or (sys.stderr is not None and sys.stderr.isatty())


class Progress:
    def __init__(self, is_wanted: bool | None) -> None:
        self.is_wanted = is_watched() if is_wanted is None else is_wanted
        self.started: float | None = None
        self.bar: Any = None

    def show(self, fraction: float, state: str) -> None:
        self.started = self.started or time.monotonic()
        if time.monotonic() - self.started < PATIENCE:
            return
        fraction = min(max(fraction, 0), 1) if math.isfinite(fraction) else 0
        if self.bar is None:
            with warnings.catch_warnings():  # of a notebook without widgets, where it draws with text
                warnings.simplefilter("ignore")
                from tqdm.auto import tqdm
            self.bar = tqdm(desc=state, total=1, initial=fraction, bar_format=FORMAT, leave=False, miniters=0)
        self.bar.set_description_str(state, refresh=False)
        self.bar.update(fraction - self.bar.n)

    def close(self) -> None:
        if self.bar is not None:
            self.bar.close()
        self.started = self.bar = None
