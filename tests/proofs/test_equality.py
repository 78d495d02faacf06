import cmath
import random

import numpy as np
import pytest
from hypothesis import given, settings

import pyzx_zxw as zxw
from pyzx_zxw.comparison import judge, verdict
from tests import oracle, randoms
from tests.oracle import assert_close
from tests.randoms import DIMS, rngs
from tests.tensor.test_equations import equations

some = settings(max_examples=settings().max_examples // 3)
few = settings(max_examples=settings().max_examples // 8)


def assert_proves(f, g):
    proof = zxw.prove_equal(f, g)
    assert randoms.snapshot(proof.start) == randoms.snapshot(f)
    assert randoms.snapshot(proof.result) == randoms.snapshot(g)
    assert proof.check()
    return proof


def assert_refutes(f, g):
    with pytest.raises(zxw.NotEqualError) as caught:
        zxw.prove_equal(f, g)
    error = caught.value
    for side, value in zip((f, g), error.values, strict=True):
        assert value == pytest.approx(zxw.amplitude(side, error.outputs, error.inputs), rel=1e-9, abs=1e-13)
    assert error.values[0] != pytest.approx(error.values[1], rel=1e-10, abs=0)
    assert str(list(error.outputs)) in str(error)


def scrambled(rng, g):
    g, rules = g.copy(), [way for x in zxw.rules.AXIOMS.values() for way in (x, x.reverse)]
    for rule in rng.choices([*rules, *zxw.rules.DEFINITIONS.values()], k=8):
        if g.num_vertices() < 14 and "HD" not in rule.name and (matches := rule.matches(g)):
            rule.apply(g, *rng.choice(matches))
    return g


def changed(rng, g):
    g = g.copy()
    v = rng.choice([v for v in g.vertices() if v not in (*g.inputs(), *g.outputs())])
    g.set_generator(
        v, rng.choice([randoms.green(rng, g.dim), randoms.stabiliser(rng, g.dim), zxw.XSpider(1)])
    )
    return g


def are_multiples(a, b):
    norms = np.linalg.norm(a), np.linalg.norm(b)
    if min(norms) < 1e-10:
        return max(norms) < 1e-10
    return bool(np.allclose(a * np.vdot(a, b) / norms[0] ** 2, b, rtol=0, atol=1e-9 * norms[1]))


@pytest.mark.parametrize("d", [2, 3])
def test_every_equation_of_the_calculus_is_proved(d, subtests):
    for name, (left, right) in equations(d).items():
        with subtests.test(name):
            assert_proves(left, right)


@pytest.mark.parametrize("d", [2, 3, 4])
@few
@given(rng=rngs)
def test_scrambled_copies_are_proved_and_changed_ones_refuted(d, rng):
    f = randoms.diagram(rng, d, size=4, inputs=rng.randrange(2))
    g = scrambled(rng, f)
    assert_proves(f, g)
    other = changed(rng, g)
    if not np.allclose(oracle.tensor(other), oracle.tensor(f)):
        assert_refutes(f, other)


@pytest.mark.parametrize("d", DIMS)
@pytest.mark.parametrize("skips", [0, 1, 2])
@some
@given(rng=rngs)
def test_each_route_agrees_with_the_oracle(d, skips, rng):
    f = randoms.diagram(rng, d, rng.choice(["ZZZXXWHDmTVM", "sssXXHHmD"]), size=5)
    g = f.copy() if rng.random() < 0.5 else changed(rng, f)
    zxw.full_reduce(g)
    g.scalar.add_float(rng.choice([1, 1, -1, 0.5j, 0]))
    a, b = oracle.tensor(f), oracle.tensor(g)
    methods = [judge.FOR_EQUAL, judge.FOR_EQUAL[4:], judge.FOR_EQUAL[6:]][skips]
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(verdict, "_FEW_VERTICES", -1 if skips else 60)
        patch.setattr("pyzx_zxw.api.completeness.FOR_EQUAL", methods)
        assert zxw.equal(f, g) == np.allclose(a, b, rtol=1e-9, atol=1e-10)
        assert zxw.equal(f, g, up_to_scalar=True) == are_multiples(a, b)


@pytest.mark.parametrize("skipped", [0, 6])
def test_what_equals_zero_is_no_multiple_of_anything_else(skipped, monkeypatch):
    monkeypatch.setattr("pyzx_zxw.api.completeness.FOR_EQUAL", judge.FOR_EQUAL[skipped:])
    q, nine = zxw.Calculus(3), zxw.Calculus(9)
    for f, other in (
        (nine.z_spider(0, 0, [2 * j / 9 for j in range(1, 9)]), nine.scalar(6)),
        (q.z_box(0, 0, [-0.7, -0.1 - 0.2]), q.scalar(6)),
        (q.z_box(0, 0, [-0.7, -0.1 - 0.2]) @ q.z_box(0, 1, [0.3, 2]), q.z_box(0, 1, [0.3, 2])),
    ):
        assert zxw.equal(f, 0 * other)
        assert not zxw.equal(f, other, up_to_scalar=True) and not zxw.equal(other, f, up_to_scalar=True)
    assert zxw.equal(q.z_box(0, 0, [-0.7, -0.3 + 1e-9]), q.scalar(6), up_to_scalar=True)


def test_tolerance_follows_the_terms():
    q, w = zxw.Calculus(3), cmath.exp(2j * cmath.pi / 3)
    for scale in 1e-30, 1e30:
        f, g = (q.z_box(1, 1, [0.3, x]) @ q.scalar(scale) for x in (0.4, 0.400001))
        assert not zxw.equal(f, g) and not zxw.equal(f, g, up_to_scalar=True)
        assert not zxw.equal(f, q.identity() @ q.scalar(0))
        for label in [w, w * w], [-0.7, -0.1 - 0.2]:
            assert zxw.equal(q.z_box(0, 0, label) @ q.scalar(scale), q.scalar(0))
    assert not zxw.equal(q.z_box(0, 1, [0.3, 1e-40]), q.z_box(0, 1, [0.3, 2e-40]))
    assert not zxw.equal(q.z_box(0, 0, [-0.7, -0.3 + 1e-9]), q.scalar(0))
    assert_proves(q.z_box(0, 0, [w, w * w]), q.scalar(0))
    assert_proves(q.scalar(0), q.z_box(0, 0, [-0.7, -0.1 - 0.2]))


@pytest.mark.parametrize("d", [3, 12, 1_000_003])
def test_wide_clifford_diagrams_are_decided_exactly(d):
    c = randoms.circuit(14, d, randoms.clifford_gates(random.Random(0), 14, 200))
    reduced, other = c.to_graph(), c.copy()
    zxw.full_reduce(reduced)
    other.prepend_gate("Z", 7)
    assert zxw.equal(c, reduced) and not zxw.equal(other, reduced, up_to_scalar=True)
    assert_refutes(other, reduced)
    reduced.scalar.add_phase(0.5)
    assert not zxw.equal(c, reduced) and zxw.equal(c, reduced, up_to_scalar=True)


@pytest.mark.parametrize("d", [12, 1_000_003])
def test_a_witness_is_found_on_a_thin_support(d):
    q = zxw.Calculus(d)
    state = q.basis_state([5, 7]) @ (q.z_box(0, 1) >> q.multiplier(4) >> q.x_spider(1, 1, 1) >> q.z_box(1, 6))
    assert_refutes(state, state >> (q.identity(7) @ q.z_spider(1, 1, zxw.ZSpider.stabiliser(d, 1))))


def test_wide_circuits_with_t_gates():
    c = zxw.generate.clifford_t_circuit(20, 300, 3, seed=1, p_t=0.03)
    g = zxw.extract_circuit(c.to_graph())
    assert zxw.equal(c, g, up_to_scalar=True)
    g.add_gate("Z", 3)
    assert_refutes(c, g)


def test_wide_sparse_states_are_compared_entry_by_entry():
    q = zxw.Calculus(3)
    state = q.x_spider(0, 1, 1) >> q.w_node(30)
    form = zxw.normal_form(state, sparse=True)
    assert zxw.equal(state, form)
    assert_refutes(state >> (q.identity(29) @ q.z_box(1, 1, [1, 1.001])), form)


def test_what_cannot_be_decided_raises():
    q, label = zxw.Calculus(3), [0.3, 0.4]
    f, g = q.identity(0), q.identity(0)
    for _ in range(25):
        f @= q.z_box(0, 1, label) >> q.triangle()
        g @= q.z_box(0, 1, np.array(label) / 1.7) @ q.scalar(1.7)
    with pytest.raises(zxw.TooLargeError, match="cannot be decided"):
        zxw.equal(f, g, max_memory=10**7)
    g.scalar.add_float(1.01)
    assert not zxw.equal(f, g, max_memory=10**7)


def test_small_entries_count_beside_large_ones():
    q = zxw.Calculus(3)
    f = q.z_box(0, 1, [1e200, 1e-200])
    assert f.to_tensor().tolist() == [1, 1e200, 1e-200]
    assert not zxw.equal(f, q.z_box(0, 1, [1e200, 2e-200])) and not zxw.equal(
        f, q.z_box(0, 1, [1e200, 0]), True
    )
    assert zxw.normal_form(f).to_json() == zxw.normalise(f).result.to_json()
    assert zxw.from_matrix([1e200] * 3, 3).to_tensor().tolist() == [1e200] * 3
    q, tail = zxw.Calculus(128), 0.5 ** np.arange(128) * (np.arange(128) < 64)
    g = (q.z_box(0, 1, tail[1:]) @ q.z_box(0, 1, tail[1:])) >> q.x_spider(2, 1)
    expected = np.convolve(tail, tail)[:128]
    assert zxw.equal(g, zxw.from_matrix(expected, 128))
    expected[60] *= 1.001
    assert not zxw.equal(g, zxw.from_matrix(expected, 128))


def test_rounding_that_could_hide_a_difference_is_no_proof():
    q = zxw.Calculus(3)
    there = q.identity()
    for _ in range(20):
        there += q.z_box(1, 1, [10.1, 10.1]) >> q.hadamard()
    for _ in range(20):
        there += q.hadamard(-1) >> q.z_box(1, 1, [1 / 10.1] * 2)
    with pytest.raises(zxw.TooLargeError, match="hide a difference"):
        zxw.equal(there, q.triangle())
    long = q.identity()
    for part in [q.triangle() >> q.hadamard()] * 80 + [q.hadamard(-1) >> q.triangle(True)] * 80:
        long += part
    assert zxw.normal_form(long).to_json() == zxw.normal_form(q.identity()).to_json()


def test_a_short_proof_is_preferred():
    q = zxw.Calculus(1_000_003)
    proof = zxw.prove_equal(
        q.multiplier(2) >> q.multiplier(3), q.multiplier(3) >> q.z_box(1, 1) >> q.multiplier(2)
    )
    assert len(proof.steps) < 6 and not any(step.rule.name.startswith("nf_") for step in proof.steps)


def test_a_proof_can_be_undone_and_continued():
    q = zxw.Calculus(3)
    f, g = (
        q.v_box() >> q.v_box() >> q.hadamard(),
        (q.v_box() >> q.hadamard() >> q.hadamard(2) >> q.hadamard()),
    )
    proof = zxw.Derivation.from_json(assert_proves(f, g).to_json())
    while proof.undo():
        assert_close(proof.result.to_tensor(), oracle.tensor(f))
        longer = proof.copy()
        longer.run(zxw.basic_simp)
        assert longer.check()
    assert proof.result.scalar == f.scalar


@pytest.mark.parametrize("function", [zxw.equal, zxw.prove_equal])
def test_different_types_are_an_error(function):
    q = zxw.Calculus(3)
    for other in q.w_node(), zxw.Calculus(4).hadamard():
        with pytest.raises(zxw.DimensionError):
            function(q.hadamard(), other)
    with pytest.raises(zxw.DiagramError):
        function(q.hadamard(), np.eye(3))
