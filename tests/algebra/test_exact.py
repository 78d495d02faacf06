"""The exact number, against mpmath."""

import copy
import math
import pickle
from fractions import Fraction

import mpmath
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import pyzx_zxw as zxw
from pyzx_zxw import Exact, Polar, omega, sqrt

TERMS = st.lists(
    st.tuples(
        st.fractions(-3, 3, max_denominator=3),
        st.sampled_from([1, 1, 1, 2, 3, 5, 6, 12]),
        st.integers(0, 29),
        st.sampled_from([1, 2, 3, 4, 5, 6, 8, 9, 12]),
    ),
    max_size=4,
)


def ours(terms):
    return sum((c * sqrt(r) * omega(n) ** k for c, r, k, n in terms), Exact(0))


def theirs(terms):
    return mpmath.fsum(
        mpmath.mpf(c.numerator) / c.denominator * mpmath.sqrt(r) * mpmath.expjpi(mpmath.mpf(2 * k) / n)
        for c, r, k, n in terms
    )


def assert_is(x, right):
    if abs(right) < 1e-60:
        assert x == 0 and not x and x.terms == ()
    else:
        assert x and abs(complex(x) - right) < 4e-16 * abs(right)
        listed = [(c, r, a.numerator, 2 * a.denominator) for c, r, a in x.terms]
        assert abs(theirs(listed) - right) < 1e-60


@given(TERMS, TERMS)
@mpmath.workdps(200)
def test_arithmetic(a, b):
    x, y, u, v = ours(a), ours(b), theirs(a), theirs(b)
    for found, right in (x + y, u + v), (x - y, u - v), (x * y, u * v), (x.conjugate(), mpmath.conj(u)):
        assert_is(found, right)
    assert_is(x.real, mpmath.re(u))
    assert_is(x.imag, mpmath.im(u))
    assert (x == y) == (abs(u - v) < 1e-60)
    again = (x + y) - y
    assert again == x and hash(again) == hash(x)
    if y:
        assert_is(x / y, u / v)
        assert x / y * y == x


@pytest.mark.parametrize("d", [2, 3, 4, 5, 6, 7, 8, 9, 12, 15, 30, 60, 101, 105])
def test_sums_that_are_one_term(d):
    w = omega(d)
    assert sum(w**k for k in range(d)) == 0
    gauss = sum(w ** (k * k) for k in range(d))
    assert gauss == sqrt(d) * [1 + omega(4), 1, 0, omega(4)][d % 4] and len(gauss.terms) <= 1
    assert math.prod(1 - w**k for k in range(1, d)) == d


def test_radicals_come_back():
    assert (3 + omega(8) + omega(8) ** 7).terms == ((3, 1, 0), (1, 2, 0))
    assert {r for _, r, _ in (7 + sum(omega(13) ** (k * k) for k in range(13))).terms} == {1, 13}


def test_a_few_terms_cost_nothing_at_any_order():
    for d in 1_000_003, 2**61 - 1, 2**62:
        w = omega(d)
        x = (1 + w) * (1 - w**-1) * sqrt(d)
        assert x == (w - w**-1) * sqrt(d) != sqrt(d) + w and w**d == 1
        assert abs(complex(x) / (2j * math.sin(2 * math.pi / d) * math.sqrt(d)) - 1) < 1e-15
    with pytest.raises(zxw.TooLargeError, match="complex"):
        1 / (2 + omega(1_000_003))


@mpmath.workdps(400)
def test_floats_are_right_however_the_terms_cancel():
    assert_is((1 - omega(7)) ** 50, (1 - mpmath.expjpi(mpmath.mpf(2) / 7)) ** 50)
    tiny = (sqrt(2) - 1) ** 500
    assert float(tiny) == float((mpmath.sqrt(2) - 1) ** 500) and complex(tiny).imag == 0
    assert float(sqrt(math.factorial(200))) == float(mpmath.sqrt(mpmath.factorial(200)))
    for beyond in tiny**2, sqrt(math.factorial(500)):
        with pytest.raises(zxw.TooLargeError, match="frexp"):
            complex(beyond)
    assert (tiny**2).frexp()[1] == -1271


def test_it_mixes_with_pythons_numbers():
    i = omega(4)
    pairs = (Exact(3), 3), (sqrt(Fraction(1, 4)), Fraction(1, 2)), (1 + i, 1 + 1j), (Polar(2, 1), -2.0)
    for x, same in (*pairs, (Fraction(1, 2) - 2 * i, 0.5 - 2j), (1 + omega(3), Polar(1, Fraction(1, 3)))):
        assert x == same and same == x and hash(x) == hash(same)
    assert sqrt(2) != 2**0.5 and sqrt(2) != "2" and Exact(10**16) != 10**16 + 1 and i != math.nan
    assert type(sqrt(2) * 0.3) is type(0.3 - sqrt(2)) is complex
    assert np.int64(2**62) * sqrt(16) == 2**64 and sqrt(-4) == 2j
    assert int(29160 * sqrt(3) ** -10) == 120 and f"{i:.1f}" == "0.0+1.0j"
    assert np.array([[i, 1]], object).dot([[i], [1]]).item() == 0


def test_real_numbers_are_ordered():
    tiny = (sqrt(2) - 1) ** 2000
    assert 0 < tiny < Fraction(1, 10**700) and 1 + tiny > 1 >= 1 - tiny and sqrt(2) < 2**0.5
    assert (round(Fraction(1, 2) + tiny), round(Exact(Fraction(1, 2))), round(-sqrt(3))) == (1, 0, -2)
    with pytest.raises(zxw.DiagramError, match="not real"):
        sorted([omega(3), 1])


def test_it_is_frozen_and_travels():
    for x in 1 + omega(5) ** 2 / sqrt(3), Polar(3, Fraction(5, 3)):
        for twin in pickle.loads(pickle.dumps(x)), copy.deepcopy(x):
            assert twin == x and type(twin) is type(x)
        assert abs(complex(x.to_sympy()) - complex(x)) < 1e-14
        with pytest.raises(AttributeError):
            x.terms = ()


@pytest.mark.parametrize(
    ("call", "text"),
    [
        (lambda: Exact(0.3), "rounded"),
        (lambda: Exact("1"), "integer"),
        (lambda: int(sqrt(2)), "no integer"),
        (lambda: int(Exact(Fraction(1, 2))), "no integer"),
        (lambda: float(omega(3)), "not real"),
        (lambda: sqrt(sqrt(2)), "rational"),
        (lambda: sqrt(2) ** Fraction(1, 2), "integer"),
        (lambda: sqrt(2) ** 10**12, "bits"),
        (lambda: 1 / (1 + omega(2)), "by 0"),
        (lambda: sqrt((2**89 - 1) * (2**61 - 1)), "factors"),
        (lambda: omega(0), "at least"),
    ],
)
def test_bad_input(call, text):
    with pytest.raises(zxw.ZXWError, match=text):
        call()


def test_a_scalar_keeps_sums():
    d, w = 1009, omega(1009)
    long = sum(w ** (k**3) for k in range(60))
    scalar = zxw.Scalar(d)
    for factor in long, 1 + w, long, sqrt(2 * d):
        scalar.add_float(factor)
    assert scalar.is_exact and scalar.to_exact() == long * long * (1 + w) * sqrt(2 * d)
    assert abs(complex(scalar) / complex(scalar.to_exact()) - 1) < 1e-15
    other = zxw.Calculus(d).scalar(scalar.to_exact()).scalar
    assert other == scalar != zxw.Calculus(d).scalar(scalar.to_exact() + Fraction(1, 10**30)).scalar
    scalar.mult_with_scalar(other.inverse())
    assert scalar == zxw.Scalar(d) and not hasattr(scalar, "power2")


@pytest.mark.parametrize("factor", [1, zxw.sqrt(5) / 7, zxw.sqrt(6) * zxw.omega(7), zxw.omega(10007)])
def test_a_root_of_unity_written_with_radicals_is_one_term(factor):
    i, two, three = zxw.omega(4), zxw.sqrt(2), zxw.sqrt(3)
    first = two * (three + 1) / 4 + i * two * (three - 1) / 4
    assert first == zxw.omega(24) and (-1 + i * three) / 2 == zxw.omega(3)
    for power in range(24):
        root = zxw.omega(24) ** power
        # Through its parts, which are written with radicals alone.
        sizes = [0, two * (three - 1) / 4, Fraction(1, 2), two / 2, three / 2, two * (three + 1) / 4, 1]
        values = [sign * zxw.Exact(x) for x in sizes for sign in (1, -1)]
        real, imaginary = (
            min(values, key=lambda x, part=part: abs(complex(x) - part))
            for part in (complex(root).real, complex(root).imag)
        )
        written = real * factor + i * imaginary * factor
        assert written == root * factor and len(written.terms) == 1


def test_division_by_a_long_sum_is_done_or_refused():
    x = sum(zxw.omega(61) ** j**3 * (j % 3) for j in range(61))
    assert x * (1 / x) == 1
    with pytest.raises(zxw.TooLargeError, match="Divide by complex"):
        1 / sum(zxw.omega(4093) ** j**3 for j in range(40))


def test_floor_and_ceiling_keep_every_digit():
    x = 10**40 * zxw.sqrt(2)
    assert math.floor(x) == math.isqrt(2 * 10**80) == math.ceil(x) - 1 == -math.ceil(-x)
    assert math.floor(zxw.Exact(10**30 + 1)) == 10**30 + 1
    assert math.floor(1 - (zxw.sqrt(2) - 1) ** 200) == 0
    with pytest.raises(zxw.DiagramError, match="not real"):
        math.floor(zxw.omega(3))


def test_mpmath_gets_all_its_digits():
    with mpmath.workdps(80):
        x, value = (1 - zxw.omega(7)) ** 30, (1 - mpmath.expjpi(mpmath.mpf(2) / 7)) ** 30
        for found in mpmath.mpmathify(x), x * mpmath.mpf(1), mpmath.mpf(0) + x, x - mpmath.mpc(0):
            assert abs(found / value - 1) < 1e-75
        assert abs(mpmath.mpmathify((zxw.sqrt(2) - 1) ** 200) / (mpmath.sqrt(2) - 1) ** 200 - 1) < 1e-75
