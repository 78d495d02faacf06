"""A narrow circuit can be verified even where reduction makes it harder to contract."""

from pathlib import Path

import pyzx_zxw as zxw


def test_four_qutrits_with_controlled_gates_are_verified_exactly():
    c = zxw.Circuit.load(Path(__file__).with_name("tangled_by_reduction.json"))
    assert c.verify_equality(zxw.optimize(c))
