"""Rules that users define."""

import random

import pytest

import pyzx_zxw as zxw
from tests import oracle
from tests.rules.equations import instance, surround

q = zxw.Calculus(4)


@pytest.mark.parametrize("d", [2, 3, 4])
@pytest.mark.parametrize("name", ["B2", "K2", "HZ", "AD", "KZ", "WW", "Hopf", "w_unit", "Ept", "VA"])
def test_an_equation_as_a_rule_of_ones_own(name, d):
    rng = random.Random(f"{name} {d}")
    for _ in range(5):
        left, right, _ = instance(name, d, rng)
        rule = zxw.define_rule(left, right, "mine")
        for way, side in (rule, left), (rule.reverse, right):
            g, _ = surround(side, rng.random())
            expected, proof = oracle.tensor(g), zxw.Derivation(g)
            assert proof.apply(way, *rng.choice(way.matches(g)))
            oracle.assert_close(oracle.tensor(proof.result), expected)
            assert zxw.Derivation.from_json(proof.to_json()).check()


@pytest.mark.parametrize(
    ("left", "right"),
    [
        (q.hadamard() >> q.hadamard(), q.identity()),
        (q.z_box(0, 1) >> q.hadamard(), q.basis_state([0])),
        (q.z_box(1, 1, [1, 1, 1 + 1e-8]), q.identity()),
        (q.multiplier(2) >> q.multiplier(2).transpose(), q.identity()),
        (q.scalar(1e-200) @ q.dualiser(), q.scalar(1e-200) @ q.identity()),
        (q.z_box(20, 20, [1, 1, 2]), q.z_box(20, 20)),
        (q.z_box(0, 0, [10**13, -(10**13), 0]), q.scalar(5)),
        (q.z_box(7, 7, [1, 1, 10**11]), q.z_box(7, 7, [-1, 1, 10**11])),
        (q.x_spider(20, 20, 1), q.x_spider(20, 20)),
    ],
)
def test_an_unsound_rule_is_refused(left, right):
    with pytest.raises(zxw.NotEqualError, match="not sound"):
        zxw.define_rule(left, right)


def test_simp_is_there_only_if_the_rule_shrinks():
    left = q.v_box() >> q.v_box()
    rule = zxw.define_rule(left, q.v_box())
    left.scalar.add_float(0)
    g = q.v_box() >> q.v_box() >> q.v_box() >> q.v_box()
    assert rule.simp(g)
    assert g.num_vertices() == 3
    assert not rule.reverse.terminates
    assert rule.example(4)[0].scalar == zxw.Scalar(4)


def test_a_rule_knows_its_dimension():
    rule = zxw.define_rule(q.multiplier(3), q.dualiser())
    g = zxw.Calculus(5).multiplier(3)
    assert not rule.matches(g)
    assert "d = 4" in rule.why_not(g, 1)


@pytest.mark.parametrize(
    ("right", "name", "reason"),
    [
        (q.identity(2), "mine", "same \\(inputs, outputs\\)"),
        (zxw.Calculus(3).identity(), "mine", "4 and 3, at input 0"),
        (q.identity(), "S1", "built-in"),
        (q.identity(), "", "printable"),
        (None, "mine", "Expected a graph"),
    ],
)
def test_bad_definitions(right, name, reason):
    with pytest.raises(zxw.ZXWError, match=reason):
        zxw.define_rule(q.z_box(1, 1), right, name)
