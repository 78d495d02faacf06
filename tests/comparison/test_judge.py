"""One pair gets one verdict, and neither noise nor a tolerance makes a false one."""

import itertools
import json
import math
from fractions import Fraction

import numpy as np
import pytest

import pyzx_zxw as zxw
from pyzx_zxw.comparison import judge, structure
from pyzx_zxw.comparison.verdict import Pair

q = zxw.Calculus(3)
TINY = Fraction(1, 10**30)


def verdict_of(call):
    try:
        return call() is not False
    except (zxw.NotEqualError, zxw.DerivationError):
        return False
    except zxw.TooLargeError:
        return None


def by_methods(methods, f, g, up_to_scalar=False):
    return judge.judge(Pair(f._diagram, g._diagram, 2**28, up_to_scalar), methods).is_equal


def verdicts(f, g):
    calls = (
        lambda: zxw.equal(f, g),
        lambda: zxw.equal(g, f),
        lambda: zxw.define_rule(f, g),
        lambda: zxw.prove_equal(f, g).check(),
        lambda: by_methods(judge.FOR_CHECKING, f, g),
    )
    return {verdict_of(call) for call in calls}


def phase_circuit(wires, angle):
    c = zxw.Circuit(wires, 3)
    c.add_gate("PHASE", 0, angles=[angle, Fraction(7, 10)])
    for wire in range(1, wires):
        c.add_gate("X", wire)
    return c


@pytest.mark.parametrize("wires", [1, 5])
@pytest.mark.parametrize(
    ("a", "b", "is_equal"),
    [(0.3, 0.3 + 2e-11, True), (0.3, 0.3 + 5e-11, False), (Fraction(3, 10), Fraction(3, 10) + TINY, False)],
)
def test_two_circuits_get_one_verdict(wires, a, b, is_equal):
    f, g = phase_circuit(wires, a), phase_circuit(wires, b)
    assert zxw.equal(f, g) == is_equal
    if wires == 1:  # A proof through normal forms is long.
        assert verdicts(f.to_graph(), g.to_graph()) == {is_equal}
    assert f.verify_equality(g) == f.verify_equality(g, up_to_global_phase=False) == is_equal
    assert zxw.equal(f, g, up_to_scalar=True) == is_equal


@pytest.mark.parametrize("wires", [1, 6])
def test_a_matrix_typed_to_eight_digits_equals_itself(wires):
    u = np.round(np.linalg.qr(np.random.default_rng(0).normal(size=(3, 3)))[0], 8)
    a, b = zxw.Circuit(wires, 3), zxw.Circuit(wires, 3)
    a.add_gate("UNITARY", 0, matrix=u)
    b.add_gate("UNITARY", 0, matrix=np.roll(u, 1, 0))
    assert not a.verify_equality(b)
    a.add_gate("X", 0)
    assert a.verify_equality(b)


def there_and_back(label):
    return q.z_box(0, 1, label) >> q.hadamard() >> q.hadamard(-1)


def huge(g):
    g.scalar.add_dim_power(5000)
    return g


UNEQUAL = {
    "whole numbers": (zxw.from_matrix([1, 2, 10**16], 3), zxw.from_matrix([1, 2, 10**16 + 1], 3)),
    "a whole float": (q.z_box(1, 1, [2, 1e15]), q.z_box(1, 1, [2, 10**15 + 1])),
    "exact scalars": (q.hadamard() @ q.scalar(1 + TINY), q.hadamard()),
    "exact sums": (q.z_box(0, 0, [zxw.omega(7), TINY]), q.scalar(1 + zxw.omega(7))),
    "wide and exact": (q.z_box(20, 20, [2, 3]), q.z_box(20, 20, [2, 3 + TINY])),
    "wide and dense": (q.x_spider(1, 9), q.z_box(1, 1, [1, 1 + TINY]) >> q.x_spider(1, 9)),
    "tiny beside huge": (there_and_back([1e20, 1.5]), there_and_back([1e20, 2.5])),
    "tiny beside 1": (there_and_back([0.3, 1e-20]), there_and_back([0.3, 2e-20])),
    "beyond floats": (huge(q.z_box(1, 1, [0.3, 0.4])), huge(q.z_box(1, 1, [0.3, 0.4 + 1e-9]))),
    "near labels that cancel": (q.z_box(0, 0, [1e13 + 0.5, -1e13]), q.z_box(0, 0, [1e13 + 1.5, -1e13])),
}


@pytest.mark.parametrize("name", UNEQUAL)
def test_unequal_pairs(name):
    assert verdicts(*UNEQUAL[name]) == {False}


@pytest.mark.parametrize("beside", [q.identity(0), q.z_box(0, 1, [1e30, 0.5])])
@pytest.mark.parametrize("value", [0, 7])
def test_noise_excuses_nothing(value, beside):
    assert True not in verdicts(q.z_box(0, 0, [1e20, -1e20]) @ beside, q.scalar(value) @ beside)


@pytest.mark.parametrize(("large", "small"), [(1e60, 1.5), (0.3, 1e-60)])
def test_an_entry_far_below_the_largest_is_compared(large, small):
    assert verdicts(there_and_back([large, small]), there_and_back([large, 2 * small])) == {False}
    assert zxw.equal(there_and_back([large, small]), q.z_box(0, 1, [large, small]))


def test_a_reduced_coherent_state_keeps_its_norm():
    q, factorials = zxw.Calculus(40), [math.factorial(n) for n in range(1, 40)]
    mode = q.z_box(0, 1, [1 / x for x in factorials])
    state = (mode @ mode) >> q.x_spider(2, 1) >> q.z_box(1, 1, [math.sqrt(x) for x in factorials])
    zxw.full_reduce(state)
    assert verdict_of(lambda: zxw.define_rule(state >> state.adjoint(), q.scalar(7))) is False


def test_a_diagram_equals_its_own_rounded_matrix():
    g = q.hadamard() >> q.z_spider(1, 1, [Fraction(2, 3), Fraction(4, 3)]) >> q.hadamard()
    assert zxw.equal(g, zxw.from_matrix(g.to_matrix() + 1e-16, 3))
    assert zxw.equal(there_and_back([1e20, 1.5]), q.z_box(0, 1, [1e20, 1.5]))


def test_wide_exact_products_are_decided():
    f, g = q.identity(0), q.identity(0)
    for _ in range(20):
        f @= q.z_box(0, 1, [2, 3]) >> q.triangle() >> q.hadamard()
        g @= (q.z_box(0, 1, [Fraction(1, 3), Fraction(1, 2)]) >> q.hadamard()) @ q.scalar(6)
    assert zxw.equal(f, g) and by_methods([judge.exact_overlap], f, g)
    g.scalar.add_float(1 + TINY)
    assert not zxw.equal(f, g) and zxw.equal(f, g, up_to_scalar=True)


@pytest.mark.parametrize("x", [Fraction(1, 3), 0.3])
def test_random_states_see_one_entry(x):
    f, g = q.z_box(6, 6, [2, x]), q.z_box(6, 6, [2, x + (TINY if isinstance(x, Fraction) else 1e-6)])
    assert not by_methods([judge.random_states], f, g) and by_methods([judge.random_states], f, f)
    assert not by_methods([judge.random_states], f, g, True)
    assert by_methods([judge.random_states], f, f @ q.scalar(5), True)


def test_what_a_cancellation_left_in_a_scalar_decides_nothing():
    rest = q.w_node() >> q.z_box(1, 0, [0, 0.1 + 0.2]) @ q.z_box(1, 0, [0, -0.3])
    f = q.x_spider(0, 1, 1) >> rest
    for g, up_to_scalar in (q.scalar(0), False), (q.scalar(1), True):
        assert structure.by_reduction(Pair(f._diagram, g._diagram, 2**28, up_to_scalar)) is None
    assert zxw.equal(f, q.scalar(0))


def test_a_normal_form_keeps_exact_entries():
    g = zxw.generate.cliffordT(2, 30, 3, seed=1) @ q.scalar(1 + TINY)
    form = zxw.normal_form(g)
    assert (zxw.tensorfy(form, exact=True) == zxw.tensorfy(g, exact=True)).all()


def product_of(variables):
    return math.prod(variables[1:], start=variables[0])


def spider(angle):
    return zxw.Calculus(2).z_spider(1, 1, [angle])


@pytest.mark.parametrize("count", [2, 5, 40])
def test_a_boolean_is_tried_at_every_value(count):
    bits = [zxw.new_var(f"b{i}", True) for i in range(count)]
    assert verdicts(spider(product_of(bits)), spider(0)) == {False}
    if count <= 5:
        assert verdicts(spider(product_of([1 - bits[0], *bits[1:]])), spider(0)) == {False}
        assert zxw.equal(spider(2 * product_of(bits)), spider(0))
    assert verdicts(spider(sum(bits[1:])) >> spider(bits[0]), spider(sum(bits))) == {True}


def test_too_many_booleans_are_not_guessed():
    bits = [zxw.new_var(f"b{i}", True) for i in range(30)]
    with pytest.raises(zxw.TooLargeError, match="30 Boolean"):
        zxw.define_rule(spider(product_of([1 - bits[0], *bits[1:]])), spider(0))


@pytest.mark.parametrize(
    "angle",
    [lambda t: 0.3 * t, lambda t: 1e-15 * t, lambda t: t**200, lambda t: 2 * 11 * 13 * t, lambda t: TINY * t],
)
def test_a_real_variable_is_tried_at_telling_values(angle):
    t = zxw.new_var("t", False)
    assert verdicts(spider(angle(t)), spider(0)) == {False}


def test_a_factor_that_may_vanish_is_no_factor():
    t = zxw.new_var("t", False)
    with pytest.raises(zxw.UnboundError):
        zxw.equal(zxw.Calculus(2).z_spider(0, 0, [t]), zxw.Calculus(2).scalar(1), up_to_scalar=True)


def redrawn(*graphs, by_ids=False):
    """A file that redraws each graph as the next."""
    match = sorted(graphs[0].vertices()) if by_ids else []
    content, dicts = json.loads(zxw.Derivation(graphs[0]).to_json()), [g.to_dict() for g in graphs]
    content["steps"] = [
        {"rule": "redraw", "match": match, "before": a, "after": b} for a, b in itertools.pairwise(dicts)
    ]
    return zxw.Derivation.from_json(content | {"result": dicts[-1]})


def form(x):
    return zxw.from_matrix([1, 2, x], 3)


@pytest.mark.parametrize(("gap", "holds"), [(7e-11, True), (1.5e-10, False)])
def test_a_redraw_has_the_tolerance_of_equal(gap, holds):
    f, g = form(0.3), form(0.3 * (1 + gap))
    assert verdict_of(redrawn(f, g).check) == zxw.equal(f, g) == holds
    if not holds:  # It is the step that fails, not just the ends.
        assert verdict_of(redrawn(f, g, f).check) is False


@pytest.mark.parametrize("by_ids", [False, True])
def test_no_float_joins_two_exact_numbers(by_ids):
    n = 10**17
    assert verdict_of(redrawn(form(n), form(n + 1), by_ids=by_ids).check) is False
    assert verdict_of(redrawn(form(n), form(float(n)), form(n + 1), by_ids=by_ids).check) is False
    assert redrawn(form(n), form(float(n)), form(n), by_ids=by_ids).check()


@pytest.mark.parametrize(("by_ids", "gap"), [(False, 8e-11), (True, 8e-13)])
def test_tolerances_do_not_add_up(by_ids, gap):
    graphs = [form(0.3 * (1 + gap * i)) for i in range(round(3e-10 / gap))]
    assert verdict_of(redrawn(*graphs, by_ids=by_ids).check) is False


@pytest.mark.parametrize("idle", [0, 30])
def test_a_rule_that_holds_only_just_cannot_be_used_for_ever(idle):
    rule = zxw.define_rule(q.triangle(), q.triangle() @ q.scalar(1 + 8e-11))
    proof = zxw.Derivation(q.triangle() @ q.identity(idle))
    for holds in True, False:
        assert proof.apply(rule, *rule.matches(proof.result)[0])
        assert bool(verdict_of(proof.check)) == holds


def test_what_evaluation_leaves_at_a_zero_is_no_difference():
    g = zxw.generate.cliffordT(2, 12, 3, seed=13)
    matrix = g.to_matrix()
    assert zxw.equal(g, zxw.from_matrix(matrix, 3)) and zxw.equal(zxw.from_matrix(matrix, 3), g)
    matrix.flat[abs(matrix).argmin()] = 1e-20
    assert not zxw.equal(g, zxw.from_matrix(matrix, 3))


@pytest.mark.parametrize("beside", [q.identity(0), q.identity()])
@pytest.mark.parametrize("order", [1, -1])
def test_what_is_equal_through_a_cancellation_has_a_derivation(beside, order):
    f = q.z_box(0, 1, [0.3, -1.3 + 1e-11]) >> q.triangle()
    pair = [side @ beside for side in (f, zxw.from_matrix([0, 0.3, -1.3], 3))][::order]
    assert zxw.equal(*pair)
    with pytest.warns(zxw.PrecisionWarning, match="rests on a comparison"):
        proof = zxw.prove_equal(*pair)
    assert [step.rule.name for step in proof.steps if step.rule.name != "redraw"] == ["up to rounding"]
    assert zxw.Derivation.from_json(proof.to_json()).check()


@pytest.mark.parametrize("d", [2, 6, 9, 257])
def test_fingerprints_have_no_tolerance(d):
    q = zxw.Calculus(d)
    f = q.z_box(1, 1, Fraction(2, 7) * zxw.sqrt(2)) >> q.hadamard() >> q.hadamard() >> q.z_box(1, 3)
    g = q.z_box(1, 1, Fraction(2, 7) * zxw.sqrt(2)) >> q.dualiser() >> q.z_box(1, 3)
    methods = [judge.modular_samples]
    assert by_methods(methods, f, g) and not by_methods(methods, f, g * (1 + TINY))
    # Each number is short, but their product is 1 − 1e-14.
    near = q.z_box(1, 1, [1 + Fraction(1, 10**7)] * (d - 1)) >> q.z_box(
        1, 1, [1 - Fraction(1, 10**7)] * (d - 1)
    )
    assert not by_methods(judge.FOR_CHECKING, f, near >> g)
