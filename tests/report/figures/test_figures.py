import itertools
import math
import subprocess
import sys
from fractions import Fraction

import numpy as np
import pytest
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.text import Text

from harvestproofs.kernel.errors import InputError
from harvestproofs.language.request import build_statement
from harvestproofs.records.outcomes import Paved, Slab
from harvestproofs.report.figures.plots import plot_model, plot_region, save
from harvestproofs.report.figures.regions import outline


def model(map, harvest="none", *where):
    return build_statement("0 = 0", map, harvest, list(where))


def texts(figure):
    return [text.get_text() for text in figure.findobj(Text)]


def line(figure, label):
    return next(line for line in figure.axes[0].lines if line.get_label().startswith(label)).get_xydata().T


def slanted(dimension):
    """Proved below the plane where the coordinates add up to 0.7, and refuted above it."""
    slabs, normal = [], (Fraction(1),) * dimension
    for corner in itertools.product(range(7), repeat=dimension):
        box = tuple((Fraction(i, 7), Fraction(i + 1, 7)) for i in corner)
        slabs += [Slab("proved", box, normal, None, Fraction(7, 10)), Slab("refuted", box, normal, Fraction(7, 10))]
    proved = Fraction(7, 10) ** dimension / math.factorial(dimension)
    paved = Paved(["gamma", "theta", "r"][:dimension], slabs, {"proved": proved, "refuted": 1 - proved}, True, {})
    return plot_region(paved, build_statement("stable", "ricker", "seno", []))


def test_the_graph_is_the_harvested_map():
    figure = plot_model("map", model("ricker", "after", "r = 3", "gamma = 0.5"))
    x, y = line(figure, "F(x)")
    assert y == pytest.approx(0.5 * x * np.exp(3 * (1 - x)))
    assert line(figure, "equilibrium")[0] == pytest.approx([1 - math.log(2) / 3])


def test_a_range_for_x_is_honoured_and_a_jump_is_not_joined():
    figure = plot_model("map", model("piecewise(2*x, x < 1, x/2)", "none", "x in [0, 3]"))
    x, y = line(figure, "F(x)")
    assert figure.axes[0].get_xlim() == (0, 3) and x[np.isnan(y)] == pytest.approx([1], abs=0.01)


def test_cobweb_and_orbit_follow_the_iteration():
    statement = model("quadratic", "none", "r = 2")
    cobweb, orbit = (plot_model(kind, statement, start=0.25, steps=2) for kind in ("cobweb", "orbit"))
    assert line(orbit, "orbit")[1] == pytest.approx([1 / 4, 3 / 8, 15 / 32])
    corners = [(1 / 4, 0), (1 / 4, 3 / 8), (3 / 8, 3 / 8), (3 / 8, 15 / 32), (15 / 32, 15 / 32)]
    assert line(cobweb, "orbit").T == pytest.approx(np.array(corners))
    assert all("Simulated, not rigorous" in texts(figure) for figure in (cobweb, orbit))


def test_a_bifurcation_diagram_has_the_mean_and_the_certified_thresholds():
    figure = plot_model("bifurcation", model("ricker", "after", "r = 2.5", "gamma in [0, 0.8]"), vary="gamma")
    gamma, mean = line(figure, "mean")
    assert mean == pytest.approx(1 + np.log(1 - gamma) / 2.5, abs=0.01)
    (marks,) = figure.axes[0].collections
    assert [segment[0][0] for segment in marks.get_segments()] == pytest.approx([1 - math.exp(-0.5)])
    assert "γ" in texts(figure) and "flip at 0.39347 (certified)" in texts(figure)


@pytest.mark.parametrize(
    "kind, where, options, message",
    [
        ("cobwbe", ["r = 2"], {}, "did you mean cobweb"),
        ("map", [], {}, "needs a value for r"),
        ("orbit", [], {"vary": "r"}, "only a bifurcation diagram"),
        ("orbit", ["r = 2"], {"steps": 10**7}, "at most"),
        ("bifurcation", [], {}, "parameter to vary"),
        ("bifurcation", [], {"vary": "r"}, "bounded range for r"),
        ("bifurcation", ["r = 2"], {"vary": "r"}, "gives it a value"),
        ("bifurcation", ["r = 2"], {"vary": "s"}, "not a parameter"),
    ],
)
def test_bad_requests(kind, where, options, message):
    with pytest.raises(InputError, match=message):
        plot_model(kind, model("ricker", "none", *where), **options)


def test_the_section_of_a_slanted_slab():
    unit = ((Fraction(0), Fraction(1)),) * 3
    slab = Slab("proved", unit, (Fraction(1), Fraction(2), Fraction(1)), Fraction(1), Fraction(3, 2))
    assert sorted(outline(slab, 0.5)) == [(0, 0.25), (0, 0.5), (0.5, 0), (1, 0)]


@pytest.mark.parametrize("dimension, share", [(1, "70.00"), (2, "24.50"), (3, "5.71")])
def test_regions_of_each_dimension(dimension, share):
    figure = slanted(dimension)
    assert {"γ", f"proved {share}%"} <= set(texts(figure)) and ("θ" in texts(figure)) == (dimension > 1)
    assert len(figure.axes) == (6 if dimension == 3 else 1)


def test_cells_meet_without_seams():
    figure = slanted(2)
    canvas = FigureCanvasAgg(figure)
    canvas.draw()
    (left, bottom), (right, top) = figure.axes[0].transData.transform([(0.03, 0.03), (0.33, 0.33)]).astype(int)
    pixels = np.asarray(canvas.buffer_rgba())[::-1][bottom:top, left:right].astype(int)
    assert np.ptp(pixels, axis=(0, 1)).max() <= 2 and pixels[0, 0, 2] > pixels[0, 0, 0]


@pytest.mark.parametrize("name, start", [("a.pdf", b"%PDF"), ("a.svg", b"<?xml"), ("a.PNG", b"\x89PNG")])
def test_saving_gives_the_same_file_each_time(tmp_path, name, start):
    contents = []
    for _ in range(2):
        save(plot_model("map", model("a_1*x/(1 + x^2)", "none", "a_1 = 3")), tmp_path / name)
        contents.append((tmp_path / name).read_bytes())
    assert contents[0].startswith(start) and contents[0] == contents[1]
    assert [path.name for path in tmp_path.iterdir()] == [name]


def test_a_failed_save_damages_nothing(tmp_path):
    figure = slanted(1)
    (tmp_path / "old.txt").write_text("kept")
    (tmp_path / "folder.png").mkdir()
    for name, message in (("old.txt", r"\.pdf, \.svg or \.png"), ("folder.png", "cannot write")):
        with pytest.raises(InputError, match=message):
            save(figure, tmp_path / name)
    assert (tmp_path / "old.txt").read_text() == "kept" and len(list(tmp_path.iterdir())) == 2


def test_pyplot_is_never_imported():
    script = "import sys, harvestproofs.report.figures.plots; sys.exit('matplotlib.pyplot' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", script], check=False).returncode == 0
