"""The messages of one V(2,2) cycle on a grid that ranks cut along z, and the time that they would add on GPUs.

tests/run/test_ranks.py holds the counted messages to these, and docs/ranks.md says how to read the projection."""

import math
from typing import NamedTuple

GATHERED_CELLS, LEAST_PLANES, NORM_BYTES = 32 ** 3, 4, 48

ROUND_SECONDS = 60e-6  # for a message from device to device, through both hosts
BYTES_PER_SECOND = 6e9  # on that path, shared by the two neighbours
LAUNCH_SECONDS = 5e-6
EXTRA_LAUNCHES = 6  # for each exchange: the step on the layer, packing and unpacking, at both cuts


class Exchange(NamedTuple):
    level: int
    kernel: str  # of the step that it follows, and overlaps with
    bytes: int  # to each neighbour


class Cycle(NamedTuple):
    exchanges: list[Exchange]
    gathered_bytes: int  # from each rank to all

    def messages(self) -> int:
        """Of a rank with two neighbours."""
        return 2 * len(self.exchanges) + 2

    def bytes(self) -> int:
        return 2 * sum(exchange.bytes for exchange in self.exchanges) + self.gathered_bytes + NORM_BYTES


def cycle(cells: tuple[int, int, int], ranks: int, is_mixed: bool) -> Cycle:
    """The sides of the grid and the number of ranks are powers of two."""
    real = 4 if is_mixed else 8

    def one_colour(level: int) -> int:
        return ((cells[0] >> level) // 2 + 2) * ((cells[1] >> level) + 4)

    def planes(level: int) -> int:
        return (cells[2] >> level) // ranks

    exchanges = [Exchange(0, "scalar_update", 2 * 8 * one_colour(0))] * is_mixed
    level = 0
    while level == 0 or (math.prod(cells) >> 3 * level > GATHERED_CELLS and planes(level) >= LEAST_PLANES):
        for kernel in ["scalar_interpolate"] + 8 * ["scalar_relax"]:
            exchanges.append(Exchange(level, kernel, real * one_colour(level)))
        level += 1
    return Cycle(exchanges, 2 * real * one_colour(level) * planes(level))


def added_seconds(traffic: Cycle, ranks: int, finest_seconds: dict[str, float]) -> float:
    """Beyond the time of the kernels. `finest_seconds` is how long each of those takes on a rank's finest level."""
    seconds = 2 * ROUND_SECONDS + ranks * traffic.gathered_bytes / BYTES_PER_SECOND
    for level, kernel, size in traffic.exchanges:
        travel = ROUND_SECONDS + 2 * size / BYTES_PER_SECOND
        seconds += EXTRA_LAUNCHES * LAUNCH_SECONDS + max(0.0, travel - finest_seconds.get(kernel, 0.0) / 8 ** level)
    return seconds
