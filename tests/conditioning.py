"""Random ill-conditioned diagrams on one wire, each with its value from mpmath.

No code is shared with the package.
"""

import math
import warnings
from fractions import Fraction

import mpmath
import numpy as np

import pyzx_zxw as zxw


def label(rng, d):
    x, top = rng.uniform(0.5, 6), min(d, 150)
    entry = rng.choice(
        [
            lambda n: rng.choice([1, -1, 1j]) * 10.0 ** rng.uniform(-40, 40),
            lambda n: rng.choice([1, -1]) * Fraction(10) ** rng.randint(-40, 40),
            lambda n: x**n / math.factorial(n) if n < top else 0,
            lambda n: (-x) ** n / math.factorial(n) if n < top else 0,
            lambda n: Fraction((-3) ** n, math.factorial(n)) if n < top else 0,
            lambda n: math.sqrt(math.factorial(n)) if n < top else 0,
            lambda n: rng.choice([1, -1]),
            lambda n: complex(rng.gauss(), rng.gauss()),
        ]
    )
    return [entry(n) for n in range(1, d)]


def long(x):
    return mpmath.mpf(x.numerator) / x.denominator if isinstance(x, Fraction) else mpmath.mpmathify(x)


def fourier(vector, d):
    roots = [mpmath.expjpi(mpmath.mpf(2 * k) / d) for k in range(d)]
    return [mpmath.fdot(vector, (roots[j * k % d] for j in range(d))) / mpmath.sqrt(d) for k in range(d)]


@mpmath.workdps(500)
def problem(rng, d):
    """A state or a number, and its entries."""
    q, first = zxw.Calculus(d), label(rng, d)
    g, state = q.z_box(0, 1, first), [1, *map(long, first)]
    for kind in rng.choices("ZZZXXWHTS" if d < 100 else "ZZZXWTS", k=rng.randint(2, 6 if d < 100 else 3)):
        given = label(rng, d)
        other = [1, *map(long, given)]
        if kind == "Z":
            g, state = g >> q.z_box(1, 1, given), [a * b for a, b in zip(state, other, strict=True)]
        elif kind == "X":
            g = g @ q.z_box(0, 1, given) >> q.x_spider(2, 1)
            used = [j for j in range(d) if other[j]]
            state = [mpmath.fdot((other[j], state[n - j]) for j in used) for n in range(d)]
        elif kind == "W":
            g = g @ q.z_box(0, 1, given) >> q.w_node().transpose()
            state = [state[0], *(a + state[0] * b for a, b in zip(state[1:], other[1:], strict=True))]
        elif kind == "H":
            g, state = g >> q.hadamard(), fourier(state, d)
        elif kind == "T":
            g, state = g >> q.triangle(inverse=True), [state[0] - mpmath.fsum(state[1:]), *state[1:]]
        else:
            g, state = g >> q.x_spider(1, 1, 1), [*state[1:], state[0]]
    if rng.random() < 0.5:
        given = label(rng, d)
        g, state = g >> q.z_box(1, 0, given), [mpmath.fdot(state, [1, *map(long, given)])]
    largest = max(map(abs, state))
    # Scaled into the range of floats; what is left of a sum that cancels in full is 0.
    power = int(mpmath.mag(largest)) if largest > mpmath.mpf(10) ** -250 else 0
    g.scalar.add_float(Fraction(2) ** -power)
    return g, np.array([complex(x * mpmath.ldexp(1, -power)) if power or largest > 0.1 else 0 for x in state])


def outcome(g, right, **options):
    """ "right", "warned" or "wrong"."""
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        found = zxw.tensorfy(g, **options).ravel()
    if any(w.category is zxw.PrecisionWarning for w in caught):
        return "warned"
    return "right" if abs(found - right).max() <= 1e-9 * abs(right).max() else "wrong"
