"""Each rule, in each direction, turns one side of its equation into the other, in random surroundings."""

import random
from collections import Counter

import pytest

import pyzx_zxw as zxw
from tests import oracle, randoms
from tests.oracle import assert_close
from tests.rules.equations import NAMES, RULES, instance, surround

# Their sides grow with d, and the oracle's time with d^d.
LARGE = ("HD", "VA", "VB", "MB", "Hopf", "Mu")


def census(g):
    kinds = (type(g.generator(v)).__name__.replace("ZSpider", "ZBox") for v in g.vertices())
    return Counter(zip(kinds, map(g.vertex_degree, g.vertices()), strict=True))


def cases(name, d):
    """Pairs of sides in the same surroundings, with a tensor that is not 0."""
    rng, found = random.Random(f"{name} {d}"), 0
    while found < (4 if name in LARGE and d > 3 else 20):
        left, right, options = instance(name, d, rng)
        seed = rng.random()
        sides = surround(left, seed), surround(right, seed)
        expected = oracle.tensor(min((g for g, _ in sides), key=lambda g: g.num_edges()))
        if expected.round(9).any():
            found += 1
            yield *sides, options, expected


def match_for(name, g, inner):
    if name == "trialgebra":
        return [v for v in inner if not isinstance(g.generator(v), zxw.ZBox)]
    return inner


def is_listed(rule, g, match, options):
    """Loose states fit some sides wherever they are, and `matches` does not list all their combinations."""
    is_loose = all(g.vertex_degree(v) == 1 for v in match) and (
        rule.name.endswith("reverse") or rule.name == "BZW"
    )
    return is_loose or set(match) in map(set, rule.matches(g, **options))


EVERY = [(name, d) for name in NAMES for d in randoms.DIMS if d < 9 or name not in LARGE]


@pytest.mark.parametrize(("name", "d"), EVERY)
def test_left_to_right(name, d):
    for (g, inner), (other, _), _, expected in cases(name, d):
        match = match_for(name, g, inner)
        assert RULES[name].why_not(g, *match) is None
        assert is_listed(RULES[name], g, match, {})
        assert RULES[name].apply(g, *match)
        if name == "S1":  # It also takes the free legs that join the two.
            for side in g, other:
                zxw.rules.loop_removal.simp(side)
        assert census(g) == census(other)
        assert_close(oracle.tensor(g), expected)


@pytest.mark.parametrize(("name", "d"), [(name, d) for name, d in EVERY if name not in ("S1", "S4")])
def test_right_to_left(name, d):
    rule = RULES[name].reverse
    for (other, _), (g, inner), options, expected in cases(name, d):
        match = match_for(name, g, inner)
        if not inner and name not in ("Ept", "K0", "Bs0", "basis_copy"):  # The side is a bare wire.
            match, other = random.Random(d).choice(rule.matches(g, **options)), None
        assert rule.why_not(g, *match, **options) is None
        assert is_listed(rule, g, match, options)
        size = g.num_vertices()
        assert rule.apply(g, *match, **options)
        assert g.num_vertices() > size if other is None else census(g) == census(other)
        assert_close(oracle.tensor(g), expected)


@pytest.mark.parametrize("d", [2, 3, 4])
@pytest.mark.parametrize("direction", ["", "reverse"])
@pytest.mark.parametrize("name", RULES)
def test_the_example_is_an_equation_that_the_rule_matches(name, direction, d):
    rule = RULES[name].reverse if direction else RULES[name]
    left, right = rule.example(d)
    expected = oracle.tensor(right)
    assert expected.round(9).any()
    assert_close(oracle.tensor(left), expected)
    # The transpose of a normal form has its pink spiders turned round, and so is no normal form.
    for g in [left] if rule is zxw.rules.Mat.reverse else [left, left.transpose()]:
        tensor = oracle.tensor(g)
        assert rule.matches(g)
        for match in rule.matches(g):
            changed = g.copy()
            assert rule.apply(changed, *match)
            assert_close(oracle.tensor(changed), tensor)
