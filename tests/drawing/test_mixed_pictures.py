"""Pictures and printed matrices with mixed dimensions."""

import json
import random
import re

import pytest
import pyzx as zx

import pyzx_zxw as zxw
from pyzx_zxw import mixed, rules
from pyzx_zxw.drawing.scene import PURPLE
from tests import randoms
from tests.diagram.test_drawing import matplotlib_texts

pytestmark = pytest.mark.filterwarnings("ignore:.*non-interactive")
two, three = zxw.Calculus(2), zxw.Calculus(3)


def dimensions(x):
    return sorted(re.findall(f'fill="{PURPLE}">([^<]*)<', zxw.draw(x).to_svg()))


def test_a_run_says_its_dimension_at_most_twice():
    run = three.hadamard() >> three.triangle() >> three.dualiser() >> three.x_spider(1, 1, 1)
    assert dimensions(run) == []
    assert dimensions(mixed.z_box([2], [3]) >> run >> run) == ["2", "3", "3"]
    assert dimensions(mixed.z_box([1, 4], [4]) @ two.z_box(0, 0)) == ["1", "4", "4", "d=2"]
    closed = three.z_box(0, 1) >> three.hadamard() >> three.z_box(1, 0)
    assert dimensions(closed @ two.identity()) == ["2", "d=3"]


def test_every_dimension_is_shown():
    for seed in range(20):
        g = randoms.mixed_diagram(random.Random(seed), (1, 2, 3, 4), inputs=[2], outputs=[3])
        assert {str(g.edge_dim(e)) for e in g.edges()} <= {x.removeprefix("d=") for x in dimensions(g)}


@pytest.mark.parametrize(
    "rule", [*rules.MIXED.values(), *rules.MIXED_SHORTCUTS.values()], ids=lambda x: x.name
)
def test_a_mixed_rule_shows_the_dimensions_of_both_sides(rule):
    for half, g in zip(zxw.draw(rule).to_svg().split(">=<"), rule.example(3), strict=True):
        assert {*re.findall(f'{PURPLE}">([0-9]+)<', half)} == {str(g.edge_dim(e)) for e in g.edges()}


def test_a_derivation_keeps_its_dimensions_once_it_is_uniform():
    g = mixed.splitter(2, 3) >> mixed.merger(2, 3)
    proof = zxw.Derivation(g)
    assert proof.run(rules.mixed_cancel.simp)
    assert dimensions(proof) == ["2", "3", "6", "6", "6"]
    for _ in range(3):
        g = g >> g
    proof = zxw.Derivation(g)
    assert proof.run(rules.mixed_cancel.simp)
    page = zxw.draw(proof).to_html()
    assert "zxw-steps" in page and "dimensions in purple" in page


def test_a_mixed_circuit_and_other_formats(tmp_path):
    c = zxw.Circuit(3, dim=[2, 3, 5])
    c.add_gate("X", 2, controls={0: 1})
    assert dimensions(c) == ["2", "3", "5"]
    g = c.to_graph() >> mixed.merger(2, 3) @ mixed.identity([5])
    zxw.layout(g)
    for name, start in ("g.png", b"\x89PNG"), ("g.pdf", b"%PDF"):
        zxw.draw(g).save(tmp_path / name)
        assert (tmp_path / name).read_bytes().startswith(start)


def test_pretty():
    assert repr(zxw.pretty(mixed.basis_state([2, 12], [1, 11]))) == "|1,11⟩"
    assert repr(zxw.pretty(mixed.z_box([2], [3], [5]))).split() == [
        "⎡",
        "1",
        "0",
        "⎤",
        "⎢",
        "0",
        "5",
        "⎥",
        "⎣",
        "0",
        "0",
        "⎦",
    ]
    assert repr(zxw.pretty(mixed.z_box([2], [3], [0.5]), kets=True)) == "|0⟩⟨0| + (1/2)|1⟩⟨1|"
    assert repr(zxw.pretty(mixed.z_box([], [2, 3], [zxw.new_var("a")]))) == "|00⟩ + a|11⟩"
    g = mixed.z_box([2], [3]) >> three.hadamard()
    assert "e^(2iπ/3)" in repr(zxw.pretty(g)) and "ω = e^(2πi/3)" in repr(zxw.pretty(g, 3))


def test_pyzx_shows_the_dimensions():
    g = mixed.z_box([2], [6], [5]) >> mixed.splitter(3, 2) >> three.hadamard() @ two.identity()
    wanted = ["3×2 [6→3,2]", "H [3]", "[2]", "[3]"]
    texts = matplotlib_texts(g)
    assert {*wanted} < {*texts} and any(text.endswith("5 [2→6]") or "5) [2→6]" in text for text in texts)
    nodes = json.loads(zx.drawing.graph_json(g, dict.fromkeys(g.vertices(), (0, 0, 0))))["nodes"]
    assert {node["phase"] for node in nodes} == {*texts}


def test_pyzx_text_goes_above_a_vertex_that_it_would_cover():
    g = three.identity()
    for _ in range(40):
        g = g >> three.dualiser()
    assert {*matplotlib_texts(g)} == {"D\n"}
    assert {*matplotlib_texts(g, figsize=(60, 2))} == {"D"}
