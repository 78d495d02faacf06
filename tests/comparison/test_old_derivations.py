"""Derivations from before sums were exact. They hold floats where the rules now give exact numbers."""

from pathlib import Path

import pytest

import pyzx_zxw as zxw
from tests import oracle

FIXTURES = Path(__file__).parent / "fixtures"


@pytest.mark.parametrize("name", ["closed", "sum", "cancelling", "normalise", "prove_equal", "redraw"])
def test_it_still_checks(name):
    proof = zxw.Derivation.load(FIXTURES / f"{name}.json")
    assert proof.check()
    oracle.assert_close(oracle.tensor(proof.result), oracle.tensor(proof.start))
