"""Hadamard edges, names, wrapping, and what `pyzx.draw` is shown after a simplifier."""

import itertools
import re
from fractions import Fraction
from pathlib import Path

import numpy as np
import pytest
import pyzx as zx

import pyzx_zxw as zxw
from tests import oracle
from tests.diagram.test_drawing import d3_graph, d3_page  # noqa: F401
from tests.drawing.test_clearance import sampled
from tests.drawing.test_pictures import elements, route, texts
from tests.formats.test_tikz import figure, on_a_wire

pytestmark = pytest.mark.filterwarnings("ignore:.*non-interactive")
FIXTURES = Path(__file__).parents[1] / "formats" / "fixtures"
q = zxw.Calculus(5)


def reduced(simplify=zxw.full_reduce, seed=1):
    g = zxw.generate.cliffordT(4, 60, 3, seed=seed)
    simplify(g)
    return g


def edge(weight):
    return q.z_box(1, 1) >> q.hadamard(weight) >> q.z_box(1, 1)


def dashed(x, **options):
    return sum(p.get("d").count("M") for p in elements(x, "path", **options) if p.get("stroke-dasharray"))


@pytest.mark.parametrize(("weight", "shown"), [(1, []), (6, []), (2, ["2"]), (-1, ["4"]), (0, ["0"])])
def test_a_hadamard_between_spiders_is_an_edge_with_its_weight(weight, shown):
    assert dashed(edge(weight)) == 1 and texts(edge(weight))[:-1] == shown
    assert not dashed(edge(weight), h_edge_draw="box") and texts(edge(weight), h_edge_draw="box")[0][0] == "H"


def test_boxes_stay_in_rules_and_in_small_proofs():
    assert not dashed(zxw.rules.lcomp) and dashed(zxw.rules.lcomp, h_edge_draw="blue")
    assert not dashed(zxw.Derivation(edge(1))) and dashed(zxw.Derivation(reduced()))
    with pytest.raises(zxw.DiagramError, match="h_edge_draw"):
        zxw.draw(edge(1), h_edge_draw="red")


def test_an_edge_has_its_id_and_can_be_marked():
    g = edge(2)
    (box,) = (v for v in g.vertices() if isinstance(g.generator(v), zxw.Hadamard))
    assert str(box) in texts(g, labels=True)
    assert "#ffd9a0" in [path.get("stroke") for path in elements(g, "path", highlight=box)]


def test_gadgets_are_above_the_spiders():
    g = reduced(seed=0)
    points = route(g._diagram, False).points
    leaves = [v for v in points if g.vertex_degree(v) == 1 and isinstance(g.generator(v), zxw.ZBox)]
    heights = sorted(point.imag for point in points.values())
    assert len(leaves) > 1 and sorted(points[v].imag for v in leaves) == heights[: len(leaves)]
    assert heights[2 * len(leaves) - 1] < min(points[v].imag for v in g.inputs())


def gate_phases(name, d):
    """From the definitions of the gates, as the manual gives them."""
    k, phases = np.arange(d), np.ones(d, complex)
    turns = {"Z": k / d, "S": k**2 * (d + 1 if d % 2 else 1) / (2 * d), "T": k**3 / (9 if d == 3 else d)}
    for gate, power in re.findall("([ZST])([^ZST]*)", name):
        power = power.replace("†", "-1").translate(str.maketrans("⁻⁰¹²³⁴⁵⁶⁷⁸⁹", "-0123456789"))
        phases *= np.exp(2j * np.pi * turns[gate] * int(power or 1))
    return phases


@pytest.mark.parametrize("d", [3, 4, 5, 6, 9])
def test_a_name_is_the_spiders_tensor(d):
    for z, s, t in itertools.product(
        (0, 1, d // 2, d - 1), (0, 1, 2, -1), (0, 1, 2) if d in (3, 5) else (0,)
    ):
        if not (s or t):
            continue
        c = zxw.Circuit(1, d)
        for gate, power in ("Z", z), ("S", s), ("T", t):
            if power:
                c.add_gate(gate, 0, power=power)
        zxw.spider_simp(g := c.to_graph())
        name = texts(g)[0]
        assert re.fullmatch("[ZST][^(]*", name)
        oracle.assert_close(np.diag(gate_phases(name, d)), oracle.matrix(g))
        assert ("#6fd86f" in [x.get("fill") for x in elements(g, "rect")]) == bool(t)
        bare = re.sub(r"zxw=\{[^}]*\}", "", g.to_tikz())
        assert r"\pi" not in bare and "version=3" in bare
        oracle.assert_close(oracle.matrix(zxw.Graph.from_tikz(bare, d)), oracle.matrix(g))


def test_names():
    assert texts(q.z_spider(1, 1, zxw.ZSpider.stabiliser(5, 2, 1)))[0] == "Z²S"
    assert texts(zxw.Calculus(2).z_spider(1, 1, [Fraction(1, 4)]))[0] == "π/4"
    assert (
        texts(zxw.Calculus(10**9 + 7).z_spider(1, 1, zxw.ZSpider.stabiliser(10**9 + 7, -2, -1)))[0] == "Z⁻²S†"
    )


def test_a_long_graph_is_wrapped_and_loses_nothing():
    g = zxw.generate.cliffordT(4, 60, 3, seed=1)

    def drawn(**options):
        paths = [part for p in elements(g, "path", **options) for part in p.get("d").split("M")[1:]]
        length = sum(abs(np.diff(sampled(path))).sum() for path in paths)
        return float(elements(g, "svg", **options)[0].get("width")), length, sorted(texts(g, **options))

    (width, length, words), (whole, whole_length, whole_words) = drawn(), drawn(wrap=False)
    assert width < 900 < 2000 < whole and length == pytest.approx(whole_length, abs=5)
    assert [word for word in words if word != "…"] == whole_words


def test_a_power_of_cz_is_no_control():
    c = zxw.Circuit(2, 3)
    c.add_gate("CZ", 0, 1, power=2)
    assert texts(c) == ["0", "1", "CZ²", "d = 3"]


def shown_by(page, g):
    return {int(node["name"]): complex(node["x"], node["y"]) for node in d3_graph(page(g))["nodes"]}


@pytest.mark.parametrize("simplify", [zxw.full_reduce, zxw.clifford_simp, zxw.basic_simp])
def test_pyzx_draws_a_simplified_graph_readably_and_moves_nothing(simplify, d3_page):  # noqa: F811
    g = reduced(simplify)
    before = g.to_json()
    for graph in g, g.copy(), zxw.Graph.from_json(before):
        points = shown_by(d3_page, graph)
        assert len(points) == g.num_vertices() and max(z.real for z in points.values()) <= 800
        assert min(abs(a - b) for a, b in itertools.combinations(points.values(), 2)) > 14
    assert g.to_json() == before


def test_the_matplotlib_figure_is_filled():
    import matplotlib.pyplot as plt

    plot = zx.draw(reduced())
    plt.close(plot)
    box = plot.axes[0].dataLim
    assert box.width < 26 and 3 < box.width / box.height < 5


def test_positions_that_the_user_sets_are_kept(d3_page):  # noqa: F811
    g = reduced()
    for v in g.vertices():
        g.set_position(v, v % 7, v // 7)
    points = shown_by(d3_page, g)
    first, *others = g.vertices()
    ratios = [(points[v] - points[first]) / complex(v // 7 - first // 7, v % 7 - first % 7) for v in others]
    assert np.allclose(ratios, ratios[0])
    ours = route(g._diagram, False).points
    assert all(ours[u].real < ours[v].real for u in ours for v in ours if u // 7 < v // 7)


def test_a_figure_of_the_third_version_opens_whole():
    g = zxw.Graph.load(FIXTURES / "figure-3.tikz")
    oracle.assert_close(
        oracle.matrix(g), oracle.matrix(q.z_spider(1, 1, zxw.ZSpider.stabiliser(5, 2, 1)) >> edge(3))
    )


def test_a_dashed_edge_and_its_weight_need_each_other():
    nodes = "a none 0 2; u gn 0 1; h {} 0 0 $2$; v gn 0 -1; b none 0 -2"
    edges = "a u; u h style=hwire; h v style=hwire; b v"
    g = zxw.Graph.from_tikz(figure(nodes.format("hweight"), edges), 5)
    oracle.assert_close(oracle.matrix(g), oracle.matrix(edge(2)))
    for text in figure(nodes.format("dmat"), edges), on_a_wire("x hweight 0 0"):
        with pytest.raises(zxw.FormatError, match="hwire"):
            zxw.Graph.from_tikz(text, 5)
