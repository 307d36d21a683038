"""Input that is easily taken for something else, and messages that must name the true cause."""

import json
from pathlib import Path

import numpy as np
import pytest
from PIL import Image

PLAIN = ["-o", "o", "--force", "--device=reference"]


def field_of(xfas, formula, *words):
    """With a vast a, p is f / a."""
    done = xfas("run", "bratu", "elliptic.nonlinear=none", "grid.cells=10 10", "elliptic.a=1e20",
                f"elliptic.source=1e20*({formula})", *words, *PLAIN)
    return np.load("o/p.npy"), done.stderr


X, Y = np.meshgrid(*[np.arange(10) / 10 + 0.05] * 2, indexing="ij")


@pytest.mark.parametrize("formula, expected", [
    ("0.3 < y < 0.7", (0.3 < Y) & (Y < 0.7)), ("0.7 >= y + 0*x > 0.3 ? 2 : 5", 5 - 3 * ((0.3 < Y) & (Y < 0.7))),
    ("0.1 < x <= max(y, 0.2 < x < 0.4) < 0.8", (0.1 < X) & (X <= Y) & (Y < 0.8) & ~((0.2 < X) & (X < 0.4))),
    ("x < 0.1 || 0.3 < y < 0.7 && x > 0.5", (X < 0.1) | (0.3 < Y) & (Y < 0.7) & (X > 0.5)),
    ("x > 0.5 == 0", X < 0.5), ("(x < 0.5) < (y < 0.5)", (X > 0.5) & (Y < 0.5))])
def test_a_chain_of_comparisons_is_read_as_in_mathematics(xfas, formula, expected):
    np.testing.assert_allclose(field_of(xfas, formula)[0], expected, atol=1e-12)


@pytest.mark.parametrize("formula", ["0.3 < y > 0.7", "x == y == 1", "x < 0.5 != y < 0.5"])
def test_other_chains_are_refused(xfas, formula):
    assert "join them with &&" in xfas.refuses("run", "poisson", f"elliptic.source={formula}", *PLAIN)


@pytest.mark.parametrize("formula, words, warning", [
    ("x + z", [], "elliptic.source uses z, but the grid is 2D"), ("x + t", [], "uses t, but this model has no time"),
    ("y", ["grid.cells=10"], "uses y, but the grid is 1D"), ("x + z", ["grid.cells=3 3 3"], None), ("x + y", [], None)])
def test_a_variable_that_the_problem_lacks_draws_a_warning(xfas, formula, words, warning):
    printed = field_of(xfas, formula, *words)[1]
    assert warning in printed if warning else "warning" not in printed


def test_a_side_on_the_command_line_never_loses_in_silence(xfas):
    done = xfas("run", "inclusion", "boundary.x=periodic", "elliptic.b=1", "elliptic.source=sin(2*pi*x)", *PLAIN)
    assert "boundary.x replaces boundary.xmin" in done.stderr and "xmin" not in Path("o/case.ini").read_text()
    assert np.load("o/p.npy").max() == pytest.approx(1 / (4 * np.pi**2), rel=1e-3)
    printed = xfas("run", "cavity-re100", "boundary.all=slip", "--dry-run").stderr
    assert "warning: boundary.all leaves boundary.ymax = wall 1, 0" in printed


def test_of_two_starts_neither_is_ignored_in_silence(xfas):
    Path("c.ini").write_text(xfas("cases", "rising-bubble").stdout.replace("surface =", "initial = y\nsurface ="))
    assert "two-phase.surface is ignored" in xfas("run", "c.ini", "--dry-run").stderr
    done = xfas("run", "c.ini", "two-phase.surface=1 - y", "--dry-run")
    assert "surface = 1 - y" in done.stdout and "initial" not in done.stdout and "ignored" not in done.stderr
    printed = xfas("run", "vesicle-30-quick", "vesicle.initial=x", "vesicle.fraction=0.1", "--dry-run").stderr
    assert "vesicle.fraction is ignored" in printed


@pytest.mark.parametrize("text, warning", [
    ("0,1,2\n0.5,1.5,2.5\n3.5,4.5,5.5\n", "header=False"), ("0\t1\n5\t6\n", "header=False"),
    ("1,2,\n3,4,\n", "last column is empty"), ("a;b;c\n1;2\n3;4\n", "one name too many"),
    ('"0","1"\n5,6\n', "header=False"), ("1,2,3\n0.5,6,7\n", "counts the columns"), ("1,2,3\n4,5,6\n", None),
    ("0,0.5\n1,0.7\n2,0.1\n", "index=False"), ("# x y f\n0 0 5\n0 1 6\n2 0 7\n2 1 8\n", "seems to list points"),
    ("f,i,j\n5,0,0\n6,1,0\n7,0,1\n8,1,1\n", "seems to list points"),
    ("0.0,1,2\n3,4,5\n", None), ("# 0,1\n5,6\n7,8\n", None), ("A title here\n1 2\n3 4\n", None),
    ("a,b\n1,2\n3,4\n", None)])
def test_a_doubtful_table_draws_a_warning(xfas, text, warning):
    Path("f.csv").write_text(text)
    printed = xfas("solve", "f.csv", "grid.spacing=1", *PLAIN).stderr
    assert warning in printed if warning else "warning" not in printed


@pytest.mark.parametrize("text", ["x,y,f\n0,0,1\n0,1,2\n1,0,3\n1,1,4\n", "X [m];Y [m];Z [m];T\n0;0;0;1\n1;0;0;2\n"])
def test_a_list_of_points_is_not_taken_for_a_grid(xfas, text):
    Path("f.csv").write_text(text)
    assert "seems to list points" in xfas.refuses("solve", "f.csv", *PLAIN)


def test_a_flat_axis_with_walls_draws_a_warning(xfas):
    np.save("f.npy", np.ones((8, 8, 1)))
    assert "one cell along z" in xfas("solve", "f.npy", *PLAIN).stderr
    assert "warning" not in xfas("solve", "f.npy", "boundary.z=periodic", *PLAIN).stderr


def test_a_picture_keeps_its_proportions_with_a_spacing(xfas):
    Image.fromarray(np.eye(15, 30, dtype=np.uint8)).save("m.png")
    printed = xfas("solve", "m.png", *PLAIN).stderr
    assert "squashed into a unit box" in printed and "spans only 1/255" in printed and "put 0 255 after" in printed
    done = xfas("run", "inclusion", "grid.cells=30 15", "elliptic.b=m.png 1 256", "grid.spacing=2e-6", *PLAIN, "--json")
    assert json.loads(done.stdout)["spacing"] == pytest.approx([2e-6, 2e-6])
    assert "grid: 30 x 15 cells, spacing 2e-06 x 2e-06, size 6e-05 x 3e-05" in done.stderr
    assert "elliptic.b: from 1 to 2\n" in done.stderr and "squashed" not in done.stderr


@pytest.mark.parametrize("values", ["1 1000", "7 0.001"])
def test_the_remedy_for_a_dim_mask_works(xfas, values):
    Image.fromarray(1 + np.eye(8, dtype=np.uint8)).save("m.png")
    words = ["run", "inclusion", "grid.cells=8 8", *PLAIN]
    remedy = xfas(*words, f"elliptic.b=m.png {values}").stderr.split("or put ")[1].split(" after")[0]
    printed = xfas(*words, f"elliptic.b=m.png {remedy}").stderr
    assert "elliptic.b: from {} to {}\n".format(*sorted(values.split())) in printed and "warning" not in printed


def test_a_mask_in_the_transparency_draws_a_warning(xfas):
    Image.fromarray(np.dstack([np.full((8, 8), 9), 255 * np.eye(8)]).astype(np.uint8)).save("m.png")
    assert "one shade throughout" in xfas("solve", "m.png", *PLAIN).stderr


def test_one_row_between_insulated_sides_still_lies_along_y(xfas):
    Path("f.csv").write_text("1,1,1,1,1,1,1,1\n")
    assert "lies along y" in xfas("solve", "f.csv", "boundary.x=neumann", *PLAIN).stderr
    assert np.load("o/p.npy").shape == (1, 8) and np.load("o/p.npy").max() == pytest.approx(0.125)


def test_a_spacing_stands_in_for_the_size(xfas):
    assert "size = 32 64\n" in xfas("run", "channel", "grid.spacing=1/8 2", "--dry-run").stdout
    assert "not both" in xfas.refuses("run", "poisson", "grid.spacing=1", "grid.size=1 1")
    assert "it has 3 numbers, but the grid is 2D" in xfas.refuses("run", "poisson", "grid.spacing=1 1 1")


@pytest.mark.parametrize("name, save", [("f.npy", np.save), ("f.txt", np.savetxt),
                                        ("f.csv", lambda name, f: np.savetxt(name, [f], delimiter=","))])
def test_one_dimensional_arrays_are_solved_in_one_dimension(xfas, name, save):
    x = (np.arange(200) + 0.5) / 100
    save(name, np.sin(np.pi * x))
    done = xfas("solve", name, "grid.size=2", *PLAIN, "--json")
    assert json.loads(done.stdout)["cells"] == [200] and "warning" not in done.stderr
    p = np.load("o/p.npy")
    np.testing.assert_allclose(p, np.sin(np.pi * x) / np.pi**2, atol=1e-5)
    xfas("run", "o/case.ini", "-o", "again", "--device=reference")
    np.testing.assert_array_equal(np.load("again/p.npy"), p)


def test_a_one_dimensional_interface_has_its_profile_and_resumes(xfas):
    words = ["run", "pfhub-1a", "grid.cells=100", "grid.size=50", "boundary.all=neumann", "output.every=1e9",
             "cahn-hilliard.initial=x < 25 ? 0.3 : 0.7", "-o", "o"]
    xfas(*words, "time.end=1")
    xfas(*words, "time.end=1000", "--resume")
    probe = np.genfromtxt("o/probe_x.csv", delimiter=",", names=True)
    np.testing.assert_allclose(probe["c"], 0.5 + 0.2 * np.tanh((probe["x"] - 25) * 0.2 * np.sqrt(5)), atol=1e-3)
    assert probe.dtype.names == ("x", "c", "mu")


@pytest.mark.parametrize("words, cause", [
    (["cavity-re100", "flow.nu=1"], "give flow.viscosity"), (["cavity-re100", "flow.Re=100"], "over the Reynolds"),
    (["cavity-re100", "flow.turbulence=on"], "that section has equations, scalars, viscosity, initial"),
    (["heat", "grid.dx=1"], "grid.spacing"),
    (["cavity-re100", "boundary.ymax=wall 1, 0, 0"], "3 components, but the grid is 2D; leave out the last"),
    (["channel", "boundary.xmax=outflow 5, 0"], "an outflow takes one value, its pressure"),
    (["heat", "time.step=1"], "time.dt"), (["poisson", "grid.spacing=1e308"], "grid.spacing is too large"),
    (["poisson", "grid.cells=64", "boundary.z=neumann"], "only x sides"),
    (["cavity-re100", "grid.cells=64"], "needs a 2D or 3D grid"),
    (["poisson", "grid.cells=64", "boundary.ymin=dirichlet 1"], "only x sides"),
    (["no-model.ini"], "case.model is missing, and the case is not an elliptic one. It seems to need 'model = flow'"),
    (["poisson", "elliptic.b=scan.tif 1 9"], "only a PNG takes values after its name"),
    (["poisson", "elliptic.b=scan.bmp"], "of no type that xfas reads"),
    (["poisson", "elliptic.b=absent.h5"], "cannot open absent.h5"),
    (["heat", "time.dt=1", "time.accuracy=0.1"], "not both"),
    (["heat", "time.accuracy=1e-9", "--precision=single"], "between")])
def test_messages_name_the_cause(xfas, words, cause):
    Path("no-model.ini").write_text(xfas("cases", "cavity-re100").stdout.replace("model = flow", ""))
    for name in "scan.tif", "scan.bmp":
        Image.new("L", (9, 9)).save(name)
    assert cause in xfas.refuses("run", *words)


def test_a_home_that_cannot_be_written_is_named(xfas):
    Path("vendors").mkdir()
    Path("vendors/pocl.icd").write_text(Path("/etc/OpenCL/vendors/pocl.icd").read_text())
    setting = {"HOME": "/proc/absent", "XDG_CACHE_HOME": "", "OCL_ICD_VENDORS": str(xfas.folder / "vendors")}
    assert "HOME is /proc/absent, which cannot be written" in xfas.refuses("run", "poisson", env=setting, status=3)
