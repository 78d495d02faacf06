import copy
import math
import pickle

import pytest
import pyzx as zx
from hypothesis import given
from pyzx.graph.base import BaseGraph

import pyzx_zxw as zxw
from tests import oracle, randoms
from tests.randoms import rngs

q = zxw.Calculus(3)


def test_it_is_a_pyzx_backend():
    g = zxw.Graph(dim=3)
    start = g.add_vertex(zx.VertexType.BOUNDARY, qubit=0, row=0)
    v = g.add_vertex(zxw.ZBox([2, 1j]), qubit=0, row=1)
    edge = g.add_edge((start, v))
    assert isinstance(g, BaseGraph)
    assert (g.dim, g.generator(v), g.type(v)) == (3, zxw.ZBox([2, 1j]), zx.VertexType.Z_BOX)
    assert (g.edge_st(edge), g.edge_sides(edge), g.edge(v, start)) == ((start, v), ("out", "in"), edge)
    assert (g.depth(), g.rows(), g.vertex_set()) == (1, {start: 0, v: 1}, {start, v})
    assert "degree distribution" in g.stats()


def test_parallel_wires_and_loops_stay_and_are_told_apart():
    g = zxw.Graph(2)
    u, v = g.add_vertex(zxw.ZBox()), g.add_vertex(zxw.XSpider())
    first, second, loop = g.add_edge((u, v)), g.add_edge((u, v)), g.add_edge((v, v))
    g.set_edata(second, "name", "b")
    assert (g.num_edges(), g.num_edges(u, v), g.vertex_degree(v), set(g.neighbors(v))) == (3, 2, 4, {u, v})
    g.remove_edge(first)
    assert (g.incident_edges(v), g.edata(second, "name")) == ([second, loop], "b")
    g.add_edge((v, u))
    with pytest.raises(zxw.DiagramError, match="differ in their sides"):
        g.edge(u, v)
    g.remove_vertex(v)
    assert (g.edges(), g.vertex_degree(u)) == ([], 0)


def test_a_hadamard_edge_is_a_hadamard_vertex():
    g = zxw.Graph(3)
    g.add_edge(g.add_vertices(2), zx.EdgeType.HADAMARD)
    g.set_inputs([0])
    g.set_outputs([1])
    oracle.assert_close(g.to_matrix(), oracle.gate_matrix("H", 3))


@given(rng=rngs)
def test_meaning_does_not_depend_on_positions(rng):
    g = randoms.diagram(rng, 3)
    expected = oracle.tensor(g)
    for v in g.vertices():
        g.set_position(v, rng.random(), rng.random())
    oracle.assert_close(g.to_tensor(), expected)
    g.normalize()
    assert all(g.row(v) == 0 for v in g.inputs())
    oracle.assert_close(g.to_tensor(), expected)


@pytest.mark.parametrize(
    "duplicate",
    [zxw.Graph.copy, zxw.Graph.clone, copy.copy, copy.deepcopy, lambda g: pickle.loads(pickle.dumps(g))],
)
@given(rng=rngs)
def test_copies_are_equal_and_independent(duplicate, rng):
    g = randoms.diagram(rng, rng.choice([2, 5]))
    g.set_vdata(0, "name", "first")
    before, twin = randoms.snapshot(g), duplicate(g)
    assert type(twin) is zxw.Graph
    assert randoms.snapshot(twin) == before
    twin.set_vdata(0, "name", "changed")
    twin.scalar.add_float(2)
    zxw.basic_simp(twin)
    twin.remove_vertices(twin.vertices())
    assert randoms.snapshot(g) == before


def test_nothing_recurses_along_a_long_diagram():
    g = q.identity()
    for _ in range(5000):
        g += q.hadamard()
    g = zxw.Graph.from_json(copy.deepcopy(pickle.loads(pickle.dumps(g))).to_json())
    zxw.basic_simp(g)
    assert g.is_id()


def test_pyzxs_other_methods_keep_the_dimension():
    g = q.w_node()
    assert g.translate(2, 1).row(1) == g.row(1) + 2
    part = g.subgraph_from_vertices([0, 1])
    assert (part.dim, part.generator(1), part.num_edges()) == (3, zxw.W(), 1)
    vertices, edges = g.merge(q.hadamard())
    assert (g.generator(vertices[1]), len(edges), g.num_edges()) == (zxw.Hadamard(), 2, 5)
    g.auto_detect_io()
    assert (g.num_inputs(), g.num_outputs(), g.is_well_formed()) == (2, 3, True)
    g.add_vertex(zx.VertexType.Z)
    g.remove_isolated_vertices()
    assert g.scalar.to_number() == 3


@pytest.mark.parametrize("dim", [1, 0, -3, 2.0, "3", None, True, 2**64])
@pytest.mark.parametrize("make", [zxw.Graph, zxw.Calculus, lambda dim: zxw.Circuit(1, dim)])
def test_bad_dimensions(make, dim):
    with pytest.raises(zxw.DimensionError, match="dimension"):
        make(dim)


@pytest.mark.parametrize(
    ("operation", "error", "message"),
    [
        (lambda g: g.add_vertex(zxw.ZBox([1, 2, 3])), zxw.DimensionError, "Vertex 4.*length 3.*length 2"),
        (lambda g: g.set_generator(1, zxw.ZSpider([0])), zxw.DimensionError, "Vertex 1"),
        (lambda g: g.add_vertex(zxw.W), zxw.DiagramError, r"W\(\)"),
        (lambda g: g.add_vertex(zxw.W(), math.nan), zxw.DiagramError, "position"),
        (lambda g: g.add_vertex(zxw.W(), index=1), zxw.DiagramError, "taken"),
        (lambda g: g.add_edges([(0, 1), (1, 9)]), zxw.DiagramError, "no vertex 9"),
        (lambda g: g.add_edge((0, 1), sides=("in", "left")), zxw.DiagramError, "sides"),
        (lambda g: g.add_edge((0, 1), ("in", "in")), zxw.DiagramError, "sides="),
        (lambda g: g.remove_vertices([0, 9]), zxw.DiagramError, "no vertex 9"),
        (lambda g: g.remove_edges([(0, 1), (0, 2)]), zxw.DiagramError, "no such edge"),
        (lambda g: g.set_inputs([1]), zxw.DiagramError, "Vertex 1 is not a boundary"),
        (lambda g: g.set_outputs([2, 2]), zxw.DiagramError, "twice"),
        (lambda g: g.compose(q.hadamard()), zxw.DimensionError, "2 outputs into 1"),
        (lambda g: g.compose(zxw.Calculus(2).swap()), zxw.DimensionError, "d = 3.*d = 2"),
        (lambda g: g.apply_effect([0, 3]), zxw.DimensionError, "output 1 is 3"),
        (lambda g: g.apply_effect("0x"), zxw.DiagramError, "'x'"),
        (lambda g: g.apply_state("00"), zxw.DimensionError, "2 levels"),
    ],
)
def test_a_failed_operation_names_its_cause_and_changes_nothing(operation, error, message):
    g = q.w_node()
    before = randoms.snapshot(g)
    with pytest.raises(error, match=message):
        operation(g)
    assert randoms.snapshot(g) == before


@pytest.mark.parametrize(
    "generator", [zxw.W(), zxw.Multiplier(2), zxw.Triangle(), zxw.Hadamard(), zxw.Dualiser()]
)
@pytest.mark.parametrize("use", [zxw.tensorfy, zxw.to_quimb_tensor, zxw.basic_simp, zxw.Graph.to_json])
def test_wrong_legs_are_named(generator, use):
    g = q.z_box(2, 1) >> q.z_box(1, 1) >> q.z_box(1, 1)
    g.set_generator(2, generator)
    before = randoms.snapshot(g)
    with pytest.raises(zxw.DiagramError, match=r"Vertex 2.*2 in and 1 out"):
        use(g)
    assert randoms.snapshot(g) == before
    assert not g.is_well_formed()


def test_bad_boundaries_are_named():
    g = q.hadamard()
    g.set_outputs([])
    with pytest.raises(zxw.DiagramError, match="vertex 2 is neither"):
        g.to_tensor()
    g.set_outputs([2, 0])
    for use in g.to_tensor, lambda: q.hadamard() >> g, lambda: g >> q.swap(), lambda: g.apply_state("0"):
        with pytest.raises(zxw.DiagramError, match="vertex 0 is both"):
            use()
    g.set_outputs([2, g.add_vertex()])
    for use in g.to_tensor, lambda: g.compose(q.swap()), lambda: g.apply_effect("00"):
        with pytest.raises(zxw.DiagramError, match=r"Vertex 3.*exactly one wire"):
            use()
