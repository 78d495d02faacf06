"""`expand` keeps the two ends, id for id, and writes only what the kernel accepts."""

import json
import random
from fractions import Fraction

import pytest
from pyzx.symbolic import new_var

import pyzx_zxw as zxw
from pyzx_zxw.diagram import changes
from pyzx_zxw.diagram.generators import Generator
from pyzx_zxw.rules.appendix import sweeping
from tests import oracle, randoms
from tests.oracle import assert_close
from tests.rules.equations import NAMES, RULES, instance, surround
from tests.rules.test_soundness import SURROUNDINGS

ALLOWED = {*zxw.rules.AXIOMS, *zxw.rules.DEFINITIONS, "scalar", "redraw"}


def expanded(proof):
    small = proof.expand()
    assert {step.rule.name.removesuffix(".reverse") for step in small.steps} <= ALLOWED
    for ours, theirs in (small.start, proof.start), (small.graph_at(len(small.steps)), proof.result):
        assert changes.mismatch(ours._diagram, theirs._diagram) is None
    assert small.check(axioms_only=True)
    return small


def one_step(rule, g, *match, **options):
    proof = zxw.Derivation(g)
    assert proof.apply(rule, *(match or rule.matches(g, **options)[0]), **options)
    return proof


@pytest.fixture
def directly(monkeypatch):
    """A step may not fall back on the normal form of all that it touches."""
    monkeypatch.setattr("pyzx_zxw.expansion.planning.sweeping", type("Direct", (), dict(vars(sweeping))))
    monkeypatch.setattr("pyzx_zxw.expansion.planning.sweeping.by_normal_forms", None)


@pytest.mark.parametrize("name", sorted({*RULES, *zxw.rules.LEMMAS} - {"redraw"}))
def test_each_rule_expands_in_both_directions(name):
    rule = zxw.rules.BUILT_IN[name]
    for d in [2] if name in zxw.rules.CLIFFORD | zxw.rules.LEMMAS or name == "hadamard_loop" else [3]:
        for way in rule, rule.reverse:
            g = way.example(d)[0]
            for match in way.matches(g)[:1]:
                expanded(one_step(way, g, *match))


@pytest.mark.parametrize("name", NAMES)
def test_equations_expand_among_bent_wires_and_turned_spiders(name, directly):
    rng = random.Random(name)
    for d in 2, 3:
        for rule, side in zip((RULES[name], RULES[name].reverse), instance(name, d, rng), strict=False):
            g, inner = surround(side, rng.random())
            proof = zxw.Derivation(g)
            if inner and proof.apply(rule, *inner):
                expanded(proof)
                assert name not in ALLOWED or proof.check(axioms_only=True)


@pytest.mark.parametrize("name", SURROUNDINGS)
def test_rules_written_by_hand_expand_in_random_surroundings(name):
    rng, rule = random.Random(name), RULES[name]
    for d in [2] if name in ("closed_piece", "hadamard_loop", "basis_push") else [2, 4]:
        while not (matches := rule.matches(g := randoms.diagram(rng, d, SURROUNDINGS[name], size=4))):
            pass
        expanded(one_step(rule, g, *rng.choice(matches)))


@pytest.mark.parametrize("seed", [1, 2])
def test_any_diagram_goes_to_its_normal_form_by_axioms(seed):
    rng = random.Random(seed)
    g = randoms.diagram(rng, 2, size=3, inputs=1, outputs=1)
    small = expanded(zxw.normalise(g, sparse=seed % 2 == 0))
    assert_close(oracle.tensor(small.graph_at(rng.randrange(40))), oracle.tensor(g))


def test_a_proof_of_equality_expands_with_its_backward_steps():
    q = zxw.Calculus(2)
    proof = zxw.prove_equal(q.v_box() >> q.v_box(), q.z_spider(1, 1) >> q.v_box())
    assert any(step.backwards for step in proof.steps)
    assert expanded(proof).check(axioms_only=True).is_exact


def test_zero_as_a_factor_and_as_the_scalar():
    q = zxw.Calculus(3)
    expanded(one_step(zxw.rules.basis_copy, q.x_spider(0, 1, k=1) >> q.z_box(1, 2, [5, 0])))
    g = q.z_box(0, 1, [2, 3])
    g.scalar.add_float(0)
    small = expanded(zxw.normalise(g))
    assert "scalar.reverse" in {step.rule.name for step in small.steps}
    assert zxw.Derivation.from_json(small.to_json()).check()


def test_tiny_and_cancelling_floats():
    q = zxw.Calculus(2)
    for g in (
        q.z_box(0, 1, [1e-30]) >> q.z_box(1, 1, [0.3]),
        q.w_node() >> q.z_box(1, 0, [0.1 + 0.2]) @ q.z_box(1, 0, [-0.3]),
    ):
        assert not expanded(zxw.normalise(g)).check(axioms_only=True).is_exact


def test_matrices_with_ordered_legs_and_controls():
    q, circuit = zxw.Calculus(2), zxw.Circuit(2, 2)
    circuit.add_gate("UNITARY", 1, matrix=[[0, 1j], [1, 0]], controls={0: 1})
    g = q.matrix([[1, 2, 0, 0], [0, 0, 0, 3]])
    assert not zxw.rules.nf_vertex.matches(g)
    for proof in zxw.normalise(g, sparse=True), one_step(zxw.rules.Mat, circuit.to_graph()):
        assert_close(oracle.tensor(proof.result), oracle.tensor(proof.start))
        assert zxw.Derivation.from_json(expanded(proof).to_json()).check()
    assert one_step(zxw.rules.Mat.reverse, zxw.normal_form(g)).check(axioms_only=True)
    with pytest.raises(zxw.DerivationError, match="removes controls"):
        one_step(zxw.rules.Mat, circuit.to_graph()).check(axioms_only=True)
    expanded(one_step(zxw.rules.S4, q.x_spider(1, 1) @ q.identity(1) >> q.x_spider(2, 2) >> g))


def test_a_users_rule_goes_through_normal_forms():
    q = zxw.Calculus(2)
    rule = zxw.define_rule(q.v_box() >> q.v_box(), q.v_box())
    expanded(one_step(rule, q.hadamard() >> q.v_box() >> q.v_box()))


@pytest.mark.parametrize(("d", "count"), [(2, 8), (3, 4)])
def test_clifford_reduction_expands_directly(d, count, directly):
    proof = zxw.Derivation(
        randoms.circuit(2, d, randoms.clifford_gates(random.Random(5), 2, count)).to_graph()
    )
    proof.run(zxw.full_reduce)
    expanded(proof)


@pytest.mark.parametrize("name", ["lcomp", "pivot"])
def test_lcomp_and_pivot_grow_polynomially(name, directly):
    lengths = []
    for count in 2, 4:
        g, spider = zxw.Graph(2), zxw.ZSpider.stabiliser(2, 0, int(name == "lcomp"))
        centres = [g.add_vertex(spider, -1, i) for i in range(1 + (name == "pivot"))]
        pairs = [centres] * (name == "pivot")
        for i in range(count):
            pairs.append((centres[i % len(centres)], v := g.add_vertex(zxw.ZBox(), i, 2)))
            g.add_edge((v, end := g.add_vertex(zxw.VertexType.BOUNDARY, i, 3)))
            g.set_outputs((*g.outputs(), end))
        for u, v in pairs:
            g.add_edge((u, h := g.add_vertex(zxw.Hadamard(), 0, 1)))
            g.add_edge((h, v))
        lengths.append(len(one_step(zxw.rules.CLIFFORD[name], g, *centres).expand().steps))
    assert lengths[1] < 4 * lengths[0]


def test_depth_opens_one_level_at_a_time():
    q = zxw.Calculus(3)
    proof = one_step(zxw.rules.Hopf, q.z_spider(1, 3) >> q.x_spider(3, 1))
    assert proof.expand(depth=0).steps == proof.steps
    once = proof.expand(depth=1)
    assert "hopf_law" in {step.rule.name for step in once.steps} and once.check()
    with pytest.raises(zxw.DerivationError, match="is no axiom"):
        once.check(axioms_only=True)
    twice = zxw.Derivation.from_json(once.to_json()).expand(depth=1)
    assert len(once.steps) < len(twice.steps) < len(expanded(twice).steps)
    assert twice.check()


def test_one_step_opens_by_its_number():
    q = zxw.Calculus(3)
    proof = zxw.Derivation(q.z_spider(1, 1) >> q.dualiser() >> q.dualiser())
    assert proof.run(zxw.rules.S2) and proof.run(zxw.rules.dualiser_inverse)
    opened = proof.open_step(-1)
    assert changes.mismatch(opened.start._diagram, proof.graph_at(1)._diagram) is None
    assert opened.steps[-1].rule.name == "hadamard_pair"
    assert opened.open_step(-1).check(axioms_only=True)
    with pytest.raises(zxw.DerivationError, match="no step 2"):
        proof.open_step(2)


def test_the_stepper_opens_the_steps_that_are_no_axioms():
    q = zxw.Calculus(3)
    g = q.dualiser() >> q.dualiser()
    for _ in range(7):
        g >>= q.z_spider(1, 1)
    proof = zxw.Derivation(g)
    assert proof.run(zxw.rules.S2) and proof.run(zxw.rules.dualiser_inverse)
    _, opened = zxw.draw(proof).to_html().split("<details>")
    assert "hadamard_pair" in opened and "proof.open_step(7)" in opened


def test_floats_in_the_middle_cannot_join_two_exact_ends_that_differ():
    q = zxw.Calculus(2)
    proof = zxw.Derivation(q.z_box(0, 1, [3]))
    assert proof.apply(zxw.rules.S1.reverse, 0, label=[0.7]) and proof.run(zxw.rules.S1)
    content = json.loads(proof.expand().to_json())
    nearly = json.loads(q.z_box(0, 1, [3 + Fraction(1, 10**13)]).to_json())
    content["steps"][-1]["after"]["vertices"] = nearly["vertices"][:1]
    forged = zxw.Derivation.from_json(content | {"result": nearly})
    assert not forged.check(axioms_only=True).is_exact
    with pytest.raises(zxw.DerivationError, match="Rounding has changed"):
        forged.check()


def test_a_normal_form_that_is_far_too_large_is_refused_before_any_planning(monkeypatch):
    monkeypatch.setattr("pyzx_zxw.expansion.expanding._plans", None)
    with pytest.raises(zxw.TooLargeError, match="normal forms alone"):
        zxw.normalise(zxw.Calculus(3).hadamard()).expand(max_steps=100)


def test_a_users_rule_with_a_bare_wire():
    q = zxw.Calculus(2)
    rule = zxw.define_rule(q.identity(1), q.triangle() >> q.triangle(True))
    expanded(one_step(rule, q.hadamard()))


def test_an_expansion_is_a_derivation_like_any_other():
    q = zxw.Calculus(3)
    g = q.x_spider(1, 1, k=1) >> q.x_spider(1, 1, k=1) >> q.z_box(1, 1, [Fraction(1, 2), zxw.sqrt(2)])
    small = expanded(one_step(zxw.rules.S4, g))
    for i in range(len(small.steps) + 1):
        assert_close(oracle.tensor(small.graph_at(i)), oracle.tensor(g))
    assert small.expand().steps == small.steps
    assert small.run(zxw.to_generators) and small.check()
    content = json.loads(small.to_json())
    assert content["version"] == "zxw-derivation-2"
    content["steps"][-1]["rule"] = "Bs0"
    with pytest.raises(zxw.DerivationError, match=f"Step {len(small.steps) - 1} ") as caught:
        zxw.Derivation.from_json(content).check()
    assert caught.value.step == len(small.steps) - 1
    assert small.undo() and small.undo() and not small.steps
    assert changes.mismatch(small.result._diagram, g._diagram) is None


@pytest.mark.parametrize("key", ["equation", "parameters", "old", "new", "ends"])
@pytest.mark.parametrize("value", [None, [], [7], [[[[[1]]]]], [[0, "up"]]])
def test_a_damaged_instance_in_a_file_is_refused(key, value):
    q = zxw.Calculus(3)
    for depth in None, 1:
        small = one_step(zxw.rules.Hopf, q.z_spider(1, 3) >> q.x_spider(3, 1)).expand(depth)
        content = json.loads(small.to_json())
        content["steps"][0]["instance"][key] = value
        with pytest.raises((zxw.FormatError, zxw.DerivationError)):
            zxw.Derivation.from_json(content).check()


def test_the_limit_is_on_the_length():
    proof = one_step(zxw.rules.lemma(16), zxw.rules.lemma(16).example(3)[0])
    count = len(proof.expand().steps)
    assert len(proof.expand(max_steps=count).steps) == count
    with pytest.raises(zxw.TooLargeError, match="max_steps"):
        proof.expand(max_steps=count - 1)
    with pytest.raises(zxw.DerivationError, match="negative"):
        proof.expand(depth=-1)


def test_a_false_step_cannot_be_expanded_and_its_rule_is_named():
    q = zxw.Calculus(2)
    content = json.loads(one_step(zxw.rules.S4, q.x_spider(1, 1) >> q.x_spider(1, 1)).to_json())
    content["steps"][0]["after"]["vertices"][0]["k"] = 1
    with pytest.raises(zxw.DerivationError, match=r"cannot be expanded.* S4") as caught:
        zxw.Derivation.from_json(content).expand()
    assert caught.value.step == 0


def test_what_the_axioms_do_not_cover_is_refused_by_name():
    class Teleporter(Generator):
        pass

    strange = zxw.Derivation(zxw.Graph(2))
    strange._chain.start.add(Teleporter(), 0, 0)
    symbolic = zxw.Derivation(zxw.Calculus(2).z_spider(1, 1, [new_var("t", False)]))
    for proof, word in (strange, "Teleporter"), (symbolic, "variable 't'"):
        with pytest.raises(zxw.DerivationError, match=word):
            proof.expand()
        with pytest.raises(zxw.DerivationError, match=word):
            proof.check(axioms_only=True)
