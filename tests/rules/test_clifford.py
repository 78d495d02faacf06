"""The rules on graph-like diagrams, against a plain sum over all levels."""

import random

import pytest

import pyzx_zxw as zxw
from pyzx_zxw import rules
from tests import oracle, randoms

DIMS = (2, 3, 4, 5, 6, 7, 9)


def greens(g):
    return [v for v in g.vertices() if isinstance(g.generator(v), zxw.ZBox)]


def with_gadgets(rng, d):
    g = randoms.graph_like(rng, d, 2, 2)
    weights = {v: rng.randrange(1, d) for v in rng.sample(greens(g), rng.choice([0, 1, 2, 2]))}
    for scale in 1, rng.randrange(1, d):
        hub, leaf = (
            g.add_vertex(zxw.ZSpider.stabiliser(d, rng.randrange(d))),
            g.add_vertex(randoms.green(rng, d)),
        )
        for v, weight in (weights | {leaf: rng.randrange(1, d)}).items():
            box = g.add_vertex(zxw.Hadamard(scale * weight))
            g.add_edges([(hub, box), (box, v)])
            g.scalar.add_dim_power(1)
    return g


def choices(rule, rng, g, match):
    """Random vertices and keywords for the rules that take them."""
    d, name = g.dim, rule.name
    if name in ("lcomp.reverse", "pivot.reverse"):
        match = rng.sample(greens(g), rng.randint(1, 2))
    if name == "change_of_variable":
        match = [match[0], *(v for v in greens(g) if v != match[0] and rng.random() < 0.5)]
    weights = [[rng.randrange(d) for _ in match] for _ in range(2)]
    labels = [randoms.stabiliser(rng, d) for _ in range(2)]
    options = {
        "lcomp.reverse": {"weights": weights[0], "label": labels[0]},
        "pivot.reverse": {"weights": weights[0], "other_weights": weights[1], "weight": rng.randrange(d)}
        | {"label": labels[0], "other_label": labels[1]},
        "gauss_sum.reverse": {"label": labels[0]},
        "gadget_fusion.reverse": {"label": randoms.green(rng, d)},
    }
    return match, {"weights": weights[0][1:], "k": rng.randrange(d)} if "k" in rule._options else options.get(
        name, {}
    )


@pytest.mark.parametrize("d", DIMS)
@pytest.mark.parametrize(
    "rule", [way for rule in rules.CLIFFORD.values() for way in (rule, rule.reverse)], ids=str
)
def test_each_move_keeps_the_tensor(rule, d):
    rng, fired = random.Random(f"{rule} {d}"), 0
    for _ in range(5000):
        size = rng.randint(2, 4 if rule.name.endswith("reverse") else 5)
        g = (
            with_gadgets(rng, d)
            if rule is rules.gadget_fusion
            else randoms.graph_like(rng, d, size, rng.randrange(3))
        )
        if not (matches := rule.matches(g)) or not (expected := oracle.graph_like_tensor(g)).round(9).any():
            continue
        match, options = choices(rule, rng, g, rng.choice(matches))
        proof = zxw.Derivation(g)
        if proof.apply(rule, *match, **options):
            oracle.assert_close(oracle.graph_like_tensor(proof.result), expected)
            assert fired % 4 or zxw.Derivation.from_json(proof.to_json()).check()
            fired += 1
        if fired == 12:
            return
    pytest.fail(f"The rule fired only {fired} times.")


@pytest.mark.parametrize(
    ("rule", "removed"),
    [
        (rules.lcomp, 1),
        (rules.pivot, 2),
        (rules.gadget_fusion, 2),
        (rules.gauss_sum, 1),
        (rules.pivot_gadget, 0),
    ],
)
def test_how_many_spiders_go(rule, removed):
    left, right = rule.example(5)
    assert len(greens(left)) - len(greens(right)) == removed


def test_near_misses():
    q, stabiliser = zxw.Calculus(6), zxw.ZSpider.stabiliser
    leg = q.hadamard() >> q.z_box(1, 1)
    for label, reason in (stabiliser(6, 1, 2), "not a unit"), ([1, 1, 1, 1, 2], "no stabiliser"):
        assert reason in rules.lcomp.why_not(q.z_box(0, 1, label) >> leg, 0)
    assert "not every leg" in rules.lcomp.why_not(q.z_box(0, 1, stabiliser(6, 0, 1)) >> q.hadamard(), 0)
    g = q.z_box(0, 1) >> q.hadamard(3) >> q.z_box(1, 1) >> leg
    assert "not a unit" in rules.pivot.why_not(g, *greens(g)[:2])
    assert "another vertex" in rules.gauss_sum.why_not(g, *greens(g)[:2])
