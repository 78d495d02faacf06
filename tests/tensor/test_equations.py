"""The equations of the calculus hold for diagrams built with `Calculus`, scalars included."""

import math
from fractions import Fraction
from functools import reduce
from operator import matmul

import numpy as np
import pytest

import pyzx_zxw as zxw
from tests import oracle


def equations(d):
    q, rng = zxw.Calculus(d), np.random.default_rng(d)
    Z, X, W, mu = q.z_box, q.x_spider, q.w_node, q.multiplier
    wire, H, Hi, D, V, M = q.identity(), q.hadamard(), q.hadamard(-1), q.dualiser(), q.v_box(), q.m_box()
    a, b = (rng.normal(size=d - 1) * np.exp(2j * rng.random(d - 1)) for _ in range(2))
    k, m = d - 1, max(d // 2, 1)
    a_full, WT = np.r_[1, a], W().transpose()

    def side_by_side(diagrams):
        return reduce(matmul, diagrams)

    def K(r, inputs=1):
        return q.z_spider(inputs, 1, [Fraction(2 * r * j, d) for j in range(1, d)])

    def root_d(power):
        return q.scalar(math.sqrt(d) ** power)

    def cross(f, g, join):
        return (f @ g) >> (wire @ q.swap() @ wire) >> (join @ join)

    def through_w(branches):
        return W(len(branches)) >> side_by_side(branches) >> X(len(branches), 1)

    def hadamard_rows(r):
        row = (wire @ mu(-r).transpose()) >> Z(2, 1) >> M >> K(r)
        if r == 0:
            return row
        return (W() @ X(1, 2)) >> (wire @ q.swap() @ wire) >> (row @ hadamard_rows(r - 1)) >> X(2, 1)

    def normal_form(values):
        branches = [Z(1, 2, value) >> (mu(-x) @ mu(-y)) for (x, y), value in np.ndenumerate(values)]
        return X(0, 1, 1) >> reduce(lambda f, g: W() >> cross(f, g, X(2, 1)), branches)

    zero_sum = X(0, 2) >> (mu(m).transpose() @ mu(k).transpose())
    return {
        "S1": (Z(2, 2, a) >> Z(2, 1, b), Z(2, 1, a * b)),
        "S2": (Z(1, 1) @ X(1, 1), q.identity(2)),
        "S3": (q.cap(), q.cup().transpose()),
        "D1": (Z(1, 1, a) >> D, D >> Z(1, 1, a[::-1])),
        "Ept": (X(0, 1) >> Z(1, 0, a), q.identity(0)),
        "B2": (cross(Z(1, 2), Z(1, 2), X(2, 1)), X(2, 1) >> Z(1, 2)),
        "K0": (X(0, 1, m) >> Z(1, 2), q.basis_state([-m % d] * 2)),
        "K1": (X(1, 1, m) >> Z(1, 2), Z(1, 2) >> (X(1, 1, m) @ X(1, 1, m))),
        "K2": (
            X(1, 1, m) >> Z(1, 1, a),
            q.scalar(a_full[-m]) @ (Z(1, 1, [a_full[j - m] / a_full[-m] for j in range(1, d)]) >> X(1, 1, m)),
        ),
        "Zer": (Z(0, 1, 0), X(0, 1)),
        "P1": ((H >> H) @ D, D @ mu(-1).transpose()),
        "H1": ((Hi @ Hi) >> K(m, 2) >> H, (H @ H) >> K(-m, 2) >> Hi),
        "Pcy": (Z(1, 1, a) >> W(), W() >> (Z(1, 1, a) @ Z(1, 1, a))),
        "Sym": (W() >> q.swap(), W()),
        "BZW": (cross(W(), W(), Z(2, 1)), Z(2, 1) >> W()),
        "AD": (W() >> (Z(1, 0, a) @ Z(1, 0, b)), Z(1, 0, a + b)),
        "Aso": (W() >> (W() @ wire), W() >> (wire @ W())),
        "WW": (cross(W(), WT >> W(), Z(2, 1)), cross(W(), cross(W(), W(), WT), Z(2, 1))),
        "Bs0": (X(0, 1) >> W(), q.basis_state("00")),
        "Bsj": (X(0, 1, m) >> W() >> (Z(1, 0) @ wire), Z(0, 1, [int(j == d - m) for j in range(1, d)])),
        "TA": (cross(W(), X(1, 2), Z(2, 1)), cross(W(), W(), Z(2, 1))),
        "HD": (root_d(-1) @ ((X(0, 1, 1) @ wire) >> hadamard_rows(d - 1)), H),
        "ZV": (Z(0, 1, a) >> V, Z(0, 1, [a[-1]] * (d - 1))),
        "VA": (through_w([Z(1, 1, a_full[i]) >> mu(-i) for i in range(1, d)]), V >> Z(1, 1, a)),
        "VW": (V >> W(), W() >> (V @ V)),
        "KZ": (X(0, 1, 1) >> W() >> (wire @ cross(W(), zero_sum, Z(2, 1))), q.basis_state([d - 1, 0, 0])),
        "H†": (H >> H >> H, Hi),
        "HZ": (root_d(1) @ ((Hi @ Hi) >> K(m, 2) >> H), X(2, 1, m)),
        "Du": ((X(0, 2) @ wire) >> (wire @ q.cup()), D),
        "WN": (W() >> (W(2) @ W(1)), W(3)),
        "YT": (W(3) >> (Z(1, 0) @ Z(1, 0, [-2] * (d - 1)) @ wire), q.triangle(inverse=True)),
        "Mu": (Z(1, 2) >> X(2, 1), mu(2)),
        "VB": (Z(1, 1, 1) >> through_w([mu(-i) for i in range(1, d)]), V),
        "MB": (W() >> (V @ Z(1, 0, 1)), M),
        "Hopf": (Z(1, 2) >> (wire @ mu(d - 1)) >> X(2, 1), Z(1, 0) @ X(0, 1)),
        "triangles cancel": (q.triangle() >> q.triangle(inverse=True), wire),
        "normal form": (normal_form(np.outer(a_full, np.r_[1, b])), Z(0, 1, a) @ Z(0, 1, b)),
    }


@pytest.mark.parametrize("d", range(2, 7))
def test_both_sides_have_the_same_matrix(d, subtests):
    for name, (left, right) in equations(d).items():
        with subtests.test(name):
            expected = oracle.matrix(right)
            assert expected.any()
            oracle.assert_close(right.to_matrix(), expected)
            oracle.assert_close(left.to_matrix(), expected)
            zxw.basic_simp(left)
            oracle.assert_close(left.to_matrix(), expected)
