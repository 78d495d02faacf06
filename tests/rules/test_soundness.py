"""Whatever a rule or strategy finds in a random diagram, it keeps the tensor with its scalar."""

import random

import pytest
from hypothesis import given

import pyzx_zxw as zxw
from tests import oracle, randoms
from tests.oracle import assert_close
from tests.randoms import DIMS, rngs
from tests.rules.equations import NAMES, RULES, instance, surround

# The rules that are written by hand, and the vertex types among which each finds matches.
SURROUNDINGS = {
    "green_fusion": "ZZZW",
    "pink_fusion": "XXXZ",
    "w_fusion": "WWWZ",
    "identity_removal": "ZXWmD",
    "loop_removal": "ZX",
    "hadamard_loop": "ZH",
    "legless_removal": "ZX",
    "box_merge": "HHmmDZ",
    "hopf": "ZX",
    "multiplier_sum": "ZXmD",
    "hadamard_sum": "ZH",
    "basis_copy": "xZ",
    "basis_push": "xxxWHDmTVM",
    "fourier_push": "kkXHDm",
    "empty_w": "WZ",
    "closed_piece": "ZXWHDmTVM",
    "w_unit": "xW",
    "AD": "zzzW",
    "Aso": "WWZ",
    "WN": "WZ",
}
DIRECTIONS = {way.name: way for rule in RULES.values() for way in (rule, rule.reverse)}


def fires(rule, kinds, d, times, choose=lambda *_: {}):
    rng, fired = random.Random(f"{rule.name} {d}"), 0
    for _ in range(20_000):
        g = randoms.diagram(rng, d, kinds, size=5, inputs=rng.randrange(2))
        matches = rule.matches(g)
        if not matches or not (expected := oracle.tensor(g)).round(9).any():
            continue
        match = list(rng.choice(matches))
        rng.shuffle(match)
        proof = zxw.Derivation(g)
        if proof.apply(rule, *match, **choose(rng, g, match)):
            assert_close(oracle.tensor(proof.result), expected)
            assert fired % 5 or zxw.Derivation.from_json(proof.to_json()).check()
            fired += 1
        if fired == times:
            return
    pytest.fail(f"The rule fired only {fired} times.")


@pytest.mark.parametrize("d", DIMS)
@pytest.mark.parametrize("name", SURROUNDINGS)
def test_each_match_keeps_the_tensor(name, d):
    fires(RULES[name], SURROUNDINGS[name], d, 100 if name == "basis_push" else 25)


def some_legs(rng, g, match):
    return [edge for edge in g.incident_edges(match[0]) if rng.random() < 0.5]


@pytest.mark.parametrize("d", DIMS)
@pytest.mark.parametrize(
    ("name", "kinds", "choose"),
    [
        (
            "S1",
            "ZW",
            lambda r, g, m: {
                "legs": some_legs(r, g, m),
                "label": randoms.green(r, g.dim),
                "wires": r.randint(1, 2),
            },
        ),
        (
            "S4",
            "XZ",
            lambda r, g, m: {
                "legs": some_legs(r, g, m),
                "k": r.randrange(9),
                "side": r.choice(["in", "out"]),
            },
        ),
        ("green_fusion", "ZW", lambda r, g, m: {"legs": some_legs(r, g, m)}),
        ("pink_fusion", "XZ", lambda r, g, m: {"legs": some_legs(r, g, m), "k": 1}),
        ("w_fusion", "WZ", lambda r, g, m: {"legs": some_legs(r, g, m)}),
        (
            "identity_removal",
            "ZXW",
            lambda r, g, m: {"generator": r.choice([zxw.W(), zxw.Dualiser(), zxw.XSpider()])},
        ),
        ("loop_removal", "ZX", lambda r, g, m: {}),
        ("hadamard_loop", "ZX", lambda r, g, m: {"weight": r.randrange(9)}),
        ("legless_removal", "ZX", lambda r, g, m: {}),
        ("box_merge", "HmDZ", lambda r, g, m: {"m": r.randrange(9)}),
        ("hopf", "ZX", lambda r, g, m: {"side": r.choice(["in", "out", "both"])}),
        ("multiplier_sum", "ZXm", lambda r, g, m: {"m": r.randrange(9)}),
        ("hadamard_sum", "ZH", lambda r, g, m: {"weight": r.randrange(9)}),
        ("basis_push", "xZW", lambda r, g, m: {"m": r.randrange(9)}),
        ("fourier_push", "xZW", lambda r, g, m: {}),
        ("empty_w", "xZW", lambda r, g, m: {}),
        ("closed_piece", "ZW", lambda r, g, m: {"label": randoms.green(r, g.dim)}),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_reverses_with_random_choices_keep_the_tensor(name, kinds, choose, d):
    fires(RULES[name].reverse, kinds, d, 10, choose)


@pytest.mark.parametrize("d", [2, 3, 4, 6])
@pytest.mark.parametrize("name", NAMES)
def test_a_damaged_side_is_refused_or_still_rewritten_soundly(name, d):
    """Near misses: one label, one leg or one wire is not as in the equation."""
    rng = random.Random(f"{name} {d}")
    for _ in range(6):
        sides = instance(name, d, rng)
        for rule, side in zip((RULES[name], RULES[name].reverse), sides, strict=False):
            g, inner = surround(side, rng.random())
            if not inner or g.num_vertices() > 20:
                continue
            damage(rng, g, rng.choice(inner))
            before, reason = randoms.snapshot(g), rule.why_not(g, *inner)
            original = g.copy()
            assert rule.apply(g, *inner) == (reason is None)
            if reason is None:
                assert_close(oracle.tensor(g), oracle.tensor(original))
            else:
                assert reason and randoms.snapshot(g) == before


def damage(rng, g, v):
    generator, kind = g.generator(v), rng.randrange(3)
    if kind == 0 and isinstance(generator, zxw.ZBox):
        g.set_generator(v, randoms.green(rng, g.dim))
    elif kind == 0 and isinstance(generator, zxw.XSpider | zxw.Hadamard | zxw.Multiplier):
        g.set_generator(v, type(generator)(rng.randrange(g.dim)))
    elif kind == 1 and isinstance(generator, zxw.ZBox | zxw.XSpider | zxw.W):
        g.add_edge((v, g.add_vertex(randoms.green(rng, g.dim))))
    elif g.vertex_degree(v):
        edges = dict.fromkeys([rng.choice(list(g.incident_edges(v))), rng.choice(list(g.edges()))])
        ports = [port for edge in edges for port in zip(g.edge_st(edge), g.edge_sides(edge), strict=True)]
        g.remove_edges(list(edges))
        rng.shuffle(ports)
        for (u, u_side), (w, w_side) in zip(ports[::2], ports[1::2], strict=True):
            g.add_edge((u, w), sides=(u_side, w_side))


@pytest.mark.parametrize("name", DIRECTIONS)
def test_any_vertices_may_be_offered_to_any_rule(name):
    rule, rng = DIRECTIONS[name], random.Random(name)
    for _ in range(60):
        g = randoms.diagram(rng, rng.choice([2, 3, 4]), "ZZXXxzWWHDmTVM", size=5)
        before, original = randoms.snapshot(g), g.copy()
        count = getattr(type(rule), "_arity", rng.randrange(5))
        vertices = rng.choices([*g.vertices(), *g.vertices(), 99], k=count)
        reason = rule.why_not(g, *vertices)
        assert rule.is_match(g, *vertices) == rule.apply(g, *vertices) == (reason is None)
        if reason is None:
            assert_close(oracle.tensor(g), oracle.tensor(original))
        else:
            assert reason and randoms.snapshot(g) == before


@pytest.mark.parametrize("name", DIRECTIONS)
def test_simp_ends_or_is_refused(name):
    rule, rng = DIRECTIONS[name], random.Random(name)
    if not rule.terminates:
        with pytest.raises(zxw.DiagramError, match="for ever"):
            rule.simp(rule.example(3)[0])
        return
    for d in 2, 3, 4:
        g = rule.example(d)[0]
        assert rule.simp(g) or name.startswith("Sym") or d == 2
        for _ in range(8):
            g = surround(rule.example(d)[0], rng.random())[0]
            expected = g.to_tensor()
            rule.simp(g)
            assert not rule(g)
            assert_close(g.to_tensor(), expected)


@pytest.mark.parametrize("d", DIMS)
@pytest.mark.parametrize("kinds", ["ZZZXXWHDmTVM", "ZZXXHmD", "xxzkZXWWHmTTVM"])
@given(rng=rngs)
def test_basic_simp_keeps_the_tensor_and_leaves_no_match(d, kinds, rng):
    g = randoms.diagram(rng, d, kinds, size=8)
    expected, boundaries = oracle.tensor(g), (g.inputs(), g.outputs())
    zxw.basic_simp(g)
    assert_close(oracle.tensor(g), expected)
    assert (g.inputs(), g.outputs()) == boundaries
    used = [*zxw.rules.SHORTCUTS, "Zer", "AD", "w_unit", "basis_copy", "triangle_inverse"]
    assert not [name for name in used if RULES[name].matches(g)]


@pytest.mark.parametrize(
    "name", ["spider_simp", "fuse_simp", "id_simp", "hopf_simp", "remove_self_loop_simp", "to_generators"]
)
@given(rng=rngs)
def test_the_smaller_strategies(name, rng):
    g = randoms.diagram(rng, rng.choice([2, 3, 4]), "ZZXXWHm", size=5)
    expected, before = oracle.tensor(g), randoms.snapshot(g)
    changed = getattr(zxw, name)(g)
    assert changed == (randoms.snapshot(g) != before)
    assert_close(g.to_tensor(), expected)
    assert not getattr(zxw, name)(g)


@pytest.mark.parametrize("d", range(2, 7))
def test_to_generators_leaves_z_boxes_h_and_w(d):
    rng = random.Random(d)
    for _ in range(15):
        g = randoms.diagram(rng, d, "ZXWHDmTVM", size=3)
        expected = oracle.tensor(g)
        zxw.to_generators(g)
        left = {g.generator(v) for v in g.vertices()} - {zxw.Hadamard(), zxw.W(), zxw.Boundary()}
        assert all(isinstance(generator, zxw.ZBox) for generator in left)
        assert_close(g.to_tensor(), expected)
