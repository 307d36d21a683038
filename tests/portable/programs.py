"""The programs that the tests built, as tests/shim.c saved them."""

import re
from dataclasses import dataclass
from pathlib import Path

from outcome import Outcome


@dataclass(frozen=True, order=True)
class Program:
    file: str
    variant: int
    options: str  # those that every build of it shares
    source: str


@dataclass
class Build:
    program: Program
    dimensions: int
    precision: str

    def __str__(self) -> str:
        return f"{self.program.file}, variant {self.program.variant}, {self.dimensions}D, {self.precision}"

    def options(self) -> list[str]:
        single = self.precision == "single"
        users_literals = ["-cl-single-precision-constant"] * (single and '"expression"' in self.program.source)
        return [*self.program.options.split(), *users_literals, f"-DXFAS_DIM={self.dimensions}",
                f"-DXFAS_DOUBLE={int(not single)}", "-DXFAS_LANES=1"]


def captured_programs(folder: Path) -> list[Program]:
    found: dict[tuple[str, int], Program] = {}
    for path in sorted(folder.glob("*.cl")):
        options, source = path.read_text().split("\n", 1)
        file = source.split('"')[1]
        variant = int(re.findall(r"-DXFAS_VARIANT=(\d+)", options)[0])
        shared = re.sub(r"^// |-DXFAS_(DIM|DOUBLE|LANES)=\d+|-cl-single-precision-constant", "", options)
        found.setdefault((file, variant), Program(file, variant, shared, source))
    return sorted(found.values())


def builds(found: list[Program], numbers: str) -> list[Build]:
    return [Build(program, 2 + number % 2, "single" if number // 2 else "double")
            for program in found for number in map(int, numbers)]


def check_coverage(kernels: Path, folder: Path) -> Outcome:
    built = {(program.file, program.variant) for program in captured_programs(folder)}
    launched = {path.stem for path in folder.glob("*.launched")}
    sources = "".join(path.read_text() for path in kernels.rglob("*.cl"))
    gaps = []
    for path in sorted(kernels.rglob("*.cl")):
        text, file = path.read_text(), path.relative_to(kernels).as_posix()
        names = re.findall(r"^(?:KERNEL|(?:__)?kernel void)\s+(\w+)\(", text, re.MULTILINE)
        declared = re.findall(r"^#define XFAS_VARIANT_COUNT (\d+)", text, re.MULTILINE) or ["1"]
        gaps += [f"no portable test launches {name} of {file}" for name in names if name not in launched]
        is_program = bool(names) and f'#include "{file}"' not in sources
        gaps += [f"no portable test builds variant {variant} of {file}"
                 for variant in range(int(declared[0]) if is_program else 0) if (file, variant) not in built]
    return Outcome("the tests reach every kernel and variant", "FAILED" if gaps or not built else "ok", "\n".join(gaps))
