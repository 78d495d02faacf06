import itertools
import json
from fractions import Fraction
from pathlib import Path

import numpy as np
import pytest
import pyzx as zx
import scipy.sparse
from hypothesis import given, settings

import pyzx_zxw as zxw
from tests import oracle, randoms
from tests.oracle import assert_close
from tests.randoms import DIMS, rngs

few = settings(max_examples=settings().max_examples // 5)


def structure(g):
    """All but the labels of the boxes."""
    vertices = [
        (v, type(g.generator(v)) if isinstance(g.generator(v), zxw.ZBox) else g.generator(v))
        for v in g.vertices()
    ]
    return vertices, randoms.snapshot(g)[1:], [(g.qubit(v), g.row(v)) for v in g.vertices()]


def boxes(g):
    return [g.generator(v).label for v in g.vertices() if isinstance(g.generator(v), zxw.ZBox)]


def small_diagram(rng, d):
    inputs = rng.randrange(2)
    return randoms.diagram(rng, d, size=4 if d < 5 else 3, inputs=inputs, outputs=rng.randrange(3 - inputs))


@pytest.mark.parametrize(
    ("d", "shape"), [(2, (2, 2)), (2, (1, 4)), (3, (3,)), (4, (4, 1)), (6, ()), (2, (1, 1))]
)
@pytest.mark.parametrize("sparse", [False, True])
def test_the_form_of_an_array_is_that_array(d, shape, sparse):
    rng = np.random.default_rng(0)
    array = (rng.normal(size=shape) + 1j) * (rng.random(shape) < 0.7)
    for given_array in array, 0 * array:
        g = zxw.from_matrix(given_array, d, sparse)
        assert_close(oracle.matrix(g), given_array.reshape((*shape, 1, 1)[:2]))
        assert len(boxes(g)) == (np.count_nonzero(given_array) if sparse and array.size > 1 else array.size)


def test_the_form_is_the_papers():
    g = zxw.from_matrix([0, Fraction(1, 3), 2, 3, 4, 5, 6, 7, 1j], 3)
    assert boxes(g) == [0, Fraction(1, 3), 2, 3, 4, 5, 6, 7, 1j]
    factors = [g.generator(v).m for v in g.vertices() if isinstance(g.generator(v), zxw.Multiplier)]
    assert factors == [-level % 3 for string in itertools.product(range(3), repeat=2) for level in string]
    assert len({(g.qubit(v), g.row(v)) for v in g.vertices()}) == g.num_vertices() == 2 + 2 + 9 + 18 + 2
    zx.draw_matplotlib(g)
    scalar = zxw.from_matrix(5, 3)
    assert [scalar.generator(v) for v in scalar.vertices()] == [zxw.XSpider(1), zxw.ZBox(5)]


def test_large_and_sparse_arrays():
    array = np.random.default_rng(0).normal(size=(27, 9))
    assert_close(zxw.from_matrix(array, 3).to_matrix(), array)
    wide = scipy.sparse.coo_array(([2, 3, 4, 0], ([5, 5, 3**30 - 1, 1], [0, 0, 2, 1])), shape=(3**30, 3))
    g = zxw.from_matrix(wide, 3)
    assert boxes(g) == [5, 4]
    assert zxw.amplitude(g, [2] * 30, [2]) == 4
    assert len(boxes(zxw.from_matrix(scipy.sparse.eye(3, format="csr"), 3, sparse=False))) == 9


@pytest.mark.parametrize(
    ("array", "error", "text"),
    [
        (np.ones((3, 4)), zxw.DimensionError, "length 4"),
        ([], zxw.DimensionError, "length 0"),
        (np.ones((3, 3, 3)), zxw.DimensionError, "Reshape"),
        ([1, np.nan, 2], zxw.DiagramError, r"entry at \[1\].*NaN"),
        (scipy.sparse.coo_array(np.diag([1, np.inf, 2])), zxw.DiagramError, "finite"),
        (["a", "b", "c"], zxw.DiagramError, "number"),
        ([[1, 2, 3], [1], [2]], zxw.DiagramError, "number"),
        ([None, 1, 2], zxw.DiagramError, "number"),
        (np.broadcast_to(1.0, (3**10, 3**10)), zxw.TooLargeError, "sparse=True"),
    ],
)
def test_a_bad_array_is_refused(array, error, text):
    with pytest.raises(error, match=text):
        zxw.from_matrix(array, 3)


@pytest.mark.parametrize("function", [zxw.normal_form, zxw.normalise])
def test_a_form_past_the_limit_is_refused(function):
    with pytest.raises(zxw.TooLargeError, match="1,000,000 vertices"):
        function(zxw.Calculus(3).identity(40))
    with pytest.raises(zxw.TooLargeError):
        function(zxw.Calculus(10**6).hadamard(), sparse=True)


@pytest.mark.parametrize("d", DIMS)
@few
@given(rng=rngs)
def test_rewriting_and_contraction_reach_one_form(d, rng):
    g, sparse = small_diagram(rng, d), rng.random() < 0.7
    before, expected = randoms.snapshot(g), oracle.tensor(g)
    form, proof = zxw.normal_form(g, sparse), zxw.normalise(g, sparse)
    assert randoms.snapshot(g) == before == randoms.snapshot(proof.start)
    assert structure(form) == structure(proof.result)
    wanted = expected.ravel()[abs(expected.ravel()) > 1e-12] if sparse and expected.ndim else expected.ravel()
    for result in form, proof.result:
        assert [complex(x) for x in boxes(result)] == pytest.approx(list(wanted), rel=1e-9, abs=1e-11)
    assert_close(proof.graph_at(rng.randrange(len(proof.steps))).to_tensor(), expected)
    assert d > 3 or proof.check()


def test_normalising_uses_the_lemmas_and_no_contraction(monkeypatch):
    monkeypatch.setattr("pyzx_zxw.tensor.reading._Reader", None)
    q = zxw.Calculus(3)
    proof = zxw.normalise(q.z_box(0, 1, [2, 3]) >> q.w_node() >> (q.hadamard() @ q.multiplier(2)))
    assert {step.rule for step in proof.steps} == {*zxw.rules.LEMMAS.values()}


def test_equal_diagrams_get_the_same_form():
    q = zxw.Calculus(5)
    tiny = Fraction(1, 10**30)
    phases = q.z_spider(1, 1, [0.1, 0.2, 0.3, 0.7])
    there = q.hadamard() >> phases >> q.hadamard()
    for sparse in False, True:
        plain = zxw.normal_form(q.identity(), sparse)
        assert structure(zxw.normal_form(there >> there.adjoint(), sparse)) == structure(plain)
        assert structure(zxw.normalise(there >> there.adjoint(), sparse).result) == structure(plain)
    assert boxes(zxw.normal_form(q.z_box(0, 1, [Fraction(1, 3), 0, 0, tiny]), True)) == [
        1,
        Fraction(1, 3),
        tiny,
    ]


def test_wide_sparse_states():
    q, c = zxw.Calculus(3), zxw.Circuit(12, 3)
    c.add_gate("H", 0)
    for wire in range(11):
        c.add_gate("SUM", wire, wire + 1)
    ghz = q.basis_state([0] * 12) >> c.to_graph()
    for g, values in (ghz, [3**-0.5] * 3), (q.x_spider(0, 1, 1) >> q.w_node(34), [1] * 34):
        proof = zxw.normalise(g, sparse=True)
        assert [*map(complex, boxes(proof.result))] == pytest.approx(values)
        assert structure(proof.result) == structure(zxw.normal_form(g, sparse=True))
    assert zxw.normalise(q.x_spider(0, 1, 1) >> q.w_node(10), sparse=True).check()


def test_long_products_stay_in_range():
    q = zxw.Calculus(2)
    g = q.z_box(0, 1, [1e100]) >> q.x_spider(1, 1, 1) >> q.z_box(1, 1, [1e100])
    g = g @ g @ g @ g @ q.scalar(1e-300)
    assert boxes(zxw.normalise(g).result) == pytest.approx([1e100] * 16)
    with pytest.raises(zxw.TooLargeError, match="No box"):
        zxw.normalise(q.scalar(1e-300) @ q.scalar(1e-300))


@pytest.mark.parametrize("d", [2, 3, 4, 6])
@pytest.mark.parametrize("name", list(zxw.rules.LEMMAS))
def test_each_lemma_goes_both_ways(name, d):
    rule = zxw.rules.LEMMAS[name]
    left, right = rule.example(d)
    expected = left.to_tensor()
    assert expected.any()
    assert_close(right.to_tensor(), expected)
    options = {
        "nf_w_node": {"legs": right.inputs()},
        "nf_vertex": {"generator": zxw.XSpider(1), "legs": right.inputs()},
        "nf_tensor": {"legs": right.outputs()[:1]},
    }.get(name, {})
    for way, g, given_options in (rule, left, {}), (rule.reverse, right, options):
        proof = zxw.Derivation(g)
        assert proof.apply(way, *way.matches(g, **given_options)[0], **given_options)
        assert_close(proof.result.to_tensor(), expected)
        assert proof.check()


@pytest.mark.parametrize("d", DIMS)
@few
@given(rng=rngs)
def test_a_vertex_becomes_its_form_in_any_surroundings(d, rng):
    g = small_diagram(rng, d)
    expected = oracle.tensor(g)
    assert zxw.rules.nf_vertex.apply(g, *rng.choice(zxw.rules.nf_vertex.matches(g)))
    assert_close(g.to_tensor(), expected)


@few
@given(rng=rngs)
def test_a_damaged_form_is_either_refused_or_read_rightly(rng):
    g = zxw.from_matrix([1, 2, 0, 3, 0, 0, 0, 0, 5], 3, sparse=True)
    inner = [v for v in g.vertices() if v not in g.outputs()]
    if rng.random() < 0.5:
        v = rng.choice(inner[2:])
        g.set_generator(v, rng.choice([zxw.XSpider(1), zxw.XSpider(), zxw.ZBox(), zxw.ZBox(7)]))
    else:
        g.add_edge(rng.choices(inner[1:4], k=2), sides=("out", rng.choice(["out", "in"])))
    if g.is_well_formed():
        expected = g.to_tensor()
        assert zxw.rules.nf_sort.apply(g, inner[0]) or zxw.rules.nf_sort.why_not(g, inner[0])
        assert_close(g.to_tensor(), expected)


def test_a_form_that_is_no_product_does_not_part():
    g = zxw.from_matrix([1, 0, 0, 1], 2)
    assert "no product" in zxw.rules.nf_tensor.reverse.why_not(g, 2, legs=g.outputs()[:1])


def test_a_stored_proof_opens_and_forgeries_do_not_pass():
    text = (Path(__file__).parent.parent / "formats/fixtures/zxw-derivation-1-backwards.json").read_text()
    proof = zxw.Derivation.from_json(text)
    assert proof.check() and proof.to_json() == text
    assert any(step.backwards for step in proof.steps) and "backwards" in str(proof)
    content = json.loads(text)
    places = [
        (number, side, i)
        for number, step in enumerate(content["steps"])
        for side in ("before", "after")
        for i, vertex in enumerate(step[side]["vertices"])
        if "last" in vertex and (step["rule"] == "redraw" or step.get("backwards"))
    ]
    assert len(places) > 5
    for number, side, i in places:
        forged = json.loads(text)
        forged["steps"][number][side]["vertices"][i]["last"] = 1.5
        with pytest.raises(zxw.DerivationError) as caught:
            zxw.Derivation.from_json(forged).check()
        assert caught.value.step == number


def test_a_redrawing_cannot_change_the_tensor():
    q = zxw.Calculus(3)
    content = json.loads(zxw.prove_equal(q.hadamard(), q.hadamard()).to_json())
    for other in q.hadamard(2), q.hadamard() @ q.scalar(2):
        content["steps"][0]["after"] = content["result"] = other.to_dict()
        with pytest.raises(zxw.DerivationError, match="no other drawing"):
            zxw.Derivation.from_json(content).check()
