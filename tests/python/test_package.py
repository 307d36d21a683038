"""The Python package, from the build folder."""

import gc
import json
import math
import os
import pickle
import signal
import subprocess
import sys
import threading
import time
import warnings
from io import BytesIO
from pathlib import Path

import numpy as np
import pytest
from conftest import ROOT, history
from PIL import Image

sys.path[:0] = FOLDERS = [str(ROOT / "src/python"), str(Path(os.environ["XFAS"]).parent / "python")]
import xfas as xf  # noqa: E402

RANDOM = np.random.default_rng(1)
CAVITY = {"grid.cells": (16, 12)}
ENDLESS = {**CAVITY, "time.steady": 1e-30, "time.end": 1e5, "time.dt": 0.01, "boundary.ymax": "wall sin(t), 0"}


def script(text, **environment):
    return subprocess.run([sys.executable, "-B", "-c", text], capture_output=True, text=True, timeout=300,
                          env={**os.environ, "PYTHONPATH": os.pathsep.join(FOLDERS), **environment})


def same_summaries(ours, theirs):
    return {**ours, "seconds": 0, "output": 0} == {**theirs, "seconds": 0, "output": 0}


@pytest.mark.parametrize("shape, precision", [((40, 27), "double"), ((12, 9, 10), "single"), ((50,), "double")])
def test_a_solve_equals_the_commands(xfas, shape, precision):
    f, b = RANDOM.normal(size=shape), RANDOM.uniform(1, 2, shape)
    np.save("f.npy", f)
    np.save("b.npy", b)
    summary = xfas.json("solve", "f.npy", "elliptic.a=1", "elliptic.b=b.npy", "boundary.x=periodic", "-o", "o",
                        f"grid.spacing={1 / 3!r}", f"--precision={precision}")
    before = sorted(os.listdir())
    keywords = dict(a=1, b=b, boundary={"x": "periodic"}, spacing=1 / 3, precision=precision)
    problem, expected = xf.Elliptic(shape, **keywords), np.load("o/p.npy")
    problem.solve(f[::-1])
    for r in xf.solve(f, **keywords), problem.solve(f), xf.solve(Path("f.npy"), **keywords):
        assert r["p"].dtype == expected.dtype and np.array_equal(r, expected) and same_summaries(r.summary, summary)
        assert np.array_equal(r.history["residual"], history("o")["residual"])
    assert r.picture.png == Path("o/p.png").read_bytes() and sorted(os.listdir()) == before


def test_a_run_equals_the_commands_with_and_without_a_folder(xfas):
    u, v = RANDOM.normal(size=(17, 12)), RANDOM.normal(size=(16, 13))
    np.save("u.npy", u)
    np.save("v.npy", v)
    xfas("run", "cavity-re100", "grid.cells=16 12", "time.end=0.5", "flow.initial=u.npy, v.npy", "-o", "o")
    settings = {**CAVITY, "time.end": 0.5, "flow.initial": (u, v), "boundary.ymax": ("wall", np.array([1, 0]))}
    with xf.Simulation("cavity-re100", settings, output="stages") as s:
        s.advance(steps=3)
    resumed = xf.run("cavity-re100", settings, output="stages", resume=True)
    for r in xf.run("cavity-re100", settings), resumed:
        assert list(r) == ["u", "v", "p"] and all(np.array_equal(r[name], np.load(f"o/{name}.npy")) for name in r)
        assert all(np.array_equal(column, history("o")[name]) for name, column in r.history.items())
    assert r._repr_png_() == Path("o/speed.png").read_bytes()
    np.testing.assert_allclose(r.coordinates("u")[0], np.arange(17) / 16)
    with pytest.raises(xf.InputError, match="Add force=True"):
        xf.run("cavity-re100", settings, output="stages")


def test_properties_equal_the_commands(xfas):
    image = RANDOM.integers(0, 256, (14, 11, 9), np.uint8)
    np.save("a.npy", image)
    summary = xfas.json("properties", "a.npy", "sample.pore=0..189", "sample.axes=x z", "output.arrays=yes", "-o", "o")
    for given, pore in (image, range(190)), ("a.npy", "0..189"), (image < 190, True):
        r = xf.properties(given, pore=pore, axes=["x", "z"])
        assert r.summary["tortuosity"] == summary["tortuosity"] and r.picture.name == "flux_x"
    r = xf.properties(image // 190, conductivity={0: 1, 1: 0}, axes="z", arrays=True)
    assert np.array_equal(r["flux_z"], np.load("o/flux_z.npy"))


def layouts_of(values):
    padded = np.zeros([2 * n for n in values.shape])
    padded[::2, ::-2, 1::2] = values
    unaligned = np.ndarray(values.shape, "f8", bytearray(values.size * 8 + 1), offset=1)
    unaligned[...] = values
    return [*(values.astype(kind) for kind in ("f2", "f4", ">f8", "g", "i1", ">u2", "i8", "u8", "?")),
            np.asfortranarray(values), np.moveaxis(np.moveaxis(values, 1, 2).copy(), 2, 1), padded[::2, ::-2, 1::2],
            unaligned, values.tolist(), np.ma.array(values)]


def test_any_real_type_order_and_stride():
    values = RANDOM.integers(0, 2, (41, 7, 9)).astype(float)
    problem = xf.Elliptic(values.shape, size=(4, 0.7, 0.9))
    expected = problem.solve(values)["p"]
    for array in layouts_of(values):
        assert np.array_equal(problem.solve(array), expected)
        assert np.array_equal(xf.solve(array, size=(4, 0.7, 0.9)), expected)
    assert np.array_equal(problem.solve(np.broadcast_to(2.0, values.shape)), problem.solve(2))
    assert xf.solve(values.astype("f4"), spacing=1, precision=np.float32)["p"].dtype == np.float32


def test_functions_are_taken_where_formulas_are():
    def flow(**fields):
        return xf.run({"case.model": "flow", "grid": {"cells": (24, 12), "size": (2, 1), "origin": (-1, 0)},
                       "boundary": {"xmin": ("inflow", fields["profile"], 0), "xmax": "outflow"}, "time.steps": 3,
                       "flow": {"viscosity": 0.1, "initial": (fields["profile"], 0), "force": (0, fields["force"]),
                                "scalars": "T"}, "T.initial": fields["step"], "T.ymin": ("dirichlet", fields["force"]),
                       "solid.shape": fields["shape"]})

    expected = flow(profile="y*(1 - y)", force="sin(x)", shape="sqrt(x^2 + (y - 0.5)^2) - 0.2", step="x > y")
    found = flow(profile=lambda y: y * (1 - y), force=lambda x: math.sin(x),
                 shape=lambda x, y, z: np.hypot(x, y - 0.5 + z) - 0.2,
                 step=lambda a, b: 1 if a > b else 0)
    for name in expected:
        np.testing.assert_allclose(found[name], expected[name], atol=1e-12, err_msg=name)


@pytest.mark.parametrize("function, formula", [
    (lambda Y, X: X - 2 * Y, "x - 2*y"), (lambda x, y, z=2.0, k=3: k * z + y, "6 + y"), (np.hypot, "sqrt(x^2 + y^2)"),
    (lambda x, y: np.max([x, y]), "max(x, y)"), (lambda *axes: sum(axes), "x + y"), (lambda x: 2, "2")])
def test_a_function_gets_the_axes_that_it_means(function, formula):
    np.testing.assert_allclose(xf.solve(function, cells=(6, 5)), xf.solve(formula, cells=(6, 5)), rtol=1e-12)


@pytest.mark.parametrize("function", [np.sin, math.sin, lambda s: s, lambda y, a: y, lambda x, y, time: time])
def test_a_function_whose_axes_are_not_clear_is_refused(function):
    with pytest.raises(xf.InputError, match="not clear|give a formula"):
        xf.solve(0, cells=(6, 5), boundary={"xmin": ("dirichlet", function)})


def test_a_setting_replaces_a_function_and_a_resume_notices_another_array(tmp_path):
    case = {"case.model": "heat", "grid.cells": (4, 4), "time.steps": 0, "heat.initial": lambda x: x}
    settings = {"heat.initial": np.full((4, 4), 100), "heat.source": np.ones((4, 4))}
    assert xf.run(case, settings, output=tmp_path)["p"].min() == 100
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        xf.run(case, {**settings, "heat.initial": np.eye(4)}, output=tmp_path, resume=True)
    with pytest.warns(xf.XfasWarning, match="heat.source is now another array"):
        xf.run(case, {**settings, "heat.source": np.eye(4)}, output=tmp_path, resume=True)


def test_a_forked_process_is_refused_and_does_not_hang():
    text = "import multiprocessing as m, xfas; xfas.solve([1, 2]); m.get_context('fork').Pool(1).map(xfas.solve, [[1]])"
    assert "DeviceError: OpenCL does not survive a fork" in script(text).stderr


def test_a_side_in_3d_and_the_exact_solution_may_be_functions():
    def plane(x, y, z):
        return x + 2 * y - 3 * z

    r = xf.solve(0, cells=(5, 6, 7), boundary=("dirichlet", plane), exact=plane, tolerance=1e-12)
    assert r.summary["error"] < 1e-10 and r["p"][1, 2, 3] == pytest.approx(plane(1.5 / 5, 2.5 / 6, 3.5 / 7))


@pytest.mark.parametrize("f, keywords, error, words", [
    (np.ones((4, 4), complex), {}, TypeError, "real numbers"), (np.ones((2, 2, 2, 2)), {}, xf.InputError, "4 dim"),
    (np.ones((0, 3)), {}, xf.InputError, "0 entries"), (np.ma.array([1, 2], mask=[0, 1]), {}, xf.InputError, "masked"),
    ([[1, 2], [np.nan, 3]], {}, xf.InputError, r"\[1, 0\] is NaN"), (np.ones(4), {"b": -1}, ValueError, "positive"),
    (np.ones(4), {"tolerence": 1}, TypeError, "'tolerence' is no keyword"), (1, {}, xf.InputError, "grid.cells"),
    (np.ones(4), {"b": np.ones(5)}, xf.InputError, "has shape 5"),
    (np.ones(4), {"size": {}.get}, TypeError, "grid.size"),
    (lambda x: 1 // 0, {"cells": 4}, ZeroDivisionError, "zero"),
    (lambda x, t: x, {"cells": 4}, xf.InputError, "formula"),
    (lambda x: x[:2], {"cells": 4}, xf.InputError, "4 points"), ("x\0+1", {"cells": 4}, xf.InputError, "null"),
    (1, {"cells": [20000] * 3}, MemoryError, "largest grid"), (1, {"cells": 4, "device": "none"}, xf.XfasError, "none"),
    (np.ones(4), {"precision": "half"}, xf.InputError, "precision"), (1, {"solid": 1}, TypeError, "is a section"),
    (np.ones(4), {"boundary": {"xmin": 1}}, TypeError, "starts with its kind"),
    (np.ones(4), {"output": "/proc/o"}, OSError, "/proc/o")])
def test_mistakes_are_exceptions_that_name_the_cause(f, keywords, error, words):
    with pytest.raises(error, match=words):
        xf.solve(f, **keywords)


def test_without_a_driver_the_error_says_how_to_get_one(tmp_path):
    assert "pocl-opencl-icd" in script("import xfas; xfas.solve([1, 2])", OCL_ICD_VENDORS=str(tmp_path)).stderr


@pytest.mark.filterwarnings("ignore:.*(CFL number|time.dt is long)")
def test_a_failed_solve_carries_its_last_iterate_and_the_problem_goes_on():
    f = RANDOM.normal(size=(32, 32))
    problem, guess = xf.Elliptic(f.shape, max_cycles=3, tolerance=1e-12), 0
    for _ in range(2):
        with pytest.raises(xf.SolveError, match="3 cycles") as failure:
            problem.solve(f, guess)
        guess = pickle.loads(pickle.dumps(failure.value)).result["p"]
        assert failure.value.result.summary["status"] == "max_cycles"
    np.testing.assert_allclose(problem.solve(f, guess), xf.solve(f, tolerance=1e-12), atol=1e-13)
    with pytest.raises(xf.SolveError) as failure:
        xf.run("cavity-re1000", {**CAVITY, "time.dt": 5, "flow.convection": "central", "time.end": 1e4})
    assert failure.value.result.history["time"][-1] > 0


def test_warnings_go_through_the_module_and_name_the_callers_line():
    problem = xf.Elliptic((8, 8), boundary="periodic")
    with pytest.warns(xf.XfasWarning, match="mean is off by 1") as caught:
        problem.solve(1)
    assert caught[0].filename == __file__
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        with pytest.raises(xf.XfasWarning):
            problem.solve(1)
        assert problem.solve("sin(2*pi*x)").summary["status"] == "converged"


@pytest.mark.filterwarnings("ignore:boundary.ymax keeps changing")
def test_ctrl_c_stops_an_advance_and_leaves_it_usable():
    def interrupt():
        time.sleep(0.2)
        signal.raise_signal(signal.SIGINT)

    signal.signal(signal.SIGINT, signal.default_int_handler)
    with xf.Simulation("cavity-re100", ENDLESS) as s:
        s.advance(steps=1)
        threading.Thread(target=interrupt).start()
        with pytest.raises(KeyboardInterrupt):
            s.advance()
        assert s.summary["status"] == "interrupted"
        s.advance(steps=2)
        unbroken = xf.run("cavity-re100", {**ENDLESS, "time.steps": s.step})
        assert s.step > 3 and np.array_equal(s["u"], unbroken["u"])
    with pytest.raises(xf.InputError, match="closed"):
        s["u"]


def test_threads_get_the_same_answers():
    f, answers = RANDOM.normal(size=(30, 30)), []
    shared = xf.Elliptic(f.shape)

    def work():
        for _ in range(10):
            answers.extend([xf.solve(f)["p"], shared.solve(f)["p"]])

    threads = [threading.Thread(target=work) for _ in range(3)]
    for thread in threads:
        thread.start()
    for thread in threads:
        thread.join()
    assert len(answers) == 60 and all(np.array_equal(answer, answers[0]) for answer in answers)


def test_fields_are_written_between_advances():
    with xf.Simulation("[case]\nmodel = heat\n", {"grid.cells": (32, 32), "time.accuracy": 1e-4}) as s:
        for value in "sin(pi*x)*sin(pi*y)", lambda x, y: np.sin(np.pi * x) * np.sin(np.pi * y):
            s["p"] = value
            first, start = s["p"], s.time
            s.advance(until=start + 0.05)
            np.testing.assert_allclose(s["p"], first * np.exp(-2 * np.pi**2 * 0.05), rtol=2e-3)
        s["p"] = first.T * 2
        assert np.array_equal(s["p"], 2 * first.T) and list(s) == ["p"] and s.history["time"][-1] == s.time == 0.1
        for name, value, words in ("p", first[1:], r"\(31, 32\)"), ("u", 0, "no field 'u'"), ("p", "t", "on t"):
            with pytest.raises(xf.InputError, match=words):
                s[name] = value
        with pytest.raises(ValueError, match="read-only"):
            s["p"][0] = 1
    with xf.Simulation("cavity-re100", {**CAVITY, "flow.initial": ("sin(pi*x)*y", 0)}) as s:
        assert s.summary["kinetic_energy"] > 0 and dict(s).keys() == {"u", "v", "p"}
        s["u"] = s["v"] = 0
        assert s.summary["kinetic_energy"] == 0


def test_grains_have_their_table_and_their_orientations():
    labels = np.kron(np.arange(9).reshape(3, 3) * 1000 + 7, np.ones((8, 8), int))
    with xf.Simulation({"case.model": "grains", "grains.initial": labels, "grid.spacing": 2}) as s:
        assert np.array_equal(s["eta_4007"], labels == 4007) and list(s.table["size"]) == [256] * 9
        s["eta_4007"], s["eta_1007"] = 0, np.isin(labels, (1007, 4007))
        with pytest.raises(xf.InputError, match="no effect"):
            s["orientation"] = 3
        assert s["grain"].max() == 8 and sorted(s.result().table["size"])[-2:] == [256, 512]


def test_a_bar_shows_progress_where_someone_watches():
    text = f"import xfas, sys; xfas._progress.PATIENCE = 0; %s; xfas.run('cavity-re100', {CAVITY})"
    assert script(text % "pass").stderr == ""
    for watcher in "sys.stderr.isatty = lambda: True", "sys.modules['ipykernel'] = sys":
        assert "%|" in script(text % watcher).stderr


def test_results_are_plotted(monkeypatch):
    monkeypatch.setenv("MPLBACKEND", "agg")
    r = xf.run("cavity-re100", {**CAVITY, "grid.size": (2, 1), "time.steps": 2})
    shown = r.plot("v").images[0]
    assert np.array_equal(shown.get_array(), r["v"].T) and shown.get_extent() == pytest.approx([0, 2, -1 / 24, 25 / 24])
    assert r.plot().images[0].get_array().shape[1::-1] == Image.open(BytesIO(r._repr_png_())).size
    assert xf.solve(np.ones(8)).plot().lines[0].get_xdata()[0] == 1 / 16
    monkeypatch.setitem(sys.modules, "matplotlib", None)
    assert r.plot() is r.picture
    with pytest.raises(ImportError, match="pip install matplotlib"):
        r.plot("v")


JUMPS = 10.0 ** (4 * (RANDOM.random((12, 10)) > 0.6))


@pytest.mark.parametrize("shape, keywords", [
    ((12, 10), {}), ((12, 10), {"a": "1 + x", "b": "1 + y", "boundary": {"x": "periodic", "ymin": "robin 1, 2, x"}}),
    ((12, 10), {"b": JUMPS, "boundary": {"xmin": "dirichlet 1", "xmax": "neumann y"}}),
    ((12, 10), {"a": 3, "solid": {"shape": "sqrt(x^2 + y^2) - 0.4", "boundary": "dirichlet 2 + x"}}),
    ((6, 5, 4), {"a": 2, "boundary": "dirichlet x*z"}), ((40,), {"boundary": "dirichlet 1 + x"}),
    ((12, 10), {"boundary": "dirichlet x", "device": "reference"})])
def test_scipys_conjugate_gradients_reach_the_same_answer(shape, keywords):
    from scipy.sparse.linalg import cg
    problem, f, steps = xf.Elliptic(shape, tolerance=1e-12, **keywords), RANDOM.normal(size=shape), []
    expected, operator = problem.solve(f)["p"], problem.operator()
    matrix = operator @ np.eye(f.size)
    np.testing.assert_allclose(matrix, matrix.T, atol=1e-12 * matrix.max())
    right = problem.right_side(f)
    p, _ = cg(operator, right, M=problem.preconditioner(), maxiter=10, atol=0, callback=steps.append)
    is_unknown = matrix.diagonal() > 0
    assert len(steps) < 8 and np.linalg.norm(matrix @ expected.ravel() - right) < 1e-10 * np.linalg.norm(right)
    np.testing.assert_allclose(p[is_unknown], expected.ravel()[is_unknown], atol=1e-2 * np.abs(expected).max())
    assert np.array_equal(problem.solve(f), expected)


def test_the_operator_is_the_five_point_laplacian():
    line = 2 * np.eye(6) - np.eye(6, k=1) - np.eye(6, k=-1)
    line[0, 0] = line[-1, -1] = 3
    expected = np.kron(line, np.eye(6)) / 4 + np.kron(np.eye(6), line)
    np.testing.assert_allclose(xf.Elliptic((6, 6), size=(12, 6)).operator() @ np.eye(36), expected, atol=1e-14)
    with pytest.raises(xf.InputError, match="nonlinear"):
        xf.Elliptic((6, 6), nonlinear="cubic").operator()


def test_pyopencl_arrays_stay_on_the_device(monkeypatch):
    import pyopencl
    from pyopencl.array import Array, to_device
    cpu, = [device for platform in pyopencl.get_platforms() for device in platform.get_devices()
            if device.name == xf.solve([1, 2]).summary["device"]]
    queue = pyopencl.CommandQueue(pyopencl.Context([cpu]))
    f = RANDOM.normal(size=(9, 12, 10)).astype("f4")
    problem = xf.Elliptic((7, 6, 10), b="1 + x")
    part = np.s_[2:, ::-2]
    expected = problem.solve(f[part])["p"]
    arrays = [array for kind in ("f8", "f4") for array in (to_device(queue, f.astype(kind))[part],
                                                           to_device(queue, np.asfortranarray(f[part], kind)))]
    with monkeypatch.context() as patch:
        patch.delattr(Array, "get")
        answers = [problem.solve(array)["p"] for array in arrays]
        assert problem.solve(arrays[0], guess=answers[0]).summary["cycles"] == 0
    assert all(np.array_equal(answer.get(), expected) for answer in answers) and answers[1].flags.f_contiguous
    assert np.array_equal(problem.solve(f[part]), expected)


LEAK_TEST = """
import ctypes, gc, json, random, sys, numpy as np, xfas
class Heap(ctypes.Structure):
    _fields_ = [("counts", ctypes.c_size_t * 10)]
heap = ctypes.CDLL(None).mallinfo2
heap.restype = Heap
gc.disable()
f, problem = np.ones((8, 8)), xfas.Elliptic((8, 8))
def work(solves):
    for n in range(solves):
        problem.solve(f) if n % 4 else xfas.solve(f, b=lambda x: 1 + x)
        if n % 100:
            continue
        s = xfas.Simulation("heat", {"grid.cells": (8, 8)})
        other = xfas.Elliptic((8, 8))
        things = [s, s.result(), s.picture(), other, other.operator(), other.solve(f)]
        del s, other
        random.Random(n).shuffle(things)
        while things:
            things.pop()
    in_cycles = gc.collect()  # which also empties Python's lists of spare objects
    sys._clear_type_cache()
    counts = heap().counts
    return counts[4] + counts[7], in_cycles
print(json.dumps([work(2000), work(10000)]))
"""


def test_ten_thousand_solves_and_handles_dropped_in_any_order_leak_nothing():
    """The least block that malloc gives, lost by each call of xfas.solve alone, would be twice the bound."""
    done = script(LEAK_TEST, PYTHONMALLOC="malloc")
    (before, _), (after, in_cycles) = json.loads(done.stdout or done.stderr)
    print(after - before)
    assert after - before < 10000 * 4 and in_cycles == 0 and done.returncode == 0


def test_a_dropped_simulation_lets_go_of_its_folder(tmp_path):
    gc.disable()
    xf.Simulation("cavity-re100", CAVITY, output=tmp_path)
    assert xf.run("cavity-re100", {**CAVITY, "time.steps": 1}, output=tmp_path, force=True).summary["steps"] == 1
    gc.enable()


def test_the_lists_and_the_command(xfas):
    assert list(xf.cases()) == [case["name"] for case in xfas.json("cases")["cases"]]
    assert xf.keys("flow")["flow.order"] == {"help": "in time", "form": "choice", "choices": "1|2", "default": "2"}
    assert xf.solve([1, 2]).summary["device"] in [device["name"] for device in xf.devices()]
    assert xf.check("poisson")["device_bytes"] == xfas.json("run", "poisson", "--dry-run")["device_bytes"]
    assert xf.__version__ in script("import sys, xfas.__main__ as m; sys.argv[1:] = ['--version']; m.main()").stdout
