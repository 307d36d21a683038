"""Seeded properties of the automatic step: it keeps to time.accuracy, and knows no units."""

import os

import numpy as np
import pytest
from conftest import QUIET

SEEDS = int(os.environ.get("XFAS_TEST_STEP_SEEDS", 4))


def draw_signal(draw):
    """A formula in t of size about 1, for a run to t = 1. Its jumps lie at multiples of 0.001."""
    start, length = draw.integers(100, 800) / 1000, draw.choice([2, 10, 50, 200]) / 1000
    return draw.choice([f"({start} <= t < {start + length:.3f})", f"exp(-((t - {start})/{length + 0.004})^2)",
                        f"sin({draw.uniform(2, 40):.3f}*t)", f"min(1, t/{start})^3", f"(t >= {start})",
                        f"max(0, 1 - abs(t - {start})/{length + 0.01})", "1"])


def draw_shape(draw):
    x, y, wave = draw.uniform(0.2, 0.8), draw.uniform(0.2, 0.8), draw.integers(1, 3)
    return draw.choice([f"exp(-((x - {x:.2f})^2 + (y - {y:.2f})^2)/0.02)", f"(x < {x:.2f} && y > {y:.2f})",
                        f"sin({2 * wave}*pi*x)*cos(2*pi*y)", "1"])


def draw_heat(draw):
    sides = [f"boundary.{side}=" + draw.choice(["neumann 0", f"dirichlet {draw_signal(draw)}*(1 + y)", "dirichlet 1",
                                                f"neumann {draw_signal(draw)}", f"robin 5, 1, {draw_signal(draw)}"])
             for side in ("xmin", "xmax", "ymin")]
    return ["case.model=heat", "grid.cells=" + draw.choice(["20 16", "9 8 7"]), "boundary.all=neumann 0", *sides,
            f"heat.diffusivity={10 ** draw.uniform(-3, 1):.3g}" + draw.choice(["", "*(x < 0.4 ? 1 : 0.01)"]),
            "heat.initial=" + draw.choice(["0", "random", draw_shape(draw)]),
            f"heat.source={draw.choice([0, 1, 100])}*{draw_signal(draw)}*{draw_shape(draw)}"]


def draw_flow(draw):
    sides = [[f"boundary.ymax=wall {draw_signal(draw)}, 0"], ["boundary.x=periodic"], ["boundary.all=periodic"],
             [f"boundary.xmin=inflow (0.5 + 0.5*{draw_signal(draw)})*4*y*(1 - y), 0", "boundary.xmax=outflow"],
             ["boundary.x=slip", f"boundary.ymin=wall {draw_signal(draw)}*sin(pi*x), 0"]][draw.integers(5)]
    return ["case.model=flow", "grid.cells=20 16", *sides, f"flow.viscosity={10 ** draw.uniform(-2.3, 0.5):.3g}",
            "flow.initial=" + draw.choice(["0, 0", "random -1 1, random -1 1", f"{draw_shape(draw)}, 0"]),
            f"flow.force={draw.choice([0, 1, 5])}*{draw_signal(draw)}*{draw_shape(draw)}, 0",
            "flow.storage=" + draw.choice(["lean", "classical"])]


def final(xfas, words, names, *more):
    (xfas.folder / "empty.ini").write_text("[time]\n")
    summary = xfas.json("run", "empty.ini", *QUIET, *words, *more, "-o", "o", "--force")
    return summary, np.concatenate([np.load(f"o/{name}.npy").ravel() for name in names])


@pytest.mark.figure
@pytest.mark.parametrize("seed", range(SEEDS))
@pytest.mark.parametrize("model, names", [(draw_heat, "p"), (draw_flow, "uv")], ids=["heat", "flow"])
def test_the_automatic_step_is_within_ten_times_its_accuracy(xfas, model, names, seed):
    draw = np.random.default_rng(seed)
    words = [*model(draw), "time.end=1"]
    _, exact = final(xfas, words, names, "time.dt=0.00025")
    rows = np.genfromtxt("o/history.csv", delimiter=",", names=True)
    # What has died away is measured against a hundredth of its greatest size.
    size = (max(np.ptp(exact), 0.01 * np.ptp(rows["mean"]), 0.01 * (rows["max_rate"] * rows["dt"]).max())
            if model is draw_heat else max(np.abs(exact).max(), 0.01 * rows["max_speed"].max()))
    for accuracy in (3e-3, 3e-4):
        summary, found = final(xfas, words, names, f"time.accuracy={accuracy}")
        print(seed, accuracy, summary["steps"], np.abs(found - exact).max() / (accuracy * size + 1e-12))
        assert np.abs(found - exact).max() <= 10 * accuracy * size + 1e-12, words


def scaled_case(model, length, time, amount):
    """A small case in these units, and the unit of its field."""
    speed, area = length / time, length * length
    x, y, t = f"(x/{length!r})", f"(y/{length!r})", f"(t/{time!r})"
    box = f"grid.size={length!r} {length!r}"
    return {
        "elliptic": (["grid.cells=20 16", box, f"elliptic.a={1 / time!r}", f"elliptic.b={area / time!r}*(1 + {x})",
                      f"elliptic.source={amount / time!r}*{y}", f"boundary.xmin=dirichlet {amount!r}"], "p", amount),
        "heat": (["grid.cells=20 16", box, f"heat.diffusivity={area / time!r}", f"heat.initial={amount!r}*({x} < 0.4)",
                  f"heat.source={amount / time!r}*(0.3 < {t} < 0.31)*50", f"boundary.xmin=dirichlet {amount!r}",
                  f"time.steady={1e-2 * amount / time!r}"], "p", amount),
        "flow": (["grid.cells=12 12", box, f"flow.viscosity={0.05 * area / time!r}",
                  f"boundary.ymax=wall {speed!r}*tanh({t})^2, 0", f"time.steady={1e-2 * speed / time!r}"], "u", speed),
        "cahn-hilliard": (["grid.cells=16 12", box, f"cahn-hilliard.wells=0 {amount!r}",
                           f"cahn-hilliard.barrier={0.25 / amount**2!r}", f"cahn-hilliard.mobility={area / time!r}",
                           f"cahn-hilliard.initial={amount!r}*(0.5 + 0.01*cos(2*pi*{x})*cos(pi*{y}))",
                           f"time.steady={amount / time!r}"], "c", amount),
        "vesicle": (["grid.cells=16 16", box, f"vesicle.surface={length!r}*(0.3 - sqrt(({x} - 0.5)^2 + ({y} - 0.5)^2))",
                     f"vesicle.initial=0.5 + 0.01*cos(4*pi*{x})", f"vesicle.peclet={time!r}",
                     f"time.end={0.1 * time!r}"], "c", 1),
        "grains": (["grid.cells=16 16", f"grid.size={32 * length!r} {32 * length!r}", "grains.orientations=2",
                    f"grains.mobility={1 / time!r}", f"grains.kappa={2 * area!r}", f"grains.beta={amount**-2!r}",
                    f"grains.gamma={amount**-2!r}", f"grains.initial=1 + (({x} - 16)^2 + ({y} - 16)^2 < 30)",
                    f"time.steady={amount / time!r}"], "boundaries", amount**2),
        "two-phase": (["grid.cells=16 16", box, f"two-phase.density={10 * amount!r} {amount!r}",
                       f"two-phase.viscosity={0.1 * amount * area / time!r} {0.01 * amount * area / time!r}",
                       f"two-phase.tension={0.2 * amount * length * speed**2!r}",
                       f"two-phase.gravity=0 {-speed / time!r}", f"time.end={0.5 * time!r}",
                       f"two-phase.surface={length!r}*(sqrt(({x} - 0.5)^2 + ({y} - 0.4)^2) - 0.25)"],
                      "v", speed)}[model]


@pytest.mark.parametrize("model", ["elliptic", *(pytest.param(model, marks=pytest.mark.figure) for model in [
    "heat", "flow", "cahn-hilliard", "vesicle", "grains", "two-phase"])])
def test_units_do_not_matter(xfas, model):
    def answer(length, time, amount):
        """The vesicle's own equations fix its unit of length."""
        words, name, unit = scaled_case(model, 1.0 if model == "vesicle" else length, time, amount)
        summary, field = final(xfas, [], [name], f"case.model={model}", *words) if model != "elliptic" else (
            xfas.json("run", "poisson", *words, "-o", "o", "--force"), np.load("o/p.npy"))
        return summary["status"], summary.get("steps", summary["cycles"]), field / unit

    status, steps, expected = answer(1.0, 1.0, 1.0)
    draw = np.random.default_rng(1)
    corners = [(1e-6, 1e6, 1e-6), (1e6, 1e-6, 1e6)]
    for units in corners + [tuple(map(float, 10 ** draw.uniform(-6, 6, 3))) for _ in range(SEEDS // 4)]:
        found = answer(*units)
        print(model, units, found[:2], steps, np.abs(found[2] - expected).max() / np.abs(expected).max())
        assert found[0] == status and abs(found[1] - steps) <= 0.05 * steps + 1, units
        np.testing.assert_allclose(found[2], expected, atol=1e-4 * np.abs(expected).max(), err_msg=str(units))
