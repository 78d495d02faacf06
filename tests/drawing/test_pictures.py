"""What `zxw.draw` shows, read back from its SVG and its geometry."""

import random
import runpy
from fractions import Fraction
from itertools import combinations
from pathlib import Path
from xml.etree import ElementTree

import nbformat
import numpy as np
import pytest
import pyzx as zx
from nbclient import NotebookClient

import pyzx_zxw as zxw
from pyzx_zxw.drawing.circuits import _layers
from pyzx_zxw.drawing.diagrams import Figure, Style
from tests import randoms

ROOT = Path(__file__).parents[2]
HOSTILE = "</script>'\"\\$a^$&\x00\n"
q = zxw.Calculus(5)


def elements(x, tag, **options):
    root = ElementTree.fromstring(zxw.draw(x, **options).to_svg())
    return list(root.iter(f"{{http://www.w3.org/2000/svg}}{tag}"))


def route(diagram, is_term):
    return Figure(diagram, Style(has_edges=not is_term), is_term=is_term).routing


def texts(x, **options):
    return [element.text for element in elements(x, "text", **options)]


@pytest.mark.parametrize(
    ("g", "text"),
    [
        (q.z_box(1, 1, [zxw.Polar(1, Fraction(4, 5)), 1j, 0, Fraction(1, 2)]), "(ω², i, 0, 1/2)"),
        (q.z_box(1, 1, 5**-0.5), "1/√5"),
        (q.z_box(1, 1, 1.0001), "1.00"),
        (q.z_spider(1, 1, [0, Fraction(1, 3), 1, 0.3]), "(0, π/3, π, 0.3π)"),
        (q.z_spider(1, 1, zxw.ZSpider.stabiliser(5, 2)), "K₂"),
        (q.z_spider(1, 1, [zxw.new_var("t") * Fraction(1, 2), 0, 0, 0]), "(πt/2, 0, 0, 0)"),
        (q.x_spider(1, 1, -2), "K₃"),
        (q.hadamard(-1), "H†"),
        (q.multiplier(7), "2"),
        (q.triangle(inverse=True), "−1"),
        (q.v_box(), "V"),
    ],
)
def test_labels_are_short_and_exact(g, text):
    assert texts(g) == [text, "d = 5, scalar 1"]
    assert g._repr_svg_() == zxw.draw(g).to_svg()


def test_the_scalar_is_shown_at_any_size():
    g = q.scalar(zxw.Polar(2, Fraction(2, 5)))
    g.scalar.add_dim_power(-1)
    assert texts(g) == ["d = 5, scalar 2ω/√5"]
    g.scalar.add_dim_power(10_001)
    assert texts(g) == ["d = 5, scalar 2ω·√5¹⁰⁰⁰⁰"]


def test_a_cut_label_is_whole_on_hover():
    g = zxw.Calculus(20).z_box(1, 1, range(1, 20))
    assert texts(g)[0].endswith(", …)")
    assert elements(g, "title")[0].text == str(tuple(range(1, 20)))
    assert "text/html" in g._repr_mimebundle_()
    assert len(zxw.draw(zxw.Calculus(1_000_003).z_box(1, 1, 2)).to_svg()) < 2000


@pytest.mark.parametrize(("g", "tip"), [(q.w_node(), min), (q.w_node().transpose(), max)])
def test_a_w_has_its_tip_at_its_input(g, tip):
    xs = [float(point.split(",")[0]) for point in elements(g, "polygon")[0].get("points").split()]
    assert xs.count(tip(xs)) == 1


def test_a_bent_leg_leaves_by_its_own_side_and_has_an_arrowhead():
    g = q.x_spider(1, 1)
    assert not elements(g, "polygon")
    g.remove_edge(g.edge(0, 1))
    wire = g.add_edge((1, 0), sides=("out", "in"))
    assert len(elements(g, "polygon")) == 1
    start, handle, *rest = route(g._diagram, False).curves[wire.key]
    assert rest[-1].real < start.real < handle.real


def test_parallel_wires_and_loops_are_distinct():
    g = zxw.Graph(3)
    u, v = g.add_vertex(zxw.ZBox(), 0, 0), g.add_vertex(zxw.XSpider(), 0, 1)
    g.add_edges([(u, v), (u, v), (v, u), (u, v), (u, u), (u, u), (v, v), (v, v)])
    g.add_edge((v, v), sides=("out", "out"))
    paths = "".join(path.get("d") for path in elements(g, "path")).split("M")[1:]
    assert len(set(paths)) == 9
    assert sum("C" in path for path in paths) >= 8


def crowded_diagrams():
    t, small = zxw.new_var("t"), zxw.Calculus(3)
    reduced = zxw.generate.cliffordT(3, 30, 3, seed=1)
    zxw.full_reduce(reduced)
    yield reduced
    yield zxw.hamiltonian(2, 3, [(0.5, {0: "Z", 1: "Z^-1"}), (1, {0: "X"})])
    yield zxw.controlled(small.hadamard())
    yield zxw.derivative(small.z_spider(1, 1, [t, 2 * t]), "t")
    yield zxw.linear_combination([(1, small.hadamard()), (2, small.triangle())])
    yield zxw.normalise(small.w_node() >> small.x_spider(2, 1)).graph_at(2)
    yield from (randoms.diagram(random.Random(seed), 3, size=8) for seed in range(30))


def test_no_two_shapes_touch_and_drawing_moves_nothing():
    for g in crowded_diagrams():
        before = randoms.snapshot(g)
        for is_term in False, True:
            routing = route(g._diagram, is_term)
            shapes = [(routing.points[v], x) for v, x in routing.outlines.items() if x.form != "end"]
            for i, (a, x) in enumerate(shapes):
                for b, y in shapes[:i]:
                    assert (
                        2 * abs((a - b).real) > x.width + y.width
                        or 2 * abs((a - b).imag) >= x.height + y.height
                    )
        assert elements(g, "path")
        assert randoms.snapshot(g) == before


def test_ids_and_highlights():
    g = q.hadamard() >> q.dualiser()
    assert {*map(str, g.vertices())} <= {*texts(g, labels=True)}
    assert len(elements(g, "rect", highlight=[1])) == len(elements(g, "rect")) + 1


def test_circuits_and_rules():
    c = zxw.Circuit(2, 3)
    c.add_gate("H", 0, power=-1)
    c.add_gate("SUM", 0, 1, power=2)
    c.add_gate("PHASE", 1, angles=[Fraction(1, 3), zxw.new_var("t")])
    assert texts(c) == ["0", "1", "H†", "SUM²", "P(π/3, πt)", "d = 3"]
    assert "H" in texts(zx.qasm('OPENQASM 2.0;\ninclude "qelib1.inc";\nqreg q[1];\nh q[0];\n'))
    assert texts(zxw.rules.P1, dim=4) == ["H", "H", "P1", "=", "D", "d = 4"]
    assert texts(zxw.rules.P1.reverse)[:2] == ["D", "P1.reverse"]
    assert "d = 5" in zxw.define_rule(q.v_box() >> q.v_box(), q.v_box())._repr_svg_()


def test_what_is_too_large_gets_a_summary():
    assert texts(q.identity(600))[0] == "Too large to draw: 1,200 vertices and 600 wires"
    assert texts(zx.generate.identity(600))[0].startswith("Too large to draw")
    assert texts(zxw.Circuit(10**6, 3))[0] == "Too large to draw: 0 gates on 1,000,000 qudits"


def test_a_summary_and_a_printed_picture_say_what_to_do():
    assert any("full_reduce(g)" in text for text in texts(q.identity(600)))
    assert any("c.stats()" in text for text in texts(zxw.Circuit(101, 3)))
    proof = zxw.Derivation(q.identity(160) @ (q.z_box(1, 1) >> q.z_box(1, 1) >> q.z_box(1, 1)))
    proof.run(zxw.spider_simp)
    assert any("steps=" in text for text in texts(proof))
    assert not any("Too large" in text for text in texts(proof, steps=range(1)))
    assert ".save(" in str(zxw.draw(q.swap()))


@pytest.mark.parametrize("phase_first", [False, True])
def test_a_controlled_global_phase_is_clear_of_the_gate_above(phase_first):
    c = zxw.Circuit(2, 3)
    c.add_gate("UNITARY", matrix=[[1j]], controls={1: 1})
    (c.add_gate if phase_first else c.prepend_gate)("H", 0)
    assert [len(layer) for layer in _layers(c)] == [1, 1]


@pytest.mark.parametrize(
    ("images", "text"), [([0, 2, 1], "Perm[0, 2, 1]"), (range(19, -1, -1), "Perm[19, 18, 17, 16, 15, …]")]
)
def test_a_permutation_is_its_list_of_images(images, text):
    c = zxw.Circuit(1, len(images))
    c.add_gate("PERM", 0, images=list(images))
    assert text in texts(c)


@pytest.mark.parametrize(
    ("steps", "cause"),
    [(range(0, 6, 2), "consecutive"), (range(3, 1), "empty"), (range(99, 100), "starts"), ([0], "a range,")],
)
def test_refused_steps_name_the_cause(steps, cause):
    with pytest.raises(zxw.DerivationError, match=cause):
        zxw.draw(zxw.normalise(zxw.Calculus(2).triangle()), steps=steps)


def graph_of(qudits, gates):
    c = zxw.Circuit(qudits, 3)
    for name, *wires in map(str.split, gates):
        c.add_gate(name, *map(int, wires))
    return c.to_graph()


def test_positions_give_way_where_wires_would_merge():
    g = graph_of(3, ["SUM 1 2", "CZ 1 0", "CZ 2 1", "SUM 2 0", "SUM 1 2", "CZ 1 2", "H 1", "CZ 1 0"])
    assert not route(g._diagram, False).is_layered
    zxw.basic_simp(g)
    routing = route(g._diagram, False)
    assert routing.is_layered
    assert not routing.merged()


def test_arrowheads_of_parallel_wires_are_apart():
    g = graph_of(2, ["SUM 0 1"] * 4)
    zxw.spider_simp(g)
    tips = [complex(*map(float, x.get("points").split()[0].split(","))) for x in elements(g, "polygon")]
    assert len(tips) == 4
    assert all(abs(a - b) > 10 for a, b in combinations(tips, 2))


def test_a_short_derivation_is_a_chain_with_its_changes_marked():
    proof = zxw.Derivation(q.hadamard() >> q.hadamard() >> q.v_box())
    assert "no steps" in proof._repr_html_()
    proof.apply(zxw.rules.P1, *zxw.rules.P1.matches(proof.result)[0])
    assert texts(proof)[:-1] == ["H", "H", "V", "P1", "=", "V", "D"]
    fills = [box.get("fill") for box in elements(proof, "rect")]
    assert (fills.count("#ffd9a0"), fills.count("#c4e0ff")) == (2, 1)
    assert "<form" not in proof._repr_html_()


def test_a_long_derivation_stays_small_and_can_be_looked_into():
    g = q.identity()
    for _ in range(1500):
        g += q.z_box(1, 1)
    proof = zxw.Derivation(g)
    proof.run(zxw.spider_simp)
    page = proof._repr_html_()
    assert 10 < page.count("<input") <= 60
    assert len(page) < 600_000
    assert "<script" not in page
    assert texts(proof, steps=range(1496, 1498)).count("S1") == 2


def test_backward_steps_and_redrawings_are_drawn():
    small = zxw.Calculus(2)
    proof = zxw.prove_equal(small.w_node() >> small.z_box(2, 1), small.z_box(1, 0, 0) >> small.x_spider(0, 1))
    shown = texts(proof)
    assert {step.rule.name + " ←" * step.backwards for step in proof.steps} <= {*shown}
    assert any(step.backwards for step in proof.steps)


def test_users_text_stays_text(tmp_path):
    g = zxw.Calculus(2).z_spider(1, 1, [zxw.new_var(HOSTILE)])
    g.set_vdata(1, "name", HOSTILE)
    spelt = "</script>'\"\\$a^$&\\x00\\n"
    assert {f"π{spelt}", f"1 {spelt}"} <= {*texts(g, labels=True)}
    assert texts(zxw.Circuit(1, 3, HOSTILE))[-1] == f"{spelt}, d = 3"
    assert "</script" not in zxw.draw(g, labels=True).to_html()
    zxw.draw(g, labels=True).save(tmp_path / "g.png")


@pytest.mark.parametrize(("name", "start"), [("a.svg", b"<svg"), ("a.PNG", b"\x89PNG"), ("a.pdf", b"%PDF")])
def test_saving(name, start, tmp_path, monkeypatch):
    picture, path = zxw.draw(zxw.rules.BZW), tmp_path / name
    picture.save(path)
    saved = path.read_bytes()
    assert saved.startswith(start)

    def fail(_):
        raise OSError(28, "No space left on device")

    monkeypatch.setattr("os.fsync", fail)
    with pytest.raises(OSError, match="No space"):
        zxw.draw(q.swap()).save(path)
    assert [file.read_bytes() for file in tmp_path.iterdir()] == [saved]


def test_bad_arguments(tmp_path):
    for call in (
        lambda: zxw.draw("H"),
        lambda: zxw.draw(q.swap(), highlight=[9]),
        lambda: zxw.draw(q.swap(), dim=3),
        lambda: zxw.draw(zxw.rules.S1, dim=1),
        lambda: zxw.draw(zxw.Derivation(q.swap()), steps=range(2)),
        lambda: zxw.draw(q.swap()).save(tmp_path / "g.gif"),
        lambda: zxw.layout(zx.Graph()),
        lambda: zxw.pretty("1"),
        lambda: zxw.pretty(np.ones((2, 2, 2))),
    ):
        with pytest.raises(zxw.ZXWError):
            call()


def test_a_notebook_shows_each_picture_once(monkeypatch):
    monkeypatch.setenv("PYTHONPATH", str(ROOT))
    cells = {
        "import pyzx_zxw as zxw; g = zxw.Calculus(3).hadamard()": 0,
        "zxw.draw(g)": 1,
        "picture = zxw.draw(g)": 1,
        "picture": 1,
        "zxw.draw(g)\nzxw.draw(g)": 2,
        "g": 1,
        "zxw.rules.S1": 1,
    }
    notebook = nbformat.v4.new_notebook(cells=[*map(nbformat.v4.new_code_cell, cells)])
    for cell in NotebookClient(notebook, timeout=120).execute().cells:
        assert ["image/svg+xml" in output.get("data", ()) for output in cell.outputs] == [True] * cells[
            cell.source
        ]


def test_the_manuals_pictures_are_current():
    script = runpy.run_path(str(ROOT / "docs/make_pictures.py"))
    stored = {path.name: path.read_text(encoding="utf-8").strip() for path in script["FOLDER"].iterdir()}
    drawn = {name: picture.to_svg() for name, picture in script["pictures"]().items()}
    assert len({name.lower() for name in drawn}) == len(drawn)
    stale = [name for name in stored.keys() | drawn.keys() if stored.get(name) != drawn.get(name)]
    assert not stale, "Run python docs/make_pictures.py."
