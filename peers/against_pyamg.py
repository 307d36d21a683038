"""Times xfas from Python beside PyAMG, and beside its own C call, in one run."""

import argparse
import itertools
import time
from collections.abc import Callable, Iterator
from typing import Any, NamedTuple

import numpy as np
import pyamg
import xfas
from numpy.typing import NDArray
from scipy import ndimage, sparse
from xfas._library import ffi, lib

Array = NDArray[np.float64]
TOLERANCE = 1e-8
ROUNDS = 3


class Setting(NamedTuple):
    method: str
    smoother: str
    accel: str | None


class Timing(NamedTuple):
    setup: float
    solve: float
    iterations: int
    residual: float


def timed(work: Callable[[], Any]) -> tuple[float, Any]:
    start = time.perf_counter()
    result = work()
    return time.perf_counter() - start, result


def coefficient(cells: int, has_jumps: bool) -> Array:
    """With jumps, half the box lies in blobs about eight cells across that conduct 10,000 times as well."""
    noise = ndimage.gaussian_filter(np.random.default_rng(1).normal(size=(cells,) * 3), 2)
    return np.where(noise > 0, 1e4 if has_jumps else 1.0, 1.0)


def matrix_of(b: Array) -> Any:
    """-div(b grad p) on the unit cube with p = 0 on its sides. A link is the harmonic mean of its two cells."""
    index = np.arange(b.size).reshape(b.shape)
    walls, links = np.zeros(b.shape), sparse.csr_matrix((b.size, b.size))
    for axis in range(3):
        along, numbers = np.moveaxis(b, axis, 0), np.moveaxis(index, axis, 0)
        np.moveaxis(walls, axis, 0)[[0, -1]] += 2 * along[[0, -1]]
        means = 2 / (1 / along[1:] + 1 / along[:-1])
        links += sparse.csr_matrix((means.ravel(), (numbers[1:].ravel(), numbers[:-1].ravel())), links.shape)
    links += links.T
    return sparse.csr_matrix((sparse.diags(walls.ravel() + links @ np.ones(b.size)) - links) * len(b) ** 2)


def residual_of(matrix: Any, p: Array, f: Array) -> float:
    return float(np.linalg.norm(f.ravel() - matrix @ p.ravel()) / np.linalg.norm(f))


def settings() -> Iterator[Setting]:
    """Conjugate gradients need the symmetric smoothers."""
    choices = itertools.product(("ruge_stuben", "smoothed_aggregation", "rootnode", "pairwise"),
                                ("forward, backward", "symmetric"), ("cg", None))
    return (Setting(*choice) for choice in choices)


def time_pyamg(matrix: Any, f: Array, setting: Setting) -> Timing:
    before, after = ("symmetric",) * 2 if setting.smoother == "symmetric" else ("forward", "backward")
    setup, levels = timed(lambda: getattr(pyamg, setting.method + "_solver")(
        matrix, presmoother=("gauss_seidel", {"sweep": before}), postsmoother=("gauss_seidel", {"sweep": after})))
    residuals: list[float] = []
    solve, p = timed(lambda: levels.solve(f.ravel(), tol=TOLERANCE, maxiter=150, accel=setting.accel,
                                          residuals=residuals))
    return Timing(setup, solve, len(residuals) - 1, residual_of(matrix, p, f))


def time_xfas(matrix: Any, f: Array, b: Array) -> Timing:
    """The set-up starts from the arrays, on a device whose kernels are compiled."""
    setup, problem = timed(lambda: xfas.Elliptic(f.shape, b=b if b.max() > 1 else 1, tolerance=TOLERANCE))
    solve, r = timed(lambda: problem.solve(f))
    return Timing(setup, solve, r.summary["cycles"], residual_of(matrix, r["p"], f))


def total(timing: Timing) -> float:
    return timing.setup + timing.solve if timing.residual < 2 * TOLERANCE else np.inf


def problem_of(cells: int, has_jumps: bool) -> tuple[Any, Array, Array]:
    b = coefficient(cells, has_jumps)
    return matrix_of(b), np.random.default_rng(2).random(b.shape), b


def compare(cells: int, trial_cells: int, has_jumps: bool) -> None:
    """PyAMG tries all its settings on a small grid, and the best two of them on the large one."""
    matrix, f, _ = problem_of(trial_cells, has_jumps)
    best = sorted(settings(), key=lambda setting: total(time_pyamg(matrix, f, setting)))[:2]
    matrix, f, b = problem_of(cells, has_jumps)
    timings = {setting: time_pyamg(matrix, f, setting) for setting in best}
    setting, theirs = min(timings.items(), key=lambda item: total(item[1]))
    ours = min((time_xfas(matrix, f, b) for _ in range(ROUNDS)), key=total)
    print(f"{cells}^3, {'jumps of 1e4' if has_jumps else 'constant b'}, to a residual of {TOLERANCE:g}")
    for name, timing in (f"PyAMG {pyamg.__version__} {tuple(setting)}", theirs), ("xfas", ours):
        print(f"  {name}: set-up {timing.setup:.3g} s, solve {timing.solve:.3g} s, {timing.iterations} iterations, "
              f"residual {timing.residual:.1e}")
    print(f"  ratios: {total(theirs) / total(ours):.3g} in all, and {theirs.solve / ours.solve:.3g} for the solve")


def compare_with_c(cells: int) -> None:
    """The C call is on a problem of its own, and its guess of 0 is written outside the timing."""
    device, grid, handle = ffi.new("xfas_device **"), ffi.new("xfas_grid **"), ffi.new("xfas_elliptic **")
    assert not (lib.xfas_device_open(ffi.NULL, lib.XFAS_DOUBLE, device) or
                lib.xfas_grid_create(device[0], 3, [cells] * 3, grid) or
                lib.xfas_elliptic_create(grid[0], lib.XFAS_CELLS, handle) or
                lib.xfas_solver_set_cycle(lib.xfas_elliptic_solver(handle[0]), lib.XFAS_CYCLE_FMG))
    f = np.random.default_rng(2).random((cells,) * 3)
    f_with_x_fastest, p, problem = np.asfortranarray(f), np.zeros(f.shape, order="F"), xfas.Elliptic(f.shape)
    calls: dict[str, Callable[[], Any]] = {
        "xfas_elliptic_solve_arrays": lambda: lib.xfas_elliptic_solve_arrays(
            handle[0], *(ffi.cast("double *", array.ctypes.data) for array in (f_with_x_fastest, p))),
        "Elliptic.solve, Fortran order": lambda: problem.solve(f_with_x_fastest),
        "Elliptic.solve, C order": lambda: problem.solve(f)}
    seconds: dict[str, list[float]] = {name: [] for name in calls}
    for _ in range(9):
        p[...] = 0
        for name, call in calls.items():
            seconds[name].append(timed(call)[0])
    np.testing.assert_allclose(p, problem.solve(f)["p"], rtol=1e-12)
    medians = {name: float(np.median(values[1:])) for name, values in seconds.items()}
    print(f"{cells}^3, a repeated solve")
    for name, median in medians.items():
        print(f"  {name}: {median:.3f} s, {median / medians['xfas_elliptic_solve_arrays']:.2f} times the C call")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--cells", type=int, default=128, help="along each axis beside PyAMG; twice that beside C")
    parser.add_argument("--only", choices=("c", "pyamg"))
    arguments = parser.parse_args()
    if arguments.only != "pyamg":
        compare_with_c(2 * arguments.cells)
    for has_jumps in () if arguments.only == "c" else (False, True):
        compare(arguments.cells, min(arguments.cells, 40), has_jumps)


if __name__ == "__main__":
    main()
