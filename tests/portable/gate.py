"""The portability gate: runs the kernel tests on several OpenCL runtimes, and compiles every program that they
build for real GPUs. Nothing is listed by hand: a kernel or variant that no test reaches fails the gate."""

import argparse
import os
import sys
import tempfile
import time
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from pathlib import Path

import compilers
import gpu_model
import programs
import runtimes
from outcome import Outcome

Job = Callable[[], Outcome]


def run_all(jobs: list[Job]) -> Iterator[Outcome]:
    def timed(job: Job) -> tuple[Outcome, float]:
        start = time.monotonic()
        return job(), time.monotonic() - start

    with ThreadPoolExecutor(os.cpu_count()) as pool:
        for outcome, seconds in pool.map(timed, jobs):
            if outcome.verdict != "ok" or not outcome.usage:
                print(f"{outcome.verdict:7} {outcome.name} ({seconds:.0f} s)", flush=True)
            if outcome.verdict != "ok":
                print("        " + outcome.detail.strip()[-3000:].replace("\n", "\n        "), flush=True)
            yield outcome


def print_usage(outcomes: list[Outcome]) -> None:
    usage = [entry for outcome in outcomes for entry in outcome.usage]
    targets = sorted({entry.target for entry in usage})
    print("\nRegisters per work-item / bytes spilled, the worst of each kernel's builds")
    print(f"{'':28}" + "".join(f"{target:>14}" for target in targets))
    for kernel in sorted({entry.kernel for entry in usage}):
        cells = []
        for target in targets:
            found = [entry for entry in usage if (entry.kernel, entry.target) == (kernel, target)]
            registers = max((entry.registers for entry in found), default=0)
            cells.append(f"{registers} / {max((entry.spilled for entry in found), default=0)}")
        print(f"{kernel:28}" + "".join(f"{cell:>14}" for cell in cells))


def run_gate(arguments: argparse.Namespace, scratch: Path) -> list[Outcome]:
    captured = scratch / "captured"
    captured.mkdir()
    tester = runtimes.Tester(arguments.tests.resolve(), scratch, arguments.full)
    outcomes = list(run_all([partial(tester.run, run) for run in runtimes.plan(tester, captured)]))
    outcomes += run_all([partial(programs.check_coverage, arguments.kernels, captured)])
    found = programs.captured_programs(captured)
    build_folder = arguments.tests.resolve().parents[1]
    jobs: list[Job] = [partial(gpu_model.check_counts, build_folder, scratch, workload)
                       for workload in (gpu_model.FUSED, gpu_model.PLAIN)]
    for target in compilers.TARGETS:
        if missing := target.missing():
            jobs.append(partial(Outcome, f"compile for {target.name}", "skipped", missing))
        else:
            builds = programs.builds(found, target.all_builds if arguments.full else target.builds)
            jobs += [partial(target.compile, build, scratch) for build in builds]
    jobs += [partial(tester.catch, plant) for plant in runtimes.PLANTS]
    jobs.append(partial(compilers.catch_stray_double, found, scratch))
    outcomes += run_all(jobs)
    return outcomes


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("tests", type=Path, help="the test program")
    parser.add_argument("kernels", type=Path, help="the cl folder")
    parser.add_argument("--full", action="store_true", help="take all four builds on every runtime and compiler")
    arguments = parser.parse_args()
    with tempfile.TemporaryDirectory() as scratch:
        outcomes = run_gate(arguments, Path(scratch))
    print_usage(outcomes)
    passed, failed, skipped = (sum(o.verdict == verdict for o in outcomes) for verdict in ("ok", "FAILED", "skipped"))
    print(f"\n{passed} passed, {failed} failed, {skipped} skipped")
    if skipped and os.environ.get("CI"):
        print("A missing tool is a failure in CI.")
        return 1
    return 1 if failed else 0


if __name__ == "__main__":
    sys.exit(main())
