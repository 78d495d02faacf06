"""Plans that cannot be foolish, and searches that stay in proportion."""

import io
import math
import sys

import numpy as np
import pytest
from hypothesis import given, settings

import pyzx_zxw as zxw
from pyzx_zxw import progress
from pyzx_zxw.tensor import plan, routes, search
from pyzx_zxw.tensor.ordering import least_width
from pyzx_zxw.tensor.reading import model_of
from tests import oracle, randoms
from tests.oracle import assert_close
from tests.randoms import rngs
from tests.tensor.test_scale import entangled, layered


def test_a_circuit_of_dense_gates_needs_a_few_state_vectors():
    rng, c = np.random.default_rng(0), zxw.Circuit(8, 3)
    for _ in range(60):
        c.add_gate(
            "UNITARY", *rng.choice(8, 2, False).tolist(), matrix=np.linalg.qr(rng.normal(size=(9, 9)))[0]
        )
    g = c.to_graph()
    g.apply_state([0] * 8)
    assert zxw.contraction_cost(g).memory < 12 * 16 * 3**8


@pytest.mark.parametrize("gate", [zxw.from_matrix, lambda matrix, d: zxw.Calculus(d).matrix(matrix)])
def test_full_reduce_leaves_matrices_cheap_to_evaluate(gate):
    rng, q = np.random.default_rng(0), zxw.Calculus(6)
    a, b = rng.normal(size=(2, 6, 6))
    g, h = gate(a, 6) >> q.hadamard() >> gate(b, 6) >> q.hadamard(), oracle.matrix(q.hadamard())
    zxw.full_reduce(g)
    assert zxw.contraction_cost(g).memory < 10**5
    assert_close(g.to_matrix(), h @ b @ h @ a)


def test_a_hopeless_network_is_not_searched(monkeypatch):
    monkeypatch.setattr(plan.Plan, "absorb_all", lambda self: pytest.fail("It was searched."))
    with pytest.raises(zxw.TooLargeError):
        routes.within(model_of(entangled(40, 3)._diagram), 10**9, 2**27, reduces=False)


def test_the_least_width_is_that_of_the_densest_part():
    clique, tail = [(a, b) for a in range(6) for b in range(a)], [(a, a + 1) for a in range(5, 20)]
    assert math.isclose(least_width(clique + tail, dict.fromkeys(range(21), 4)), 10)


def test_a_deep_circuit_under_a_small_budget_is_refused_in_words():
    with pytest.raises(zxw.TooLargeError, match="max_memory") as caught:
        zxw.amplitude(layered(10, 3, 40), [0] * 10, max_memory=10**6)
    assert not isinstance(caught.value, RecursionError)


def test_the_norm_of_a_w_state_with_labels_needs_a_few_vectors_for_each_leg():
    d, legs, rng = 500, 120, np.random.default_rng(0)
    q, labels = zxw.Calculus(d), rng.normal(size=(legs + 1, d - 1)) + 1j
    w = q.z_box(0, 1, labels[0]) >> q.w_node(legs)
    for leg, label in enumerate(labels[1:]):
        end = w.outputs()[leg]
        (node,), box = w.neighbors(end), w.add_vertex(zxw.ZBox(label), leg, w.row(end) - 0.5)
        w.remove_edge(w.edge(node, end))
        w.add_edges([(node, box), (box, end)])
    g, squares = w >> w.adjoint(), abs(labels) ** 2
    assert zxw.contraction_cost(g).memory < 20 * 16 * d * legs
    assert math.isclose(zxw.amplitude(g).real, 1 + squares[0] @ squares[1:].sum(0), rel_tol=1e-12)


@pytest.mark.parametrize("d", [2, 3, 4, 6])
@settings(max_examples=20)
@given(rng=rngs)
def test_w_nodes_that_share_legs(d, rng):
    q, legs = zxw.Calculus(d), rng.randint(2, 4)

    def tree():
        first = rng.randint(1, legs)
        return q.w_node(legs - first + 1) >> (q.w_node(first) @ q.identity(legs - first))

    middle = q.identity(0)
    for _ in range(legs):
        middle @= rng.choice([q.identity(1), q.z_box(1, 1, [2] * (d - 1)), q.identity(1), q.hadamard()])
    g = tree() >> middle >> tree().transpose()
    g = rng.choice([g, q.z_box(1, 1) >> g >> g, q.cap() >> (g @ q.identity(1)) >> q.cup()])
    assert_close(g.to_tensor(), oracle.tensor(g))
    tangle = randoms.diagram(rng, d, "WWWZ", size=5)
    assert_close(tangle.to_tensor(), oracle.tensor(tangle))


@pytest.mark.parametrize(("is_terminal", "show", "is_shown"), [(0, None, 0), (1, None, 1), (0, True, 1)])
def test_a_bar_stays_out_of_logs(is_terminal, show, is_shown, monkeypatch):
    class Stream(io.StringIO):
        def isatty(self):
            return bool(is_terminal)

    monkeypatch.setattr(sys, "stderr", stream := Stream())
    monkeypatch.setattr(progress, "PATIENCE", 0)
    with progress.progress_bar("Waiting", show) as report:
        report(1, 2)
    assert ("Waiting" in stream.getvalue()) == is_shown


def test_a_small_lattice_of_weights_is_swept_without_being_reduced(monkeypatch):
    monkeypatch.setattr(search, "summed_out", lambda *arguments: pytest.fail("It was reduced."))
    g, length = zxw.Graph(3), 60
    sites = [g.add_vertex(zxw.ZBox(), 0, v) for v in range(length)]
    for v in range(length):
        gap, unequal = g.add_vertex(zxw.XSpider(1), 1, v), g.add_vertex(zxw.ZBox([1, 0]), 2, v)
        g.add_edges([(sites[v - 1], gap), (gap, sites[v]), (gap, unequal)])
    assert math.isclose(zxw.amplitude(g).real, 2**length + 2)
