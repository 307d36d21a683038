"""Grain growth."""

import re
from pathlib import Path

import h5py
import numpy as np
import pytest
from conftest import QUIET, history
from PIL import Image
from scipy import ndimage

FIGURE = pytest.mark.figure
SMALL = ["run", "grains-quick", "grid.cells=24 20", "grid.size=48 40", "-o", "o", "--force"]


def etas(folder, count):
    with h5py.File(f"{folder}/checkpoint.h5") as file:
        return np.array([file[f"eta_{n + 1}"][...].T for n in range(count)])


@pytest.mark.figure
def test_a_lone_grain_loses_area_at_the_rate_of_curvature_flow(xfas):
    def squared_radius(end, *words):
        xfas("run", "grains-quick", "grid.cells=64 64", "grid.size=32 32", "boundary.all=neumann",
             "grains.orientations=2", "grains.initial=1 + (x^2 + y^2 < 24^2)", f"time.end={end}", "-o", "o", *words)
        squares = etas("o", 2) ** 2
        return (squares[1] / squares.sum(0)).sum() * 0.5**2 / (np.pi / 4)

    rate = (squared_radius(5) - squared_radius(25, "--resume")) / 20
    print(rate)
    assert rate == pytest.approx(2 * 1 * 2, rel=0.007)


@pytest.mark.parametrize("dt, choice", [(0.25, "scheme=paper"), (25, "scheme=paper"), (0.25, "storage=dense"),
                                        (25, "storage=sparse"), (25, "storage=dense")])
def test_the_energy_falls_at_steps_far_beyond_the_explicit_limit(xfas, dt, choice):
    xfas(*SMALL, "grid.size=12 10", "grains.initial=voronoi 5", f"time.dt={dt}", "time.steps=6", f"grains.{choice}",
         *QUIET)
    energy = history("o")["energy"]
    assert (np.diff(energy) < 1e-12 * energy[0]).all() and energy[-1] < energy[0] / 2


def table(folder="o"):
    return np.atleast_1d(np.genfromtxt(f"{folder}/grains.csv", delimiter=",", names=True))


def own(cells, spacing=2):
    """A case that leaves the number of orientations open."""
    Path("own.ini").write_text("[case]\nmodel = grains\n")
    return ["run", "own.ini", f"grid.cells={cells}", f"grid.spacing={spacing}", "-o", "o"]


@pytest.mark.figure
@pytest.mark.parametrize("cells, storage", [("32 32", "dense"), ("31 29", "sparse"), ("12 11 12", "sparse")])
def test_steps_are_second_order(xfas, cells, storage):
    def boundaries(dt):
        xfas(*own(cells), "grains.initial=voronoi 6", f"grains.storage={storage}", f"time.dt={dt}", "time.end=8",
             "--force", *QUIET)
        return np.load("o/boundaries.npy")

    coarse, fine, exact = map(boundaries, (1 / 4, 1 / 8, 1 / 64))
    assert np.log2(np.linalg.norm(coarse - exact) / np.linalg.norm(fine - exact)) == pytest.approx(2, abs=0.15)


@pytest.mark.figure
def test_at_the_papers_step_boundaries_keep_their_speed(xfas):
    def lost_energy(*words):
        xfas(*own("64 64"), "grains.initial=1 + ((x - 64)^2 + (y - 64)^2 < 30^2)", "time.end=100", "--force", *words,
             *QUIET)
        rows = history("o")
        return np.interp(20, rows["time"], rows["energy"]) - rows["energy"][-1]

    exact = lost_energy("time.dt=0.05")
    shares = lost_energy("time.dt=0.25") / exact, lost_energy("time.dt=0.25", "grains.scheme=paper") / exact
    print(shares)
    assert shares[0] == pytest.approx(1, abs=0.01) and shares[1] < 0.95


@pytest.mark.figure
def test_areas_follow_von_neumann_and_mullins(xfas):
    """dA/dt = pi/3 L kappa (sides - 6), for the grains that keep their number of sides."""
    words = [*own("256 256", 1), "grains.initial=voronoi 60", *QUIET, "output.checkpoints=yes"]
    xfas(*words, "time.end=50")
    before = {row["orientation"]: row for row in table()}
    xfas(*words, "time.end=70", "--resume")
    sides, rates = np.transpose([(row["neighbours"], (row["size"] - before[row["orientation"]]["size"]) / 20)
                                 for row in table() if row["neighbours"] == before[row["orientation"]]["neighbours"]])
    means = {n: rates[sides == n].mean() / (2 * np.pi / 3) for n in set(sides)}
    print(len(sides), np.polyfit(sides - 6, rates / (2 * np.pi / 3), 1), means)
    assert len(means) > 5 and all(abs(rate - (n - 6)) < 0.1 * max(1, abs(n - 6)) for n, rate in means.items())


@pytest.mark.parametrize("cells, count, end", [("64 64", 60, 40), pytest.param("128 128", 120, 60, marks=FIGURE),
                                               pytest.param("32 32 32", 40, 50, marks=FIGURE)])
def test_sparse_and_dense_agree_after_a_tenth_of_the_grains_have_gone(xfas, cells, count, end):
    def final(storage):
        summary = xfas.json(*own(cells), f"grains.initial=voronoi {count}", f"time.end={end}",
                            f"grains.storage={storage}", "--force", *QUIET)
        return summary, np.load("o/orientation.npy")

    (dense, expected), (sparse, found) = final("dense"), final("auto")
    print(dense["grains"], (found == expected).mean(), sparse["crowding"])
    assert (dense["storage"], sparse["storage"], sparse["sparse_from"]) == ("dense", "sparse", 0)
    assert sparse["grains"] == dense["grains"] <= 0.9 * count and (found == expected).mean() > 0.998


def test_noise_turns_sparse_once_that_drops_nothing_of_note(xfas):
    words = [*own("64 64"), "grains.orientations=48", "time.end=100", "--force", *QUIET]
    xfas(*words, "grains.storage=dense")
    expected = history("o")["grains"]
    done = xfas(*words)
    assert re.search(r"at t = [345]\d\.?\d* the storage became sparse, which dropped \S+e-0[67]", done.stderr)
    assert "warning" not in done.stderr
    np.testing.assert_allclose(history("o")["grains"], expected, rtol=0.01)
    assert "has found no room in 8 slots" in xfas(*words, "grains.storage=sparse", "time.steps=0").stderr


@pytest.mark.parametrize("storage", ["dense", "sparse"])
def test_a_grain_that_grows_into_empty_space_ends_where_it_is_strong(xfas, storage):
    def area(*words):
        xfas(*own("48 48"), "grains.initial=(x - 48)^2 + (y - 48)^2 < 25", f"grains.storage={storage}", "time.end=10",
             "--force", *words)
        assert table()["size"] == 4 * (np.load("o/boundaries.npy") >= 0.25).sum()
        return table()["size"]

    assert area() == pytest.approx(area("time.dt=0.02"), rel=0.04)


def test_an_axis_of_one_cell_does_not_count(xfas):
    def radii(cells, spacing):
        xfas(*own(cells, spacing), "grains.initial=voronoi 6", "time.steps=1", "--force")
        return table()["radius"]

    assert radii("32 32 1", "2 2 100") == pytest.approx(radii("32 32", 2))
    assert radii("100", 2).sum() == 100 and "y" not in table().dtype.names


def test_a_thin_boundary_draws_a_warning_and_a_picture_gives_its_labels(xfas):
    Image.fromarray(np.repeat([[3, 200]], 12, axis=1).astype(np.uint8).repeat(9, axis=0)).save("a.png")
    words = [*own("24 9"), "grains.initial=a.png", "time.steps=0", "output.probe=24 9", "--force"]
    assert "warning" not in xfas(*words).stderr and list(table()["orientation"]) == [3, 200]
    assert set(np.genfromtxt("o/probe_y.csv", delimiter=",", names=True)["orientation"]) <= {3, 200}
    assert "under-resolved" in xfas(*words, "grains.gamma=1.5").stderr


def test_too_few_slots_draw_a_warning_and_may_be_raised_at_a_resume(xfas):
    words = [*own("32 32"), "grains.initial=voronoi 20", "time.dt=0.25"]
    assert "Raise grains.slots" in xfas(*words, "grains.slots=2", "time.steps=8").stderr
    first = np.load("o/boundaries.npy")
    with h5py.File("o/checkpoint.h5") as file:
        assert file.attrs["format_version"] == 2 and file["slot_orientation_1"][...].max() == 20
        np.testing.assert_allclose(file["slot_eta_1"][...] ** 2 + file["slot_eta_2"][...] ** 2, first.T)
    xfas(*words, "grains.slots=12", "time.steps=8", "--resume")
    np.testing.assert_array_equal(np.load("o/boundaries.npy"), first)
    assert "not lowered" in xfas.refuses(*words, "time.steps=9", "--resume")
    assert "has sparse storage" in xfas.refuses(*words, "grains.storage=dense", "time.steps=9", "--resume")


@pytest.mark.parametrize("storage", ["auto", "sparse"])
def test_a_dense_checkpoint_goes_on_in_slots(xfas, storage):
    words = [*own("32 32"), "grains.initial=voronoi 20", "time.dt=0.25"]
    xfas(*words, "grains.storage=dense", "time.end=12")
    expected = np.load("o/boundaries.npy")
    xfas(*words, "grains.storage=dense", "time.end=4", "--force")
    assert xfas.json(*words, f"grains.storage={storage}", "time.end=12", "--resume")["storage"] == "sparse"
    np.testing.assert_allclose(np.load("o/boundaries.npy"), expected, atol=3e-3)
    with h5py.File("o/checkpoint.h5") as file:
        place = file["slot_eta_8"].id.get_chunk_info(0).byte_offset
    with open("o/checkpoint.h5", "r+b") as file:
        file.seek(place)
        file.write(b"damage")
    assert "is damaged" in xfas(*words, "time.end=12", "--resume").stderr
    np.testing.assert_allclose(np.load("o/boundaries.npy"), expected, atol=3e-3)


def test_every_grain_has_its_own_orientation_unless_they_are_limited(xfas):
    words = [*own("128 128"), "grains.initial=voronoi 50", "time.steps=0", "--force", *QUIET]
    assert "warning" not in xfas(*words).stderr and sorted(table()["orientation"]) == list(range(1, 51))
    cells = np.load("o/grain.npy")
    assert "50 grains share 8 orientations" in xfas(*words, "grains.orientations=8").stderr
    assert set(table()["orientation"]) == set(range(1, 9))
    np.testing.assert_array_equal(np.load("o/grain.npy"), cells)
    assert re.search(r"as \d+ pairs do at the start", xfas(*words, "grains.orientations=2").stderr)


@pytest.mark.parametrize("greatest, words, expected", [
    (70000, [], [5, -300, 70000]), (2**31 - 1, [], [1, -2, 3]), (70000, ["grains.storage=dense"], [1, -2, 3]),
    (70000, ["grains.orientations=4"], [1, -2, 3])])
def test_labels_need_not_be_consecutive(xfas, greatest, words, expected):
    np.save("labels.npy", np.repeat([5, -300, greatest], 8)[:, None] * np.ones(10, int))
    words = [*own("24 10"), "grains.initial=labels.npy", *words]
    assert "warning" not in xfas(*words, "time.steps=2").stderr and list(table()["orientation"]) == expected
    Path("labels.npy").unlink()
    assert "is now" not in xfas(*words, "time.steps=3", "--resume").stderr and list(table()["orientation"]) == expected


@pytest.mark.parametrize("shape, side", [((31, 24), "periodic"), ((13, 16, 11), "periodic"), ((20, 9, 12), "neumann")])
def test_the_table_agrees_with_scipy(xfas, shape, side):
    """SciPy sees a box with an empty rim. Where sides are periodic, xfas sees it rolled."""
    inner = np.digitize(ndimage.gaussian_filter(np.random.default_rng(1).normal(size=shape), 1), [-0.1, 0, 0.1])
    labels = np.pad(inner, 1)
    shift = 5 * (side == "periodic")
    np.save("labels.npy", np.roll(labels, shift, range(len(shape))))
    xfas(*own(" ".join(map(str, labels.shape))), "grains.initial=labels.npy", f"boundary.all={side}", "time.steps=0",
         "grid.origin=" + "-7 " * len(shape))
    numbers, rows = np.roll(np.load("o/grain.npy"), -shift, range(len(shape))), table()
    regions = [found == n + 1 for found, count in (ndimage.label(labels == n) for n in (1, 2, 3)) for n in range(count)]
    assert len(rows) == len(regions) > 10 and not numbers[labels == 0].any()
    for region in regions:
        row = rows[int(numbers[region][0]) - 1]
        assert ((numbers == row["grain"]) == region).all() and row["orientation"] == labels[region][0]
        assert row["size"] == region.sum() * 2 ** len(shape)
        assert row["neighbours"] == len(set(numbers[ndimage.binary_dilation(region)]) - {0, row["grain"]})
        if max(np.ptp(np.nonzero(region), axis=1) / labels.shape) < 0.5 or not shift:
            centre = 2 * ((np.array(ndimage.center_of_mass(region)) + 0.5 + shift) % labels.shape) - 7
            assert [row[axis] for axis in "xyz"[:len(shape)]] == pytest.approx(centre)
    page = Path("o/report.html").read_text()
    assert "grain.png" in page and "plot_density_relative_radius.svg" in page


def test_the_history_counts_at_intervals_and_wherever_there_is_output(xfas):
    words = [*SMALL, "grains.initial=noise 0.3", "time.steps=21", "output.every=3.25"]
    xfas(*words, "grains.count_every=0")
    every = history("o")["grains"]
    assert xfas.json(*words)["grains"] == every[-1] == len(table())
    steps = np.where(np.isin(range(22), (13, 21)), range(22), np.arange(22) // 8 * 8)
    assert len(set(every)) > 10 and list(history("o")["grains"]) == list(every[steps])


@pytest.mark.parametrize("cells", ["512 512", "4096 4096", "128 128 128"])
def test_sparse_storage_takes_under_200_bytes_a_cell(xfas, cells):
    needed = {xfas.json(*own(cells), f"grains.initial=voronoi {count}", "time.end=1", "--dry-run")["device_bytes"]
              for count in (400, 100000)}
    assert len(needed) == 1 and needed.pop() / np.prod([int(n) for n in cells.split()]) < 200


@pytest.mark.parametrize("side, grains", [("periodic", 3), ("neumann", 4)])
def test_grains_are_connected_regions_of_one_orientation_and_sign(xfas, side, grains):
    labels = np.full((24, 20), 1)
    labels[6:18], labels[10:14, 5:9] = 3, -3
    np.save("labels.npy", labels)
    summary = xfas.json(*SMALL, "grains.initial=labels.npy", f"boundary.all={side}", "time.steps=0")
    areas = 4 * np.array([224, 16, 240] if side == "periodic" else [224, 16, 120, 120])
    assert summary["grains"] == grains and summary["mean_radius"] == pytest.approx(np.sqrt(areas / np.pi).mean())
    np.testing.assert_array_equal(np.load("o/orientation.npy"), labels)


def test_a_voronoi_start_has_its_grains_and_can_be_given_back(xfas):
    assert xfas.json(*SMALL, "grains.initial=voronoi 9", "time.steps=0")["grains"] == 9
    first = np.load("o/orientation.npy")
    xfas(*SMALL, "grains.initial=o/orientation.npy", "time.steps=0")
    np.testing.assert_array_equal(np.load("o/orientation.npy"), first)


def test_a_seed_gives_the_same_noise_in_any_precision_and_batch(xfas):
    def start(*words):
        xfas(*SMALL, "time.steps=0", *words)
        return etas("o", 12).astype(np.float32)

    first = start()
    assert np.abs(first).max() < 0.001 and abs(np.corrcoef(first[0].ravel(), first[1].ravel())[0, 1]) < 0.2
    np.testing.assert_array_equal(start("--precision=single", "grains.orientations=40"), first)
    assert (start("case.seed=2")[0] != first).all()


@pytest.mark.parametrize("cells, count", [("512 512", 500), ("512 512", 1189), ("128 128 128", 500)])
def test_many_orientations_take_under_ten_bytes_each(xfas, cells, count):
    case = "grains3d" if cells.count(" ") == 2 else "grains"
    needed = xfas.json("run", case, f"grains.orientations={count}", "grains.storage=dense", "--dry-run")["device_bytes"]
    assert 8 < needed / count / np.prod([int(n) for n in cells.split()]) <= 10


@pytest.mark.figure
def test_the_fitted_law_follows_the_history(xfas):
    law = xfas.json("run", "grains-quick", "time.end=150", "grains.fit_from=30", "-o", "o", *QUIET)["growth_law"]
    rows = history("o")[120::8]  # those with a count of their own
    seldom = xfas.json("run", "grains-quick", "time.end=150", "grains.fit_from=30", "grains.count_every=10", *QUIET)
    assert seldom["growth_law"]["m"] == pytest.approx(law["m"], rel=0.1)
    fitted = (law["radius"] ** law["m"] + law["k"] * (rows["time"] - law["from"])) ** (1 / law["m"])
    np.testing.assert_allclose(fitted, rows["mean_radius"], rtol=0.04)


@pytest.mark.parametrize("setting, words", [
    ("grains.initial=3e9", "from 1 to 2147483647"), ("grains.initial=x/2", "whole number"),
    ("grains.initial=voronoi", "how many"), ("grains.initial=voronoi 1000", "more than the grid has cells"),
    ("grains.gamma=0.5", "must exceed"), ("grains.orientations=1e7", "between 1 and"), ("solver.cycle=fmg", "fmg"),
    ("--device=reference", "OpenCL"), ("grains.slots=65", "between 2 and 64"),
    ("grains.storage=sparse grains.scheme=paper", "does not go with sparse")])
def test_mistakes_are_named(xfas, setting, words):
    assert words in xfas.refuses(*SMALL, *re.split(r" (?=grains\.)", setting))
