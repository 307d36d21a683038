"""Array files as NumPy and Pillow write them, read back through NumPy."""

import struct
import zlib

import numpy as np
import pytest
from PIL import Image

TABLE = np.array([[1.5, -2, 3e-3], [4, 5, 6], [7, 8.25, 9], [10, 11, 12]])


def as_read(xfas, field):
    """With no cycles allowed, the guess comes back as the answer."""
    xfas("run", "empty.ini", f"elliptic.guess={field}", "elliptic.source=1e9", "solver.max_cycles=0",
         "--device=reference", "-o", "o", "--force", status=1)
    return np.load("o/p.npy")


@pytest.fixture(autouse=True)
def empty_case(xfas):
    (xfas.folder / "empty.ini").write_text("[case]\n")


@pytest.mark.parametrize("kind", ["f2", "f4", "f8", "g", "i1", "i2", "i4", "i8", "u1", "u2", "u4", "u8", "?"])
@pytest.mark.parametrize("byte_order, order, version", [("<", "C", 1), (">", "F", 2), ("<", "F", 3), (">", "C", 1)])
def test_every_real_npy(xfas, kind, byte_order, order, version):
    values = (np.arange(60).reshape(3, 4, 5) - 20) * (0.25 if kind[0] in "fg" else 1)
    array = np.asarray(values.astype(np.dtype(kind).newbyteorder(byte_order)), order=order)
    with open("a.npy", "wb") as file:
        np.lib.format.write_array(file, array, (version, 0))
    np.testing.assert_array_equal(as_read(xfas, "a.npy"), array.astype(float))


@pytest.mark.parametrize("shape", [(1100, 300), (70, 50, 45), (2, 140000)])
def test_arrays_larger_than_a_block(xfas, shape):
    array = np.random.default_rng(1).random(shape)
    np.save("a.npy", array)
    np.testing.assert_array_equal(as_read(xfas, "a.npy"), array)


@pytest.mark.parametrize("array, words", [
    (np.ones((2, 2), complex), "complex"), (np.ones((2, 2), object), "object"), (np.ones(()), "()"),
    (np.ones((2, 2, 2, 2)), "(2, 2, 2, 2)"), (np.ones((0, 3)), "empty"), (np.zeros((2, 2), "U3"), "not a real number"),
    (np.zeros((2, 2), [("a", "f8")]), "structured"), (np.array([[0, 0], [0, 0], [np.nan, 0]]), "[2, 0] is NaN")])
def test_unusable_arrays_are_refused_by_name(xfas, array, words):
    np.save("a.npy", array)
    assert words in xfas.refuses("solve", "a.npy", "--device=reference")
    assert not (xfas.folder / "out").exists()


@pytest.mark.parametrize("length", [3, 9, 60, 200])
def test_truncated_npy(xfas, length):
    np.save("a.npy", np.ones((4, 4)))
    (xfas.folder / "a.npy").write_bytes((xfas.folder / "a.npy").read_bytes()[:length])
    assert "truncated" in xfas.refuses("solve", "a.npy")


def test_a_wrong_shape_names_both(xfas):
    np.save("a.npy", np.ones((4, 6)))
    message = xfas.refuses("solve", "a.npy", "grid.cells=6 4", "--device=reference")
    assert "4 x 6" in message and "6 x 4" in message


def table_text(separator, ending="\n"):
    return "".join(separator.join(f"{value:g}" for value in row) + ending for row in TABLE)


@pytest.mark.parametrize("content", [
    table_text(" ").encode(), table_text("\t", "\r\n").encode("utf-16"), table_text(", ", "\r").encode("utf-8-sig"),
    table_text(";").replace(".", ",").encode(), table_text(",", ",\n,,,\n").encode("utf-16-be"),
    ("Température 2024\n\na,b,c\n" + table_text(",")).encode("latin-1"),
    ("# note\n" + table_text("  ", " # row\n\n")).replace("0.003", "3D-3").replace("-2", "−2").encode(),
    "".join('"' + '","'.join(map(str, row)) + '"\n' for row in TABLE).encode()])
def test_tables_as_people_save_them(xfas, content):
    (xfas.folder / "ä b.csv").write_bytes(content)
    np.testing.assert_array_equal(as_read(xfas, "ä b.csv"), TABLE)


@pytest.mark.parametrize("content, words", [
    ("1 2\n3\n", "line 2 has 1 numbers, but line 1 has 2"), ("1 2\n3 x\n", "line 2, column 2"),
    ("1,5 2,5\n3,5 4,5\n", "decimal"), ("1,5\t2,5\n", "decimal"), ("1,,2\n", "column 2"), ("words\n", "no table"),
    ("abc 2 3\n4 5 6\n", "mixes words and numbers"), ("NA,NA,3\n4,5,6\n", "'NA'"), ("1\t\t3\n\t5\t6\n", "is empty"),
    (",a,b\n0,1,2\n", "labels the rows"), ("1 oops\n3 4\n", "line 1, column 2"),
    ("1,2\n#DIV/0!,4\n", "line 2, column 1"), ("1 #N/A\n3 #N/A\n", "column 2"), ("1 2%\n3 4%\n", "'2%'")])
def test_ambiguous_tables_are_refused(xfas, content, words):
    (xfas.folder / "a.txt").write_text(content)
    assert words in xfas.refuses("solve", "a.txt")


@pytest.mark.parametrize("mode", ["1", "L", "LA", "P", "RGB", "RGBA", "I;16"])
def test_pictures_are_laid_out_as_seen(xfas, mode):
    grey = np.array([[0, 255, 255], [255, 0, 0]] if mode == "1" else [[0, 51, 102], [153, 204, 255]], np.uint8)
    image = Image.fromarray(grey.astype(np.uint16) * 257) if mode == "I;16" else Image.fromarray(grey).convert(mode)
    image.save("a.png")
    np.testing.assert_allclose(as_read(xfas, "a.png"), grey[::-1].T / 255, atol=1e-15)
    np.testing.assert_allclose(as_read(xfas, "a.png 10 2"), 10 - 8 * (grey[::-1].T / 255))


def png_of(samples, colour_type, depth, is_interlaced):
    """Pillow writes only some of the kinds. `samples` is indexed by row, column and channel."""
    def chunk(name, data):
        return struct.pack(">I", len(data)) + name + data + struct.pack(">I", zlib.crc32(name + data))

    def row_bytes(row):
        return b"\0" + np.packbits(row.reshape(-1, 1) >> np.arange(depth)[::-1] & 1).tobytes()

    adam7 = [(0, 0, 8, 8), (0, 4, 8, 8), (4, 0, 8, 4), (0, 2, 4, 4), (2, 0, 4, 2), (0, 1, 2, 2), (1, 0, 2, 1)]
    passes = [samples[top::down, left::across] for top, left, down, across in adam7] if is_interlaced else [samples]
    header = struct.pack(">IIBBBBB", samples.shape[1], samples.shape[0], depth, colour_type, 0, 0, is_interlaced)
    falling_greys = np.repeat(np.linspace(255, 0, 2**min(depth, 8)).round().astype(np.uint8), 3).tobytes()
    palette = chunk(b"PLTE", falling_greys) + chunk(b"tRNS", b"\0") if colour_type == 3 else b""
    pixels = zlib.compress(b"".join(row_bytes(row) for rows in passes for row in rows))
    return b"\x89PNG\r\n\x1a\n" + chunk(b"IHDR", header) + palette + chunk(b"IDAT", pixels) + chunk(b"IEND", b"")


@pytest.mark.parametrize("is_interlaced", [False, True])
@pytest.mark.parametrize("colour_type, channels, depth", [
    *((0, 1, depth) for depth in (1, 2, 4, 8, 16)), *((3, 1, depth) for depth in (1, 2, 4, 8)),
    *((kind, channels, depth) for kind, channels in ((2, 3), (4, 2), (6, 4)) for depth in (8, 16))])
def test_every_png_colour_type_and_depth(xfas, colour_type, channels, depth, is_interlaced):
    samples = np.random.default_rng(1).integers(2**depth, size=(9, 11, channels))
    (xfas.folder / "a.png").write_bytes(png_of(samples, colour_type, depth, is_interlaced))
    level = samples / (2**depth - 1)
    grey = level[..., :3] @ [0.2126, 0.7152, 0.0722] if channels > 2 else level[..., 0]
    np.testing.assert_allclose(as_read(xfas, "a.png"), (1 - grey if colour_type == 3 else grey)[::-1].T, atol=1e-15)


def test_truncated_png(xfas):
    Image.effect_noise((64, 64), 50).save("a.png")
    (xfas.folder / "a.png").write_bytes((xfas.folder / "a.png").read_bytes()[:500])
    assert "truncated" in xfas.refuses("solve", "a.png")


def test_a_micrograph_of_layers_conducts_in_series(xfas):
    Image.fromarray(np.repeat([[0] * 24 + [255] * 40], 16, axis=0).astype(np.uint8)).save("b.png")
    sides = ["boundary.xmin=dirichlet 1", "boundary.y=neumann 0", "solver.tolerance=1e-13", "-o", "o"]
    assert xfas.json("run", "empty.ini", "elliptic.b=b.png 1 1000", *sides)["krylov"]
    x = (np.arange(64) + 0.5) / 64
    resistance = np.minimum(x, 0.375) + np.maximum(x - 0.375, 0) / 1000
    np.testing.assert_allclose(np.load("o/p.npy")[:, 5], 1 - resistance / (0.375 + 0.625 / 1000), atol=1e-9)
