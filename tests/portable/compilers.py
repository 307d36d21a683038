"""Compiling programs for GPUs that are not here, and reading how many registers each kernel takes."""

import re
import shutil
import tempfile
from abc import ABC, abstractmethod
from dataclasses import replace
from pathlib import Path

from outcome import Outcome, Usage, execute
from programs import Build, Program

CLANG = ["clang-15", "-x", "cl", "-O3", "-S", "program.cl"]
LIBCLC = Path("/usr/lib/clc/nvptx64--nvidiacl.bc")
ROCM = next(Path("/usr/lib").glob("*/amdgcn/bitcode"), Path("/opt/rocm/amdgcn/bitcode"))


class Target(ABC):
    """Builds are numbered as in runtimes.py."""

    def __init__(self, name: str, builds: str = "0123", all_builds: str = "0123") -> None:
        self.name, self.builds, self.all_builds = name, builds, all_builds

    @abstractmethod
    def missing(self) -> str:
        """What must be installed first, or nothing."""

    @abstractmethod
    def translate(self, build: Build, folder: Path) -> tuple[bool, str, list[Usage]]:
        """Whether program.cl in the folder compiled, what the compiler said, and each kernel's needs."""

    def compile(self, build: Build, scratch: Path) -> Outcome:
        folder = Path(tempfile.mkdtemp(dir=scratch))
        (folder / "program.cl").write_text(build.program.source)
        compiled, output, usage = self.translate(build, folder)
        spills = "".join(f"\n{entry.kernel} spills {entry.spilled} bytes" for entry in usage if entry.spilled)
        sound = compiled and usage and not spills
        return Outcome(f"{self.name}: {build}", "ok" if sound else "FAILED", spills or output, usage)


class Nvidia(Target):
    def missing(self) -> str:
        present = shutil.which(CLANG[0]) and LIBCLC.exists() and shutil.which("ptxas")
        return "" if present else "needs clang-15, libclc-15 and ptxas"

    def translate(self, build: Build, folder: Path) -> tuple[bool, str, list[Usage]]:
        return self.translate_with(build.options(), folder)

    def translate_with(self, options: list[str], folder: Path) -> tuple[bool, str, list[Usage]]:
        library = ["-Xclang", "-mlink-builtin-bitcode", "-Xclang", str(LIBCLC)]
        compiled, output = execute([*CLANG, *options, "-target", "nvptx64--nvidiacl", *library,
                                    "-o", "k.ptx"], folder)
        if compiled:
            compiled, output = execute(["ptxas", f"-arch={self.name}", "-v", "k.ptx", "-o", "k.cubin"], folder)
        found = re.findall(r"entry function '(\w+)'.*?(\d+) bytes spill stores.*?Used (\d+) registers",
                           output, re.DOTALL)
        return compiled, output, [Usage(self.name, name, int(used), int(spilled)) for name, spilled, used in found]


class Amd(Target):
    def missing(self) -> str:
        return "" if shutil.which(CLANG[0]) and ROCM.exists() else "needs clang-15 and rocm-device-libs"

    def translate(self, build: Build, folder: Path) -> tuple[bool, str, list[Usage]]:
        compiled, output = execute([*CLANG, *build.options(), "-target", "amdgcn-amd-amdhsa", f"-mcpu={self.name}",
                                    f"--rocm-device-lib-path={ROCM}", "-o", "k.s"], folder)
        # Scalar registers that overflow move into vector ones; only what reaches scratch memory is a spill.
        found = re.findall(r"\n    \.name: +(\w+)\n +\.private_segment_fixed_size: +(\d+).*?\.vgpr_count: +(\d+)",
                           (folder / "k.s").read_text() if compiled else "", re.DOTALL)
        return compiled, output, [Usage(self.name, name, int(used), int(spilled)) for name, spilled, used in found]


class Intel(Target):
    def missing(self) -> str:
        return "" if shutil.which("ocloc") else "needs ocloc, from intel-opencl-icd"

    def translate(self, build: Build, folder: Path) -> tuple[bool, str, list[Usage]]:
        options = " ".join(option for option in build.options() if option != "-w")
        if self.name == "pvc":
            options += " -cl-intel-enable-auto-large-GRF-mode"  # as src/device/program.c does
        compiled, output = execute(["ocloc", "compile", "-file", "program.cl", "-device", self.name,
                                    "--format", "zebin", "-options", options], folder)
        notes = "".join(path.read_bytes().decode("latin-1") for path in folder.glob("*.bin"))
        usage = []
        kernel = r"- name: +([a-z]\w+)\n +(?:user_attr|execution_env)(.*?)(?=\n  - name:|\Z)"
        for name, facts in re.findall(kernel, notes, re.DOTALL):
            registers, width = (int(re.findall(rf"{key}: +(\d+)", facts)[0]) for key in ("grf_count", "simd_size"))
            words_per_register = 16 if self.name == "pvc" else 8
            warned = re.findall(rf"kernel {name} .* spilled around (\d+)", output)
            spilled = sum(4 * words_per_register * int(count) // width + 1 for count in warned)
            usage.append(Usage(self.name, name, registers * words_per_register // width, spilled))
        return compiled, output, usage


# Each takes the build that needs the most registers. Together they take all four.
ARC = Intel("dg2", "3", "23")
TARGETS = [Nvidia("sm_89", "12"), Amd("gfx1030", "01"), Amd("gfx90a", "13"), Intel("pvc", "1"), ARC]


def catch_stray_double(found: list[Program], scratch: Path) -> Outcome:
    name = "the gate catches a planted double"
    triads = [program for program in found if program.file == "device/triad.cl"]
    if ARC.missing() or not triads:
        return Outcome(name, "skipped", ARC.missing() or "no program was captured")
    source = triads[0].source.replace("c * LOAD(p + at)", "(real)((double)c * 0.1 * LOAD(p + at))")
    outcome = ARC.compile(Build(replace(triads[0], source=source), 2, "single"), scratch)
    caught = outcome.verdict == "FAILED" and "double" in outcome.detail.lower()
    return Outcome(name, "ok" if caught else "FAILED", outcome.detail)
