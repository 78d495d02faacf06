"""Recording, undoing, saving and checking."""

import copy
import json
import pickle
import random
import tracemalloc
from fractions import Fraction
from pathlib import Path

import pytest
from hypothesis import given

import pyzx_zxw as zxw
from pyzx_zxw import rules
from tests import oracle, randoms
from tests.randoms import rngs, snapshot
from tests.rules.equations import NAMES, RULES, instance, surround

FIXTURE = Path(__file__).parent.parent / "formats/fixtures/zxw-derivation-1.json"
q = zxw.Calculus(3)


def inner(g):
    return sorted((v for v in g.vertices() if g.type(v)), key=g.row)


def unordered(g):
    vertices, wires, rest = snapshot(g)
    vertices = [(v, g.generator(v), *place) for v, _, *place in vertices]
    return (
        sorted(vertices),
        sorted((sorted(zip(*wire[:2], strict=True)), str(wire[2])) for wire in wires),
        rest,
    )


def example():
    """K2, an unfusion, a rule of the user's and a strategy."""
    g = q.x_spider(1, 1, 1) >> q.z_box(1, 2, [2, Fraction(1, 3)]) >> (q.v_box() >> q.v_box()) @ q.hadamard()
    g += q.identity() @ q.hadamard()
    pink, green, *_ = inner(g)
    g.set_vdata(pink, "note", "kept")
    idempotent = zxw.define_rule(q.v_box() >> q.v_box(), q.v_box(), "VV")
    proof = zxw.Derivation(g)
    assert proof.apply(rules.K2, pink, green)
    assert proof.apply(rules.S1.reverse, green, legs=[*proof.result.incident_edges(green)][:1], label=[5, 1j])
    assert proof.apply(idempotent, *idempotent.matches(proof.result)[0])
    assert proof.run(zxw.basic_simp)
    return proof


@pytest.mark.parametrize("d", [2, 3, 4])
@pytest.mark.parametrize("name", NAMES)
def test_a_step_of_every_rule_is_saved_checked_and_undone(name, d):
    rng = random.Random(f"{name} {d}")
    left, right, options = instance(name, d, rng)
    for rule, side, given_options in (RULES[name], left, {}), (RULES[name].reverse, right, options or {}):
        g, vertices = surround(side, rng.random())
        proof = zxw.Derivation(g)
        assert proof.apply(rule, *vertices, **given_options) or proof.apply(
            rule, *rule.matches(g, **given_options)[0], **given_options
        )
        content = json.loads(proof.to_json())
        for key in "vertices", "wires":  # No rule may depend on these orders.
            rng.shuffle(content["start"][key])
        loaded = zxw.Derivation.from_json(content)
        assert loaded.check()
        assert loaded.steps[0].rule is rule
        assert loaded.undo()
        assert unordered(loaded.result) == unordered(g)


@pytest.mark.parametrize("strategy", [zxw.basic_simp, zxw.spider_simp, zxw.hopf_simp, zxw.to_generators])
@given(rng=rngs)
def test_a_strategy_is_recorded_step_by_step(strategy, rng):
    size = 2 if strategy is zxw.to_generators else 7
    g = randoms.diagram(rng, rng.choice([2, 3, 4]), "xzkZZXXWHDmTVM", size)
    before, proof = snapshot(g), zxw.Derivation(g)
    changed = proof.run(strategy)
    assert snapshot(g) == before
    loaded = zxw.Derivation.from_json(proof.to_json())
    assert loaded.to_json() == proof.to_json()
    assert loaded.check()
    assert strategy(g) == changed
    oracle.assert_close(proof.result.to_tensor(), g.to_tensor())
    assert loaded.undo() == changed
    assert unordered(loaded.result) == unordered(proof.start)


def test_undo_takes_back_whole_actions_or_single_steps():
    proof = example()
    count, third = len(proof.steps), proof.graph_at(3)
    assert proof.undo(steps=1)
    assert unordered(proof.result) == unordered(example().graph_at(count - 1))
    assert proof.undo()
    assert unordered(proof.result) == unordered(third)
    assert [proof.undo() for _ in range(4)] == [True, True, True, False]
    assert unordered(proof.result) == unordered(proof.start)
    with pytest.raises(zxw.DerivationError, match="between 0 and 0"):
        proof.undo(1)


def test_undo_restores_a_scalar_that_became_zero_and_frees_ids():
    proof = zxw.Derivation(q.scalar(5) @ (q.basis_state([1]) >> q.z_box(1, 2, [0, 1])))
    proof.run(zxw.basic_simp)
    first = proof.to_json()
    assert proof.result.scalar.is_zero
    proof.undo()
    assert proof.result.scalar.to_number() == 5
    proof.run(zxw.basic_simp)
    assert proof.to_json() == first


def test_a_step_that_does_not_match_is_not_recorded():
    proof = zxw.Derivation(q.hadamard())
    assert not proof.apply("P1", *inner(proof.result))
    assert not proof.run(rules.P1)
    assert proof.steps == ()
    assert proof.check()


def test_what_is_handed_out_is_a_copy():
    proof = example()
    saved = proof.to_json()
    for g in proof.start, proof.result, proof.graph_at(1):
        g.scalar.add_float(2)
        g.remove_vertex(inner(g)[0])
    proof.steps[0].factor.add_float(2)
    for other in proof.copy(), copy.deepcopy(proof), pickle.loads(pickle.dumps(proof)):
        assert other.undo()
        assert other.check()
    assert proof.to_json() == saved


@pytest.mark.parametrize(
    "edit",
    [
        lambda g: g.scalar.add_float(2),
        lambda g: g.set_generator(inner(g)[0], zxw.Hadamard(2)),
        lambda g: g.add_vertex(zxw.ZBox()),
        lambda g: g.apply_state([0]),
        lambda g: (g.set_generator(inner(g)[0], zxw.Dualiser()), zxw.basic_simp(g)),
    ],
)
def test_a_strategy_may_only_apply_rules(edit):
    proof = zxw.Derivation(q.hadamard() >> q.hadamard())
    with pytest.raises(zxw.DerivationError, match="other than by applying rules"):
        proof.run(edit)
    assert not proof.steps
    assert snapshot(proof.result) == snapshot(proof.start)


def test_an_interrupted_strategy_records_nothing():
    def interrupted(g):
        zxw.basic_simp(g)
        raise KeyboardInterrupt

    proof = zxw.Derivation(q.hadamard() >> q.hadamard())
    with pytest.raises(KeyboardInterrupt):
        proof.run(interrupted)
    assert not proof.steps
    assert snapshot(proof.result) == snapshot(proof.start)


def green_of(vertices):
    return next(vertex for vertex in vertices if "label" in vertex)


TAMPERINGS = {
    "label": (0, lambda c: green_of(c["steps"][0]["after"]["vertices"]).update(label=[3, 7])),
    "old label": (0, lambda c: green_of(c["steps"][0]["before"]["vertices"]).update(label=[3, 7])),
    "start": (0, lambda c: green_of(c["start"]["vertices"]).update(label=[3, 7])),
    "scalar": (0, lambda c: c["steps"][0]["factor"].update(rational=7)),
    "no scalar": (0, lambda c: c["steps"][0].pop("factor")),
    "match": (0, lambda c: c["steps"][0].update(match=[0, 1])),
    "rule": (0, lambda c: c["steps"][0].update(rule="K1")),
    "option": (1, lambda c: c["steps"][1]["options"]["label"].update(label=[5, 5])),
    "wire": (1, lambda c: c["steps"][1]["after"]["wires"].pop()),
    "missing step": (0, lambda c: c["steps"].pop(0)),
    "repeated step": (3, lambda c: c["steps"].insert(3, c["steps"][2])),
    "result's scalar": (-1, lambda c: c["result"]["scalar"].update(dim_power=1)),
    "result's label": (-1, lambda c: green_of(c["result"]["vertices"]).update(label=[3, 7])),
    "result's outputs": (-1, lambda c: c["result"]["outputs"].reverse()),
}


@pytest.mark.parametrize("name", TAMPERINGS)
def test_tampering_is_noticed_and_the_step_named(name):
    content, (step, tamper) = json.loads(example().to_json()), TAMPERINGS[name]
    tamper(content)
    step %= len(content["steps"])
    with pytest.raises(zxw.DerivationError, match=f"Step {step} ") as caught:
        zxw.Derivation.from_json(content).check()
    assert caught.value.step == step


@pytest.mark.parametrize(
    "fault",
    [
        lambda diagram, v: diagram.scalar.add_dim_power(1),
        lambda diagram, v: diagram.scalar.add_float(1 + 1e-7),
        lambda diagram, v: diagram.set_generator(v, zxw.ZBox([6, 20])),
        lambda diagram, v: diagram.set_generator(v, zxw.XSpider()),
    ],
)
@pytest.mark.parametrize("legs", [1, 40])
def test_the_check_trusts_no_applier(fault, legs, monkeypatch):
    """The faulty applier is also the one that is replayed, so only the tensors can tell."""
    fuse = rules.S1._applier
    monkeypatch.setattr(rules.S1, "_applier", lambda at, u, v: (fuse(at, u, v), fault(at, u)))
    proof = zxw.Derivation(q.z_box(legs, 1, [2, 3]) >> q.z_box(1, legs, [3, 7]))
    assert proof.apply(rules.S1, *inner(proof.result))
    with pytest.raises(zxw.DerivationError, match=r"Step 0 .* changes the tensor"):
        proof.check()


@pytest.mark.parametrize("d", [3, 6, 1009])
def test_a_diagram_too_large_to_evaluate_is_checked(d):
    c = zxw.Circuit(60, d)
    rng = random.Random(d)
    for name in rng.choices(["H", "S", "X", "SUM", "CZ"], k=300):
        c.add_gate(name, *rng.sample(range(60), 1 + (len(name) > 1)))
    proof = zxw.Derivation(c.to_graph())
    assert proof.run(zxw.basic_simp)
    assert len(proof.steps) > 100
    assert proof.check()


def test_memory_grows_with_the_changes():
    def bytes_for_steps(idle):
        g = q.identity(idle) @ q.z_box(1, 1)
        (v,), proof = inner(g), zxw.Derivation(g)
        tracemalloc.start()
        for _ in range(100):
            assert proof.apply(rules.S1.reverse, v)
        used, _ = tracemalloc.get_traced_memory()
        tracemalloc.stop()
        return used

    assert bytes_for_steps(3000) < 2 * bytes_for_steps(1)


def test_the_first_format_opens():
    proof = zxw.Derivation.load(FIXTURE)
    assert proof.check()
    assert [step.rule.name for step in proof.steps[:3]] == ["K2", "S1.reverse", "VV"]
    assert proof.steps[1].options["label"] == zxw.ZBox([5, 1j])
    assert proof.steps[-1].strategy == "basic_simp"
    assert proof.start.vdata(proof.steps[0].match[0], "note") == "kept"
    oracle.assert_close(oracle.tensor(proof.result), oracle.tensor(example().start))


def test_files_of_the_other_kind_say_where_they_go(tmp_path):
    example().save(tmp_path / "proof.json")
    with pytest.raises(zxw.FormatError, match=r"Derivation\.load"):
        zxw.Graph.load(tmp_path / "proof.json")
    with pytest.raises(zxw.FormatError, match=r"Graph\.load"):
        zxw.Derivation.from_json(q.w_node().to_json())
    with pytest.raises(zxw.FormatError, match="Upgrade"):
        zxw.Derivation.from_json({"version": "zxw-derivation-99"})


def test_an_unsound_or_misnamed_rule_in_a_file_is_refused():
    for edit, reason in (
        (lambda rule: rule["right"]["scalar"].update(rational=2), "not sound"),
        (lambda rule: rule.update(name="VW"), "built-in"),
    ):
        content = json.loads(FIXTURE.read_text())
        edit(content["rules"][0])
        with pytest.raises(zxw.FormatError, match=reason):
            zxw.Derivation.from_json(content)


@given(rng=rngs)
def test_any_damage_to_a_file_is_an_error_of_ours_or_harmless(rng):
    content = json.loads(FIXTURE.read_text())
    for _ in range(3):
        damaged = copy.deepcopy(content)
        holder, key = damaged, rng.choice([*damaged, *["steps"] * 6])
        while isinstance(holder[key], dict | list) and holder[key] and rng.random() < 0.9:
            holder = holder[key]
            key = rng.choice(list(holder) if isinstance(holder, dict) else range(len(holder)))
        holder[key] = rng.choice([None, 0, 1, 2, 5, -1, 1.5, "in", "out", "W", [], [[]], {}, True, 10**30])
        try:
            proof = zxw.Derivation.from_json(damaged)
            proof.check()
        except (zxw.FormatError, zxw.DerivationError):
            continue
        oracle.assert_close(oracle.tensor(proof.result), oracle.tensor(proof.start))


def test_bad_arguments():
    proof = zxw.Derivation(q.w_node())
    with pytest.raises(zxw.DiagramError, match=r"run\(\)"):
        proof.apply(zxw.basic_simp)
    with pytest.raises(zxw.DiagramError, match="Expected a function"):
        proof.run("basic_simp")
    with pytest.raises(zxw.DiagramError, match="to_graph"):
        zxw.Derivation(zxw.Circuit(1, 3))


def simplified(g):
    proof = zxw.Derivation(g)
    assert proof.run(zxw.basic_simp)
    return proof


def test_rounding_in_a_file_cannot_add_up():
    def content(x):
        g = q.w_node() >> (q.z_box(1, 1, x) >> q.z_box(1, 0, 2)) @ q.z_box(1, 0, -2 * 10**13)
        return json.loads(simplified(g).to_json())

    true, forged = content(10**13 + 1), content(10**13)
    forged["start"], forged["steps"][0]["before"] = true["start"], true["steps"][0]["before"]
    forged["steps"][0]["after"]["vertices"][0]["last"] = 2e13
    with pytest.raises(zxw.DerivationError, match="Step 1"):
        zxw.Derivation.from_json(forged).check()


@pytest.mark.parametrize("d", [3, 6, 101, 1009])
def test_zero_parts_and_many_legs_are_no_false_alarm(d):
    q = zxw.Calculus(d)
    assert simplified(q.x_spider(0, 3, 1) >> q.x_spider(3, 0)).check()
    assert simplified(q.z_box(0, 1) >> q.x_spider(1, 300)).check()


@pytest.mark.parametrize("size", [1e80, 1e-200, 1e300])
def test_a_neighbours_label_does_not_matter(size):
    proof = zxw.Derivation(q.z_box(0, 2, [size, size]) >> q.x_spider(2, 2, 1))
    assert proof.run(rules.HZ)
    assert proof.check()


@pytest.mark.parametrize("chosen", [(0, 1), (0, 0), (1, 0, 1)])
def test_twin_loops_are_told_apart_in_a_file(chosen):
    g = zxw.Graph(3)
    v = g.add_vertex(zxw.XSpider(1))
    loops = [g.add_edge((v, v), sides=("in", "in")) for _ in range(2)]
    proof = zxw.Derivation(g)
    assert proof.apply(rules.S4.reverse, v, legs=[loops[i] for i in chosen])
    assert zxw.Derivation.from_json(proof.to_json()).check()


@pytest.mark.parametrize(
    "name", ["B2", "BZW", "TA", "trialgebra", "multiplier_sum", "lcomp", "pivot_boundary"]
)
def test_steps_are_checked_at_a_large_d(name):
    rule = RULES[name]
    proof = zxw.Derivation(rule.example(20_011)[0])
    assert proof.apply(rule, *rule.matches(proof.result)[0])
    assert proof.check()


@pytest.mark.parametrize("d", [2, 3, 1009])
def test_one_wrong_weight_in_a_wide_step_is_noticed(d, monkeypatch):
    def faulty(site):
        rewrite, diagram = plan(site), site.diagram
        return lambda: (rewrite(), diagram.set_generator(max(diagram.vertices), zxw.Hadamard(0)))

    plan, q = rules.lcomp._plan, zxw.Calculus(d)
    monkeypatch.setattr(rules.lcomp, "_plan", faulty)
    g, leg = q.identity(0), q.hadamard() >> q.z_box(1, 1)
    for _ in range(16):
        g = g @ leg
    proof = zxw.Derivation(q.z_box(0, 16, zxw.ZSpider.stabiliser(d, 0, 1)) >> g)
    assert proof.run(rules.lcomp)
    with pytest.raises(zxw.DerivationError, match="changes the tensor"):
        proof.check()
