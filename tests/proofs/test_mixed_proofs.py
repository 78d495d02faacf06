"""Normal forms, proofs and their checking, on diagrams whose wires differ in dimension."""

import json
import random
from dataclasses import replace
from fractions import Fraction

import numpy as np
import pytest
import scipy.sparse
from pyzx.symbolic import new_var

import pyzx_zxw as zxw
from pyzx_zxw import mixed, rules
from pyzx_zxw.proofs import checking
from tests import oracle, randoms

FAMILIES = [(2, 3), (2, 4, 6), (3, 9), (1, 2, 3)]
CASES = [(dims, seed) for dims in FAMILIES for seed in range(3)]


def sample(dims, seed, size=3, **options):
    rng = random.Random(f"{dims}{seed}")
    ends = {"inputs": rng.choices(dims, k=rng.randrange(2)), "outputs": rng.choices(dims, k=rng.randrange(3))}
    return randoms.mixed_diagram(rng, dims, size=size, **ends | options)


def assert_same(f, g):
    assert (f.input_dims, f.output_dims) == (g.input_dims, g.output_dims)
    assert np.allclose(oracle.tensor(f), zxw.tensorfy(g), atol=1e-9)


def kinds(g):
    return {type(g.generator(v)) for v in g.vertices()}


@pytest.mark.parametrize(("dims", "seed"), CASES)
def test_normalise_reaches_the_normal_form_by_steps_that_check(dims, seed):
    g = sample(dims, seed)
    form, proof = zxw.normal_form(g, sparse=True), zxw.normalise(g, sparse=True)
    assert_same(g, form)
    assert_same(g, proof.result)
    assert proof.result.num_vertices() == form.num_vertices()
    assert zxw.Derivation.from_json(proof.to_json()).check()
    proof.undo(len(proof.steps))
    assert_same(g, proof.result)


@pytest.mark.parametrize(("dims", "seed"), CASES[::2])
def test_a_diagram_is_proved_equal_to_its_matrix(dims, seed):
    g = sample(dims, seed + 10, size=2, kinds="ZWmBSU")
    other = mixed.matrix(g.to_matrix(), g.input_dims, g.output_dims)
    proof = zxw.prove_equal(g, zxw.normal_form(g, sparse=True))
    assert proof.check() and zxw.equal(proof.result, other)


@pytest.mark.parametrize(("dims", "seed"), CASES)
def test_simplifiers_leave_steps_that_check(dims, seed):
    proof = zxw.Derivation(sample(dims, seed, size=8))
    proof.run(zxw.basic_simp)
    proof.run(zxw.full_reduce)
    assert proof.check() and zxw.Derivation.from_json(proof.to_json()).check()


@pytest.mark.parametrize("rule", [*rules.MIXED.values(), *rules.MIXED_SHORTCUTS.values()], ids=repr)
def test_each_mixed_rule_checks_both_ways(rule):
    for way in rule, rule.reverse:
        proof = zxw.Derivation(way.example(3)[0])
        assert proof.apply(way, *way.matches(proof.result)[0]) and proof.check()


def test_the_form_depends_on_the_tensor_and_the_boundary_alone():
    through = mixed.z_box([3], [5], [2, 3]) >> mixed.z_box([5], [3])
    expected = zxw.normal_form(zxw.Calculus(3).z_box(1, 1, [2, 3])).to_json()
    assert zxw.normal_form(through).to_json() == zxw.normalise(through).result.to_json() == expected
    splitter, table = mixed.splitter(2, 3), zxw.from_matrix(np.eye(6, dtype=int), ([6], [2, 3]))
    assert zxw.normal_form(splitter).to_json() == zxw.normalise(splitter).result.to_json() == table.to_json()
    assert {table.edge_dim(e) for e in table.edges()} == {2, 3, 6}


@pytest.mark.parametrize("dims", [[2, 3], [3, 1, 2], [1, 3], [1], [3, 3], []])
def test_from_matrix_takes_a_list_of_dimensions(dims):
    size = int(np.prod(dims))
    vector = np.arange(size) - 1
    g = zxw.from_matrix(vector, dims, sparse=True)
    assert g.output_dims == tuple(dims) and np.allclose(oracle.matrix(g).ravel(), vector)
    square = np.outer(vector + 2, vector)
    for array in square, scipy.sparse.coo_array(square):
        g = zxw.from_matrix(array, dims)
        assert g.input_dims == g.output_dims == tuple(dims) and np.allclose(g.to_matrix(), square)
    with pytest.raises(zxw.DimensionError, match=r"dim=\(inputs, outputs\)"):
        zxw.from_matrix(np.ones((size, 7)), dims)


@pytest.mark.parametrize(("dims", "seed"), CASES)
def test_to_generators(dims, seed):
    g = sample(dims, seed, kinds="SUUBX", size=2)
    unfolded = g.copy()
    zxw.to_generators(unfolded)
    assert {x.__name__ for x in kinds(unfolded)} <= {"Boundary", "ZBox", "ZSpider", "W", "Hadamard"}
    assert_same(g, unfolded)


def test_a_splitter_of_one_level_unfolds():
    g = mixed.splitter(1, 1)
    assert zxw.to_generators(g) and zxw.Splitter not in kinds(g)
    assert_same(mixed.splitter(1, 1), g)


def test_controls_of_several_dimensions_unfold_and_a_form_folds():
    g = mixed.matrix([[1, 2], [0, 3]], [3, 4, 2], [3, 4, 2], controls=[2, 0])
    proof = zxw.Derivation(g)
    assert proof.run(rules.Mat) and zxw.Matrix not in kinds(proof.result) and proof.check()
    assert_same(g, proof.result)
    proof = zxw.Derivation(form := zxw.from_matrix([1, 2, 3, 4, 5, 6], [3, 2]))
    assert proof.apply(rules.Mat.reverse, *rules.Mat.reverse.matches(form)[0]) and proof.check()


@pytest.mark.parametrize(
    ("g", "lemma", "options"),
    [
        (mixed.z_box([], [4, 3], [0, 5]), rules.nf_z_box, {}),
        (mixed.splitter(2, 3), rules.nf_vertex, {"generator": zxw.Splitter(2, 3), "legs": [0]}),
    ],
)
def test_the_lemmas_go_both_ways(g, lemma, options):
    proof = zxw.Derivation(g)
    (v,) = set(g.vertices()) - {*g.inputs(), *g.outputs()}
    assert proof.apply(lemma, v)
    for rule in rules.nf_sort, rules.nf_trace.reverse, rules.nf_trace, rules.nf_sort.reverse:
        assert proof.apply(rule, *rule.matches(proof.result)[0])
    assert not rules.nf_vertex.reverse.matches(proof.result, generator=zxw.XSpider())
    assert proof.apply(lemma.reverse, *lemma.reverse.matches(proof.result, **options)[0], **options)
    assert proof.check() and proof.result.num_vertices() == g.num_vertices()


@pytest.mark.parametrize(
    "g",
    [
        mixed.identity([1]),
        mixed.swap(1, 3),
        mixed.z_box([], [1]),
        mixed.z_box([], [1]) >> mixed.z_box([1], []),
    ],
)
def test_wires_of_dimension_one(g):
    proof = zxw.normalise(g)
    assert proof.check() and proof.result.to_json() == zxw.normal_form(g).to_json()
    assert_same(g, proof.result)


def test_proofs_between_closed_diagrams_and_with_booleans():
    assert zxw.prove_equal(3 * zxw.Calculus(2).z_box(0, 0), 2 * zxw.Calculus(3).z_box(0, 0)).check()
    b = new_var("b", True)
    twice = mixed.z_box([2], [3], [b]) >> mixed.z_box([3], [4], [b, 7])
    assert zxw.prove_equal(twice, mixed.z_box([2], [4], [b])).check()
    with pytest.raises(zxw.NotEqualError) as caught:
        zxw.prove_equal(mixed.z_box([3], [4], [1, 2]), mixed.z_box([3], [4], [1, Fraction(5, 2)]))
    assert (caught.value.inputs, caught.value.outputs, caught.value.values) == ((2,), (2,), (2, 2.5))


def test_a_changed_number_in_a_file_never_passes_for_a_false_proof():
    g = mixed.z_box([2], [3], [5]) >> zxw.Calculus(3).x_spider(1, 1, 1) >> mixed.z_box([3], [2])
    proof = zxw.Derivation(g)
    proof.apply(rules.mixed_S1.reverse, *rules.mixed_S1.reverse.matches(g)[0], dim=4)
    proof.apply(rules.nf_z_box, *rules.nf_z_box.matches(proof.result)[-1])
    text = json.dumps(json.loads(proof.to_json()))
    places = [
        i for i in range(text.index('"steps"'), len(text)) if text[i] in "234" and "dim" in text[i - 8 : i]
    ]
    assert places
    for i in places:
        with pytest.raises((zxw.DerivationError, zxw.FormatError)):
            zxw.Derivation.from_json(text[:i] + "7" + text[i + 1 :]).check()


def test_a_step_with_another_dimension_is_rejected():
    proof = zxw.Derivation(mixed.z_box([2], [3]) @ zxw.Calculus(3).identity(0))
    assert proof.apply(rules.closed_piece.reverse, label=1)
    (step,) = proof.steps
    change = step._change
    states = {v: x._replace(dim=5) for v, x in change.after.vertices.items()}
    proof._chain.steps[0] = replace(
        step, _change=change._replace(after=change.after._replace(vertices=states))
    )
    with pytest.raises(zxw.DerivationError, match="the dimension 2, not 5"):
        proof.check()


def test_the_tensors_expose_a_rule_that_forgets_a_cut(monkeypatch):
    """Even if the replay agrees with the step."""
    proof = zxw.Derivation(mixed.z_box([3], [4, 4]))
    assert proof.apply(rules.mixed_loop.reverse, 1, dim=3) and proof.check()
    (step,) = proof.steps
    change = step._change
    ((wire, data),) = change.after.wires
    loop = wire._replace(source_side="out2", target_side="in2")
    vertices = {1: proof._chain.start.state(1)}
    after = change.after._replace(vertices={1: vertices[1]._replace(dim=2)}, wires=((loop, data),))
    forged = change._replace(before=change.before._replace(vertices=vertices), after=after)
    proof._chain.steps[0] = replace(step, _change=forged)
    monkeypatch.setattr(checking, "_replay", lambda diagram, step, is_same: step._change)
    with pytest.raises(zxw.DerivationError, match="changes the tensor"):
        proof.check()


def test_a_rule_of_ones_own_with_mixed_sides():
    left = mixed.z_box([3], [5], [2, 3]) >> mixed.z_box([5], [3])
    rule = zxw.define_rule(left, zxw.Calculus(3).z_box(1, 1, [2, 3]))
    assert not rule.matches(mixed.z_box([3], [4], [2, 3]) >> mixed.z_box([4], [3]))
    proof = zxw.Derivation(mixed.splitter(2, 3) >> mixed.identity([2]) @ left)
    assert proof.run(rule) and proof.apply(rule.reverse, *rule.reverse.matches(proof.result)[0])
    assert zxw.Derivation.from_json(proof.to_json()).check()
    assert_same(proof.start, proof.result)
    with pytest.raises(zxw.NotEqualError):
        zxw.define_rule(mixed.z_box([3], [2]) >> mixed.z_box([2], [3]), zxw.Calculus(3).identity())


def test_the_axioms_refuse_mixed_dimensions_by_name():
    # The second is mixed only between its ends.
    visiting = zxw.Derivation(zxw.Calculus(3).z_box(1, 1))
    assert visiting.apply(rules.mixed_loop.reverse, 1, dim=4) and visiting.run(rules.mixed_loop)
    for proof in zxw.normalise(mixed.z_box([2], [3])), visiting:
        assert proof.check()
        with pytest.raises(zxw.DerivationError, match=r"expand\(\) cannot .* mixed dimensions"):
            proof.expand()
        with pytest.raises(
            zxw.DerivationError, match=r"check\(axioms_only=True\) cannot .* mixed dimensions"
        ):
            proof.check(axioms_only=True)
        with pytest.raises(zxw.DerivationError, match=r"open_step\(\) cannot"):
            proof.open_step(0)
