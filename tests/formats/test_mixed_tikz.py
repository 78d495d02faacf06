"""Figures with mixed dimensions: written, edited by hand, drawn by hand and contradictory."""

import random
import re
import shutil
import subprocess
from pathlib import Path

import numpy as np
import pytest

import pyzx_zxw as zxw
from pyzx_zxw import mixed
from tests import oracle, randoms

FIXTURE = Path(__file__).parent / "fixtures" / "figure-4.tikz"
two, three = zxw.Calculus(2), zxw.Calculus(3)


def fixture_graph():
    gate = mixed.matrix([[0, 1], [2, 0]], [3, 2], [3, 2], controls=[2])
    g = mixed.z_box([2], [6], [0.123456]) >> mixed.splitter(3, 2) >> gate >> three.hadamard() @ two.identity()
    return zxw.sqrt(2) * g @ zxw.Calculus(5).z_box(0, 0)


def figure(nodes, edges, **options):
    lines = [rf"\node [style={style}] ({x}) at ({at}) {{{label}}};" for x, style, at, label in nodes]
    lines += [rf"\draw ({a}) to ({b});" for a, b in edges.split()]
    return zxw.Graph.from_tikz("\n".join([r"\begin{tikzpicture}", *lines, r"\end{tikzpicture}"]), **options)


def wire(*nodes, **options):
    return figure([("a", "none", "0,4", ""), ("b", "none", "0,0", ""), *nodes], "ab", **options)


def label(text, y, x=0):
    return f"n{y}", "wdim", f"{x},{y}", f"${text}$"


def test_the_fixture_opens():
    assert "zxw version=4" in FIXTURE.read_text() and "zxw version=4" in fixture_graph().to_tikz()
    oracle.assert_close(zxw.Graph.load(FIXTURE).to_tensor(), oracle.tensor(fixture_graph()))
    assert "version" not in three.hadamard().to_tikz()


def test_the_drawing_alone_tells_which_leg_is_which():
    for seed in range(25):
        g = randoms.mixed_diagram(random.Random(seed), (1, 2, 3, 4), "XXWHDmTxSSS", size=4)
        kept = re.sub(r"zxw=\{from \S+ to \S+\}", "zxw={}", g.to_tikz())
        oracle.assert_close(oracle.tensor(zxw.Graph.from_tikz(kept)), oracle.tensor(g))


def test_spiders_with_only_hadamard_edges_keep_their_dimension():
    g = (three.z_box(0, 1) >> three.hadamard() >> three.z_box(1, 0, [2, 5])) @ two.identity()
    assert zxw.Graph.from_tikz(g.to_tikz()).to_json() == g.to_json()


def test_labels_and_vertices_are_dropped_on_wires():
    g = wire(label(2, 3), ("z", "gbox", "0,2", "$5$"), label(3, 1), ("x", "rn_phase", "0,0.5", "$K_1$"))
    oracle.assert_close(g.to_matrix(), oracle.matrix(mixed.z_box([2], [3], [5]) >> three.x_spider(1, 1, 1)))
    assert wire(label(3, 3), ("z", "gn", "0,2", "")).dim == 3
    assert wire(label(3, 3), ("z", "gn", "2,2", ""), dim=5).to_matrix()[0, 0] == pytest.approx(5)


def test_a_vertex_dropped_on_our_wire_keeps_its_dimension():
    text = mixed.z_box([2], [3]).to_tikz()
    y = float(re.search(r"at \(0, (\S+)\) \{\$3\$\}", text)[1])
    edited = text.replace(
        r"\end{pgfonlayer}", rf"\node [style=gn] (z) at (0, {y - 0.1}) {{}};\end{{pgfonlayer}}", 1
    )
    assert zxw.Graph.from_tikz(edited).to_matrix().tolist() == np.eye(3, 2).tolist()


@pytest.mark.parametrize(
    ("style", "places", "wanted"),
    [
        ("usplit", "0,2 -1,-2 1,-2", mixed.splitter(2, 3)),
        ("dsplit", "0,-2 1,2 -1,2", mixed.merger(2, 3)),
        ("lsplit", "-2,0 2,-0.5 2,0.5", mixed.splitter(2, 3)),
        ("rsplit", "2,0 -2,0.5 -2,-0.5", mixed.merger(2, 3)),
    ],
)
def test_a_splitter_is_read_by_its_shape(style, places, wanted):
    ends = [(name, "none", at, "") for name, at in zip("abc", places.split(), strict=True)]
    g = figure([("s", style, "0,0", r"$2\times 3$"), *ends], "as sb sc")
    assert np.array_equal(g.to_tensor(), wanted.to_tensor())


@pytest.mark.parametrize(
    ("nodes", "message"),
    [
        ([label(2, 3), label(3, 1)], r"\(n1\).*dimension 3 to wires that have 2 from node \(n3\)"),
        ([label(2, 3), ("h", "hbox", "0,2", "$H$"), label(3, 1)], "Only a green vertex"),
        ([label(2, 3), ("z", "gn", "2,2", "")], r"\(z\): No dimension reaches it"),
        ([label(2, 3, 1)], "on no wire"),
        ([label("d=2", 3, 1)], "beside one vertex"),
        ([label("n", 3)], "no dimension"),
        ([label(0, 3)], r"Node \(n3\)"),
        ([label(1, 3), ("h", "rn", "0,2", "")], "at least 2"),
        ([label(1, 3), ("z", "gbox", "0,2", "$2$")], "no level to label"),
        ([label(2, 3), ("z", "gbox", "0,2", "$(2,3)$"), label(3, 1)], r"Node \(z\)"),
        ([label(2, 3), ("z", "gn", "0,2", ""), label(3, 1), ("s", "none", "2,2", r"$d\cdot$")], "has no d"),
        ([("s", "usplit", "0,2", r"$2\times 3$")], "one wire at its narrow side and two"),
        ([("s", "usplit", "0,2", "$6$")], "Write m"),
        ([label(2, 3), ("z", "Z dot", "0,2", "")], "PyZX's"),
    ],
)
def test_a_contradictory_figure_is_refused(nodes, message):
    with pytest.raises(zxw.FormatError, match=message):
        wire(*nodes)


def test_edits_that_contradict_a_vertex_are_refused():
    with pytest.raises(zxw.FormatError, match="gives the dimension"):
        zxw.Graph.from_tikz(FIXTURE.read_text().replace("{$6$}", "{$7$}"))
    text = mixed.z_box([2], [6], [0.123456]).to_tikz()
    with pytest.raises(zxw.FormatError, match="written for the dimension 2"):
        zxw.Graph.from_tikz(text.replace("{$2$}", "{$3$}"))


def test_hadamards_can_be_boxes():
    g = three.z_box(1, 1) >> three.hadamard() >> three.z_box(1, 1)
    assert "hwire" in g.to_tikz() and "hwire" not in g.to_tikz(h_edge_draw="box")
    with pytest.raises(zxw.DiagramError, match="h_edge_draw"):
        g.to_tikz(h_edge_draw="red")


@pytest.mark.skipif(not shutil.which("pdflatex"), reason="pdflatex is not installed")
def test_figures_compile_even_with_an_older_style_file(tmp_path):
    proof = zxw.Derivation(mixed.splitter(2, 3) >> mixed.merger(2, 3))
    assert proof.run(zxw.rules.mixed_cancel.simp)
    assert proof.to_tikz().count("{$6$}") == 3
    styles, body = zxw.tikz_styles(preamble=True), fixture_graph().to_tikz() + proof.to_tikz()
    older = styles.partition("% Splitters")[0]
    lines = [r"\documentclass{article}\usepackage{tikz}\begin{document}", older, body, styles, body]
    (tmp_path / "all.tex").write_text("\n".join([*lines, r"\end{document}"]))
    command = ["pdflatex", "-halt-on-error", "-no-shell-escape", "-interaction=nonstopmode", "all.tex"]
    run = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True, timeout=120, check=False)
    if "tikz.sty' not found" in run.stdout:
        pytest.skip("TikZ is not installed")
    assert run.returncode == 0, run.stdout[-2000:]
