"""Lemmas of the paper, derived from the axioms and definitions alone."""

import pytest

import pyzx_zxw as zxw
from pyzx_zxw.rules import AD, B2, BZW, D1, H1, HZ, K0, P1, S1, S2, TA, Du, HDagger, Mu, Zer
from tests import oracle

ALLOWED = [
    way for rule in (zxw.rules.AXIOMS | zxw.rules.DEFINITIONS).values() for way in (rule, rule.reverse)
]
every_dimension = pytest.mark.parametrize("d", [2, 3, 4, 5, 6])


class Proof(zxw.Derivation):
    def do(self, rule, *match, **options):
        """One step. Returns the vertices that it added, or changed the type of."""
        before = self.result
        assert self.apply(rule, *match, **options), rule.why_not(before, *match, **options)
        after = self.result
        old = {(v, type(before.generator(v))) for v in before.vertices()}
        return [v for v in after.vertices() if (v, type(after.generator(v))) not in old]

    def all(self, kind, among=None):
        g = self.result
        return [v for v in (g.vertices() if among is None else among) if isinstance(g.generator(v), kind)]

    def near(self, v, kind=object):
        return self.all(kind, sorted(self.result.neighbors(v)))

    def between(self, u, v):
        return [x for x in self.near(u) if x in self.near(v)]

    def cancel(self, first, second):
        """H ; H† = the wire: with a green dot between them, they are a pink dot."""
        (green,) = self.do(S2.reverse, first, second)
        self.do(S2, *self.do(HZ.reverse, green, first, second))

    def colour_green(self, pink):
        return self.all(zxw.ZBox, self.do(HZ, pink))[0]

    def colour_pink(self, green):
        return self.do(HZ.reverse, green, *self.near(green))[0]

    def fuse_pink(self, u, v):
        a, b = self.colour_green(u), self.colour_green(v)

        def joint():
            return next((x, y) for x in self.near(a) for y in self.near(b) if y in self.near(x))

        if len(set(map(self.result.generator, joint()))) == 1:  # The wire is bent: turn one spider round.
            self.do(H1, b, *self.near(b))
        self.cancel(*joint())
        self.do(S1, a, b)
        return self.colour_pink(a)

    def unfuse_pink(self, pink, moved, like=None, unlike=None):
        """Split X_0. The new spider takes the legs to `moved`, and its wire is on the side of another leg."""
        green = self.colour_green(pink)
        boxes = [x for x in self.near(green) if set(self.near(x)) & set(moved)]
        (model,) = self.between(green, unlike if like is None else like)
        (new,) = self.do(S1.reverse, green, legs=boxes)
        dot = self.colour_green(*self.do(S2.reverse, green, new, form="pink"))
        g = self.result
        if (g.generator(*self.between(green, dot)) == g.generator(model)) != (like is not None):
            self.do(H1, dot, *self.near(dot))
        self.do(S2, dot)
        return self.colour_pink(green), self.colour_pink(new)

    def ends_in(self, expected):
        assert all(step.rule in ALLOWED for step in self.steps)
        assert self.check()
        assert zxw.Derivation.from_json(self.to_json()).check()
        result = self.result
        assert shape(result) == shape(expected)
        assert result.scalar == expected.scalar
        oracle.assert_close(oracle.tensor(result), oracle.tensor(expected))


def shape(g):
    return sorted((type(g.generator(v)).__name__, g.vertex_degree(v)) for v in g.vertices())


@every_dimension
def test_a_hadamard_cancels_its_adjoint(d):
    q = zxw.Calculus(d)
    proof = Proof(q.hadamard() >> q.hadamard(-1))
    proof.cancel(*proof.all(zxw.Hadamard))
    proof.ends_in(q.identity())


@every_dimension
def test_two_dualisers_cancel(d):
    q = zxw.Calculus(d)
    proof = Proof(q.dualiser() >> q.dualiser())
    for v in proof.all(zxw.Dualiser):
        proof.do(P1.reverse, v)
    proof.do(HDagger.reverse, *HDagger.reverse.matches(proof.result)[0])
    proof.cancel(*proof.all(zxw.Hadamard))
    proof.ends_in(q.identity())


@every_dimension
def test_pink_fusion(d):
    q = zxw.Calculus(d)
    proof = Proof(q.x_spider(2, 1, 1) >> q.x_spider(1, 2, 3))
    proof.fuse_pink(*proof.all(zxw.XSpider))
    proof.ends_in(q.x_spider(2, 2, 4))


@every_dimension
def test_hopf(d):
    """d − 1 of the wires are a dualiser. Unfolded, that makes a square for the bialgebra rule."""
    q = zxw.Calculus(d)
    proof = Proof(q.z_box(1, d) >> q.x_spider(d, 1))
    (green,), (pink,), (output,) = proof.all(zxw.ZBox), proof.all(zxw.XSpider), proof.start.outputs()
    wires = [edge for edge in proof.result.edges() if set(proof.result.edge_st(edge)) == {green, pink}]
    (copier,) = proof.do(S1.reverse, green, legs=wires[1:])
    pink, adder = proof.unfuse_pink(pink, [copier], like=green)
    (dualiser,) = proof.do(P1, *proof.do(Mu.reverse, copier, adder))
    unfolded = proof.do(Du, dualiser, legs=[pink])
    (cup,), (cap,) = proof.all(zxw.ZBox, unfolded), proof.all(zxw.XSpider, unfolded)
    (state,) = proof.do(S1.reverse, cup)
    cap, effect = proof.unfuse_pink(cap, [], unlike=green)
    proof.do(B2, green, cup, pink, cap)
    proof.do(K0, effect, *proof.near(effect))
    (adder,) = proof.near(state)
    cap = proof.fuse_pink(adder, *proof.near(adder, zxw.XSpider))
    (cup,) = proof.do(S1.reverse, state, legs=[cap])
    proof.do(D1, state, *proof.do(Du.reverse, cup, cap))
    assert proof.near(output, zxw.XSpider)
    proof.ends_in(q.z_box(1, 0) >> q.x_spider(0, 1))


@pytest.mark.parametrize(("d", "a", "b"), [(2, 1, 1), (3, 2, 2), (4, 2, 2), (5, 3, 2), (6, 2, 3), (6, 4, 2)])
def test_multipliers_multiply(d, a, b):
    q = zxw.Calculus(d)
    proof = Proof(q.multiplier(a) >> q.multiplier(b))
    (start,), (end,) = proof.start.inputs(), proof.start.outputs()
    for v in proof.all(zxw.Multiplier):
        proof.do(Mu, v)
    (green,), (pink,) = proof.near(start), proof.near(end)
    proof.do(B2.reverse, *proof.near(green, zxw.XSpider), *proof.near(pink, zxw.ZBox))
    for other in proof.near(green, zxw.ZBox):
        proof.do(S1, green, other)
    for other in proof.near(pink, zxw.XSpider):
        pink = proof.fuse_pink(pink, other)
    assert proof.result.num_edges(green, pink) == a * b
    proof.do(Mu.reverse, green, pink)
    proof.ends_in(q.multiplier(a * b))


@every_dimension
def test_the_w_unit_law(d):
    """Both outputs are led through green vertices into a pink spider, which TA turns into a second W."""
    q = zxw.Calculus(d)
    proof = Proof(q.w_node() >> (q.identity() @ q.x_spider(1, 0)))
    (w,), (zero,), (output,) = proof.all(zxw.W), proof.all(zxw.XSpider), proof.start.outputs()
    (first,) = proof.do(S2.reverse, w, output)
    (ones,) = proof.do(S1.reverse, first)
    pink, other_zero = proof.unfuse_pink(*proof.do(S2.reverse, first, output, form="pink"), [], like=first)
    proof.do(K0.reverse, zero, other_zero)
    (second,) = set(proof.between(w, pink)) - {first}
    proof.do(TA, w, pink, first, second)
    proof.do(BZW, *proof.all(zxw.W), first, second)
    (zeros,) = proof.do(Zer.reverse, *proof.all(zxw.XSpider))
    proof.do(AD, *proof.all(zxw.W), ones, zeros)
    proof.do(S1, *proof.all(zxw.ZBox))
    proof.do(S2, *proof.all(zxw.ZBox))
    proof.ends_in(q.identity())
