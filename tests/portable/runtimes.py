"""Running the kernel tests on other OpenCL runtimes."""

import os
import shutil
import tempfile
from dataclasses import dataclass, field
from pathlib import Path
from typing import Optional

from outcome import Outcome, execute

VENDORS = Path("/etc/OpenCL/vendors")
SUITES = ["fields", "exchange", "kernels", "flow_kernels", "solid_kernels", "phase_kernels", "waves", "pieces"]


@dataclass
class Run:
    name: str
    builds: str  # 0 and 1 are 2D and 3D in double precision, 2 and 3 in single
    environment: dict[str, str]
    driver: Optional[Path] = None  # the only ICD file to load; None under Oclgrind
    oclgrind: list[str] = field(default_factory=list)
    missing: str = ""
    plant: str = ""
    symptom: str = ""


def oclgrind_run(name: str, builds: str, shape: str, group_limit: int) -> Run:
    options = ["--data-races", "--check-api", "--max-wgsize", str(group_limit), "--local-mem-size", "32768",
               "--num-threads", "1", "--max-errors", "10"]
    # Oclgrind takes any vector that is built lane by lane as uninitialised. With large groups it says the same of a
    # scratch buffer within CLBlast's dot product.
    if shape == "gpu" and group_limit <= 32:
        options.append("--uninitialized")
    return Run(name, builds, {"XFAS_SHAPE": shape, "XFAS_TEST_WHOLE": "1"}, oclgrind=options,
               missing="" if shutil.which("oclgrind") else "needs oclgrind")


def planted(name: str, plant: str, symptom: str) -> Run:
    run = oclgrind_run(f"the gate catches a planted {name}", "2", "gpu", 8)
    run.oclgrind.remove("--uninitialized")  # whose reports would crowd out the symptom
    run.plant, run.symptom = plant, symptom
    return run


PLANTS = [planted("race", "barrier(CLK_LOCAL_MEM_FENCE);=>", "data race"),
          planted("out-of-range read", "LOAD(y + at));=>LOAD(y + at - 4096));", "Invalid read")]


class Tester:
    def __init__(self, tests: Path, scratch: Path, full: bool) -> None:
        self.tests, self.scratch, self.full = tests, scratch, full

    def run(self, run: Run) -> Outcome:
        builds = "0123" if self.full and not run.plant else run.builds
        name = f"{run.name}, builds {builds}"
        if run.missing:
            return Outcome(name, "skipped", run.missing)
        folder = Path(tempfile.mkdtemp(dir=self.scratch))
        environment = {**os.environ, **run.environment, "XFAS_TEST_BUILDS": builds, "XFAS_DEVICE": "0"}
        suites = ["fields"] if run.plant else SUITES
        command, log = [str(self.tests), *suites], folder / "oclgrind.log"
        if run.plant:
            environment["XFAS_TEST_PLANT"] = run.plant
        if run.driver:
            shutil.copy(run.driver, folder)
            environment["OCL_ICD_VENDORS"] = str(folder)
        else:
            command = ["oclgrind", *run.oclgrind, "--log", str(log), *command]
        passed, output = execute(command, folder, environment)
        report = log.read_text()[:2000] if log.exists() else ""
        clean = passed and not report and "OCLGRIND FATAL" not in output and "OpenCL runtime error" not in output
        return Outcome(name, "ok" if clean else "FAILED", output + report)

    def catch(self, run: Run) -> Outcome:
        outcome = self.run(run)
        if outcome.verdict != "skipped":
            outcome.verdict = "ok" if outcome.verdict == "FAILED" and run.symptom in outcome.detail else "FAILED"
        return outcome


def driver_run(name: str, builds: str, icd: str, package: str, environment: dict[str, str]) -> Run:
    driver = VENDORS / icd
    return Run(name, builds, environment, driver, missing="" if driver.exists() else f"needs {package}")


def intel_run(scratch: Path, builds: str, shape: str) -> Run:
    folder = Path(os.environ.get("XFAS_INTEL_RUNTIME", "intel-runtime")).resolve()
    driver = scratch / "intel.icd"
    driver.write_text(f"{folder / 'libintelocl.so'}\n")
    missing = "" if (folder / "libintelocl.so").exists() else "needs XFAS_INTEL_RUNTIME; see docs/devices.md"
    environment = {"XFAS_SHAPE": shape, "LD_LIBRARY_PATH": str(folder)}
    return Run(f"Intel CPU runtime, {shape} shape", builds, environment, driver, missing=missing)


def plan(tester: Tester, captured: Path) -> list[Run]:
    """Each runtime takes one of the four builds, so that together they take all; --full gives each all four."""
    mesa = {"RUSTICL_ENABLE": "llvmpipe", "MESA_SHADER_CACHE_DIR": str(tester.scratch / "mesa")}
    runs = [oclgrind_run("Oclgrind, gpu shape", "1", "gpu", 32),
            oclgrind_run("Oclgrind, cpu shape", "2", "cpu", 256),
            driver_run("Rusticl", "3", "rusticl.icd", "mesa-opencl-icd", mesa),
            intel_run(tester.scratch, "0", "gpu"),
            intel_run(tester.scratch, "2", "cpu")]
    runs += [driver_run(f"PoCL, gpu shape, work-groups of {limit}", builds, "pocl.icd", "pocl-opencl-icd",
                        {"XFAS_SHAPE": "gpu", "POCL_MAX_WORK_GROUP_SIZE": str(limit)})
             for limit, builds in ((64, "2"), (1, "0"))]
    if tester.full:
        runs.insert(1, oclgrind_run("Oclgrind, gpu shape, large groups", "1", "gpu", 256))
    for run in runs:
        run.environment["XFAS_TEST_CAPTURE"] = str(captured)
    return runs
