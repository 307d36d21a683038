"""What the pictures and the report show."""

import os
import re
import shutil
import subprocess
from pathlib import Path

import numpy as np
import pytest
from PIL import Image, ImageSequence

CAVITY = ["run", "cavity-re100", "grid.cells=32 32", "-o", "o"]


def pixels_of(name):
    return np.asarray(Image.open(f"o/{name}.png").convert("RGB")).astype(int)


def saved_array(name, shape):
    """From the first snapshot, indexed [i, j, k, component]."""
    head, _, data = Path("o/snapshot_0000.vti").read_bytes().partition(b'encoding="raw">\n_')
    width, offset = map(int, re.search(rf'"{name}" NumberOfComponents="(.)".*?offset="(\d+)"', head.decode()).groups())
    return np.frombuffer(data, float, width * np.prod(shape), offset + 8).reshape(*shape[::-1], width).transpose(2, 1,
                                                                                                                 0, 3)


@pytest.mark.parametrize("shape", [(48, 40, 1), (48, 40, 5)])
def test_vorticity_and_q_of_known_vortices(xfas, shape):
    is_3d = shape[2] > 1
    xfas("run", "taylor-green", "grid.cells=" + " ".join(map(str, shape[:2 + is_3d])),
         "grid.size=" + "2*pi " * (2 + is_3d),
         "flow.initial=sin(x)*cos(y), -cos(x)*sin(y)" + ", 0" * is_3d, "time.steps=0",
         "output.pictures=q_criterion vorticity",
         "-o", "o")
    x, y = np.meshgrid(*[(np.arange(count) + 0.5) * 2 * np.pi / count for count in shape[:2]], indexing="ij")
    vorticity, q = saved_array("vorticity", shape), saved_array("q_criterion", shape)
    assert vorticity.shape[-1] == (3 if is_3d else 1) and np.abs(vorticity[..., :-1]).max(initial=0) < 1e-6
    np.testing.assert_allclose(vorticity[:, :, -1, -1], 2 * np.sin(x) * np.sin(y), atol=0.02)
    np.testing.assert_allclose(q[:, :, 0, 0], (np.sin(x) * np.sin(y))**2 - (np.cos(x) * np.cos(y))**2, atol=0.02)
    assert sorted(path.stem for path in Path("o").glob("*.png")) == ["frame_0000", "q_criterion", "vorticity"]
    assert len(np.unique(pixels_of("q_criterion").reshape(-1, 3), axis=0)) > 500


def test_two_corners_do_not_set_the_scale_of_the_pressure(xfas):
    xfas(*CAVITY, "grid.cells=96 96", "time.end=1")
    middle = pixels_of("p")[100:400, 200:650]
    assert np.ptp(middle[..., 0]) > 80 and np.ptp(middle[..., 2]) > 80
    assert (pixels_of("p")[55:62, 778:784].min(axis=2) < 200).any()  # the mark at the top of the bar
    assert (pixels_of("speed")[55:62, 778:784] == 255).all()
    assert b"vorticity" not in Path("o/snapshot_0000.vti").read_bytes()[:2000]


def test_streamlines_follow_the_flow(xfas):
    xfas("run", "taylor-green", "grid.cells=16 16", "grid.size=1 1", "flow.initial=1, 0.5", "time.steps=0", "-o", "o")
    is_line = pixels_of("speed")[84:684, 116:716, 2] > 120
    assert 0.01 < is_line.mean() < 0.15
    along, across = is_line[4:, :-8] & is_line[:-4, 8:], is_line[:-4, :-8] & is_line[4:, 8:]
    assert along.sum() > 0.7 * is_line.sum() > 4 * across.sum()


def test_the_report_reads_as_prose_and_shows_the_inputs(xfas):
    xfas("run", "grains-quick", "grid.cells=32 32", "grid.size=64 64", "time.end=30", "-o", "o")
    page = Path("o/report.html").read_text().partition("<h2>Settings")[0].partition("</style>")[2]
    assert re.search(r"This grains run on 32 &times; 32 cells reached its end at t = 30, after \d+ steps\.\s*<p><a",
                     page)
    assert re.search(r"number of grains<td>\d+\n", page) and "&#34;" not in page and "iB there" in page
    assert "along x, at y = 32" in next(Path("o").glob("plot_*_x.svg")).read_text()
    xfas("run", "inclusion", "grid.cells=32 32", "solver.max_cycles=1", "-o", "o", "--force", status=1)
    page = Path("o/report.html").read_text()
    assert 'class="failed"' in page and "failed to converge" in page and 'src="given.elliptic.b.png"' in page
    assert (pixels_of("given.elliptic.b")[384, 416] != pixels_of("given.elliptic.b")[100, 120]).all()


def test_the_animation_has_every_frame(xfas):
    xfas(*CAVITY, "time.end=1", "output.every=0.25", "output.pictures=v")
    frames = [np.asarray(frame.convert("RGB")) for frame in ImageSequence.Iterator(Image.open("o/animation.png"))]
    assert len(frames) == 5 and not np.array_equal(frames[1], frames[2])
    assert all(np.array_equal(frame, pixels_of(f"frame_000{n}")) for n, frame in enumerate(frames))


def test_an_unknown_picture_is_refused_with_the_choices(xfas):
    assert "choose from speed p vorticity q_criterion" in xfas.refuses(*CAVITY, "output.pictures=swirl")
    assert not Path("o").exists()


PLAYER = """<script>
const seen = [], frame = document.getElementById('frame'), play = document.getElementById('play');
frame.addEventListener('load',
                       () => { seen.push(Number(frame.src.slice(-8, -4))); if (seen.length == 6) play.click(); });
window.onload = () => { seen.length = 0; play.click(); };
setTimeout(() => {
    document.title = `played ${seen} whole ${[...document.images].every(image => image.naturalWidth)}`;
}, 4000);
</script>"""


@pytest.mark.figure
@pytest.mark.skipif(not shutil.which("chromium") and not os.environ.get("CI"), reason="needs chromium")
def test_a_browser_plays_and_pauses_the_frames(xfas):
    xfas(*CAVITY, "time.end=0.3", "output.every=0.1")
    Path("o/played.html").write_text(Path("o/report.html").read_text() + PLAYER)
    page = subprocess.run(["chromium", "--headless", "--no-sandbox", "--disable-gpu", "--disable-background-networking",
                           "--host-resolver-rules=MAP * ~NOTFOUND", f"--user-data-dir={xfas.folder}/profile",
                           "--virtual-time-budget=5000", "--dump-dom", Path("o/played.html").resolve().as_uri()],
                          capture_output=True, text=True, timeout=180, check=True).stdout
    assert re.search("<title>(.*)</title>", page)[1] == "played 0,1,2,3,0,1 whole true"


def test_a_1d_problem_is_drawn_as_a_band(xfas):
    xfas("run", "contact", "time.steps=1", "-o", "o")
    width, height = Image.open("o/p.png").size
    assert width > 3 * height
