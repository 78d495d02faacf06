"""`equal` and each of the judge's methods, on diagrams whose wires differ in dimension."""

import random
from fractions import Fraction

import numpy as np
import pytest
from pyzx.symbolic import new_var

import pyzx_zxw as zxw
from pyzx_zxw import mixed
from pyzx_zxw.api.conversion import diagram_of
from pyzx_zxw.comparison import judge, structure
from pyzx_zxw.comparison.verdict import Pair
from tests import oracle, randoms

FAMILIES = [(2, 3), (2, 4, 6), (3, 9), (1, 2, 3)]
METHODS = dict.fromkeys((*judge.FOR_RULES, *judge.FOR_CHECKING, structure.by_reduction))


def detour(g):
    """The same map, with each output taken through a larger wire."""
    for i, d in enumerate(dims := g.output_dims):
        there = mixed.z_box([d], [d + 2]) >> mixed.z_box([d + 2], [d])
        g = g >> mixed.identity(dims[:i]) @ there @ mixed.identity(dims[i + 1 :])
    return g @ (mixed.basis_state([5], [0]) >> mixed.z_box([5], []))


def ratio_is_constant(a, b):
    size = abs(a).max() * abs(b).max()
    if min(abs(a).max(), abs(b).max()) < 1e-9:
        return max(abs(a).max(), abs(b).max()) < 1e-9
    return np.allclose(np.outer(a, b), np.outer(b, a), atol=1e-9 * size)


@pytest.mark.parametrize("dims", FAMILIES)
@pytest.mark.parametrize("seed", range(4))
def test_every_method_agrees_with_the_oracle(dims, seed):
    rng = random.Random(f"{dims}{seed}")
    f = randoms.mixed_diagram(rng, dims, size=4)
    other = randoms.mixed_diagram(rng, dims, size=4, inputs=f.input_dims, outputs=f.output_dims)
    for g in detour(f), 2 * detour(f), other:
        a, b = oracle.tensor(f), oracle.tensor(g)
        for up_to_scalar in False, True:
            expected = ratio_is_constant(a, b) if up_to_scalar else np.allclose(a, b, atol=1e-9)
            assert zxw.equal(f, g, up_to_scalar) == expected
            pair = Pair(diagram_of(f), diagram_of(g), 2**28, up_to_scalar, explains=True)
            for method in METHODS if abs(a).max() > 1e-9 else ():
                if up_to_scalar and method is judge.coarse_samples:
                    continue
                if verdict := method(pair):
                    assert verdict.is_equal == expected, method
                if verdict and (witness := verdict.witness):
                    values = witness.left.to_number(), witness.right.to_number()
                    assert np.allclose(values, (a[witness.levels], b[witness.levels]))


def test_only_the_boundaries_need_to_agree():
    qubit, qutrit = zxw.Calculus(2), zxw.Calculus(3)
    assert zxw.equal(mixed.z_box([3], [5]) >> mixed.z_box([5], [3]), qutrit.identity())
    assert not zxw.equal(mixed.z_box([3], [2]) >> mixed.z_box([2], [3]), qutrit.identity())
    assert zxw.equal(3 * qubit.z_box(0, 0), 2 * qutrit.z_box(0, 0))
    assert not zxw.equal(qubit.z_box(0, 0), qutrit.z_box(0, 0))
    with pytest.raises(zxw.DimensionError, match="3 and 4, at output 1"):
        zxw.equal(mixed.z_box([2], [2, 3]), mixed.z_box([2], [2, 4]))


def test_a_one_sided_inverse_proves_nothing():
    cut = mixed.z_box([3], [2])
    other = zxw.Calculus(3).w_node(2) >> mixed.z_box([3], [2]) @ zxw.Calculus(3).z_box(1, 0, [0, 1])
    assert np.allclose(oracle.matrix(cut.adjoint() >> other), np.eye(2))
    assert not structure.by_reduction(Pair(diagram_of(other), diagram_of(cut), 2**28))
    assert not zxw.equal(other, cut)


def test_exact_labels_of_mixed_boxes_have_no_tolerance():
    near = 1 + Fraction(1, 10**30)
    assert not zxw.equal(mixed.z_box([2], [3], [near]), mixed.z_box([2], [3]))
    assert zxw.equal(mixed.z_box([2], [3], [0.1 + 0.2]), mixed.z_box([2], [3], [0.3]))


@pytest.mark.parametrize("is_bool", [False, True])
def test_variables_in_mixed_boxes(is_bool):
    x = new_var("x", is_bool)
    twice = mixed.z_box([2], [3], [x]) >> mixed.z_box([3], [4], [x, 7])
    assert zxw.equal(twice, mixed.z_box([2], [4], [x * x]))
    assert zxw.equal(twice, mixed.z_box([2], [4], [x])) == is_bool


@pytest.mark.parametrize("last", [3, 0.3])
def test_wide_diagrams(last):
    def wide(x):
        g = mixed.z_box([2], [3], [x]) @ mixed.z_box([1], [2])
        for _ in range(12):
            g = g @ (mixed.splitter(2, 3) >> zxw.Calculus(2).hadamard() @ mixed.z_box([3], [3], [2, 5]))
        return g

    pair = Pair(diagram_of(wide(last)), diagram_of(detour(wide(last))), 2**28)
    assert judge.judge(pair, judge.FOR_CHECKING).is_equal
    assert not judge.judge(pair.about(pair.left, diagram_of(wide(2 * last))), judge.FOR_CHECKING).is_equal
    assert zxw.equal(wide(last), detour(wide(last)))
    assert not zxw.equal(wide(last), detour(wide(2 * last)))


def test_compare_tensors_takes_the_matrix_of_a_state_on_two_wires():
    g = mixed.z_box([], [2, 3], [5])
    assert zxw.compare_tensors(g, g.to_matrix()) and zxw.compare_tensors(g.to_matrix().ravel(), g)
    assert zxw.compare_tensors(g, 2 * detour(g)) and not zxw.compare_tensors(g, g.to_tensor().T)
