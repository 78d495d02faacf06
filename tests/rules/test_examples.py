"""What the rules leave behind, and the near misses they must leave alone."""

import random
from fractions import Fraction

import pytest
from pyzx.rewrite import Rewrite, RewriteSimpDoubleVertex, RewriteSimpSingleVertex

import pyzx_zxw as zxw
from tests import oracle, randoms
from tests.rules.equations import RULES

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
        (q.triangle() >> q.triangle(True), []),
        (q.w_node() >> (wire @ q.z_box(1, 0, 0)), []),
        (q.w_node(3) >> (q.z_box(1, 0, 2) @ q.z_box(1, 0, 3) @ wire), [zxw.W(), zxw.ZBox(5)]),
        (q.basis_state([0]) >> q.v_box() >> q.m_box() >> q.triangle() >> q.w_node(), [PINK, PINK]),
        (q.basis_state([1]) >> mu(2) >> D >> H() >> H(-1) >> q.z_box(1, 1, [1] * 5), [zxw.XSpider(2)]),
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


def test_the_axioms_have_the_papers_names():
    names = "S1 S2 D1 Ept B2 K0 K1 K2 Zer P1 H1 Pcy Sym BZW AD Aso WW Bs0 Bsj TA HD ZV VA VW KZ"
    assert list(zxw.rules.AXIOMS) == names.split()


@pytest.mark.parametrize("name", RULES)
def test_rules_are_pyzx_rewrites_with_their_equation(name):
    rule = getattr(zxw.rules, name.replace("†", "Dagger"))
    assert isinstance(rule, Rewrite)
    assert rule.name == {"green_fusion": "S1", "pink_fusion": "S4", "hopf": "Hopf"}.get(name, name)
    assert rule.reverse.reverse is rule
    assert "=" in rule.__doc__


@pytest.mark.parametrize(
    ("first", "second"), [("S1", "green_fusion"), ("S4", "pink_fusion"), ("Hopf", "hopf")]
)
def test_a_rule_with_two_names_is_one_rule(first, second):
    rule = getattr(zxw.rules, first)
    assert rule is getattr(zxw.rules, second)
    g = rule.example(3)[0]
    (match,) = rule.matches(g)
    assert "takes 2 vertices" in rule.why_not(g, match[0])
    proof = zxw.Derivation(g)
    assert proof.apply(second, *match)
    assert zxw.Derivation.from_json(proof.to_json().replace(f'"{first}"', f'"{second}"')).check()


def test_fusion_and_removal_have_pyzxs_shapes():
    assert isinstance(zxw.rules.green_fusion, RewriteSimpDoubleVertex)
    assert isinstance(zxw.rules.identity_removal, RewriteSimpSingleVertex)


X, Z, W = q.x_spider, q.z_box, q.w_node


def kz(*weights):
    guard = X(0, 2) >> (mu(weights[0]).transpose() @ mu(weights[1]).transpose())
    return ((X(0, 1, 1) >> W(3)) @ guard) >> (q.identity(2) @ q.swap() @ wire) >> (wire @ Z(2, 1) @ Z(2, 1))


@pytest.mark.parametrize(
    ("name", "g", "reason"),
    [
        ("S1", Z(1, 1) @ Z(1, 1), "no wire"),
        ("S2", X(0, 2), "1 in and 1 out"),
        ("S2", Z(1, 1, 2), "needs ZBox()"),
        ("Ept", X(0, 1, 1) >> Z(1, 0), "needs XSpider(0)"),
        ("B2", (Z(1, 2) @ Z(1, 2)) >> (X(2, 1) @ X(2, 1)), "not wired"),
        ("K0", X(0, 1) >> Z(1, 2, 3), "needs ZBox()"),
        ("K2", X(1, 1, 2) >> Z(1, 1, [1, 1, 1, 0, 1]), "entry 4 of the label is 0"),
        ("Zer", Z(0, 1, 1e-300), "not all zeros"),
        ("P1", H() >> H(-1), "needs Hadamard(1)"),
        ("Pcy", W(1) >> Z(1, 1, 2), "lacks a wire"),
        ("Sym", Z(1, 2), "W node"),
        ("AD", Z(0, 1) >> W() >> (Z(1, 0) @ wire), "not a green effect on an output"),
        ("Aso", W() >> W().transpose(), "no output of one W"),
        ("Bs0", X(0, 1, 1) >> W(), "needs XSpider(0)"),
        ("ZV", Z(0, 1) >> q.v_box().transpose(), "lacks a wire"),
        ("VW", q.m_box() >> W(), "has no box M"),
        ("KZ", kz(2, 6), "non-zero"),
        ("hadamard_inverse", H(2) >> H(-2), "not a unit"),
        ("triangle_inverse", q.triangle() >> q.triangle(True).transpose(), "lacks a wire"),
        ("trialgebra", (W() @ X(1, 2)) >> (wire @ q.swap() @ wire) >> (Z(2, 1) @ q.identity(2)), "must"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_near_misses_say_which_condition_fails(name, g, reason):
    rule, before = RULES[name], randoms.snapshot(g)
    vertices = [
        v for v in g.vertices() if g.type(v) and not (name == "trialgebra" and g.generator(v) == GREEN)
    ]
    assert not rule.matches(g)
    assert reason in rule.why_not(g, *vertices)
    assert not rule.apply(g, *vertices)
    assert randoms.snapshot(g) == before


def test_kz_takes_weights_that_are_no_units():
    assert zxw.rules.KZ.matches(kz(2, 3))


def test_sym_changes_nothing():
    g = W(3)
    before = randoms.snapshot(g)
    assert zxw.rules.Sym.apply(g, *zxw.rules.Sym.matches(g)[0])
    assert randoms.snapshot(g) == before


def test_reverses_take_what_they_are_told():
    g = Z(1, 2, [2, 4, 6, 8, 0])
    assert zxw.rules.S1.reverse.apply(g, 1, legs=[g.outputs()[1]], label=[2, 2, 2, 2, 0])
    (new,) = g.neighbors(g.outputs()[1])
    assert (g.generator(1), g.generator(new)) == (zxw.ZBox([1, 2, 3, 4, 0]), zxw.ZBox([2, 2, 2, 2, 0]))
    assert "is 0 where" in zxw.rules.S1.reverse.why_not(g, 1, label=0)
    g = Z(1, 0, [2, 4, 6, 8, 0])
    assert zxw.rules.AD.reverse.apply(g, 1, label=[1, 1, 1, 1, 1])
    assert set(inner(g)) == {zxw.W(), GREEN, zxw.ZBox([1, 3, 5, 7, -1])}
    with pytest.raises(zxw.DiagramError, match=r"does not take colour=\. It takes label="):
        zxw.rules.AD.reverse.apply(g, 1, colour=3)


def test_closed_pieces_fold_exactly():
    g = wire @ (Z(0, 1, [2, 3, 4, 5, 6]) >> W() >> (q.triangle() @ mu(2)) >> Z(2, 0))
    expected = oracle.matrix(g)
    zxw.basic_simp(g)
    assert g.num_vertices() == 2
    assert g.scalar.is_exact
    oracle.assert_close(oracle.matrix(g), expected)
    g = q.z_spider(0, 0, [Fraction(j, 3) for j in range(1, 6)])
    zxw.basic_simp(g)
    assert g.scalar.is_zero


def test_a_progress_bar_shows_when_asked(capsys):
    zxw.basic_simp(H() >> H())
    assert not capsys.readouterr().err
    zxw.basic_simp(H() >> H(), progress=True)
    assert "Rewriting" in capsys.readouterr().err


def test_what_would_be_too_large_is_refused_at_once():
    g = zxw.Calculus(1_000_003).v_box()
    assert "limit" in zxw.rules.VB.why_not(g, 1)
    with pytest.raises(zxw.TooLargeError, match="one by one"):
        zxw.to_generators(g)
    assert g.num_vertices() == 3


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


@pytest.mark.parametrize("d", [101, 128, 400])
@pytest.mark.parametrize("large", [10**8, 10**18, 1e100, 1e200])
def test_a_closed_piece_is_folded_accurately_or_stays(d, large):
    """The large entry takes no part in the sum, but would in the pink spider's Fourier form."""
    q, even = zxw.Calculus(d), [int(j % 2 == 0 and j < d - 2) for j in range(1, d)]
    first = [large, *[1] * (d - 2)]
    g = (q.z_box(0, 1, first) @ q.z_box(0, 1, even) @ q.z_box(0, 1, even)) >> q.x_spider(3, 0)
    a, e = [1, *first], [1, *even]
    expected = sum(a[-(i + j) % d] for i in range(d) for j in range(d) if e[i] and e[j])
    zxw.basic_simp(g)
    assert g.num_vertices() == 4 or abs(g.scalar.to_number() / expected - 1) < 1e-10
    assert d > 200 or g.num_vertices() == 0


@pytest.mark.parametrize(
    ("terms", "total"), [((10**17 + 1, -(10**17), 1j), 1 + 1j), (([1e17] * 5, [0.5] * 5, [-1e17] * 5), 0.5)]
)
def test_a_sum_of_effects_is_rounded_once(terms, total):
    g = W(3) >> (Z(1, 0, terms[0]) @ Z(1, 0, terms[1]) @ Z(1, 0, terms[2]))
    zxw.basic_simp(g)
    assert abs(g.to_tensor()[-1] - total) < 1e-15


def test_a_sum_of_floats_splits_unless_it_would_be_lost():
    g = Z(1, 0, [0.001, 0.3, 1, 1, 1])
    assert "rounding" in zxw.rules.AD.reverse.why_not(g, 1, label=[1e15, 0.1, 0, 0, 0])
    assert zxw.rules.AD.reverse.apply(g, 1, label=[100.1, 0.1, 0, 0, 0])


def test_effects_that_reach_a_large_w_one_by_one_all_add_up():
    effects = q.identity(40)
    for length in range(40):
        effect = X(1, 0, 1)
        for _ in range(length):
            effect = q.triangle() >> effect
        effects = effects @ (H() >> effect)
    g = W(80) >> effects
    zxw.basic_simp(g)
    assert len(inner(g)) <= 2
