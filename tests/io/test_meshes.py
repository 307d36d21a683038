"""STL files, against the formulas of the bodies that they describe."""

import struct
from pathlib import Path

import numpy as np
import pytest
from scipy.spatial import ConvexHull


def hull_of(points):
    """Triangles that all face outwards."""
    triangles = points[ConvexHull(points).simplices]
    normals = np.cross(triangles[:, 1] - triangles[:, 0], triangles[:, 2] - triangles[:, 0])
    faces_in = np.sum(normals * (triangles[:, 0] - points.mean(axis=0)), axis=1) < 0
    triangles[faces_in] = triangles[faces_in, ::-1]
    return triangles


def sphere(count):
    height, angle = 1 - (2 * np.arange(count) + 1) / count, np.pi * (3 - np.sqrt(5)) * np.arange(count)
    return hull_of(np.stack([np.sqrt(1 - height**2) * np.cos(angle), np.sqrt(1 - height**2) * np.sin(angle), height],
                            1))


CUBE = hull_of(np.array(list(np.ndindex(2, 2, 2)), float) - 0.5)


def as_binary(triangles, title=b"solid, as some programs begin"):
    facets = (struct.pack("<12fH", 0, 0, 0, *triangle.flat, 0) for triangle in triangles)
    return title.ljust(80) + struct.pack("<I", len(triangles)) + b"".join(facets)


def as_text(triangles):
    facets = ("facet normal 0 0 0\n outer loop\n" + "".join(f"  vertex {x:e} {y:e} {z:e}\n" for x, y, z in triangle) +
              " endloop\nendfacet\n" for triangle in triangles)
    return ("solid a vertex of mine\n" + "".join(facets) + "endsolid\n").encode()


def distance_of(xfas, content, *words):
    Path("body.stl").write_bytes(content)
    done = xfas("run", "spheres", "grid.cells=20 20 20", "solid.shape=body.stl", "flow.equations=navier-stokes",
                "time.steps=0", "solid.translate=0.5 0.5 0.5", *words, "-o", "o", "--force")
    return np.load("o/solid.npy"), done.stderr


def centres(count=20):
    return np.stack(np.meshgrid(*[(np.arange(count) + 0.5) / count - 0.5] * 3, indexing="ij"), -1)


@pytest.mark.parametrize("write", [as_binary, as_text, lambda body: as_text(body).upper().replace(b"\n", b"\r\n")])
def test_a_box_is_scaled_turned_and_placed(xfas, write):
    found, _ = distance_of(xfas, write(CUBE), "solid.scale=0.6 0.3 0.2", "solid.rotate=90 0 30")
    x, y, z = np.moveaxis(centres(), -1, 0)
    cosine, sine = np.cos(np.pi / 6), np.sin(np.pi / 6)
    beyond = np.abs([cosine * x + sine * y, z, cosine * y - sine * x]) - np.reshape([0.3, 0.15, 0.1], (3, 1, 1, 1))
    exact = np.linalg.norm(np.maximum(beyond, 0), axis=0) + np.minimum(beyond.max(axis=0), 0)
    np.testing.assert_allclose(found, np.clip(exact, -0.15, 0.15), atol=1e-6)


def test_holes_flipped_facets_and_overlaps_are_tolerated(xfas):
    ball = sphere(400)
    whole, said = distance_of(xfas, as_binary(ball), "solid.scale=0.33")
    assert "holes" not in said
    flipped = ball.copy()
    flipped[::7] = flipped[::7, ::-1]
    for triangles in flipped, ball[:, ::-1], np.concatenate([ball, 0.5 * CUBE]):
        assert np.array_equal(distance_of(xfas, as_binary(triangles), "solid.scale=0.33")[0] < 0, whole < 0)
    holed, said = distance_of(xfas, as_binary(np.delete(ball, np.s_[::100], 0)), "solid.scale=0.33")
    assert "has holes" in said and np.array_equal((holed < 0)[abs(whole) > 0.05], (whole < 0)[abs(whole) > 0.05])


def test_a_2d_grid_takes_the_section(xfas):
    found, _ = distance_of(xfas, as_binary(CUBE), "grid.cells=20 20", "flow.force=1, 0", "solid.scale=0.4",
                           "solid.translate=0.5 0.5")
    assert np.array_equal(found < 0, np.pad(np.ones((8, 8), bool), 6))


def test_a_sphere_agrees_with_its_formula(xfas):
    Path("ball.stl").write_bytes(as_binary(sphere(6000)))
    words = ["run", "spheres", "grid.cells=20 20 20", "--force"]
    meshed = xfas.json(*words, "solid.shape=ball.stl", "solid.scale=(0.216*3/(4*pi))^(1/3)",
                       "solid.translate=0.5 0.5 0.5")
    print(meshed["mean_u"] / xfas.json(*words)["mean_u"])
    assert meshed["mean_u"] == pytest.approx(xfas.json(*words)["mean_u"], rel=5e-3)


@pytest.mark.parametrize("content, cause", [
    (as_binary(CUBE)[:-60], "promises 684 bytes"), (as_text(CUBE)[:-200], "truncated"), (b"", "body.stl"),
    (as_text(CUBE).replace(b".", b","), "decimal points"), (as_binary(CUBE * np.nan), "not finite"),
    (as_binary(CUBE[:0]), "no facets"), (as_binary(0.5 + CUBE[:5] / 2), "not closed"),
    (as_binary(CUBE * 100 + 300), "solid.scale")], ids=range(8))
def test_a_bad_file_is_named(xfas, content, cause):
    Path("body.stl").write_bytes(content)
    assert cause in xfas.refuses("run", "spheres", "grid.cells=12 12 12", "solid.shape=body.stl")
