"""What the rules leave behind, and the near misses they must leave alone."""

import random

import pytest
from pyzx.rewrite import RewriteSimpDoubleVertex, RewriteSimpSingleVertex

import pyzx_zxw as zxw
from tests import randoms

q = zxw.Calculus(6)
H, D, mu, wire = q.hadamard, q.dualiser(), q.multiplier, q.identity()
GREEN, PINK = zxw.ZBox(), zxw.XSpider()


def parallel(*branches, end=None):
    """A green spider, the branches side by side, and a pink spider. Each keeps two more legs."""
    middle = wire
    for branch in branches:
        middle = middle @ branch
    last = (end or q.x_spider)(len(branches), 2)
    return q.z_box(1, len(branches) + 1, [2, 3, 4, 5, 6]) >> middle >> (wire @ last @ q.identity(0))


def inner(g):
    return [g.generator(v) for v in sorted(g.vertices(), key=g.row) if g.generator(v) != zxw.Boundary()]


LABELLED = zxw.ZBox([2, 3, 4, 5, 6])


@pytest.mark.parametrize(
    ("g", "expected"),
    [
        (H() >> H(-1), []),
        (H() >> H(), [zxw.Dualiser()]),
        (H() >> H() >> H(), [zxw.Hadamard(5)]),
        (D >> D, []),
        (H(2) >> H(), [zxw.Multiplier(4)]),
        (mu(2) >> mu(3), [zxw.Multiplier(0)]),
        (mu(5) >> mu(5).transpose(), []),
        (mu(2) >> D, [zxw.Multiplier(4)]),
        (mu(3) >> H(), [zxw.Hadamard(3)]),
        (q.x_spider(2, 1, 4) >> q.x_spider(1, 2, 3), [zxw.XSpider(1)]),
        (q.w_node() >> (q.w_node(3) @ q.w_node(1)), [zxw.W()]),
        (q.z_box(1, 3, 2) >> q.z_box(3, 1, 3), [zxw.ZBox(6)]),
        (parallel(mu(2), mu(3), wire, mu(2)), [LABELLED, zxw.Multiplier(2), PINK]),
        (parallel(H(2), H(3), end=q.z_box), [LABELLED, zxw.Hadamard(5), GREEN]),
        # Near misses: nothing may be divided by 2 or 3, and a cap is no identity.
        (H(2) >> H(3), [zxw.Hadamard(2), zxw.Hadamard(3)]),
        (mu(2) >> mu(2).transpose(), [zxw.Multiplier(2)] * 2),
        (H() >> mu(2), [zxw.Hadamard(), zxw.Multiplier(2)]),
        (q.x_spider(0, 2), [PINK]),
        (q.w_node() >> q.w_node().transpose(), [zxw.W()] * 2),
        (parallel(mu(2).transpose(), wire), [LABELLED, zxw.Multiplier(2), PINK]),
    ],
)
def test_what_basic_simp_leaves(g, expected):
    zxw.basic_simp(g)
    assert inner(g) == expected


@pytest.mark.parametrize(("wires", "left"), [(2, 2), (5, 5), (6, 0), (13, 1)])
def test_hopf_counts_mod_d(wires, left):
    g = q.z_box(1, wires) >> q.x_spider(wires, 1)
    green, pink = (v for v in g.vertices() if g.type(v))
    assert zxw.rules.hopf.apply(g, pink, green) == (wires != left)
    assert g.num_edges(green, pink) == left


def test_spider_simp_only_fuses():
    g = q.z_box(1, 1) >> q.z_box(1, 1) >> D >> D
    assert zxw.spider_simp(g)
    assert inner(g) == [GREEN, zxw.Dualiser(), zxw.Dualiser()]


@pytest.mark.parametrize("d", [2, 3, 4, 6, 9, 1_000_003])
def test_a_circuit_cancels_its_adjoint_with_the_scalar_exactly_one(d):
    rng = random.Random(d)
    names = rng.choices(["X", "Z", "S", "H", "SUM", "CZ", "SWAP"], k=150)
    gates = [
        (name, rng.sample(range(3), 1 + (len(name) > 1)), {"power": rng.randint(-3, 3)}) for name in names
    ]
    g = randoms.circuit(3, d, gates).to_graph()
    g += g.adjoint()
    zxw.basic_simp(g)
    assert g.is_id()
    assert g.scalar == zxw.Scalar(d)


@pytest.mark.parametrize("name", zxw.rules.__all__)
def test_rules_are_pyzx_rewrites_with_their_equation(name):
    rule = getattr(zxw.rules, name)
    assert isinstance(rule, RewriteSimpSingleVertex | RewriteSimpDoubleVertex)
    assert rule.name == name
    assert "=" in rule.__doc__ or "vanish" in rule.__doc__


def test_the_first_vertex_survives_a_fusion():
    g = q.z_box(1, 1, 2) >> q.z_box(1, 1, 3)
    ((u, v),) = zxw.fuse_simp.find_all_matches(g)
    assert zxw.fuse_simp.apply(g, v, u)
    assert u not in g.vertices()
    assert g.generator(v) == zxw.ZBox(6)


def test_bad_arguments_to_rules():
    with pytest.raises(zxw.DiagramError, match="2 vertices"):
        zxw.fuse_simp.apply(H(), 1)
    with pytest.raises(zxw.DiagramError, match="to_graph"):
        zxw.basic_simp(zxw.Circuit(1, 3))
