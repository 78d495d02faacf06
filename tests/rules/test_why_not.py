"""`why_not` names the vertex that is wrong, and not one that the rule happened to check first."""

import re

import pytest

import pyzx_zxw as zxw
from pyzx_zxw import rules
from tests import randoms

q = zxw.Calculus(3)
X, Z = q.x_spider, q.z_box
# A normal form is matched by one vertex, and is far more than that.
DIRECTIONS = {
    rule.name: rule
    for rule in rules.BUILT_IN.values()
    if not re.fullmatch(r"nf_.*|redraw.*|Mat\.reverse", rule.name)
}


def inner(g):
    return [v for v in g.vertices() if g.type(v)]


def near_misses(g, v):
    """The graph with a further leg, another label or another type at v."""
    old, longer = g.generator(v), g.copy()
    dim = old.output_dims[0] if isinstance(old, zxw.Splitter) else g.vertex_dim(v)
    longer.add_edge((v, end := longer.add_vertex(dim=dim)))
    longer.set_outputs([*longer.outputs(), end])
    yield longer
    others = (
        [zxw.XSpider(), zxw.ZBox(range(7, 6 + g.vertex_dim(v)))]
        if isinstance(old, zxw.ZBox)
        else [zxw.ZBox()]
    )
    if isinstance(old, zxw.XSpider | zxw.Hadamard | zxw.Multiplier):
        others.append(type(old)(*(x + 1 for x in vars(old).values())))
    for new in others:
        changed = g.copy()
        changed.set_generator(v, new)
        yield changed


@pytest.mark.parametrize("name", DIRECTIONS)
def test_the_vertex_that_spoils_an_example_is_named(name):
    rule = DIRECTIONS[name]
    g = rule.example(3)[0]
    match = max(rule.matches(g), key=len)
    for v in [v for v in match if g.type(v)][:5]:
        for miss in near_misses(g, v):
            if miss.is_well_formed() and not rule.is_match(miss, *match):
                before = randoms.snapshot(miss)
                assert re.search(rf"vertex {v}\b", rule.why_not(miss, *match))
                assert randoms.snapshot(miss) == before


@pytest.mark.parametrize("dim", [3, 4, 10**6])
def test_a_vertex_that_is_right_is_not_blamed(dim):
    q = zxw.Calculus(dim)
    g = q.z_box(1, 4) >> q.x_spider(2, 1) @ q.x_spider(2, 1)
    green, pink, _ = inner(g)
    assert rules.Mu.reverse.why_not(g, green, pink) == (
        f"vertex {green} is ZBox() with 5 leg(s), but the rule needs ZBox() with 3 leg(s)"
    )


def test_either_of_two_vertices_that_disagree_may_be_the_wrong_one():
    g = X(0, 1, 1) @ X(0, 1, 2)
    first, second = rules.K0.reverse.why_not(g, *inner(g)).split("; or else ")
    assert {re.match(r"vertex (\d+)", x)[1] for x in (first, second)} == {*map(str, inner(g))}


def test_missing_vertices_are_named():
    g = rules.K1.reverse.example(3)[0]
    hub, a, b = rules.K1.reverse.matches(g)[0]
    assert rules.K1.reverse.why_not(g, hub, a) == f"the match must also have vertex {b}"
    assert rules.K1.reverse.why_not(g, hub) == f"the match must also have vertices {a} and {b}"


def test_a_vertex_too_many_is_named():
    g = (q.hadamard() >> q.hadamard()) @ Z(1, 1)
    assert rules.P1.why_not(g, *inner(g)).endswith(f"matches without vertex {inner(g)[2]}")


def test_the_right_order_is_given():
    g = rules.change_of_variable.example(3)[0]
    match = rules.change_of_variable.matches(g)[0]
    assert rules.change_of_variable.why_not(g, *match[::-1]).endswith(f"takes them as {match}")


def test_a_users_rule_explains_itself_too():
    rule = zxw.define_rule(Z(1, 2) >> X(2, 1), q.multiplier(2))
    g = Z(1, 2) >> X(2, 1, 1)
    assert rule.why_not(g, *inner(g)).startswith(f"vertex {inner(g)[1]} is XSpider(1)")
