"""Diagram files that PyZX, ZXLive and TikZiT write: each part is read, or refused with its place."""

import json
import random
import re
from fractions import Fraction

import numpy as np
import pytest
import pyzx as zx
from pyzx.symbolic import new_var

import pyzx_zxw as zxw
from pyzx_zxw.formats.pyzx_json import read_pyzx
from tests import oracle, randoms
from tests.formats.test_tikz import assert_same, figure, on_a_wire

CNOT = np.eye(4)[[0, 1, 3, 2]]
ENDS = "a none 0 2; b none 1 2; e none 0 0; f none 1 0"
WIRES = "a c; c e; b t; t f; c t"


def assert_matrix(g, expected):
    oracle.assert_close(oracle.matrix(g), expected)


def restyled(text):
    return text.replace("=gn", "=Z dot").replace("=rn", "=X dot")


def every_kind():
    """A graph with each of PyZX's types of vertex and edge."""
    g, kinds = zx.Graph("multigraph"), zx.VertexType
    g.set_auto_simplify(False)
    for kind, qubit, row, phase in [
        (kinds.BOUNDARY, 0, 0, 0),
        (kinds.BOUNDARY, 1, 0, 0),
        (kinds.Z, 0, 1, Fraction(1, 4)),
        (kinds.X, 1, 1, Fraction(2, 3)),
        (kinds.H_BOX, 0.5, 2, Fraction(1, 2)),
        (kinds.Z_BOX, 1, 3, 0),
        (kinds.W_INPUT, 0, 3, 0),
        (kinds.W_OUTPUT, 0, 4, 0),
        (kinds.BOUNDARY, 0, 5, 0),
        (kinds.BOUNDARY, 1, 5, 0),
    ]:
        g.add_vertex(kind, qubit, row, phase)
    g.set_vdata(5, "label", 2 + 3j)
    g.add_edges([(0, 2), (1, 3), (2, 3), (2, 4), (3, 4), (4, 5), (2, 6), (7, 8), (7, 5), (5, 9)])
    g.add_edge((3, 5), zx.EdgeType.HADAMARD)
    g.add_edge((6, 7), zx.EdgeType.W_IO)
    g.set_inputs((0, 1))
    g.set_outputs((8, 9))
    g.scalar.add_power(3)
    g.scalar.add_phase(Fraction(3, 4))
    return g


def sizes(g):
    return g.num_edges(), g.num_inputs(), g.num_outputs()


def assert_each_matters(read, text, mutants, place):
    original = read(text)
    matrix = oracle.matrix(original)
    assert len(mutants) > 20
    for mutant in mutants:
        try:
            g = read(mutant)
        except zxw.FormatError as error:
            assert re.search(place, str(error)), error
        else:
            if sizes(g) == sizes(original):
                assert not np.allclose(oracle.matrix(g), matrix), mutant


@pytest.mark.parametrize("turn", [False, True])
def test_the_usual_cnot(turn):
    nodes = f"{ENDS}; c gn 0 1; t rn 1 1"
    nodes = re.sub(r" (\d) (\d)", r" -\2 -\1", nodes) if turn else nodes
    assert_matrix(zxw.Graph.from_tikz(figure(nodes, WIRES), 2), CNOT)
    assert_matrix(zxw.Graph.from_tikz(restyled(figure(nodes, WIRES)), 2), CNOT / 2**0.5)
    with pytest.raises(zxw.FormatError, match=r"Line 7: Node \(t\).*sideways"):
        zxw.Graph.from_tikz(figure(nodes, WIRES), 3)


def test_a_closed_qubit_figure_needs_no_direction():
    text = figure("a rn 0 0; b gn 1 0; c gn 0 1", "a b; a c")
    assert_matrix(zxw.Graph.from_tikz(text, 2), np.array([[2]]))


@pytest.mark.parametrize("style", ["label", "left label", "right label", "wire label", "text"])
def test_captions(style):
    def read(x, text):
        return zxw.Graph.from_tikz(on_a_wire(f"x STYLE {x} 0 {text}").replace("STYLE", style), 3)

    assert_matrix(read(0, "$q_1$"), np.eye(3))
    assert_matrix(read(2, r"$2\cdot$"), 2 * np.eye(3))
    for text in "$2$", "=", r"$\vdots$":
        with pytest.raises(zxw.FormatError, match=r"Line 4: Node \(x\)"):
            read(2, text)


@pytest.mark.parametrize("step", ["to", "--", "to [bend left]"])
def test_cycles(step):
    for style, d in ("gn", 3), ("none", 5):
        text = figure(f"0 {style} 0 0; 1 {style} 2 0; 2 {style} 0 2")
        text = text.replace(r"\end", rf"\draw (0) to (1) to (2) {step} cycle;\end")
        assert_matrix(g := zxw.Graph.from_tikz(text, d), np.array([[d]]))
        assert g.num_edges() == 3 * (style == "gn")


def test_figures_that_pyzx_writes():
    graphs = [every_kind(), zx.generate.identity(2)]
    for seed in range(12):
        random.seed(seed)
        graphs.append(g := zx.generate.CNOT_HAD_PHASE_circuit(3, 8).to_graph())
        if seed % 2:
            zx.spider_simp(g)
            zx.to_gh(g)
    for g in graphs:
        assert_matrix(zxw.Graph.from_tikz(g.to_tikz(draw_scalar=True)), g.to_matrix())
        assert_matrix(zxw.Graph.from_tikz(g.to_tikz(), 2), g.to_matrix() / g.scalar.to_number())


def test_variables_and_dummies_in_pyzx_figures():
    g = every_kind()
    a, t = (new_var(name, name == "a", g.var_registry) for name in "at")
    g.set_phase(2, a + Fraction(1, 4))
    g.set_phase(3, 2 * t)
    g.scalar.add_phase(a)
    g.set_vdata(g.add_vertex(zx.VertexType.DUMMY, 0, 2), "text", "x = 1")
    found, expected = zxw.Graph.from_tikz(g.to_tikz(draw_scalar=True)), zxw.from_pyzx(g)
    assert '["a", 1, true]' in found.to_json()
    assert_same(*(x.substitute_variables({"a": 1, "t": 0.3}) for x in (found, expected)))


def test_pyzx_styles_drawn_by_hand():
    laid = restyled(on_a_wire(r"x gn 0 1 $-\frac\pi2$; y hadamard 0 0; z none 2 0 $3\cdot$"))
    assert_matrix(zxw.Graph.from_tikz(laid, 2), 3 * np.array([[1, -1j], [1, 1j]]))
    dashed = figure("a none 0 0; m none 1 1; b none 2 0", "a m style=hadamard edge; m b")
    assert_same(zxw.Graph.from_tikz(dashed, 2), zxw.Calculus(2).hadamard())
    for text, dim, message in [
        (laid, 3, "PyZX's, for qubits"),
        (laid, None, "dim="),
        (laid.replace(r"\frac\pi2", "1"), 2, "multiple of"),
        (laid.replace("hadamard", "hbox"), 2, "one set of styles"),
        (laid.replace("[]", "[style=hadamard edge]"), 2, "lies on a wire of style"),
        (restyled(figure(f"{ENDS}; c gn 0 1; t rn 1 1", "a e; b f; c t")), 2, "not connected"),
    ]:
        with pytest.raises(zxw.FormatError, match=message):
            zxw.Graph.from_tikz(text, dim)


def test_a_scalar_that_pyzx_prints_in_part_is_refused():
    g = every_kind()
    g.scalar.add_node(Fraction(1, 4))
    with pytest.raises(zxw.FormatError, match="in full"):
        zxw.Graph.from_tikz(g.to_tikz(draw_scalar=True))


def our_figure():
    q = zxw.Calculus(3)
    g = q.z_box(1, 1, [0.123456789, 2]) >> q.hadamard() >> q.w_node() >> (q.triangle() @ q.multiplier(2))
    return (Fraction(2, 7) * (g >> q.x_spider(2, 1, 1) >> q.z_spider(1, 1, [Fraction(1, 5), 0.3]))).to_tikz()


@pytest.mark.parametrize(
    ("text", "dim"),
    [
        (our_figure(), 3),
        (every_kind().to_tikz(draw_scalar=True), 2),
        (figure(rf"{ENDS}; c gn_phase 0 1 $\frac{{\pi}}{{3}}$; t rn_phase 1 1 $K_1$", WIRES), 2),
    ],
    ids=["ours", "pyzx", "by hand"],
)
def test_each_node_edge_and_label_of_a_figure_matters(text, dim):
    lines, mutants = text.split("\n"), set()
    for number, line in enumerate(lines):
        if not re.match(r"\s*\\(node|draw)", line):
            continue
        changed = {"", line + line, line.replace("style=", "style=odd"), line.replace("[", "[red, ", 1)}
        changed |= {line.replace(" to ", " too "), line.replace("style=hadamard edge", ""), line.rstrip(";")}
        if label := re.search(r"\) \{(\$.*\$)\};", line):
            shown = label[1]
            others = ["", shown[:-1] + "+x_{?}$", "$7" + shown[1:], re.sub(r"[1-9]", "0", shown, count=1)]
            changed |= {line.replace(shown, other) for other in others}
        mutants |= {"\n".join([*lines[:number], x, *lines[number + 1 :]]) for x in changed - {line}}
    assert_each_matters(lambda x: zxw.Graph.from_tikz(x, dim), text, sorted(mutants), r"^Line \d+")


def test_each_part_of_pyzx_json_matters():
    text, mutants = every_kind().to_json(), []

    def mutate(change):
        change(content := json.loads(text))
        mutants.append(json.dumps(content))

    for key in "vertices", "edges":
        for i in range(len(json.loads(text)[key])):
            mutate(lambda c, key=key, i=i: c[key].pop(i))
            mutate(lambda c, key=key, i=i: c[key].append(c[key][i]))
            mutate(lambda c, key=key, i=i: c[key][i].__setitem__("t" if key == "vertices" else 2, 17))
    for i in range(10):
        for change in {"phase": "π/7"}, {"phase": "π/4π"}, {"phase": "1 2"}, {"is_ground": 1}, {"pos": [1]}:
            mutate(lambda c, i=i, change=change: c["vertices"][i].update(change))
    for word in "phase", "power2", "scalar", "label", "data", "edges", "inputs", "edata":
        mutants.append(text.replace(f'"{word}"', f'"{word}x"', 1))
    assert_each_matters(zxw.Graph.from_json, text, mutants, "^(Vertex|Edge number|The scalar|The diagram)")


@pytest.mark.parametrize("backend", ["simple", "multigraph"])
def test_data_in_pyzx_json(backend):
    for seed in range(10):
        g = randoms.qubit_graph(random.Random(seed), backend)
        for number, edge in enumerate(g.edges()):
            g.set_edata(edge, "note", [number])
        found, expected = (
            sorted(str(h.edata(e, "note")) for e in h.edges())
            for h in (zxw.Graph.from_json(g.to_json()), zxw.from_pyzx(g))
        )
        assert found == expected


def test_the_dict_of_a_pyzx_graph():
    assert_matrix(zxw.Graph.from_json(every_kind().to_dict()), every_kind().to_matrix())


def test_pyzx_json_drawn_top_to_bottom():
    g = every_kind()
    content = json.loads(g.to_json()) | {"inputs": [], "outputs": []}
    for vertex in content["vertices"]:
        vertex["pos"].reverse()
    assert_matrix(zxw.Graph.from_json(content), g.to_matrix())
    content["vertices"][0]["pos"] = [-4, 0]
    with pytest.raises(zxw.FormatError, match=r"Vertex 1.*direction="):
        zxw.Graph.from_json(content)
    assert_matrix(zxw.Graph._of(read_pyzx(content, "down")), g.to_matrix())


@pytest.mark.parametrize("data", [b"", b" \r\n", b"\xef\xbb\xbf", "\n".encode("utf-16")])
def test_an_empty_file_is_called_empty(tmp_path, data):
    (path := tmp_path / "a.tikz").write_bytes(data)
    for read in zxw.Graph.load, zxw.Derivation.load, lambda x: zxw.Graph.load(x, "tikz", 2):
        with pytest.raises(zxw.FormatError, match="is empty"):
            read(path)


@pytest.mark.parametrize("name", [None, 0, "a\0b"])
def test_what_is_no_file_name(name):
    for call in zxw.Graph.load, zxw.Derivation.load, zxw.Graph(2).save:
        with pytest.raises(zxw.FormatError, match="name of a file"):
            call(name)
