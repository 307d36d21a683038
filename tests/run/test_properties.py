"""xfas properties, against direct solves and exact values."""

import numpy as np
import pytest
import tifffile
from direct import blobs, effective_conductivity
from scipy import ndimage


def properties(xfas, image, *words, **options):
    np.save("a.npy", image)
    return xfas.json("properties", "a.npy", *words, "--force", **options)


def percolating_share(pores, axis):
    parts = ndimage.label(pores)[0]
    return np.isin(parts, np.intersect1d(parts.take(0, axis), parts.take(-1, axis)))[pores].sum() / pores.size


@pytest.mark.parametrize("shape, share", [((150, 121), 0.68), ((19, 22, 17), 0.4)])
@pytest.mark.parametrize("words", [[], ["--precision=single"], ["--device=reference"], ["solver.mixed=off"]])
def test_a_pore_space_has_the_properties_of_a_direct_solve(xfas, shape, share, words):
    pores = blobs(1, shape, share)
    summary = properties(xfas, np.where(pores, 40, 200).astype(np.uint8), "sample.pore=0..89", *words)
    assert summary["porosity"] == pores.mean() and list(summary["tortuosity"]) == list("xyz"[:len(shape)])
    for axis, name in enumerate(summary["tortuosity"]):
        expected = effective_conductivity(pores, axis)
        assert abs(summary["conductivity"][name] - expected) <= summary["conductivity_error"][name] <= 1e-5 * expected
        assert summary["tortuosity"][name] == pytest.approx(pores.mean() / expected, rel=1e-5)
        assert summary["percolating_porosity"][name] == pytest.approx(percolating_share(pores, axis), rel=1e-12)


@pytest.mark.parametrize("count, ratio", [(3, 10), (5, 1e5), (12, 1e9)])
@pytest.mark.parametrize("shape", [(90, 77), (15, 16, 18)])
def test_many_phases_in_voxels_that_are_not_cubes(xfas, count, ratio, shape):
    labels = sum(blobs(n, shape, 0.5).astype(np.uint16) << n for n in range(4)) % count
    values = np.append(0, 237 * np.geomspace(1, 1 / ratio, count - 1))
    spacing = [1e-6, 3e-6, 2e-6][:len(shape)]
    summary = properties(xfas, 1000 * labels, "sample.axes=y", "grid.spacing=" + " ".join(map(str, spacing)),
                         "sample.conductivity=" + " ".join(f"{1000 * n}:{value}" for n, value in enumerate(values)))
    expected = effective_conductivity(values[labels], 1, spacing)
    assert summary["conductivity"] == {"y": pytest.approx(expected, rel=2e-5, abs=0)}
    assert summary["tortuosity"]["y"] == pytest.approx(values[labels].mean() / expected, rel=2e-5)


def test_layers_are_exact_and_a_closed_axis_says_why(xfas):
    layers = np.broadcast_to(np.repeat([0, 85, 170], [3, 5, 4])[:, None, None], (12, 5, 6))
    summary = properties(xfas, layers, "sample.conductivity=0:1 85:0.1 170:2", "sample.pore=0", "output.arrays=yes")
    assert summary["conductivity"] == pytest.approx({"x": 12 / (3 + 50 + 2), "y": 11.5 / 12, "z": 11.5 / 12}, rel=1e-12)
    assert (summary["porosity"], summary["percolating_porosity"]) == (0.25, {"x": 0, "y": 0.25, "z": 0.25})
    np.testing.assert_allclose(np.load("out/a/flux_x.npy"), 1 / 55)
    np.testing.assert_allclose(np.load("out/a/potential_z.npy")[4, 2], 1 - (np.arange(6) + 0.5) / 6)
    summary = properties(xfas, layers, "sample.pore=0 170")
    assert (summary["conductivity"]["x"], summary["tortuosity"]["x"]) == (0, None)
    assert list(summary["no_path"]) == ["x"] and summary["tortuosity"]["y"] == pytest.approx(1)
    assert not (xfas.folder / "out/a/flux_x.npy").exists()
    page = (xfas.folder / "out/a/report.html").read_text()
    assert all(f'src="{name}.png"' in page and (xfas.folder / f"out/a/{name}.png").exists()
               for name in ("image", "flux_y"))
    assert xfas.json("run", "out/a/case.ini", "-o", "again")["conductivity"] == summary["conductivity"]


def test_a_grey_image_gets_a_threshold_suggested(xfas):
    pores = blobs(2, (20, 30, 30), 0.4)
    tifffile.imwrite("scan.tif", np.where(pores, 3000, 9000).astype("u2") + np.arange(30, dtype="u2") * 20)
    message = xfas.refuses("properties", "scan.tif")
    assert "from 3000 to 9580" in message and "sample.pore=3000..3580" in message
    assert xfas.json("properties", "scan.tif", "sample.pore=3000..3580", "sample.axes=z")["porosity"] == pores.mean()


@pytest.mark.parametrize("words, names", [
    ([], "0 (25%), 85 (50%), 170 (25%)"), (["sample.pore=1"], "no cell has such a value"),
    (["sample.conductivity=0:1 85:2"], "170 at index [1, 1] is not covered"),
    (["sample.pore=0:1"], "not a stored value"),
    (["sample.conductivity=0..170:-1"], "negative"), (["sample.pore=0", "sample.axes=z"], "2D image"),
    (["sample.pore=0", "grid.cells=4 4"], "unlike grid.cells"), (["sample.conductivity=0:1 85..:1e-30"], "differ by")])
def test_mistakes_are_named(xfas, words, names):
    np.save("a.npy", [[0, 85], [85, 170]])
    assert names in xfas.refuses("properties", "a.npy", *words)
    assert not (xfas.folder / "out").exists()


def test_three_pages_that_pass_for_colours_are_refused(xfas):
    tifffile.imwrite("a.tif", 255 * blobs(1, (3, 16, 16), 0.7, 0).astype("u1"), photometric="rgb",
                     planarconfig="separate")
    assert "minisblack" in xfas.refuses("properties", "a.tif", "sample.pore=255")


def test_an_unfinished_solve_gives_no_number(xfas):
    summary = properties(xfas, blobs(1, (80, 80), 0.7), "sample.pore=1", "solver.max_cycles=2", status=1)
    assert summary["status"] == "max_cycles" and summary["tortuosity"] == {"x": None, "y": None}


@pytest.mark.figure
def test_a_pore_space_takes_under_40_bytes_a_cell(xfas):
    summary = properties(xfas, blobs(1, (128, 128, 128), 0.45, 2), "sample.pore=1", "sample.axes=z")
    assert summary["device_bytes"] <= 40 * 128**3 and summary["cycles"] <= 9
    assert summary["device_bytes"] <= xfas.json("run", "out/a/case.ini", "--dry-run")["device_bytes"]
