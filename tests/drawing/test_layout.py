"""`zxw.layout`, and that nothing leaves two vertices in one place."""

import itertools
import random

import pytest
import pyzx as zx

import pyzx_zxw as zxw
from pyzx_zxw.diagram import spots
from pyzx_zxw.layouts import layers
from tests import randoms

q = zxw.Calculus(3)


def places(g):
    return [(round(g.qubit(v), 6), round(g.row(v), 6)) for v in g.vertices()]


def is_apart(g):
    return len(set(places(g))) == g.num_vertices()


def crossings(g):
    wires = [[(g.row(v), g.qubit(v)) for v in g.edge_st(e)] for e in g.edges()]
    return sum(
        (a[0], b[0]) == (c[0], d[0]) and (a[1] - c[1]) * (b[1] - d[1]) < 0
        for (a, b), (c, d) in itertools.combinations(wires, 2)
    )


@pytest.mark.parametrize("seed", range(25))
def test_layout_changes_only_positions(seed):
    g = randoms.diagram(random.Random(seed), 3, size=10)
    before = [g.generator(v) for v in g.vertices()], g.edges(), g.inputs(), g.outputs()
    zxw.layout(g)
    assert before == ([g.generator(v) for v in g.vertices()], g.edges(), g.inputs(), g.outputs())
    assert all(a[1] != b[1] or abs(a[0] - b[0]) >= 1 for a, b in itertools.combinations(places(g), 2))
    for ends, row in (g.inputs(), 0), (g.outputs(), max(row for _, row in places(g))):
        assert all(g.row(v) == row for v in ends)
        assert list(ends) == sorted(ends, key=g.qubit)
    first = places(g)
    zxw.layout(g)
    assert places(g) == first


def test_a_shuffled_tree_is_laid_out_without_crossings():
    rng, g = random.Random(0), zxw.Graph(3)
    ids = rng.sample(range(63), 63)
    for v in range(63):
        g.add_vertex(zxw.W(), index=v)
    g.add_edges(rng.sample([(ids[(i - 1) // 2], ids[i]) for i in range(1, 63)], 62))
    zxw.layout(g)
    assert all(g.row(v) == g.row(u) + 1 for u, v in map(g.edge_st, g.edges()))
    assert crossings(g) == 0


def test_long_wires_do_not_make_layout_quadratic(monkeypatch):
    g, sizes, heights = zxw.Graph(3), [], layers._Layers.heights
    chain = [g.add_vertex(zxw.ZBox()) for _ in range(1000)]
    g.add_edges([*itertools.pairwise(chain), *((chain[0], v) for v in chain[2:])])
    monkeypatch.setattr(
        layers._Layers, "heights", lambda self: sizes.append(len(self.ranks)) or heights(self)
    )
    zxw.layout(g)
    assert is_apart(g)
    assert sizes[0] < 30_000


@pytest.mark.parametrize("simplify", [zxw.basic_simp, zxw.to_graph_like, zxw.full_reduce, zxw.to_generators])
def test_simplifiers_leave_vertices_apart(simplify):
    for seed in range(4):
        g = zxw.generate.cliffordT(4, 40, 3, seed=seed)
        proof = zxw.Derivation(g)
        assert simplify(g)
        assert is_apart(g)
        if not seed:
            proof.run(simplify)
            assert all(is_apart(proof.graph_at(n)) for n in range(0, len(proof.steps) + 1, 9))


@pytest.mark.parametrize("simplify", [zxw.basic_simp, zxw.to_graph_like, zxw.full_reduce])
def test_simplifiers_separate_a_graph_without_positions(simplify):
    for seed in range(30):
        g = randoms.diagram(random.Random(seed), 3, size=4)
        for v in g.vertices():
            g.set_position(v, -1, -1)
        assert not simplify(g) or is_apart(g)


def test_each_rule_leaves_vertices_apart():
    for rule in zxw.rules.BUILT_IN.values():
        g = rule.example(3)[0]
        assert is_apart(g), rule
        for match in rule.matches(g)[:1]:
            assert rule.apply(g, *match)
            assert is_apart(g), rule


def test_composition_and_normal_forms_leave_vertices_apart():
    unplaced = zxw.Graph(3)
    path = [unplaced.add_vertex(ty) for ty in (zx.VertexType.BOUNDARY, zxw.W(), zx.VertexType.BOUNDARY)]
    unplaced.add_edges(itertools.pairwise(path))
    unplaced.set_inputs(path[:1])
    unplaced.set_outputs(path[2:])
    assert is_apart(unplaced >> unplaced)
    assert is_apart(unplaced @ unplaced)
    proof = zxw.normalise(q.w_node() >> q.x_spider(2, 1))
    assert all(is_apart(proof.graph_at(n)) for n in range(len(proof.steps) + 1))


def test_a_pile_is_separated_in_near_linear_time(monkeypatch):
    g, count, looks = zxw.Graph(3), 2000, []
    for _ in range(count):
        g.add_edge((g.add_vertex(zxw.ZBox([2, 3])), g.add_vertex(zxw.W())))
    monkeypatch.setattr(
        "pyzx_zxw.diagram.arranging.spot_of", lambda *at: looks.append(at) or spots.spot_of(*at)
    )
    assert is_apart(g @ q.identity())
    assert len(looks) < 40 * count


def test_one_rewrite_moves_nothing_else():
    g = q.hadamard() >> q.hadamard()
    pile = [g.add_vertex(zxw.ZBox(), 5, 5) for _ in range(3)]
    assert zxw.rules.P1.apply(g, *zxw.rules.P1.matches(g)[0])
    assert {(g.qubit(v), g.row(v)) for v in pile} == {(5, 5)}
