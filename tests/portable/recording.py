"""Running the command under recorder.c, and reading what it launched."""

import math
import os
import tempfile
from dataclasses import dataclass, field
from pathlib import Path

from outcome import execute


@dataclass(frozen=True)
class Launch:
    source: str  # of its program, whose first line holds the options
    kernel: str
    items: tuple[int, ...]
    group: tuple[int, ...]
    arguments: tuple[str, ...]  # as recorder.c writes them
    tables: dict[int, bytes] = field(compare=False)  # the small buffers that the host has written, by number

    @property
    def groups(self) -> int:
        return math.prod(self.items) // math.prod(self.group)


def read_log(folder: Path) -> list[Launch]:
    sources = {path.stem: path.read_text() for path in folder.glob("*.cl")}
    tables: dict[int, bytes] = {}
    launches = []
    for line in (folder / "log").read_text().splitlines():
        kind, *words = line.split()
        if kind == "write":
            number, offset, data = int(words[0]), int(words[1]), bytes.fromhex(words[2])
            old = tables.get(number, b"").ljust(offset, b"\0")
            tables = {**tables, number: old[:offset] + data + old[offset + len(data):]}
        else:
            sizes = tuple(map(int, words[2:8]))
            launches.append(Launch(sources.get(words[0], ""), words[1], sizes[:3], sizes[3:], tuple(words[8:]), tables))
    return launches


def record(build: Path, words: list[str], shape: str, scratch: Path) -> tuple[list[Launch], str]:
    """The launches of `xfas WORDS` in this kernel shape, and what it printed."""
    folder = Path(tempfile.mkdtemp(dir=scratch))
    environment = {**os.environ, "XFAS_RECORD": str(folder), "XFAS_SHAPE": shape, "XFAS_DEVICE": "cpu",
                   "LD_PRELOAD": str(build / "tests/recorder.so")}
    _, output = execute([str(build / "xfas"), *words], folder, environment)
    if not (folder / "log").exists():
        raise RuntimeError(f"xfas {' '.join(words)} launched nothing:\n{output}")
    return read_log(folder), output
