import cmath
import math
from fractions import Fraction

import pytest
from hypothesis import given

import pyzx_zxw as zxw
from tests import randoms
from tests.randoms import rngs


@given(rng=rngs)
def test_a_scalar_is_the_product_of_its_factors(rng):
    d = rng.randint(2, 9)
    scalar, expected = zxw.Scalar(d), 1
    for _ in range(5):
        z, n, (angle,) = randoms.number(rng), rng.randint(-9, 9), randoms.angles(rng, 2)
        factor = zxw.Scalar(d)
        factor.add_float(z)
        factor.add_dim_power(n)
        factor.add_phase(angle)
        scalar.mult_with_scalar(factor)
        expected *= complex(z) * d ** (n / 2) * cmath.exp(1j * math.pi * angle)
    assert scalar.to_number() == pytest.approx(expected, rel=1e-12, abs=0)
    assert scalar.conjugate().to_number() == pytest.approx(expected.conjugate(), rel=1e-12, abs=0)


def test_it_stays_exact_far_outside_the_range_of_floats():
    scalar = zxw.Scalar(1_000_003)
    scalar.add_dim_power(10_000)
    scalar.add_phase(Fraction(1, 3))
    scalar.add_float(Fraction(-2, 7))
    assert scalar.is_exact
    assert str(scalar) == "2/7·√1000003^10000·exp(i·4π/3)"
    with pytest.raises(zxw.TooLargeError, match=r"1e(29999|30000)"):
        scalar.to_number()
    scalar.add_dim_power(-10_000)
    scalar.add_float(zxw.Polar(7, Fraction(2, 3)))
    assert scalar.to_number() == 2


def test_floats_do_not_overflow_in_it():
    scalar = zxw.Scalar(2)
    for factor in [1.5e300] * 10 + [1e-300] * 10:
        scalar.add_float(factor)
    assert not scalar.is_exact
    assert scalar.to_number() == pytest.approx(1.5**10)


def test_equality_compares_values():
    a, b = zxw.Scalar(4), zxw.Scalar(4)
    a.add_dim_power(3)
    assert a != b
    b.add_float(8)
    assert a == b
    b.add_phase(1)
    assert a != b


def test_a_bad_factor_changes_nothing():
    scalar = zxw.Scalar(3)
    for bad in math.nan, "2", None:
        with pytest.raises(zxw.DiagramError):
            scalar.add_float(bad)
    with pytest.raises(zxw.DimensionError):
        scalar.mult_with_scalar(2)
    assert scalar.to_number() == 1
