"""An unmodified `pyzx.draw`, in both of its back ends."""

import json
import re
from fractions import Fraction

import matplotlib.pyplot as plt
import numpy as np
import pytest
import pyzx as zx

import pyzx_zxw as zxw

pytestmark = pytest.mark.filterwarnings("ignore:.*non-interactive")

q = zxw.Calculus(5)
GALLERY = [
    (q.z_box(1, 1), ""),
    (q.z_box(1, 1, [2, 1j, 0, Fraction(1, 2)]), "(2,i,0,1/2)"),
    (q.z_box(1, 1, -1.5), "-1.5"),
    (q.z_spider(1, 1, [0, Fraction(1, 3), 1, 0]), "(0,π/3,π,0)"),
    (q.z_spider(1, 1, [Fraction(4 * j, 5) for j in range(1, 5)]), "K2"),
    (q.x_spider(1, 1, -2), "K3"),
    (q.w_node(1), ""),
    (q.w_node(1).transpose(), "Wᵀ"),
    (q.hadamard(), "H"),
    (q.hadamard(-1), "H†"),
    (q.hadamard(2), "H(2)"),
    (q.dualiser(), "D"),
    (q.multiplier(2), "×2"),
    (q.multiplier(3).transpose(), "×3ᵀ"),
    (q.triangle(), "Δ"),
    (q.triangle(inverse=True), "Δ⁻¹"),
    (q.v_box(), "V"),
    (q.m_box(), "M"),
]


def matplotlib_texts(g, **options):
    figure = zx.draw(g, **options)
    figure.canvas.draw()
    plt.close(figure)
    return [text.get_text() for text in figure.axes[0].texts]


@pytest.fixture
def d3_page(monkeypatch):
    def page(g, **options):
        shown = []
        monkeypatch.setattr(zx.settings, "mode", "notebook")
        monkeypatch.setattr(zx.drawing, "HTML", str, raising=False)
        monkeypatch.setattr(zx.drawing, "display", shown.append, raising=False)
        zx.draw(g, **options)
        return shown[0]

    return page


def d3_graph(page):
    return json.loads(re.search(r"JSON\.parse\('(\{\"nodes.*?)'\)", page)[1])


@pytest.mark.parametrize(("g", "text"), GALLERY)
def test_each_vertex_shows_its_own_label(g, text, d3_page):
    assert matplotlib_texts(g) == [text] * bool(text)
    assert [node["phase"] for node in d3_graph(d3_page(g))["nodes"]] == ["", text, ""]


def test_long_labels_are_shortened():
    d = 100_003
    big = zxw.Calculus(d)
    values = np.linspace(0.123456, 1, d - 1)
    g = big.z_box(1, 1, values * (1 + 1j)) >> big.z_spider(1, 1, values) >> big.z_box(1, 1, 10**200)
    texts = matplotlib_texts(g)
    assert [text[:7] for text in texts] == ["(0.123+", "(0.123π", "1e+200"]
    assert all(len(text) <= 13 for text in texts)
    assert all("…" in text for text in texts[:2])


def test_the_scalar_is_shown(d3_page):
    g = q.hadamard() @ q.scalar(zxw.Polar(2, Fraction(1, 3)))
    g.scalar.add_dim_power(-3)
    assert "2·√5^-3·exp(i·π/3)" in matplotlib_texts(g, show_scalar=True)
    assert "'2·√5^-3·exp(i·π/3)'" in d3_page(g, show_scalar=True)


def test_d3_spreads_parallel_wires_whichever_way_they_run(d3_page):
    g = zxw.Graph(3)
    u, v = g.add_vertex(zxw.ZBox(), 0, 0), g.add_vertex(zxw.XSpider(), 0, 1)
    g.add_edges([(u, v), (v, u)])
    assert [link["num_parallel"] for link in d3_graph(d3_page(g))["links"]] == [2, 2]


def test_users_text_stays_text_in_d3(d3_page):
    g, name = q.hadamard(), "</script>'\"\\\n"
    g.set_vdata(1, "name", name)
    page = d3_page(g, vdata=["name"])
    assert page.count("</script>") == 1
    assert d3_graph(page)["nodes"][1]["vdata"] == [["name", "‹/script›’”⧵ "]]
    assert g.vdata(1, "name") == name
