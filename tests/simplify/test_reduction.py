"""Graph-like form, Clifford reduction and phase gadgets."""

import cmath
import random
from fractions import Fraction

import numpy as np
import pytest
import pyzx as zx
from hypothesis import given, settings

import pyzx_zxw as zxw
from tests import oracle, randoms
from tests.oracle import assert_close
from tests.randoms import rngs

DIMS = (2, 3, 4, 5, 6, 7, 9)
STRATEGIES = (zxw.to_graph_like, zxw.clifford_simp, zxw.full_reduce)


def spiders(g):
    return [v for v in g.vertices() if isinstance(g.generator(v), zxw.ZBox | zxw.XSpider)]


@pytest.mark.parametrize("d", DIMS)
@pytest.mark.parametrize("kinds", ["ZZZXXWHDmTVM", "sssXXHHDm", "ssZxkXHHmW"])
@given(rng=rngs)
@settings(max_examples=settings().max_examples // 2)
def test_any_diagram_keeps_its_tensor(d, kinds, rng):
    original = randoms.diagram(rng, d, kinds, size=8)
    expected = oracle.tensor(original)
    for strategy in STRATEGIES:
        g = original.copy()
        changed = strategy(g)
        assert changed or randoms.snapshot(g) == randoms.snapshot(original)
        assert (g.inputs(), g.outputs()) == (original.inputs(), original.outputs())
        assert_close(g.to_tensor(), expected)
        assert zxw.tcount(g) <= zxw.tcount(original) or "T" in kinds or "W" in kinds
        assert zxw.is_graph_like(g, strict=strategy is zxw.to_graph_like)
        assert not strategy(g)


@pytest.mark.parametrize(
    ("d", "factor"),
    [*((d, 1) for d in DIMS), (4, 2), (6, 2), (6, 3), (8, 2), (8, 4), (9, 3), (12, 2), (12, 6)],
)
@given(rng=rngs)
def test_graph_like_diagrams_keep_their_tensor(d, factor, rng):
    size = rng.randint(2, {2: 12, 3: 9, 4: 8}.get(d, 6 if d < 8 else 5))
    g = randoms.graph_like(rng, d, size, rng.randrange(3), rng.choice([0, 0, 0.3]), factor)
    expected, is_closed_clifford = oracle.graph_like_tensor(g), not g.outputs() and not zxw.tcount(g)
    strategy = rng.choice(STRATEGIES[1:])
    strategy(g)
    assert_close(g.to_tensor(), expected)
    assert not strategy(g)
    if is_closed_clifford:
        assert g.num_vertices() == 0
        assert g.scalar.is_exact


@pytest.mark.parametrize("d", DIMS)
@given(rng=rngs)
@settings(max_examples=settings().max_examples // 5)
def test_the_recorded_path_agrees_with_the_fast_one(d, rng):
    g = rng.choice(
        [
            lambda: randoms.circuit(2, d, randoms.gates(rng, 2, d, 12)).to_graph(),
            lambda: randoms.diagram(rng, d, "ssZxXXHHDmWT", size=7),
            lambda: randoms.graph_like(rng, d, 6, 1, 0.2, {4: 2, 6: rng.choice([2, 3]), 9: 3}.get(d, 1)),
        ]
    )()
    strategy, proof = rng.choice([*STRATEGIES, zxw.full_reduce]), zxw.Derivation(g)
    assert proof.run(strategy) == strategy(g)
    assert_close(proof.result.to_tensor(), g.to_tensor())
    assert zxw.tcount(proof.result) == zxw.tcount(g)
    assert not strategy(proof.result)
    assert zxw.Derivation.from_json(proof.to_json()).check()


@pytest.mark.parametrize("d", [2, 3, 4, 1009])
def test_a_wide_recorded_reduction_is_checked(d):
    g = randoms.circuit(8, d, randoms.clifford_gates(random.Random(d), 8, 100)).to_graph()
    proof = zxw.Derivation(g)
    proof.run(zxw.full_reduce)
    assert proof.check()
    g += proof.result.adjoint()
    zxw.full_reduce(g)
    assert g.is_id()
    assert g.scalar == zxw.Scalar(d)


@pytest.mark.parametrize("d", [2, 3, 5, 7, 1_000_003, 2**61 - 1, 4, 6, 9, 12, 2**40, 1_000_003 * 999_983])
@pytest.mark.parametrize(("n", "count"), [(1, 300), (3, 40), (4, 2000), (12, 600)])
def test_a_clifford_circuit_reduces_to_a_size_that_only_its_width_bounds(d, n, count):
    g = randoms.circuit(n, d, randoms.clifford_gates(random.Random(count), n, count)).to_graph()
    reduced = g.copy()
    zxw.full_reduce(reduced)
    assert len(spiders(reduced)) <= (4 if d in (2, 3, 5, 7, 1_000_003, 2**61 - 1) else 12) * n
    if d**n < 300:
        assert_close(reduced.to_matrix(), g.to_matrix())
    g += reduced.adjoint()
    g.apply_state([1] * n)
    g.apply_effect([1] * n)
    zxw.clifford_simp(g)
    assert g.num_vertices() == 0
    assert g.scalar == zxw.Scalar(d)


@pytest.mark.parametrize(("d", "factor"), [(4, 2), (6, 2), (6, 3), (9, 3), (12, 2), (12, 3), (12, 6)])
@pytest.mark.parametrize("open_ends", [0, 2])
def test_weights_that_are_no_units_do_not_pile_up(d, factor, open_ends):
    g = randoms.graph_like(random.Random(d), d, 60, open_ends, 0, factor)
    for v in g.vertices():
        if isinstance(g.generator(v), zxw.Hadamard):
            g.set_generator(v, zxw.Hadamard(factor * g.generator(v).weight))
    zxw.clifford_simp(g)
    assert len(spiders(g)) <= 6 * open_ends


@pytest.mark.parametrize("d", [2, 3, 4, 5, 6, 101])
def test_stabiliser_labels_are_recognised_however_they_are_entered(d):
    exact, q = zxw.ZSpider.stabiliser(d, 2, 1), zxw.Calculus(d)
    formula = [cmath.exp(1j * cmath.pi * (4 * j + (d + 1) ** (d % 2) * j * j) / d) for j in range(1, d)]
    polars = [zxw.Polar(1, angle) for angle in exact.angles]
    for label in zxw.ZSpider(exact.angles), zxw.ZSpider(np.array(exact.angles, float)), formula, polars:
        g = q.z_box(0, 0, label)
        assert zxw.tcount(g) == 0
        zxw.clifford_simp(g)
        assert g.scalar.is_exact
        assert_close(g.scalar.to_number(), exact.vector(d).sum())
    for error in 1e-8, Fraction(1, 10**15):
        assert zxw.tcount(q.z_spider(0, 0, [exact.angles[0] + error, *exact.angles[1:]])) == 1


def gadget(c, name, wires, **options):
    for wire in wires[1:]:
        c.add_gate("SUM", wire, wires[0])
    c.add_gate(name, wires[0], **options)
    for wire in wires[1:]:
        c.add_gate("SUM", wire, wires[0], power=-1)


@pytest.mark.parametrize("d", [2, 3, 4, 5, 6, 7, 9])
def test_phases_that_meet_are_fused(d):
    c, angles = zxw.Circuit(3, d), np.arange(1, d) ** 2 / 17
    gadget(c, "PHASE", [0, 1, 2], angles=angles)
    gadget(c, "PHASE", [0, 1], angles=angles)
    c.add_gate("X", 2)
    gadget(c, "PHASE", [2, 0, 1], angles=angles)
    gadget(c, "PHASE", [1, 0], angles=-angles)
    g = c.to_graph()
    zxw.full_reduce(g)
    assert zxw.tcount(g) == (d > 2)
    assert_close(g.to_matrix(), c.to_matrix())


@pytest.mark.parametrize("seed", range(12))
def test_qubit_t_counts_are_no_worse_than_pyzxs(seed):
    rng, theirs = random.Random(seed), zx.generate.CNOT_HAD_PHASE_circuit(5, 150, p_had=0.1, seed=seed)
    for _ in range(seed % 4):
        theirs.add_gate("TOF", *rng.sample(range(5), 3))
    g, ours = theirs.to_basic_gates().to_graph(), zxw.from_pyzx(theirs).to_graph()
    zx.full_reduce(g)
    zxw.full_reduce(ours)
    assert zxw.tcount(ours) <= zx.tcount(g)


def test_states_reach_a_w_through_clifford_parts():
    q = zxw.Calculus(5)
    s = q.z_box(1, 1, zxw.ZSpider.stabiliser(5, 0, 1))
    step = s >> q.hadamard()
    # (S ; H)³ is a phase, which no rule of `basic_simp` knows.
    g = q.z_box(0, 1) >> q.hadamard() >> q.hadamard() >> step >> step >> step >> q.hadamard() >> q.w_node()
    g += q.triangle() @ q.v_box()
    expected = oracle.tensor(g)
    zxw.full_reduce(g)
    assert all(isinstance(g.generator(v), zxw.ZBox | zxw.Hadamard | zxw.Boundary) for v in g.vertices())
    assert_close(oracle.tensor(g), expected)


def test_ten_thousand_wires():
    c = zxw.Circuit(10_000, 3)
    c.add_gate("H", 0)
    for wire in range(1, c.qudits):
        c.add_gate("SUM", wire - 1, wire)
    g = c.to_graph()
    g.apply_state([0] * c.qudits)
    zxw.full_reduce(g, progress=False)
    g.apply_effect([2] * c.qudits)
    zxw.full_reduce(g, progress=False)
    assert_close(g.scalar.to_number(), 3**-0.5)


def test_too_many_edges_leave_the_graph_as_it_was():
    q = zxw.Calculus(3)
    g = zxw.Graph(3)
    hub = g.add_vertex(zxw.ZSpider.stabiliser(3, 0, 1))
    for _ in range(3000):
        box, leaf = g.add_vertex(zxw.Hadamard()), g.add_vertex(q.z_spider(0, 0, [0.1, 0.3]).generator(0))
        g.add_edges([(hub, box), (box, leaf)])
    before = randoms.snapshot(g)
    with pytest.raises(zxw.TooLargeError, match="Hadamards"):
        zxw.clifford_simp(g)
    assert randoms.snapshot(g) == before


@pytest.mark.parametrize("entry", [1e-305, 1e305, 1e200])
@pytest.mark.parametrize("strategy", STRATEGIES)
def test_extreme_labels_are_left_alone(entry, strategy):
    q = zxw.Calculus(2)
    box = (
        q.z_box(1, 1, entry)
        >> q.z_box(1, 1, entry)
        >> q.hadamard()
        >> q.z_spider(1, 1, [0.5])
        >> q.hadamard()
    )
    g = box.copy()
    proof = zxw.Derivation(g)
    strategy(g)
    proof.run(strategy)
    for result in g, proof.result:
        result.apply_state([0])
        np.testing.assert_allclose(result.to_tensor(), [(1 + 1j) / 2, (1 - 1j) / 2])


@pytest.mark.parametrize("strategy", STRATEGIES)
@pytest.mark.parametrize("backend", ["simple", "multigraph"])
@given(rng=rngs)
@settings(max_examples=settings().max_examples // 2)
def test_plain_pyzx_graphs(strategy, backend, rng):
    g = randoms.qubit_graph(rng, backend)
    expected = oracle.qubit_matrix(g)
    strategy(g)
    assert_close(oracle.qubit_matrix(g), expected)
    assert all(g.vertex_degree(v) == 1 for v in g.vertices() if g.type(v) == zx.VertexType.X)  # An empty W.


def test_a_refused_reduction_takes_back_its_earlier_passes():
    q = zxw.Calculus(3)
    star = q.z_spider(0, 3000, zxw.ZSpider.stabiliser(3, 0, 1))
    for v in star.outputs():
        (wire,) = star.edges(v)
        star.remove_edge(wire)
        star.add_edge(star.edge_st(wire), zx.EdgeType.HADAMARD)
    g = star @ (q.z_box(1, 1, [2, 3]) >> q.z_box(1, 1, [5, 7]))
    before = randoms.snapshot(g)
    with pytest.raises(zxw.TooLargeError):
        zxw.full_reduce(g)
    assert randoms.snapshot(g) == before


def test_an_identity_entered_as_floats_becomes_a_wire():
    q, w = zxw.Calculus(3), cmath.exp(2j * cmath.pi / 3)
    g = q.z_box(1, 1, [w, w * w]) >> q.z_box(1, 1, [w * w, w])
    zxw.full_reduce(g)
    assert g.num_vertices() == 2


def test_the_tcount_of_a_matrix_vertex_warns():
    q = zxw.Calculus(3)
    g = q.matrix([[1, 2, 0], [0, 1, 5], [3, 0, 1]]) >> q.z_box(1, 1, [2, 3])
    with pytest.warns(UserWarning, match="to_basic_gates"):
        assert zxw.tcount(g) == 2
