"""Every rule and strategy keeps the tensor of a diagram whose wires differ in dimension."""

import random
from functools import reduce
from operator import matmul

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import pyzx_zxw as zxw
from pyzx_zxw import mixed, rules
from tests import oracle, randoms
from tests.oracle import assert_close

FAMILIES = [(2, 3), (2, 3, 4), (2, 3, 6), (1, 2, 3), (2, 5), (2, 4), (3, 9)]
OWN = {way.name: way for x in (rules.MIXED | rules.MIXED_SHORTCUTS).values() for way in (x, x.reverse)}
TABLES = rules.AXIOMS, rules.DEFINITIONS, rules.DERIVED, rules.SHORTCUTS, rules.CLIFFORD
OTHERS = {way.name: way for table in TABLES for x in table.values() for way in (x, x.reverse)}
STRATEGIES = """basic_simp full_reduce clifford_simp interior_clifford_simp spider_simp fuse_simp id_simp
    to_graph_like to_gh""".split()  # noqa: SIM905


def beside(parts):
    return reduce(matmul, parts, zxw.Graph())


def cross(parts, joins):
    g = beside(parts)
    g.set_outputs([v for j in range(len(joins)) for v in g.outputs()[j :: len(joins)]])
    return g >> beside(joins)


def inner(g):
    return [v for v in g.vertices() if g.generator(v) != zxw.Boundary()]


def is_small(g):
    return g.num_vertices() < 40 and max(map(g.edge_dim, g.edges()), default=0) <= 20


def instance(name, rng):
    """Both sides of one of the seven, written with the public API."""
    k, m, n = (rng.choice([2, 3, 4, 6]) for _ in range(3))
    K, M, N, Z = zxw.Calculus(k), zxw.Calculus(m), zxw.Calculus(n), mixed.z_box
    a, legs = randoms.green(rng, min(k, m, n)).vector(min(k, m, n)), rng.randint(1, 3)
    if name == "S1":
        r = rng.choice([2, 3, 5])
        b = randoms.green(rng, min(r, n)).vector(min(r, n))
        a = randoms.green(rng, min(k, m, r)).vector(min(k, m, r))
        c = [x * y for x, y in zip(a, b, strict=False)] + [0] * n
        left = Z([k], [m, r], a[1:]) >> mixed.identity([m]) @ Z([r], [n], b[1:])
        return left, Z([k], [m, n], c[1 : min(k, m, n)])
    if name == "K0":
        j = rng.randrange(k)
        right = (
            a[j] * mixed.basis_state([m, n], [j, j]) if j < len(a) else 0 * mixed.basis_state([m, n], "00")
        )
        return K.basis_state([j]) >> Z([k], [m, n], a[1:]), right
    if name == "BZW":
        box = Z([k, m], [n], a[1:])
        return cross([K.w_node(legs), M.w_node(legs)], [box] * legs), box >> N.w_node(legs)
    if name == "TA":
        steps = [
            M.multiplier(rng.randrange(m)).transpose() if rng.random() < 0.8 else M.identity()
            for _ in range(legs)
        ]
        joins = [K.identity() @ step >> Z([k, m], [n]) for step in steps]
        return tuple(cross([K.w_node(legs), hub], joins) for hub in (M.x_spider(1, legs), M.w_node(legs)))
    if name == "E":
        return N.x_spider(0, 1) >> N.multiplier(rng.randrange(1, n)).transpose() >> Z([n], [2]), zxw.Calculus(
            2
        ).x_spider(0, 1)
    n = min(n, 3)
    whole = zxw.Calculus(m * n)
    up = Z([m], [m * n]) >> whole.multiplier(n)
    if name == "DD":
        return mixed.splitter(m, n), whole.x_spider(1, 2) >> up.transpose() @ Z([m * n], [n])
    p = rng.randint(0, legs)
    left = beside([up] * p) >> whole.x_spider(p, legs - p, n * k) >> beside([up.transpose()] * (legs - p))
    return left, M.x_spider(p, legs - p, k)


def test_there_are_seven():
    assert [*rules.MIXED] == ["S1", "K0", "BZW", "TA", "DZX", "DD", "E"]


@pytest.mark.parametrize("name", rules.MIXED)
def test_the_seven_rewrite_their_equations_both_ways(name):
    rule, rng = rules.MIXED[name], random.Random(name)
    for _ in range(12):
        left, right = instance(name, rng)
        if rng.random() < 0.5:
            left, right = left.transpose(), right.transpose()
        expected = oracle.tensor(right)
        assert_close(oracle.tensor(left), expected)
        (match, *_) = (x for x in rule.matches(left) if {*x} == {*inner(left)})
        assert rule.why_not(left, *match) is None and rule.apply(left, *match)
        assert left.num_vertices() == right.num_vertices()
        assert_close(oracle.tensor(left), expected)
        (match, *_) = rule.reverse.matches(right)
        assert rule.reverse.apply(right, *match)
        assert_close(oracle.tensor(right), expected)


@pytest.mark.parametrize("d", [2, 3, 4])
@pytest.mark.parametrize("name", OWN)
def test_the_examples_hold_and_match(name, d):
    before, after = OWN[name].example(d)
    expected = oracle.tensor(after)
    assert_close(oracle.tensor(before), expected)
    assert OWN[name].apply(before, *OWN[name].matches(before)[0])
    assert_close(oracle.tensor(before), expected)


def choices(name, rng, g, match):
    legs = [edge for edge in g.incident_edges(match[0]) if rng.random() < 0.5]
    dim = rng.choice([None, 1, 2, 3, 4, 6])
    label = rng.choice([None, randoms.green(rng, rng.choice([2, 3]))])
    return {
        "mixed_S1.reverse": {"legs": legs, "dim": dim, "label": label},
        "mixed_K0.reverse": {"dim": dim},
        "mixed_loop.reverse": {"dim": dim},
        "mixed_E.reverse": {"dim": dim, "m": rng.randrange(4)},
        "mixed_DZX.reverse": {"n": rng.randrange(4)},
        "mixed_cancel.reverse": {"m": dim},
        "mixed_push.reverse": {"m": dim},
    }.get(name, {})


# The vertex types among which a rule finds matches.
BOTH_WAYS = {"mixed_S1": "BBZW", "mixed_loop": "BZ", "mixed_K0": "xxxBZ", "mixed_cancel": "SSSB"}
BOTH_WAYS |= {"mixed_push": "xxxxS", "matrix_product": "U"}
SURROUNDINGS = {name + way: kinds for name, kinds in BOTH_WAYS.items() for way in ("", ".reverse")}
SURROUNDINGS |= {"mixed_DD": "SB", "mixed_DZX.reverse": "XB", "mixed_E.reverse": "xB"}
SURROUNDINGS |= {"mixed_BZW.reverse": "BW", "mixed_discard.reverse": "zzB", "closed_piece": "BSUXH"}


@pytest.mark.parametrize(("name", "kinds"), SURROUNDINGS.items())
def test_each_match_in_a_random_diagram_keeps_the_tensor(name, kinds):
    rule, rng, fired = (OWN | OTHERS)[name], random.Random(name), 0
    for _ in range(3000):
        g = randoms.mixed_diagram(rng, rng.choice(FAMILIES[:6]), kinds, size=4)
        if not (matches := rule.matches(g)) or not (expected := oracle.tensor(g)).round(9).any():
            continue
        match, proof = rng.choice(matches), zxw.Derivation(g)
        if proof.apply(rule, *match, **choices(name, rng, g, match)) and is_small(proof.result):
            assert_close(oracle.tensor(proof.result), expected)
            assert fired % 5 or zxw.Derivation.from_json(proof.to_json()).check()
            if (fired := fired + 1) == 12:
                return
    pytest.fail(f"The rule fired only {fired} times.")


@pytest.mark.parametrize("seed", range(4))
def test_every_rule_is_sound_on_a_mixed_diagram(seed):
    rng = random.Random(seed)
    while True:
        g = randoms.mixed_diagram(rng, FAMILIES[seed % 6], "ZZXXWHDmTVMxxzBBBSU", size=7)
        if g.is_mixed and (expected := oracle.tensor(g)).round(9).any():
            break
    before = randoms.snapshot(g)
    for rule in (OWN | OTHERS).values():
        offered = [
            rng.sample([*g.vertices()], min(getattr(rule, "_arity", rng.randint(1, 3)), g.num_vertices()))
        ]
        matches = rule.matches(g)
        for match in rng.sample(matches, min(2, len(matches))) + offered:
            copy, reason = g.copy(), rule.why_not(g, *match)
            assert rule.apply(copy, *match) == (reason is None), rule
            assert copy.is_well_formed(), rule
            if reason is None and is_small(copy):
                assert_close(oracle.tensor(copy), expected)
    assert randoms.snapshot(g) == before


def false_instances(m, n):
    """What would be a side of each axiom that does not hold on a mixed box."""
    M, N, Z = zxw.Calculus(m), zxw.Calculus(n), mixed.z_box
    a, k = list(range(2, min(m, n) + 1)), zxw.ZSpider.stabiliser(min(m, n), 1)
    return {
        "S2": [Z([m], [n])],
        "D1": [Z([m], [n], a) >> N.dualiser(), M.dualiser() >> Z([m], [n], a)],
        "B2": [cross([Z([m], [n, n])] * 2, [N.x_spider(2, 1)] * 2), M.x_spider(2, 1) >> Z([m], [n, n])],
        "K1": [
            M.x_spider(1, 1, 1) >> Z([m], [n, n]),
            Z([m], [n, n]) >> N.x_spider(1, 1, 1) @ N.x_spider(1, 1, 1),
        ],
        "K2": [M.x_spider(1, 1, 1) >> Z([m], [n], a), Z([m], [n], a) >> N.x_spider(1, 1, 1)],
        "H1": [
            M.hadamard(-1) >> Z([m], [n], k) >> N.hadamard(),
            M.hadamard() >> Z([m], [n], k) >> N.hadamard(-1),
        ],
    }


@pytest.mark.parametrize(("m", "n"), [(2, 3), (3, 2), (4, 6), (9, 3)])
def test_no_rule_for_one_dimension_takes_a_mixed_box(m, n):
    for name, sides in false_instances(m, n).items():
        for g in sides:
            boxes = {v for v in g.vertices() if isinstance(g.generator(v), zxw.ZBox)}
            assert "zxw.rules.MIXED" in rules.AXIOMS[name].why_not(g, *inner(g))
            for rule in OTHERS.values():
                # Those that act on a wire name it by its two ends, whatever they are.
                for match in (x for x in rule.matches(g) if boxes & {*x}):
                    assert rule.apply(copy := g.copy(), *match)
                    assert all(copy.generator(v) == g.generator(v) for v in boxes), rule
                    assert all(copy.vertex_degree(v) == g.vertex_degree(v) for v in boxes), rule
    assert all(
        rules.AXIOMS[name].matches(sides[0]) for name, sides in false_instances(m, m).items() if name != "D1"
    )


@pytest.mark.parametrize("name", STRATEGIES)
@settings(max_examples=12)
@given(
    rng=randoms.rngs,
    dims=st.sampled_from(FAMILIES[:6]),
    kinds=st.sampled_from(["ZZXXWHDmTxzBBBSSU", "ssXXHHmBS", "xxBBSS"]),
)
def test_a_strategy_keeps_the_tensor_and_ends_where_it_would_stay(name, rng, dims, kinds):
    g = randoms.mixed_diagram(rng, dims, kinds, size=7)
    expected, before, proof = oracle.tensor(g), randoms.snapshot(g), zxw.Derivation(g)
    strategy = getattr(zxw.simplify, name)
    assert strategy(g) == (randoms.snapshot(g) != before)
    assert_close(g.to_tensor(), expected)
    assert not strategy(g)
    proof.run(strategy)
    assert_close(proof.result.to_tensor(), expected)


def test_vertices_that_differ_only_in_dimension_are_not_interchangeable():
    def loops(*dims):
        return beside(zxw.Calculus(d).z_spider(0, 0) for d in dims)

    rule = zxw.define_rule(loops(2, 3, 5), 30 * zxw.Graph(), "three loops")
    assert not rule.simp(loops(2, 3, 3))
    assert rule.simp(g := loops(5, 2, 3))
    assert (g.num_vertices(), g.scalar.to_exact()) == (0, 30)

    g = mixed.basis_state([2, 3, 4], "000")
    before = oracle.tensor(g)
    assert rules.mixed_K0.reverse.apply(g, *inner(g))
    assert_close(oracle.tensor(g), before)


def test_a_lemma_guesses_its_labels_within_one_dimension():
    lemma = rules.APPENDIX["green_absorbs"]
    left, _ = lemma.example(3)
    g = left @ zxw.Calculus(2).z_box(1, 1, [5])
    assert lemma.matches(g) == lemma.matches(left) != []


@pytest.mark.parametrize("seed", range(8))
def test_splitters_on_one_box_share_their_digits_however_those_are_wired(seed):
    rng = random.Random(seed)
    m, n = rng.choice([(2, 3), (2, 2), (1, 3), (3, 2)])
    bent = mixed.merger(m, n)
    ends = bent.inputs(), bent.outputs()
    bent.set_inputs(ends[1])
    bent.set_outputs(ends[0])
    splitters = beside(rng.choices([mixed.splitter(m, n), bent], k=2))
    g = (
        mixed.z_box([5], [m * n] * 2, randoms.green(rng, min(5, m * n)).vector(min(5, m * n))[1:])
        >> splitters
    )
    g >>= randoms.mixed_diagram(rng, (m, n), "ZXH", size=2, inputs=g.output_dims)
    expected = oracle.tensor(g)
    assert rules.mixed_share.simp(g)
    assert_close(oracle.tensor(g), expected)


@pytest.mark.parametrize("dims", [(3, 2), (2, 2, 3, 3), (2, 4, 2, 4), (6, 3, 2, 2), (5, 3, 7)])
@pytest.mark.parametrize("strategy", [zxw.basic_simp, zxw.full_reduce])
def test_a_circuit_cancels_against_its_adjoint(dims, strategy):
    rng, c = random.Random(sum(dims)), zxw.Circuit(len(dims), dims)
    for name in rng.choices(["H", "S", "Z", "X", "SUM", "SUM"], k=40):
        c.add_gate(name, *rng.sample(range(len(dims)), 1 + (name == "SUM")))
    g = (c + c.adjoint()).to_graph()
    strategy(g)
    assert g.num_vertices() == 2 * len(dims) and g.scalar.to_exact() == 1
    assert all(g.connected(u, v) for u, v in zip(g.inputs(), g.outputs(), strict=True))
