"""Jumps in b of any size, against a direct solve."""

import os

import numpy as np
import pytest
from direct import Network, blobs

SEEDS = int(os.environ.get("XFAS_TEST_BLOB_SEEDS", "20"))
ACROSS = ["boundary.all=neumann", "boundary.xmin=dirichlet 1", "boundary.xmax=dirichlet 0"]
SIDES = ["xmin", "xmax", "ymin", "ymax", "zmin", "zmax"]


def solve(xfas, *words, **options):
    (xfas.folder / "empty.ini").write_text("[case]\n")
    summary = xfas.json("run", "empty.ini", *words, "-o", "o", "--force", **options)
    return summary, np.load("o/p.npy")


def near_percolation(seed):
    rng = np.random.default_rng(seed)
    shape = tuple(rng.integers(60, 160, 2)) if seed % 2 else tuple(rng.integers(12, 22, 3))
    width = rng.choice([0, 0.7, 1.5])
    threshold = {2: (0.5, 0.593), 3: (0.18, 0.312)}[len(shape)][int(width == 0)]
    return blobs(seed, shape, threshold + rng.uniform(-0.03, 0.03), width)


@pytest.mark.parametrize("seed", range(SEEDS))
def test_random_blobs_agree_with_a_direct_solve(xfas, seed):
    b = np.where(near_percolation(seed), 1, [1e-2, 1e-5, 1e-8, 1e-10, 0][seed % 5])
    axis = seed % 3 % b.ndim
    np.save("b.npy", b)
    network = Network(b, {2 * axis: 1, 2 * axis + 1: 0}, b.shape)
    expected = network.solve()
    summary, p = solve(xfas, "elliptic.b=b.npy", "grid.spacing=1", "boundary.all=neumann",
                       f"boundary.{SIDES[2 * axis]}=dirichlet 1", f"boundary.{SIDES[2 * axis + 1]}=dirichlet 0")
    assert summary["status"] == "converged" and summary["pieces"] and summary["cycles"] <= 30
    error = np.abs(p - expected).max()
    assert error <= 1e-6 and error <= 10 * summary["iteration_error"] + 1e-12
    for side in (2 * axis, 2 * axis + 1):
        assert summary[f"flux_{SIDES[side]}"] == pytest.approx(network.flux(side), rel=1e-3, abs=1e-7 * (b.min() == 0))


@pytest.mark.parametrize("seed", range(SEEDS // 2))
def test_many_materials_with_sources_agree_with_a_direct_solve(xfas, seed):
    rng = np.random.default_rng(1000 + seed)
    shape = tuple(rng.integers(30, 120, 2)) if seed % 2 else tuple(rng.integers(9, 18, 3))
    size = list(np.multiply(shape, rng.choice([1, 1, 2.5], len(shape))) * 10.0 ** rng.integers(-7, 4))
    b = np.prod([np.where(blobs(3 * seed + n, shape, 0.5, n), 1, 10 ** -rng.uniform(0, 4)) for n in range(3)], axis=0)
    b *= 10.0 ** rng.integers(-9, 9) * (1 if seed % 3 else blobs(seed, shape, 0.75))
    a = b.max() / max(size) ** 2 * 10 ** rng.uniform(-6, 3) * (seed % 4 < 2)
    f = b.max() / max(size) ** 2 * rng.standard_normal(shape) * (b > 0)
    np.save("b.npy", b)
    np.save("f.npy", f)
    expected = Network(b, {0: 2}, size, periodic=[1], a=a).solve(f)
    summary, p = solve(xfas, "elliptic.b=b.npy", "elliptic.source=f.npy", f"elliptic.a={a}", "boundary.all=neumann",
                       "boundary.xmin=dirichlet 2", "boundary.y=periodic", "grid.size=" + " ".join(map(str, size)))
    assert summary["cycles"] <= 40
    assert np.abs(p - expected).max() <= 1e-6 * np.ptp(expected)


@pytest.mark.parametrize("share, matrix, flux", [(0.25, 1e-9, 4.232e-9), (0.35, 1e-6, 0.0180341)])
@pytest.mark.parametrize("device", [[], ["--device=reference"]])
def test_pore_spaces_pass_the_flux_of_a_direct_solve(xfas, share, matrix, flux, device):
    """The first does not percolate, and so has a tiny residual whatever p is in its islands."""
    b = f"mod(1000*sin(floor(16*x)+17*floor(16*y)+289*floor(16*z))^2, 1) < {share} ? 1 : {matrix}"
    summary, _ = solve(xfas, "grid.cells=32 32 32", f"elliptic.b={b}", *ACROSS, *device)
    assert summary["status"] == "converged" and summary["cycles"] <= 30
    assert (summary["flux_xmin"], summary["flux_xmax"]) == pytest.approx((flux, -flux), rel=1e-4, abs=0)


def test_an_island_beside_one_that_touches_a_side_keeps_its_own_level(xfas):
    b = np.where(blobs(57, (256, 256), 0.55, 0.8), 1, 1e-10)
    np.save("b.npy", b)
    _, p = solve(xfas, "elliptic.b=b.npy", *ACROSS)
    np.testing.assert_allclose(p, Network(b, {0: 1, 1: 0}).solve(), atol=1e-7)


@pytest.mark.parametrize("ratio", [1e6, 1e10])
def test_a_sealing_film_does_not_stall(xfas, ratio):
    x = (np.arange(128) + 0.5) / 128
    b = np.where(np.abs(np.hypot(*np.meshgrid(x - 0.5, x - 0.5)) - 0.3) < 0.012, 1 / ratio, 1)
    np.save("b.npy", b)
    summary, p = solve(xfas, "elliptic.b=b.npy", "elliptic.source=1")
    expected = Network(b, dict.fromkeys(range(4), 0)).solve(1)
    assert summary["cycles"] <= 30 and np.abs(p - expected).max() <= 1e-6 * expected.max()


@pytest.mark.parametrize("seed", range(6))
def test_single_precision_is_right_or_fails(xfas, seed):
    ratio = [1e-3, 0, 1e-8][seed % 3]
    b = np.where(near_percolation(seed), 1, ratio)
    np.save("b.npy", b)
    summary, p = solve(xfas, "elliptic.b=b.npy", "grid.spacing=1", *ACROSS, "--precision=single")
    assert summary["cycles"] <= 30
    np.testing.assert_allclose(p, Network(b, {0: 1, 1: 0}, b.shape).solve(), atol=1e-4)


def test_a_stored_answer_passes_with_no_cycle(xfas):
    words = ["grid.cells=32 32", "elliptic.b=x < 0.5 ? 1 : 100", "elliptic.source=1"]
    np.save("answer.npy", solve(xfas, *words)[1])
    summary, p = solve(xfas, *words, "elliptic.guess=answer.npy", "solver.max_cycles=0", "solver.tolerance=1e-5")
    assert summary["status"] == "converged" and np.array_equal(p, np.load("answer.npy"))


def test_smooth_coefficients_keep_the_plain_cycle(xfas):
    assert not solve(xfas, "grid.cells=64 64", "elliptic.b=exp(5*x*y)", "elliptic.source=1")[0]["pieces"]
    assert solve(xfas, "grid.cells=64 64", "elliptic.source=1", "solver.pieces=on")[0]["pieces"]


@pytest.mark.parametrize("centring", "xy")
def test_on_faces_both_methods_solve_the_same_equations(xfas, centring):
    words = ["grid.cells=41 36", "elliptic.b=1 + 30*(sin(9*x + 5*y) > 0.7)", "elliptic.a=1 + y", "elliptic.source=x",
             f"elliptic.centring={centring}", "boundary.xmin=robin 1, 0.3, y", "boundary.ymax=neumann x",
             "boundary.xmax=dirichlet y", "solver.tolerance=1e-12"]
    (plain, expected), (pieces, p) = (solve(xfas, *words, f"solver.pieces={choice}") for choice in ("off", "on"))
    np.testing.assert_allclose(p, expected, atol=1e-9)
    assert pieces["flux_xmin"] == pytest.approx(plain["flux_xmin"], rel=1e-8)


def test_plain_cycles_on_a_great_jump_draw_a_warning(xfas):
    assert "only the residual" in xfas("run", "inclusion", "grid.cells=32 32", "elliptic.b=x < 0.5 ? 1 : 1e-9",
                                       "solver.pieces=off").stderr


@pytest.mark.parametrize("words, names", [
    (["elliptic.b=x > 0.5", "solver.pieces=off"], "a coefficient of 0 needs the multigrid of pieces"),
    (["solid.mask=x > 0.5", "elliptic.nonlinear=cubic"], "does not go with a nonlinear term"),
    (["solid.mask=x > 0.5", "elliptic.centring=x"], "a solid needs p at cells"),
    (["elliptic.b=1, 2", "solver.cycle=w"], "cycle = w"), (["elliptic.b=1,5"], "decimal comma"),
    (["elliptic.b=1,5e-3"], "decimal comma"), (["elliptic.b=0,5*(1 + x)"], "decimal comma"),
    (["elliptic.b=1, 2, 3"], "3 items"), (["elliptic.b=0*x"], "nothing conducts"),
    (["elliptic.b=x - 0.5"], "negative b"), (["solid.mask=1"], "fills the whole box"),
    (["solid.shape=x + 1"], "outside the box"), (["solid.mask=x > 0.5", "solid.shape=x - 0.5"], "not both"),
    (["solid.boundary=dirichlet 1"], "there is no solid"), (["solid.shape=x - t"], "cannot depend on t"),
    (["solid.shape=x - 0.5", "solid.boundary=neumann 1"], "insulated"),
    (["boundary.xmin=robin y > 0.5, 0, 1"], "non-zero"), (["boundary.xmin=robin t, 1, 1"], "cannot depend on t")])
def test_what_does_not_go_together_is_refused_by_name(xfas, words, names):
    assert names in xfas.refuses("run", "poisson", "grid.cells=8 8", "--device=reference", *words)


@pytest.mark.parametrize("case", ["cavity-re100", "pfhub-1a", "grains-quick", "drop"])
def test_models_that_have_no_use_for_pieces_refuse_them(xfas, case):
    assert "no use for" in xfas.refuses("run", case, "solver.pieces=on", "--dry-run")
