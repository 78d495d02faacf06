"""Every rule keeps the tensor with its scalar, in random surroundings."""

import random

import pytest
from hypothesis import given

import pyzx_zxw as zxw
from tests import oracle, randoms
from tests.oracle import assert_close
from tests.randoms import DIMS, rngs

# The vertex types among which each rule finds matches.
SURROUNDINGS = {
    "green_fusion": "ZZZW",
    "pink_fusion": "XXXZ",
    "w_fusion": "WWWZ",
    "identity_removal": "ZXWmD",
    "loop_removal": "ZX",
    "hadamard_loop": "ZH",
    "legless_removal": "ZX",
    "box_merge": "HHmmDZ",
    "hopf": "ZX",
    "multiplier_sum": "ZXmD",
    "hadamard_sum": "ZH",
}


@pytest.mark.parametrize("d", DIMS)
@pytest.mark.parametrize("name", zxw.rules.__all__)
def test_each_match_keeps_the_tensor(name, d):
    rule, rng, fired = getattr(zxw.rules, name), random.Random(f"{name} {d}"), 0
    for _ in range(20_000):
        g = randoms.diagram(rng, d, SURROUNDINGS[name], size=5, inputs=rng.randrange(2))
        matches = rule.matches(g)
        if not matches or not (expected := oracle.tensor(g)).round(9).any():
            continue
        match = list(rng.choice(matches))
        rng.shuffle(match)
        size = g.num_vertices() + g.num_edges()
        assert rule.apply(g, *match)
        assert g.num_vertices() + g.num_edges() < size
        assert_close(oracle.tensor(g), expected)
        fired += 1
        if fired == 40:
            return
    pytest.fail(f"The rule fired only {fired} times.")


@pytest.mark.parametrize("d", DIMS)
@pytest.mark.parametrize("kinds", ["ZZZXXWHDmTVM", "ZZXXHmD"])
@given(rng=rngs)
def test_basic_simp_keeps_the_tensor_and_leaves_no_match(d, kinds, rng):
    g = randoms.diagram(rng, d, kinds, size=7)
    expected, boundaries = oracle.tensor(g), (g.inputs(), g.outputs())
    zxw.basic_simp(g)
    assert_close(g.to_tensor(), expected)
    assert (g.inputs(), g.outputs()) == boundaries
    assert not [name for name in zxw.rules.__all__ if getattr(zxw.rules, name).matches(g)]
    if all(g.vertex_degree(v) < 6 for v in g.vertices()):  # Beyond that the oracle is slow.
        assert_close(oracle.tensor(g), expected)


@pytest.mark.parametrize(
    "name", ["spider_simp", "fuse_simp", "id_simp", "hopf_simp", "remove_self_loop_simp"]
)
@given(rng=rngs)
def test_the_smaller_strategies(name, rng):
    g = randoms.diagram(rng, rng.choice([2, 3, 4]), "ZZXXWHm", size=5)
    expected, before = oracle.tensor(g), randoms.snapshot(g)
    changed = getattr(zxw, name)(g)
    assert changed == (randoms.snapshot(g) != before)
    assert_close(g.to_tensor(), expected)
    assert not getattr(zxw, name)(g)


@pytest.mark.parametrize("name", zxw.rules.__all__)
@given(rng=rngs)
def test_a_failed_match_says_why_and_changes_nothing(name, rng):
    rule, g = getattr(zxw.rules, name), randoms.diagram(rng, 4, SURROUNDINGS[name])
    before = randoms.snapshot(g)
    vertices = rng.choices([*g.vertices(), 99], k=rule._arity)
    if tuple(sorted(vertices)) not in rule.matches(g):
        assert rule.why_not(g, *vertices)
        assert not rule.is_match(g, *vertices)
        assert not rule.apply(g, *vertices)
        assert randoms.snapshot(g) == before
