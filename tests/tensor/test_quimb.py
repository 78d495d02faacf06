"""Contraction by quimb: exact, on another backend, and compressed."""

import math
import warnings
from concurrent.futures import ThreadPoolExecutor
from fractions import Fraction

import numpy as np
import pytest
from hypothesis import given, settings

import pyzx_zxw as zxw
from tests import oracle, randoms
from tests.oracle import assert_close
from tests.randoms import rngs
from tests.tensor.test_scale import entangled, layered


def potts(rows, columns, d, weight):
    """Each pair of equal neighbours has this weight."""
    g = zxw.Graph(d)
    sites = {(x, y): g.add_vertex(zxw.ZBox(), y, x) for x in range(columns) for y in range(rows)}
    for (x, y), v in sites.items():
        for u in filter(None, (sites.get((x + 1, y)), sites.get((x, y + 1)))):
            gap, bond = (
                g.add_vertex(zxw.XSpider(), y, x),
                g.add_vertex(zxw.ZBox([1 / weight] * (d - 1)), y, x),
            )
            g.add_edges([(v, gap), (gap, u), (gap, bond)])
            g.scalar.add_float(weight)
    return g


def approximately(function, *arguments, **options):
    with pytest.warns(zxw.PrecisionWarning, match="approximate") as caught:
        result = function(*arguments, **options)
    assert caught[0].filename == __file__
    return result, caught[0].message.error


@pytest.mark.parametrize("d", [2, 3, 4, 6, 9])
@settings(max_examples=15)
@given(rng=rngs)
def test_quimb_matches_the_oracle(d, rng):
    g = randoms.diagram(rng, d, size=7)
    expected = oracle.tensor(g)
    assert_close(zxw.tensorfy(g, strategy="quimb"), expected)
    try:
        assert_close(approximately(zxw.tensorfy, g, max_bond=d**4)[0], expected)
    except zxw.ZXWError as error:
        assert "vanished" in str(error) and abs(expected).max() < 1e-12


def test_it_is_quimb_that_contracts(monkeypatch):
    import quimb.tensor

    calls, real = [], quimb.tensor.tensor_contract
    monkeypatch.setattr(quimb.tensor, "tensor_contract", lambda *a, **k: calls.append(1) or real(*a, **k))
    g, q = layered(3, 20, 3), zxw.Calculus(20)
    operator = q.hadamard() @ q.identity(2)
    for job in (
        lambda **options: zxw.tensorfy(g, **options),
        lambda **options: zxw.amplitude(g, [1, 2, 3], **options),
        lambda **options: zxw.expectation(g, operator, **options),
    ):
        calls.clear()
        expected = job(strategy="rw-auto")
        assert not calls
        assert_close(job(strategy="quimb"), expected)
        assert calls
    assert_close(zxw.tensorfy(g, True, "naive"), g.to_tensor())


def test_quimb_takes_slices_and_executors():
    g = entangled(11, 3, 1)
    with ThreadPoolExecutor(2) as pool:
        assert_close(zxw.tensorfy(g, strategy="quimb", max_memory=2 * 10**6, executor=pool), g.to_tensor())


def test_jax_works_in_double_precision_and_is_left_as_it_was():
    jax = pytest.importorskip("jax")
    g = layered(2, 3, 2)
    result = zxw.tensorfy(g, backend="jax")
    assert isinstance(result, np.ndarray)
    assert abs(result - oracle.tensor(g)).max() < 1e-14
    assert jax.numpy.ones(1).dtype == np.float32


def test_quimb_is_right_to_nine_digits_or_warns():
    q = zxw.Calculus(128)
    series = [Fraction((-25) ** n, math.factorial(n)) for n in range(1, 128)]

    def total(entries):
        return zxw.amplitude(q.z_box(0, 1, entries) >> q.multiplier(3) >> q.z_box(1, 0), strategy="quimb")

    with warnings.catch_warnings(action="error"):
        assert math.isclose(total(series).real, math.exp(-25), rel_tol=1e-9)
    with pytest.warns(zxw.PrecisionWarning):
        total([float(x) for x in series])


def test_quimb_keeps_terms_that_are_far_apart():
    q = zxw.Calculus(3)
    up, down = (q.z_box(1, 1, [x, x]) >> q.multiplier(2) for x in (1e200, 1e-200))
    g = q.z_box(0, 1) >> down >> down >> up >> up
    assert_close(zxw.tensorfy(g, strategy="quimb"), np.ones(3))


def test_a_compressed_lattice_knows_its_error():
    g = potts(8, 8, 3, 2.2)
    expected = zxw.amplitude(g)
    errors = []
    for bond in 4, 16:
        value, estimate = approximately(zxw.amplitude, g, max_bond=bond)
        errors.append(abs(value / expected - 1))
        assert errors[-1] < estimate < 1
    assert errors[1] < 1e-4 and errors[1] < errors[0]


def test_a_compressed_expectation():
    g, q = layered(6, 3, 2), zxw.Calculus(3)
    operator = q.identity(2) @ q.hadamard() @ q.identity(3)
    assert_close(approximately(zxw.expectation, g, operator, max_bond=81)[0], zxw.expectation(g, operator))


def test_compression_is_suggested_and_never_chosen():
    with pytest.raises(zxw.TooLargeError, match="max_bond"):
        zxw.amplitude(entangled(45, 3))
    with pytest.raises(zxw.TooLargeError, match="Even with max_bond=64"):
        zxw.amplitude(entangled(20, 3), max_bond=64, max_memory=10**8)


@pytest.mark.parametrize(
    "options",
    [
        {"strategy": "qiumb"},
        {"backend": "os"},
        {"max_bond": 0},
        {"max_bond": 2.5},
        {"max_bond": 4, "optimize": "greedy"},
        {"strategy": "quimb", "exact": True},
    ],
)
def test_bad_options_are_refused(options):
    with pytest.raises(zxw.ZXWError, match=next(iter(options))):
        zxw.tensorfy(zxw.Calculus(3).hadamard(), **options)
