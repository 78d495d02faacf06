"""Gauss sums, through the rule that takes them."""

import itertools
import random
from fractions import Fraction
from pathlib import Path

import pytest

import pyzx_zxw as zxw
from tests import oracle


@pytest.mark.parametrize("d", range(2, 26))
def test_every_sum_over_one_variable(d):
    for linear, quadratic in itertools.product(range(d), range(d)):
        g = zxw.Calculus(d).z_box(0, 0, zxw.ZSpider.stabiliser(d, linear, quadratic))
        expected = oracle.tensor(g)
        assert zxw.rules.gauss_sum.apply(g, 0)
        assert g.scalar.is_exact
        oracle.assert_close(g.scalar.to_number(), expected)


@pytest.mark.parametrize("d", [2, 3, 4, 6, 8, 9, 12, 16, 18, 24, 27, 30, 32])
def test_sums_over_two_variables(d):
    rng, q = random.Random(d), zxw.Calculus(d)
    for _ in range(200):
        factor = rng.choice([k for k in range(1, d) if d % k == 0])
        a, b, w, c, e = (factor * rng.randrange(d) for _ in range(5))
        first, second = (
            zxw.ZSpider.stabiliser(d, a, b),
            zxw.ZSpider.stabiliser(d, c + (rng.random() < 0.2), e),
        )
        g = q.z_box(0, 1, first) >> q.hadamard(w) >> q.z_box(1, 0, second)
        expected = oracle.graph_like_tensor(g)
        assert zxw.rules.gauss_sum.simp(g)
        assert g.num_vertices() == 0
        oracle.assert_close(g.scalar.to_number(), expected)


def test_the_root_of_a_divisor_is_exact_and_is_saved():
    g = zxw.Calculus(12).z_box(0, 0, zxw.ZSpider.stabiliser(12, 0, 2))
    zxw.clifford_simp(g)
    assert str(g.scalar) == "√2·√12·exp(i·π/4)"
    square = g @ g
    assert square.scalar == zxw.Calculus(12).scalar(zxw.Polar(24, Fraction(1, 2))).scalar
    assert '"zxw-1"' in square.to_json()
    fixture = Path(__file__).parent.parent / "formats/fixtures/zxw-2.json"
    assert zxw.Graph.load(fixture).scalar == g.scalar
    assert g.to_json() == fixture.read_text()
    with pytest.raises(zxw.FormatError, match="divisor"):
        zxw.Graph.from_json(g.to_json().replace('"radicand": 2', '"radicand": 5'))
