"""What a cycle, and a step of each model, ask of a GPU, and the bound that this puts on the time of three cards.

The command runs in the GPU shape with its launches recorded, once more for one more cycle or step, and the difference
counts. Each program is compiled for sm_89, and ptx.py follows each launch through it. docs/performance.md says how to
read the figures."""

import argparse
import re
import shutil
import sys
import tempfile
from collections import Counter
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import NamedTuple

import ptx
import traffic
from compilers import Nvidia
from outcome import Outcome, execute
from recording import Launch, record


class Card(NamedTuple):
    name: str
    bytes_per_second: float
    doubles_per_second: float  # instructions; 0 for a card that has none

    def least_seconds(self, moved: float, doubles: float) -> float:
        if self.doubles_per_second == 0:  # the same work in single precision has half the bytes
            return moved / 2 / self.bytes_per_second
        return max(moved / self.bytes_per_second, doubles / self.doubles_per_second)


# The makers' figures. OpenCL sees each of the two dies of an MI250 as a device.
CARDS = [Card("RTX 4090", 1008e9, 645e9), Card("half MI250", 1638e9, 11.3e12), Card("Arc A770", 560e9, 0)]
PROJECTED_CELLS = 512 ** 3
GPUS, SHARED_CELLS, LEAST_EFFICIENCY = 8, (1024, 1024, 1024), 0.75
LARGE_FIELD_BYTES = 4 * 64 ** 3
DOUBLE_UNIT = r"\b(?:DADD|DMUL|DFMA|DSETP|DMNMX|(?:F2F|F2I|I2F|FRND)\S*F64|MUFU\.\w+64H)"
FREE = ("ld", "st", "mov", "selp", "neg", "abs")  # these do no arithmetic, or fold into the next instruction


class Workload(NamedTuple):
    name: str
    case: str
    counted: str  # the key that is raised by one
    cells: int  # along each axis
    keys: str = ""


def cycle(name: str, cells: int, keys: str) -> Workload:
    return Workload(f"cycle, {name}", "poisson3d", "solver.max_cycles", cells,
                    f"elliptic.source=1 elliptic.exact=0 solver.cycle=v solver.tolerance=0 {keys}")


def step(name: str, case: str, keys: str = "") -> Workload:
    return Workload(f"step, {name}", case, "time.steps", 128,
                    f"output.snapshots=no output.checkpoints=no solver.fused=off {keys}")


PLAIN, FUSED = cycle("mixed", 256, "solver.fused=off"), cycle("mixed, fused", 256, "solver.fused=on solver.mixed=on")
DOUBLE = cycle("double", 256, "solver.mixed=off")
WORKLOADS = [PLAIN, FUSED, DOUBLE, cycle("double, fused", 256, "solver.mixed=off solver.fused=on"),
             step("heat", "heat"), step("flow", "cavity3d-re1000"), step("grains", "grains3d", "grains.orientations=8"),
             step("Cahn-Hilliard", "pfhub-1a", "grid.size=128x128x128 time.dt=1"), step("vesicle", "vesicle-30-quick"),
             step("two-phase", "two-bubbles-small", "grid.size=0.04x0.04x0.04 two-phase.interface=cahn-hilliard"),
             step("two-phase, conservative", "two-bubbles-small", "grid.size=0.04x0.04x0.04")]


class Work(NamedTuple):
    """Of one launch. A large one sweeps a field of 64^3 cells or more, and not just its ghosts."""
    moved: int
    doubles: int
    is_large: bool


@dataclass
class Cost:
    launches: int = 0
    bytes: float = 0
    doubles: float = 0
    seconds: list[float] = field(default_factory=lambda: [0.0] * len(CARDS))
    registers: Counter[str] = field(default_factory=Counter)  # by kernel
    longest: dict[str, float] = field(default_factory=dict)  # each kernel's launch on the first card, in seconds
    least_groups: int = 1 << 30  # of the large launches


class Tally:
    """Counts launches for sm_89, and keeps what it has compiled and followed."""

    def __init__(self, build: Path, scratch: Path) -> None:
        self.build, self.scratch = build, scratch
        self.programs: dict[str, tuple[str, dict[str, int]]] = {}
        self.prices: dict[str, int] = {}
        self.work: dict[Launch, Work] = {}

    def compiled(self, source: str) -> tuple[str, dict[str, int]]:
        if source not in self.programs:
            folder = Path(tempfile.mkdtemp(dir=self.scratch))
            (folder / "program.cl").write_text(source)
            compiled, output, usage = Nvidia("sm_89").translate_with(source.split("\n")[0].split()[1:], folder)
            if not compiled:
                raise RuntimeError(output)
            self.programs[source] = (folder / "k.ptx").read_text(), {entry.kernel: entry.registers for entry in usage}
        return self.programs[source]

    def price(self, name: str, program: str) -> int:
        """The machine's double-precision instructions for one of PTX, from a kernel that has only that one."""
        if "f64" not in name or name.startswith(FREE):
            return 0
        if name not in self.prices:
            result, *sources = re.findall(rf"{re.escape(name)}\s+(.*);", program)[0].split(", ")
            kinds = {"%fd": "f64", "%f": "f32", "%rd": "b64", "%r": "b32", "%rs": "b16", "%p": "pred"}
            types = [kinds.get(operand.rstrip("0123456789"), "f64") for operand in (result, *sources)]
            lines = [f".reg .{kind} v{n};" for n, kind in enumerate(types)] + [".reg .b64 at; ld.param.u64 at, [data];"]
            lines += [f"ld.global.{kind} v{n}, [at+{8 * n}];" for n, kind in enumerate(types) if n > 0]
            lines.append(f"{name} {', '.join(f'v{n}' for n in range(len(types)))};")
            lines.append("@v0 st.global.u64 [at], at;" if types[0] == "pred" else f"st.global.{types[0]} [at], v0;")
            head = ".version 7.8\n.target sm_89\n.address_size 64\n.entry one(.param .u64 data) {\n"
            (self.scratch / "one.ptx").write_text(head + "\n".join(lines) + "\nret;\n}\n")
            assembled, output = execute(["ptxas", "-arch=sm_89", "one.ptx", "-o", "one.cubin"], self.scratch)
            if not assembled:
                raise RuntimeError(f"{name} could not be priced:\n{output}\n" + "\n".join(lines))
            output = execute(["nvdisasm", "one.cubin"], self.scratch)[1]
            self.prices[name] = len(re.findall(DOUBLE_UNIT, output[:output.index("STG")]))
        return self.prices[name]

    def work_of(self, launch: Launch) -> Work:
        """A cache is trusted to read each buffer once, but a tile's halo counts each time that it is read."""
        program = self.compiled(launch.source)[0]
        counts = ptx.follow(program, launch)
        sizes = {int(word[1:].split(":")[0]): int(word.split(":")[1]) for word in launch.arguments if word[0] == "b"}
        has_tiles = any(word[0] == "l" for word in launch.arguments)
        moved = [(size if has_tiles and buffer not in launch.tables else min(size, sizes[buffer]), sizes[buffer])
                 for (buffer, _), size in counts.traffic.items()]
        return Work(sum(size for size, _ in moved),
                    sum(count * self.price(name, program) for name, count in counts.instructions.items()),
                    any(size >= max(LARGE_FIELD_BYTES, whole / 4) for size, whole in moved))

    def add(self, cost: Cost, launch: Launch, times: int) -> None:
        registers = self.compiled(launch.source)[1]
        but_for_buffers = replace(launch, arguments=tuple(word.split(":")[-1] for word in launch.arguments))
        if but_for_buffers not in self.work:
            self.work[but_for_buffers] = self.work_of(launch)
        moved, doubles, is_large = self.work[but_for_buffers]
        cost.launches += times
        cost.bytes += times * moved
        cost.doubles += times * doubles
        for n, card in enumerate(CARDS):
            cost.seconds[n] += times * card.least_seconds(moved, doubles)
        cost.registers[launch.kernel] = max(cost.registers[launch.kernel], registers[launch.kernel])
        cost.longest[launch.kernel] = max(cost.longest.get(launch.kernel, 0.0), CARDS[0].least_seconds(moved, doubles))
        if is_large:
            cost.least_groups = min(cost.least_groups, launch.groups)

    def launches(self, workload: Workload, count: int) -> Counter[Launch]:
        words = ["run", workload.case, "grid.cells=" + "x".join([str(workload.cells)] * 3), *workload.keys.split()]
        return Counter(record(self.build, [*words, f"{workload.counted}={count}", "-o", "out"], "gpu", self.scratch)[0])

    def cost(self, workload: Workload) -> Cost:
        before = 1 if workload.counted.startswith("solver") else 3
        extra = self.launches(workload, before + 1)
        extra.subtract(self.launches(workload, before))
        cost = Cost()
        for launch, times in extra.items():
            if times != 0 and "-DXFAS_DIM" in launch.source.split("\n")[0]:  # CLBlast's kernels are left out
                self.add(cost, launch, times)
        return cost


def missing() -> str:
    return Nvidia("sm_89").missing() or ("" if shutil.which("nvdisasm") else "needs nvdisasm; see docs/devices.md")


def efficiency(workload: Workload, cost: Cost, overlaps: bool) -> float:
    """Of several cards, against one that runs the same kernels on as many cells as each of them has."""
    scale = PROJECTED_CELLS / float(workload.cells) ** 3
    alone, steps = scale * cost.seconds[0], {name: scale * time for name, time in cost.longest.items() if overlaps}
    return alone / (alone + traffic.added_seconds(traffic.cycle(SHARED_CELLS, GPUS, workload == PLAIN), GPUS, steps))


def describe_ranks(workload: Workload, cost: Cost) -> str:
    sent = traffic.cycle(SHARED_CELLS, GPUS, workload == PLAIN)
    return (f"{workload.name:22}{sent.messages():10}{sent.bytes() / 1e6:8.0f}{efficiency(workload, cost, True):12.0%}"
            f"{efficiency(workload, cost, False):18.0%}")


def print_ranks(rows: list[str]) -> None:
    print(f"""
A projection to {GPUS} cards of the {CARDS[0].name}, which share {SHARED_CELLS[0]}^3 cells in slabs. It assumes:
  - the times above for one card, without fused sweeps, which levels that are cut do not have;
  - {traffic.ROUND_SECONDS * 1e6:.0f} us for a round of messages, and {traffic.BYTES_PER_SECOND / 1e9:.0f} GB/s from \
device to device for both neighbours together;
  - that the messages travel while the step takes the rest of the slab, at no cost to that;
  - {traffic.EXTRA_LAUNCHES} more launches of {traffic.LAUNCH_SECONDS * 1e6:.0f} us for each exchange.
{'':22}{'messages':>10}{'MB':>8}{'efficiency':>12}{'without overlap':>18}""", *rows, sep="\n")


def broken_limits(workload: Workload, cost: Cost) -> list[str]:
    cells = workload.cells ** 3
    limits = [("double-precision instructions a cell", cost.doubles / cells, 40, workload in (PLAIN, FUSED)),
              ("bytes a cell", cost.bytes / cells, 100, workload == FUSED),
              ("registers in the plain sweep", cost.registers["scalar_relax"], 48, "cycle" in workload.name),
              (f"percent lost on {GPUS} GPUs", 100 * (1 - efficiency(workload, cost, True)),
               100 * (1 - LEAST_EFFICIENCY), workload == PLAIN),
              ("groups too few on a large level", 128 - cost.least_groups, 0, "cycle" in workload.name)]
    return [f"{workload.name}: {found:.1f} {what}, over {most}" for what, found, most, holds in limits
            if holds and found > most] + [f"{workload.name}: nothing was counted"] * (cost.bytes < 16 * cells)


def check_counts(build: Path, scratch: Path, workload: Workload) -> Outcome:
    name = f"the counts of a {workload.name}"
    if missing():
        return Outcome(name, "skipped", missing())
    broken = broken_limits(workload, Tally(build, Path(tempfile.mkdtemp(dir=scratch))).cost(workload))
    return Outcome(name, "FAILED" if broken else "ok", "\n".join(broken))


def print_row(workload: Workload, cost: Cost) -> None:
    cells = workload.cells ** 3
    bounds = "".join(f"{'-':>12}" if card.doubles_per_second == 0 and "mixed" in workload.name else
                     f"{1e3 * seconds * PROJECTED_CELLS / cells:12.1f}" for card, seconds in zip(CARDS, cost.seconds))
    counts = f"{cost.launches:10}{cost.bytes / cells:8.0f}{cost.doubles / cells:9.1f}"
    registers = f"{cost.registers['scalar_relax'] or '-':>7}{max(cost.registers.values()):6}"
    print(f"{workload.name:22}{workload.cells:6}^3{counts}{registers}{cost.least_groups:8}{bounds}", flush=True)


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("build", type=Path, help="the build folder")
    parser.add_argument("only", nargs="?", default="", help="count just the rows with this in their name")
    arguments = parser.parse_args()
    if missing():
        sys.exit(missing())
    print("A projection: counts for each cell, and the least milliseconds at 512^3. The Arc has single precision only.")
    print(f"{'':22}{'cells':>8}{'launches':>10}{'bytes':>8}{'doubles':>9}{'sweep':>7}{'most':>6}{'groups':>8}"
          + "".join(f"{card.name:>12}" for card in CARDS) + f"\n{'registers':>69}")
    broken, on_ranks = [], []
    with tempfile.TemporaryDirectory() as scratch:
        counter = Tally(arguments.build.resolve(), Path(scratch))
        for workload in (workload for workload in WORKLOADS if arguments.only in workload.name):
            cost = counter.cost(workload)
            print_row(workload, cost)
            broken += broken_limits(workload, cost)
            on_ranks += [describe_ranks(workload, cost)] * (workload in (PLAIN, DOUBLE))
    if on_ranks:
        print_ranks(on_ranks)
    print("\n".join(broken))
    return 1 if broken else 0


if __name__ == "__main__":
    sys.exit(main())
