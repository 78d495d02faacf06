import pickle
from fractions import Fraction
from pathlib import Path

import numpy as np
import pytest
import pyzx as zx
from hypothesis import given, settings

import pyzx_zxw as zxw
from tests import oracle, randoms
from tests.oracle import assert_close
from tests.randoms import rngs
from tests.rules.equations import RULES

DIMS = (2, 3, 4, 5)
t, s = zxw.new_var("t"), zxw.new_var("s")
VALUES = {"t": 0.37, "s": -1.21}
some = settings(max_examples=settings().max_examples // 2)


def linear_angle(rng):
    return rng.randint(-2, 2) * t + rng.choice([0, 0.3, Fraction(1, 3), s / 2])


def any_angle(rng):
    return rng.choice([linear_angle(rng), t * s, 0.3 * t**2 - t, 0])


def with_variables(rng, g, angle=any_angle):
    for v in [v for v in g.vertices() if isinstance(g.generator(v), zxw.ZBox) and rng.random() < 0.6]:
        is_box = angle is any_angle and rng.random() < 0.15
        g.set_generator(
            v, zxw.ZBox(1j * t**2 + s) if is_box else zxw.ZSpider([angle(rng) for _ in range(g.dim - 1)])
        )
    return g


def value(polynomial, values):
    if not isinstance(polynomial, zx.symbolic.Poly):
        return polynomial
    return sum(c * np.prod([values[x.name] ** n for x, n in term.vars]) for c, term in polynomial.terms)


def tensor_at(g, **changes):
    """By the oracle, and without the package's substitution."""
    g, values = g.copy(), VALUES | changes
    for v in g.vertices():
        generator = g.generator(v)
        if isinstance(generator, zxw.ZSpider):
            g.set_generator(v, zxw.ZSpider([value(angle, values) for angle in generator.angles]))
        elif isinstance(generator, zxw.ZBox) and isinstance(generator.label, zx.symbolic.Poly):
            g.set_generator(v, zxw.ZBox(value(generator.label, values)))
    return oracle.tensor(g)


def bound(g):
    return g.substitute_variables(VALUES).to_tensor()


@pytest.mark.parametrize("d", [*DIMS, 6])
@given(rng=rngs)
def test_variables_survive_composition_strategies_and_files(d, rng):
    g = with_variables(rng, randoms.diagram(rng, d, rng.choice(["ZZZXXWHDmTVMxz", "ssZZXHHx"]), size=7))
    expected = tensor_at(g)
    assert_close(bound(g), expected)
    assert_close(bound(g.conjugate()), expected.conj())
    for copy in zxw.Graph.from_json(g.to_json()), pickle.loads(pickle.dumps(g)):
        assert [*map(copy.generator, copy.vertices())] == [*map(g.generator, g.vertices())]
    for strategy in zxw.basic_simp, zxw.to_graph_like, zxw.full_reduce, zxw.to_generators:
        strategy(simpler := g.copy())
        assert_close(bound(simpler), expected)
    if d < 4:
        proof = zxw.Derivation(g)
        proof.run(zxw.full_reduce)
        assert zxw.Derivation.from_json(proof.to_json()).check()


@pytest.mark.parametrize("name", list(RULES))
@settings(max_examples=settings().max_examples // 8)
@given(rng=rngs)
def test_a_rule_is_sound_or_does_not_fire(name, rng):
    d = rng.choice([2, 3, 4])
    for rule, side in zip((RULES[name], RULES[name].reverse), RULES[name].example(d), strict=True):
        g = with_variables(rng, side)
        if g.free_vars() and (matches := rule.matches(g)):
            expected = bound(g)
            assert rule.apply(g, *rng.choice(matches))
            assert_close(bound(g), expected)


def test_what_fires_and_what_waits():
    q = zxw.Calculus(3)
    g = q.z_spider(1, 1, [t, 2 * t]) >> q.z_spider(1, 1, [Fraction(1, 3) - t, s])
    zxw.basic_simp(g)
    assert zxw.ZSpider([Fraction(1, 3), s + 2 * t]) in map(g.generator, g.vertices())
    g = g >> g.adjoint()
    assert zxw.equal(g, q.identity())
    g = q.x_spider(1, 1, 1) >> q.z_box(1, 1, t)
    assert "variable" in zxw.rules.K2.why_not(g, 1, 4)


def test_a_parametric_circuit_goes_through_the_pipeline():
    c = zxw.Circuit(2, 3)
    for angles in [t, 0], [s, t]:
        c.add_gate("SUM", 0, 1)
        c.add_gate("PHASE", 1, angles=angles, power=2)
        c.add_gate("SUM", 0, 1, power=-1)
    better = zxw.optimize(c)
    assert better.tcount() == 1 and better.free_vars() == ["s", "t"]
    for other in better, zxw.extract_circuit(c.to_graph()):
        oracle.assert_same_up_to_phase(
            other.substitute_variables(VALUES).to_matrix(), bound(c.to_graph()).reshape(9, 9)
        )
    assert c.verify_equality(better)


def test_substitution():
    g = zxw.Calculus(3).z_spider(1, 1, [t / 2, s * t])
    assert g.substitute_variables({t: Fraction(1, 3), "s": 2, "u": 0}).generator(1).angles == (
        Fraction(1, 6),
        Fraction(2, 3),
    )
    assert g.substitute_variables({"t": s, "s": t + 1}).generator(1) == zxw.ZSpider([s / 2, s * t + s])
    assert g.free_vars() == ["s", "t"]
    for values in {"t": 1j}, {"t": "1"}, {"t": np.nan}, [1], {2 * t: 1}:
        with pytest.raises(zxw.DiagramError):
            g.substitute_variables(values, in_place=True)
    assert g.substitute_variables({"s": 1}, in_place=True) is g and g.free_vars() == ["t"]


@pytest.mark.parametrize(
    "function",
    [
        zxw.tensorfy,
        zxw.to_quimb_tensor,
        zxw.normal_form,
        zxw.normalise,
    ],
)
def test_an_unbound_variable_is_named(function):
    with pytest.raises(zxw.UnboundError, match="'theta'"):
        function(zxw.Calculus(3).z_spider(1, 1, [zxw.new_var("theta"), 0]))


def test_pyzx_keeps_its_variables():
    theirs = zx.Circuit(2)
    theirs.add_gate("XPhase", 0, phase=t + Fraction(1, 4))
    theirs.add_gate("CNOT", 0, 1)
    theirs.add_gate("ZPhase", 1, phase=2 * s)
    values = {"t": Fraction(1, 3), "s": Fraction(1, 5)}
    graph = theirs.to_graph()
    graph.scalar.add_phase(t)
    graph.scalar.add_node(s)
    expected = graph.substitute_variables(values).to_matrix()
    ours = zxw.from_pyzx(graph)
    assert_close(ours.substitute_variables(values).to_matrix(), expected)
    assert_close(zxw.to_pyzx(ours).substitute_variables(values).to_matrix(), expected)
    assert_close(zxw.Graph.from_json(graph.to_json()).substitute_variables(values).to_matrix(), expected)
    circuit = zxw.from_pyzx(zxw.to_pyzx(zxw.from_pyzx(theirs)))
    assert_close(
        circuit.substitute_variables(values).to_matrix(),
        theirs.to_graph().substitute_variables(values).to_matrix(),
    )


def test_a_name_stays_text_in_pyzx_pictures():
    g = zxw.Calculus(2).z_spider(1, 1, [zxw.new_var("'<b>$\\x$")])
    assert not set(str(g.phase(1))) & set("'<>\\$")
    zx.draw_matplotlib(g).canvas.draw()


def test_the_stored_file_opens():
    g = zxw.Graph.load(Path(__file__).parent.parent / "formats/fixtures/zxw-3.json")
    assert_close(g.substitute_variables({"t": 0.5, "b": 1}).to_tensor(), [1, 0, -0.25j])


@pytest.mark.parametrize("d", DIMS)
@some
@given(rng=rngs)
def test_derivatives_against_finite_differences(d, rng):
    g, h = with_variables(rng, randoms.diagram(rng, d, "ZZZZXWHm", size=4)), 1e-3
    samples = np.array([tensor_at(g, t=VALUES["t"] + k * h) for k in range(-2, 3)])
    first = zxw.derivative(g, "t")
    second = zxw.derivative(first, t)
    for diagram, weights in (
        (first, np.array([1, -8, 0, 8, -1]) / h),
        (second, np.array([-1, 16, -30, 16, -1]) / h**2),
    ):
        expected = np.tensordot(weights / 12, samples, 1)
        for _ in "before", "after":
            np.testing.assert_allclose(
                bound(diagram), expected, atol=1e-5 * (1 + abs(expected).max() + abs(samples).max())
            )
            zxw.full_reduce(diagram)


def test_a_derivative_has_a_leg_for_each_place():
    q = zxw.Calculus(3)
    g = q.identity()
    for angles in [[t, 0], [s, s], [t * s, t], [1, t]] * 2:
        g += q.z_spider(1, 1, angles) >> q.hadamard()
    derived = zxw.derivative(g, "t")
    assert (
        max(derived.vertex_degree(v) - 1 for v in derived.vertices() if derived.generator(v) == zxw.W()) == 6
    )
    assert not bound(zxw.derivative(g, "u")).any()


@pytest.mark.parametrize("d", DIMS)
@some
@given(rng=rngs)
def test_averages_against_quadrature(d, rng):
    g = with_variables(rng, randoms.diagram(rng, d, "ZZZZXWHm", size=4), linear_angle)
    expected = np.mean([tensor_at(g, t=2 * (k + 0.3) / 11) for k in range(11)], axis=0)
    mean = zxw.average(g, "t")
    assert "t" not in mean.free_vars()
    assert_close(bound(mean), expected)
    zxw.full_reduce(mean)
    assert_close(bound(mean), expected)


@pytest.mark.parametrize(
    "generator", [zxw.ZSpider([t / 2]), zxw.ZSpider([t**2]), zxw.ZSpider([t * s]), zxw.ZBox(t)]
)
def test_an_average_of_something_else_is_refused(generator):
    with pytest.raises(zxw.DiagramError, match=r"Vertex 1.*integer coefficients"):
        zxw.average(zxw.Calculus(2).z_box(1, 1, generator), "t")
