import random
from fractions import Fraction

import numpy as np
import pytest
import pyzx as zx
from hypothesis import given
from pyzx.symbolic import new_var

import pyzx_zxw as zxw
from tests import oracle, randoms
from tests.oracle import assert_close, qubit_matrix
from tests.randoms import rngs

BACKENDS = ["simple", "multigraph"]
SHARED_NAMES = ["basic_simp", "spider_simp", "fuse_simp", "id_simp", "hopf_simp", "remove_self_loop_simp"]


def one_vertex(kind, phase=0, **options):
    g = zx.Graph()
    path = [g.add_vertex(0, 0, 0), g.add_vertex(kind, 0, 1, phase, **options), g.add_vertex(0, 0, 2)]
    g.add_edges([path[:2], path[1:]])
    g.auto_detect_io()
    return g


@given(rng=rngs)
def test_the_qubit_oracle_agrees_with_pyzx(rng):
    g = randoms.qubit_graph(rng, "simple")
    assert_close(qubit_matrix(g), g.to_matrix(strategy="naive"))


@pytest.mark.parametrize("backend", BACKENDS)
@given(rng=rngs)
def test_from_pyzx_keeps_the_matrix(backend, rng):
    g = randoms.qubit_graph(rng, backend)
    expected, ours = qubit_matrix(g), zxw.from_pyzx(g)
    assert (ours.dim, ours.inputs(), ours.outputs()) == (2, g.inputs(), g.outputs())
    assert_close(oracle.matrix(ours), expected)
    assert_close(zxw.tensorfy(g).reshape(expected.shape), expected)
    assert_close(qubit_matrix(zxw.to_pyzx(ours)), expected)


@given(rng=rngs)
def test_to_pyzx_keeps_the_matrix(rng):
    g = randoms.diagram(rng, 2)
    theirs = zxw.to_pyzx(g)
    assert theirs.backend == "simple"
    assert_close(qubit_matrix(theirs), oracle.matrix(g))
    assert_close(theirs.to_matrix(strategy="naive"), oracle.matrix(g))


@pytest.mark.parametrize("length", [1, 2, 3, 4])
def test_a_ring_of_hadamards_goes_to_pyzx_as_its_trace(length):
    g = zxw.Graph(2)
    ring = [g.add_vertex(zxw.Hadamard()) for _ in range(length)]
    g.add_edges(zip(ring, ring[1:] + ring[:1], strict=True))
    assert zxw.to_pyzx(g).scalar.to_number() == pytest.approx(0 if length % 2 else 2)


@pytest.mark.parametrize("backend", BACKENDS)
@pytest.mark.parametrize("name", SHARED_NAMES)
@given(rng=rngs)
def test_simplifiers_take_plain_pyzx_graphs(name, backend, rng):
    g = randoms.qubit_graph(rng, backend)
    expected, size = qubit_matrix(g), (g.num_vertices(), len(list(g.edges())))
    changed = getattr(zxw, name)(g)
    assert g.backend == backend
    assert changed == ((g.num_vertices(), len(list(g.edges()))) < size)
    assert_close(qubit_matrix(g), expected)


def test_a_pyzx_pipeline_moves_over_by_its_prefix():
    random.seed(1)
    circuit = zx.generate.CNOT_HAD_PHASE_circuit(4, 80)
    g, reference = circuit.to_graph(), circuit.to_graph()
    assert zxw.basic_simp(g)
    zx.simplify.basic_simp(reference)
    assert g.num_vertices() <= reference.num_vertices()
    assert_close(zxw.tensorfy(g, True, "naive").reshape(16, 16), circuit.to_matrix())
    zx.full_reduce(g)
    assert zx.extract_circuit(g).verify_equality(circuit)


def test_x_spiders_of_any_phase_fuse_and_stay_x():
    g = one_vertex(zx.VertexType.X, Fraction(1, 4)) + one_vertex(zx.VertexType.X, Fraction(1, 8))
    assert zxw.spider_simp(g)
    (v,) = (v for v in g.vertices() if g.type(v))
    assert (g.type(v), g.phase(v)) == (zx.VertexType.X, Fraction(3, 8))


def test_symbolic_phases_and_grounds_in_a_plain_graph_are_left_alone():
    t = new_var("t", is_bool=False)
    g = one_vertex(1, t) + one_vertex(1) + one_vertex(1, ground=True)
    assert zxw.basic_simp(g)
    assert [(g.phase(v), g.is_ground(v)) for v in g.vertices() if g.type(v)] == [(t, False), (0, True)]


def test_phases_and_the_scalar_stay_exact():
    g = one_vertex(zx.VertexType.H_BOX, Fraction(1, 7)) + one_vertex(zx.VertexType.X, Fraction(1, 3))
    g.scalar.add_power(3001)
    g.scalar.add_phase(Fraction(1, 5))
    ours = zxw.from_pyzx(g)
    generators = {ours.generator(v) for v in ours.vertices()}
    assert {zxw.ZSpider([Fraction(1, 7)]), zxw.ZSpider([Fraction(1, 3)])} <= generators
    back = zxw.to_pyzx(ours).scalar
    assert (back.power2, back.phase, back.floatfactor) == (3001, Fraction(1, 5), 1)


def test_unusual_ids_can_be_saved():
    g = zx.Graph()
    ends = g.add_vertex(index=np.int64(3)), g.add_vertex(index=-3)
    g.add_edge(ends)
    g.set_inputs(tuple(np.array(ends)))
    assert zxw.Graph.from_json(zxw.from_pyzx(g).to_json()).inputs() == (3, -3)


def test_what_is_not_a_linear_map_is_refused():
    with pytest.raises(zxw.DiagramError, match="Vertex 1 is a ground"):
        zxw.from_pyzx(one_vertex(1, ground=True))
    measured = zx.Circuit(1)
    measured.add_gate("Measurement", 0)
    with pytest.raises(zxw.DiagramError, match="measurement"):
        zxw.from_pyzx(measured.to_graph())
    unknown = one_vertex(1)
    unknown.scalar.set_unknown()
    with pytest.raises(zxw.DiagramError, match="unknown"):
        zxw.from_pyzx(unknown)
    with pytest.raises(zxw.DiagramError, match="Expected a graph"):
        zxw.from_pyzx(np.eye(2))


def test_only_qubits_go_to_pyzx():
    for qutrits in zxw.Calculus(3).hadamard(), zxw.Circuit(1, 3):
        with pytest.raises(zxw.DimensionError, match="d = 3"):
            zxw.to_pyzx(qutrits)
