"""Rules on labels with variables, closed forms, and identities."""

import itertools
import random
from fractions import Fraction

import numpy as np
import pytest
import sympy
from pyzx import VertexType

import pyzx_zxw as zxw
from pyzx_zxw import rules
from tests import oracle, randoms

a, b, t = map(zxw.new_var, "abt")
phase = zxw.Expression.phase
SYMBOLS = x, y, s = sympy.symbols("a b t", real=True)
# At the second, labels become 0.
POINTS = {"a": 0.37, "b": -1.21, "t": 0.83}, {"a": 0, "b": 1, "t": 1}
ENTRIES = [a, 1 - b, 0, 2, a * phase(t) + b, phase(-t / 3), zxw.omega(3) * a**2, zxw.sqrt(2)]


def assert_same(f, g):
    for point in POINTS:
        oracle.assert_close(*(oracle.tensor(h.substitute_variables(point)) for h in (f, g)))


def label(dim, start=0):
    return (ENTRIES * 3)[start : start + dim - 1]


def random_diagram(seed, dim, entries=ENTRIES):
    rng = random.Random(seed)
    g = randoms.diagram(rng, dim)
    for v in [v for v in g.vertices() if isinstance(g.generator(v), zxw.ZBox)]:
        choices = [
            zxw.ZBox([rng.choice(entries) for _ in range(dim - 1)]),
            zxw.ZBox(rng.choice(entries)),
            zxw.ZSpider([rng.choice([t, 0, a - t / 2, Fraction(1, 3)]) for _ in range(dim - 1)]),
            zxw.ZBox(),
        ]
        g.set_generator(v, rng.choice(choices))
    return rng.choice([1, a, phase(t), b + 1]) * g


@pytest.mark.parametrize("dim", [2, 3, 4, 6, 9])
def test_rules_that_need_no_value_fire(dim):
    q = zxw.Calculus(dim)
    first, second, shift = label(dim), label(dim, 4), q.x_spider(1, 1, 1)
    cases = [
        (rules.AD, q.w_node() >> q.z_box(1, 0, a) @ q.z_box(1, 0, b)),
        (
            rules.AD,
            q.w_node(3) >> q.z_box(1, 0, first) @ q.z_spider(1, 0, [t] * (dim - 1)) @ q.z_box(1, 0, 0.3),
        ),
        (rules.S1, q.z_box(1, 1, first) >> q.z_box(1, 1, second)),
        (rules.S1, q.z_box(1, 1, a) >> q.z_spider(1, 1, [t] * (dim - 1))),
        (rules.D1, q.z_box(1, 1, first) >> q.dualiser()),
        (rules.K2, shift >> q.z_spider(1, 1, [t * j for j in range(1, dim)])),
        (rules.K2, shift >> q.z_box(1, 1, [*first[:-1], 2 * phase(t)])),
        (rules.basis_copy, q.basis_state([1]) >> q.z_box(1, 2, first)),
        (
            rules.basis_push,
            q.basis_state([1]) >> q.w_node() >> q.z_spider(1, 0, [t] * (dim - 1)) @ q.identity(),
        ),
        (rules.ZV, q.z_box(0, 1, second) >> q.v_box()),
        (rules.VA.reverse, q.v_box() >> q.z_box(1, 1, first)),
        (rules.Pcy, q.z_box(1, 1, first) >> q.w_node()),
        (rules.closed_piece, q.z_box(0, 1, first) >> q.hadamard() >> q.z_box(1, 0, a)),
        (rules.nf_z_box, q.z_box(1, 1, first)),
    ]
    for rule, g in cases:
        proof = zxw.Derivation(g)
        proof.apply(rule, *rule.matches(g)[0])
        if len(proof.result.vertices()) < 15:
            assert_same(proof.result, g)
        assert proof.check()


def test_rules_that_need_a_value_say_so():
    q = zxw.Calculus(3)
    g = q.x_spider(1, 1, 1) >> q.z_box(1, 1, [1, a])
    assert "value of a variable" in rules.K2.why_not(g, *(v for v in g.vertices() if g.type(v)))
    g = q.basis_state([2])
    assert not rules.basis_copy.reverse.matches(g, label=zxw.ZBox(a))


def test_a_product_can_be_unfused():
    q = zxw.Calculus(3)
    part, rest = [a + phase(t), 1 - b], [a * b - 2 * phase(-t), 0]
    g = q.z_box(1, 1, [p * r for p, r in zip(part, rest, strict=True)])
    (v,) = (v for v in g.vertices() if g.type(v))
    assert not rules.S1.reverse.is_match(g, v, label=zxw.ZBox([a + 1, 1]))
    assert rules.S1.reverse.apply(g, v, label=zxw.ZBox(part))
    assert g.generator(v) == zxw.ZBox(rest)


@pytest.mark.parametrize("factor", [1, a])
def test_large_floats_that_cancel_are_not_added(factor):
    q = zxw.Calculus(3)
    g = q.w_node(3) >> q.z_box(1, 0, 1e40 * factor) @ q.z_box(1, 0, 0.3) @ q.z_box(1, 0, -1e40 * factor)
    assert not rules.AD.simp(g)
    zxw.full_reduce(g)
    with pytest.warns(zxw.PrecisionWarning):
        g.substitute_variables({"a": 1.1}).to_tensor()
    exact = q.w_node(3) >> q.z_box(1, 0, 10**40 * factor) @ q.z_box(1, 0, 1) @ q.z_box(
        1, 0, -(10**40) * factor
    )
    assert rules.AD.simp(exact)
    assert exact.to_tensor().tolist() == [1, 0, 1]


@pytest.mark.parametrize("dim", [2, 3, 4, 6])
@pytest.mark.parametrize("seed", range(8))
def test_strategies_and_formulas_agree_with_the_oracle(seed, dim):
    g = random_diagram(seed, dim, ENTRIES + [0.3 * a] * (seed % 2))
    proof = zxw.Derivation(g)
    proof.run(zxw.full_reduce)
    assert_same(proof.result, g)
    assert zxw.Derivation.from_json(proof.to_json()).check()
    reduced = g.copy()
    zxw.full_reduce(reduced)
    assert_same(reduced, g)
    assert_same(zxw.teleport_reduce(g), g)
    formula = sympy.lambdify(SYMBOLS, zxw.to_sympy(g))
    for point in POINTS:
        oracle.assert_close(formula(*point.values()), oracle.matrix(g.substitute_variables(point)))


def test_gadgets_with_variables_fuse_through_a_shift():
    c = zxw.Circuit(1, 3)
    for _ in range(3):
        c.add_gate("PHASE", 0, angles=[t, 0])
        c.add_gate("X", 0)
    g = c.to_graph()
    zxw.full_reduce(g)
    assert g.num_vertices() == 2
    assert g.scalar == zxw.Calculus(3).scalar(phase(t)).scalar
    assert c.verify_equality(zxw.Circuit(1, 3))
    assert not zxw.extract_circuit(g).gates


def test_closed_forms_are_exact():
    q = zxw.Calculus(3)
    found = zxw.to_sympy((a + 1) * q.z_box(0, 1, [phase(t / 2), b / 3]) >> q.hadamard())
    w = sympy.exp(2 * sympy.pi * sympy.I / 3)
    for j in range(3):
        wanted = (
            (x + 1)
            * (1 + w**j * sympy.exp(sympy.I * sympy.pi * s / 2) + w ** (2 * j) * y / 3)
            / sympy.sqrt(3)
        )
        assert sympy.expand_complex(found[j] - wanted).expand() == 0
    assert found.shape == (3, 1)
    assert not found.atoms(sympy.Float)
    assert zxw.to_sympy(q.x_spider(1, 1, -1)) == sympy.Matrix([[0, 0, 1], [1, 0, 0], [0, 1, 0]])
    assert zxw.to_sympy(q.scalar(0) @ q.z_box(1, 0, a)) == sympy.zeros(1, 3)
    assert zxw.to_sympy(q.z_box(0, 1, 0.3 * a))[2] == 0.3 * x


def test_derivatives_and_evolutions_keep_pi():
    g = zxw.Calculus(3).z_spider(0, 1, [t, t**2 / 3])
    second = zxw.to_sympy(zxw.derivative(zxw.derivative(g, t), t))
    assert (second - zxw.to_sympy(g).diff(s, 2)).expand() == sympy.zeros(3, 1)
    found = zxw.to_sympy(zxw.evolution(1, 3, [(1, {0: "n"})], t))
    assert found == sympy.diag(*(sympy.exp(-sympy.I * n * s) for n in range(3)))


def test_the_potts_polynomial_of_a_wheel():
    dim, edges = 3, [*((i, (i + 1) % 5) for i in range(5)), *((i, 5) for i in range(5))]
    g = zxw.Graph(dim)
    spins = [g.add_vertex(zxw.ZBox()) for _ in range(6)]
    for u, v in edges:
        pink, weight = g.add_vertex(zxw.XSpider()), g.add_vertex(zxw.ZBox([a, a]))
        g.add_edges([(spins[u], pink), (pink, spins[v]), (pink, weight)])
    colourings = itertools.product(range(dim), repeat=6)
    assert zxw.to_sympy(g)[0].expand() == sum(x ** sum(c[u] != c[v] for u, v in edges) for c in colourings)


def test_a_formula_that_is_too_large_is_refused():
    q = zxw.Calculus(2)
    with pytest.raises(zxw.TooLargeError, match="SymPy matrix"):
        zxw.to_sympy(q.identity(13))
    g = q.z_box(0, 1)
    for i in range(40):
        g += q.z_box(1, 1, zxw.new_var(f"x{i}")) >> q.hadamard()
    with pytest.raises(zxw.TooLargeError, match="Substitute numbers"):
        zxw.to_sympy(g, max_memory=2 * 10**7)


def test_states_print_as_kets():
    q = zxw.Calculus(3)
    assert str(zxw.pretty(q.z_box(0, 2) / zxw.sqrt(3))) == "1/√3 × (|00⟩ + |11⟩ + |22⟩)"
    assert str(zxw.pretty(q.z_box(0, 1, [0, -0.3]))) == "|0⟩ − (3/10)|2⟩"
    assert str(zxw.pretty(q.z_box(0, 40, [0, -1]))) == f"|{'0' * 40}⟩ − |{'2' * 40}⟩"
    assert str(zxw.pretty(q.z_box(0, 40, [0, 0.3]))) == f"|{'0' * 40}⟩ + (3/10)|{'2' * 40}⟩"
    assert str(zxw.pretty(zxw.Calculus(12).basis_state([11, 3]))) == "|11,3⟩"
    assert str(zxw.pretty(0 * q.z_box(0, 1))) == str(zxw.pretty([0.0, 0.0], kets=True)) == "0"
    assert (
        str(zxw.pretty(q.z_spider(0, 1, [0.3, 0.1]) >> q.z_spider(1, 1, [-0.3, -0.1]) >> q.hadamard()))
        == "√3|0⟩"
    )
    assert str(zxw.pretty(b * q.z_box(0, 1, [a - 1, phase(t)]))) == "b × (|0⟩ + (a−1)|1⟩ + e^(iπt)|2⟩)"
    assert str(zxw.pretty(q.z_box(1, 1, a), kets=True)) == "|0⟩⟨0| + a|2⟩⟨2|"
    assert str(zxw.pretty(zxw.Calculus(2).z_box(1, 1, a**2))) == "⎡ 1   0 ⎤\n⎣ 0  a² ⎦"
    assert str(zxw.pretty(np.ones(3**6), kets=True)).endswith("729 terms")
    for g in q.z_box(0, 1, zxw.new_var("<b>")), zxw.new_var("<b>") * q.identity():
        assert "<b>" not in zxw.pretty(g)._repr_html_()


def test_identities_are_not_fooled_by_samples():
    q = zxw.Calculus(3)
    g = q.z_box(0, 1, [a, b]) >> q.triangle()
    tiny = q.z_box(0, 1, [a + Fraction(1, 10**30) * (11 * a - 2) * b, b]) >> q.triangle()
    assert not zxw.equal(g, tiny)
    with pytest.raises(zxw.NotEqualError, match=r"at a = .*, b = ") as error:
        zxw.prove_equal(g, tiny)
    assert error.value.outputs == (0,)
    assert zxw.equal(3 * phase(t) * g, zxw.linear_combination([(1, g), (1, g)]), up_to_scalar=True)
    assert not zxw.equal(g, tiny, up_to_scalar=True)


@pytest.mark.parametrize("dim", [2, 3])
def test_proofs_for_every_label(dim):
    q = zxw.Calculus(dim)
    first, second = ([1, *(zxw.new_var(f"{name}{j}") for j in range(1, dim))] for name in "uv")
    left = q.z_box(0, 1, first[1:]) @ q.z_box(0, 1, second[1:]) >> q.x_spider(2, 1)
    sums = [sum(first[i] * second[j - i] for i in range(dim)) for j in range(dim)]
    right = zxw.linear_combination([(sums[j], q.basis_state([j])) for j in range(dim)])
    assert zxw.equal(left, right)
    proof = zxw.prove_equal(left, right)
    assert zxw.Derivation.from_json(proof.to_json()).check()
    with pytest.raises(zxw.DerivationError, match="substitute_variables"):
        proof.expand()


def test_booleans_take_two_values():
    q, bit = zxw.Calculus(3), zxw.new_var("bit", is_bool=True)
    left, right = q.z_box(0, 1, [a * (1 - 2 * bit), 0]), q.z_box(0, 1, [a * phase(bit), 0])
    assert zxw.prove_equal(left, right).check()
    assert not zxw.equal(*(g.substitute_variables({"bit": t}) for g in (left, right)))


def test_a_rule_with_variables_applies_to_every_label():
    q = zxw.Calculus(3)

    def chain(first, second):
        return q.z_box(1, 1, first) >> q.dualiser() >> q.z_spider(1, 1, second)

    u, v = zxw.new_var("u"), zxw.new_var("v")
    right = q.z_box(1, 1, [a * phase(v), b * phase(u)]) >> q.dualiser()
    rule = zxw.define_rule(chain([a, b], [u, v]), right, "through")
    for labels in ([2, 0.3j], [0.1, Fraction(1, 3)]), ([b, a + 1], [t, 0]), ([0, 0], [0, 0]):
        g = q.hadamard() >> chain(*labels)
        proof = zxw.Derivation(g)
        proof.apply(rule, *rule.matches(g)[0])
        assert proof.result.num_vertices() == g.num_vertices() - 1
        assert_same(proof.result, g)
        assert zxw.Derivation.from_json(proof.to_json()).check()
    assert not rule.matches(q.z_box(1, 1, [2, 3]) >> q.dualiser() >> q.z_box(1, 1, [2, 3]))
    bit = zxw.new_var("bit", is_bool=True)
    idempotent = zxw.define_rule(q.z_box(1, 1, bit) >> q.z_box(1, 1, bit), q.z_box(1, 1, bit), "once")
    for value in 1, 2, a:
        assert bool(idempotent.matches(q.z_box(1, 1, value) >> q.z_box(1, 1, value))) == (value == 1)
    with pytest.raises(zxw.NotEqualError):
        zxw.define_rule(q.z_box(1, 1, a) >> q.z_box(1, 1, a), q.z_box(1, 1, a), "once")


def test_long_entries_stay_apart():
    q = zxw.Calculus(3)
    g = (
        q.z_box(1, 1, [(a - 0.99) ** 5, b])
        >> q.z_box(1, 1)
        >> q.z_box(1, 1, [(a - 0.99) ** 5, t])
        >> q.hadamard()
    )
    reduced = g.copy()
    zxw.full_reduce(reduced)
    assert sum(reduced.type(v) == VertexType.Z_BOX for v in reduced.vertices()) == 2
    assert_same(reduced, g)
