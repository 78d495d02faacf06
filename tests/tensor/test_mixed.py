"""Evaluating diagrams whose wires differ in dimension."""

import numpy as np
from hypothesis import given, settings
from hypothesis import strategies as st

import pyzx_zxw as zxw
from tests import oracle, randoms

FAMILIES = st.sampled_from([(2, 3), (2, 3, 4), (2, 3, 6), (1, 2, 3), (2, 5), (3, 9), (2, 4, 6)])


@settings(max_examples=100)
@given(randoms.rngs, FAMILIES)
def test_a_random_diagram_agrees_with_the_oracle(rng, dims):
    g = randoms.mixed_diagram(rng, dims)
    expected = oracle.tensor(g)
    assert expected.shape == g.output_dims + g.input_dims
    oracle.assert_close(g.to_tensor(), expected)
    oracle.assert_close(g.adjoint().to_matrix(), oracle.matrix(g).conj().T)
    oracle.assert_close(g.to_tensor(strategy="quimb"), expected)
    names = [f"k{i}" for i in range(g.num_outputs())] + [f"b{i}" for i in range(g.num_inputs())]
    found = zxw.to_quimb_tensor(g).contract(output_inds=names)
    oracle.assert_close(np.asarray(found.data if names else found), expected)
    levels = [rng.randrange(d) for d in expected.shape]
    entry = zxw.amplitude(g, levels[: g.num_outputs()], levels[g.num_outputs() :])
    oracle.assert_close(np.array(entry), expected[tuple(levels)])
