"""Times xfas beside hypre's PFMG and FFTW on the published test, in one run."""

import argparse
import itertools
import json
import os
import subprocess
from pathlib import Path
from typing import Any, NamedTuple

ROUNDS = 3
DEVICE = os.environ.get("XFAS_DEVICE", "cpu")
MPI_SETTINGS = {"OMPI_ALLOW_RUN_AS_ROOT": "1", "OMPI_ALLOW_RUN_AS_ROOT_CONFIRM": "1",
                "OMPI_MCA_rmaps_base_oversubscribe": "1", "OMP_NUM_THREADS": "1"}


class Problem(NamedTuple):
    dimensions: int
    cells: int
    tolerance: float


class Pfmg(NamedTuple):
    relax_type: int  # 1 is weighted Jacobi; 2 and 3 are red-black, symmetric and not
    sweeps: int
    skip_relax: int
    rap_type: int  # 0 is Galerkin
    cg: int


def pfmg_candidates() -> list[Pfmg]:
    """Red-black implies the non-Galerkin operator, and conjugate gradients need a symmetric cycle."""
    choices = (Pfmg(*row) for row in itertools.product((1, 2, 3), (1, 2), (0, 1), (0, 1), (0, 1)))
    return [one for one in choices if (one.relax_type == 1 or one.rap_type == 1) and (one.relax_type, one.cg) != (3, 1)]


def output_of(*words: object, **environment: str) -> Any:
    done = subprocess.run([str(word) for word in words], env={**os.environ, **environment}, check=True,
                          stdout=subprocess.PIPE, text=True)
    return json.loads(done.stdout)


def run_pfmg(build: Path, problem: Problem, settings: Pfmg) -> Any:
    found = output_of("mpirun", "-n", 2, build / "peers/pfmg", *problem, *settings, **MPI_SETTINGS)
    if found["residual"] > problem.tolerance:
        found["seconds"] = float("inf")
    return {**found, "settings": settings}


def best_pfmg(build: Path, problem: Problem) -> Any:
    """Every setting runs on a sixteenth of the cells or less, and the best three on all."""
    small = problem._replace(cells=problem.cells * 3 // 8 if problem.dimensions == 3 else problem.cells // 4)
    ranked = sorted(pfmg_candidates(), key=lambda settings: float(run_pfmg(build, small, settings)["seconds"]))
    finalists = [run_pfmg(build, problem, settings) for settings in ranked[:3]]
    return min(finalists, key=lambda found: float(found["seconds"]))


def xfas_rows(build: Path, table: str, problem: Problem) -> Any:
    cells = "x".join([str(problem.cells)] * problem.dimensions)
    found = output_of(build / "xfas", "bench", table, "--cells", cells, "--json", "-o", build / "out/bench",
                      "--device", DEVICE)
    return found["devices"][0][table]


def least_times(build: Path, problem: Problem) -> list[Any]:
    """PFMG, FFTW, and the three rows of xfas. A shared machine is slow for seconds on end, so they take turns, and each
    counts with its best round."""
    settings = best_pfmg(build, problem)["settings"]
    rounds = [[run_pfmg(build, problem, settings), output_of(build / "peers/fftw", problem.dimensions, problem.cells),
               *xfas_rows(build, "solve", problem)] for _ in range(ROUNDS)]
    return [min(tries, key=lambda found: float(found.get("setup_seconds", 0) + found["seconds"]))
            for tries in zip(*rounds)]


def compare(build: Path, problem: Problem) -> float:
    """Prints one problem's table, and returns the time of FFTW."""
    print(f"\n{problem.cells}^{problem.dimensions}, to a relative residual of {problem.tolerance:g}", flush=True)
    pfmg, fftw, *solves, one_pass = least_times(build, problem)
    if any(abs(found["error"] / fftw["error"] - 1) > 0.1 for found in (pfmg, *solves, one_pass)):
        raise SystemExit(f"the solvers' errors disagree: {pfmg}, {fftw}, {solves}, {one_pass}")
    print(f"  PFMG, with set-up {pfmg['seconds']:23.3f} s  {pfmg['iterations']} iterations of {pfmg['settings']}")
    for row in solves:
        seconds = row["setup_seconds"] + row["seconds"]
        print(f"  {'xfas, ' + row['method'] + ', with set-up':33}{seconds:8.3f} s  {row['cycles']} cycles, "
              f"1/{pfmg['seconds'] / seconds:.1f} of PFMG")
    print(f"  FFTW {fftw['seconds']:36.3f} s")
    print(f"  xfas, one FMG pass {one_pass['seconds']:22.3f} s  {one_pass['error_ratio']:.2f} times the error, "
          f"1/{fftw['seconds'] / one_pass['seconds']:.1f} of FFTW")
    return float(fftw["seconds"])


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("build", type=Path, help="the build folder")
    parser.add_argument("--shrink", type=int, default=1, help="divide the cells along each axis by this")
    arguments = parser.parse_args()
    build = arguments.build.resolve()
    compare(build, Problem(2, 4096 // arguments.shrink, 1e-7))
    fftw_seconds = compare(build, Problem(3, 256 // arguments.shrink, 1e-9))
    cells = 128 // arguments.shrink
    flow = output_of(build / "xfas", "run", "cavity3d-re1000", f"grid.cells={cells} {cells} {cells}", "time.end=1",
                     "output.snapshots=no", "output.checkpoints=no", "--json", "--force", "-o", build / "out/cavity",
                     "--device", DEVICE)
    seconds = flow["seconds"]["compute"]
    print(f"\nThe first unit of time of the {cells}^3 cavity: {flow['steps']} steps in {seconds:.1f} s, "
          f"or {seconds / fftw_seconds:.0f} of those FFTW solves")


if __name__ == "__main__":
    main()
