import math
import pickle
from fractions import Fraction

import numpy as np
import pytest
from hypothesis import given

import pyzx_zxw as zxw
from pyzx_zxw.algebra.modular import is_prime
from tests import oracle, randoms
from tests.randoms import DIMS, rngs

THIRD = Fraction(1, 3)


def fused(d, *generators):
    g = zxw.Graph(d)
    vertices = [g.add_vertex(generator) for generator in generators]
    g.add_edges((vertices[0], v) for v in vertices[1:])
    zxw.rules.green_fusion(g)
    return [g.generator(v) for v in g.vertices()]


@pytest.mark.parametrize(
    "forms",
    [
        [zxw.ZBox(), zxw.ZBox([1, 1]), zxw.ZSpider([0, 2]), zxw.ZSpider(np.zeros(2)), zxw.ZBox(np.ones(99))],
        [zxw.ZBox(5), zxw.ZBox([0, 5]), zxw.ZBox(np.array([0, 5.0])), zxw.ZBox(np.int64(5))],
        [zxw.ZSpider.stabiliser(4, 1), zxw.ZBox([1j, -1, -1j]), zxw.ZSpider([0.5, 1, -0.5])],
        [zxw.ZSpider([THIRD, 0, 0, 0, 1]), zxw.ZBox([zxw.Polar(1, THIRD), 1, 1, 1, -1])],
        [zxw.ZBox([0.1, 2j]), zxw.ZBox(np.array([0.1, 2j])), zxw.ZBox((0.1, zxw.Polar(2, Fraction(1, 2))))],
        [zxw.XSpider(2), zxw.XSpider(np.int64(2)), zxw.XSpider(k=2)],
    ],
)
def test_equal_labels_are_equal_however_they_are_entered(forms):
    assert len(set(forms)) == 1
    assert pickle.loads(pickle.dumps(forms)) == forms


def test_different_generators_differ():
    generators = [
        *(
            zxw.ZBox(),
            zxw.ZBox(1),
            zxw.ZBox([1, 2]),
            zxw.ZBox([2, 1]),
            zxw.ZSpider([1, 2]),
            zxw.ZSpider([1, 1e-17]),
        ),
        *(
            zxw.XSpider(1),
            zxw.Hadamard(1),
            zxw.Multiplier(1),
            zxw.W(),
            zxw.VBox(),
            zxw.MBox(),
            zxw.Dualiser(),
        ),
        *(zxw.ZSpider([-1e-17]), zxw.ZSpider([-5e-17])),
        *(zxw.Triangle(), zxw.Triangle(inverse=True)),
    ]
    assert all((a == b) == (a is b) for a in generators for b in generators)
    names = {**vars(zxw), "Fraction": Fraction}
    assert [eval(repr(generator), names) for generator in generators] == generators


def test_generators_are_frozen():
    values = np.array([0.5, 0.7])
    box = zxw.ZBox(values)
    values[0] = 9
    assert box.label == (0.5, 0.7)
    for generator, field in (box, "label"), (zxw.XSpider(), "k"), (zxw.W(), "k"):
        with pytest.raises(AttributeError):
            setattr(generator, field, 1)


def test_a_label_holds_what_was_given():
    assert zxw.ZBox([2, 1j]).label == (2, 1j)
    assert (zxw.ZBox(THIRD).label, zxw.ZBox().label) == (THIRD, None)
    assert zxw.ZSpider([THIRD, -THIRD, 0.1, 1, 7]).angles == (THIRD, 5 * THIRD, 0.1, 1, 1)
    assert zxw.ZBox(3).vector(4).tolist() == [1, 0, 0, 3]
    assert isinstance(zxw.ZSpider([1]), zxw.ZBox)


@given(rng=rngs)
def test_exact_angles_come_back_whether_or_not_they_fit_a_polynomial(rng):
    d, a, b, c = rng.randint(2, 12), *(Fraction(rng.randrange(30), rng.randint(1, 9)) for _ in range(3))
    angles = [(a * j + b * j**2 + c * j**3 + (rng.random() < 0.1)) % 2 for j in range(1, d)]
    spider = zxw.ZSpider(angles)
    assert spider.angles == tuple(angles)
    oracle.assert_close(spider.vector(d), np.exp(1j * np.pi * np.array([0, *angles], float)))


@pytest.mark.parametrize("d", DIMS)
def test_stabiliser_spiders_are_z_and_s(d):
    z, s = (np.diag(oracle.gate_matrix(name, d)) for name in "ZS")
    g = zxw.Calculus(d).z_spider(0, 1, zxw.ZSpider.stabiliser(d, 2, 3))
    oracle.assert_close(g.to_tensor(), z**2 * s**3)


def test_polynomial_phases_lose_no_digits_at_large_d():
    d = 1_000_003
    g = randoms.circuit(1, d, [("T", (0,), {"power": 5})]).to_graph()
    assert g.generator(1).vector(d)[-2] == pytest.approx(oracle.omega(d, -40), abs=1e-14)


def test_fusion_is_exact():
    assert fused(3, zxw.ZBox([THIRD, 10**30]), zxw.ZBox([3, 1j])) == [
        zxw.ZBox([1, zxw.Polar(10**30, Fraction(1, 2))])
    ]
    assert fused(3, *[zxw.ZSpider([THIRD, Fraction(2, 7)])] * 42) == [zxw.ZBox()]
    assert fused(3, zxw.ZBox(2), zxw.ZSpider([1, THIRD])) == [zxw.ZBox(zxw.Polar(2, THIRD))]
    assert fused(3, zxw.ZSpider([THIRD, 0.1]), zxw.ZSpider([THIRD, 0]))[0].angles == (2 * THIRD, 0.1)


def test_stabiliser_labels_and_boxes_cost_nothing_at_any_dimension():
    d = 2**61 - 1
    s = zxw.ZSpider.stabiliser(d, 1, 1)
    assert fused(d, s, s, zxw.ZBox()) == [zxw.ZSpider.stabiliser(d, 2, 2)]
    assert fused(d, zxw.ZBox(2), zxw.ZSpider.stabiliser(d, 1)) == [zxw.ZBox(zxw.Polar(2, Fraction(-2, d)))]


@pytest.mark.parametrize("entry", [1e200, 1e-200, 10**200, Fraction(1, 10**200)])
@pytest.mark.parametrize("form", [lambda x: x, lambda x: [x, 0.3], lambda x: [x, 3]])
def test_fusion_does_not_leave_the_range_of_floats(entry, form):
    box = zxw.ZBox(form(entry))
    assert fused(3, box, box) == [box, box]


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: zxw.ZBox([1, math.nan]), "level 2 is nan"),
        (lambda: zxw.ZBox(np.array([math.inf, 1])), "level 1 is inf"),
        (lambda: zxw.ZBox(complex(0, math.nan)), "finite"),
        (lambda: zxw.ZBox(10**400), "range of floats"),
        (lambda: zxw.ZBox("12"), "list"),
        (lambda: zxw.ZBox(["1"]), "number"),
        (lambda: zxw.ZBox([]), "empty"),
        (lambda: zxw.ZBox(np.eye(2)), "shape"),
        (lambda: zxw.ZSpider([math.nan]), "finite"),
        (lambda: zxw.ZSpider([1j]), "real"),
        (lambda: zxw.ZSpider(np.array([1j])), "real"),
        (lambda: zxw.ZSpider(0.5), "list"),
        (lambda: zxw.XSpider(0.5), "integer"),
        (lambda: zxw.Multiplier("2"), "integer"),
        (lambda: zxw.Triangle(-1), "True or False"),
        (lambda: zxw.Polar(0.5, 1), "fractions"),
    ],
)
def test_bad_labels(make, message):
    with pytest.raises(zxw.ZXWError, match=message):
        make()


def test_primes():
    assert [n for n in range(2, 3000) if is_prime(n)] == [
        n for n in range(2, 3000) if all(n % k for k in range(2, n))
    ]
    assert is_prime(2**61 - 1)
    assert not is_prime(3215031751)  # It fools the bases 2, 3, 5 and 7.
