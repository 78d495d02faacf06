"""A case on either side of each tolerance, wherever it is used. The figures are written out on purpose."""

import warnings
from pathlib import Path

import numpy as np
import pytest

import pyzx_zxw as zxw
from pyzx_zxw.algebra import tolerances
from pyzx_zxw.diagram.generators import same_generator

q = zxw.Calculus(3)


def succeeds(call):
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        try:
            call()
        except (zxw.ZXWError, UserWarning):
            return False
    return True


def is_removed(gap):
    g = q.z_box(1, 1, [1 + gap, 1 - gap])
    return zxw.id_simp(g)


def is_recognised(gap):
    c = zxw.Circuit(1, 3)
    c.add_gate("UNITARY", 0, matrix=q.hadamard().to_matrix() + np.diag([0, 0, gap]))
    g = c.to_graph()
    return any(isinstance(g.generator(v), zxw.Hadamard) for v in g.vertices())


def is_same_label(gap):
    return same_generator(zxw.ZBox([0.3, 2]), zxw.ZBox([0.3 * (1 + gap), 2]), 3)


def is_stabiliser(gap, d=3):
    label = np.exp(2j * np.pi * np.arange(1, d) / d) * (1 + gap)
    return zxw.tcount(zxw.Calculus(d).z_box(1, 1, label)) == 0


def has_cancelled(gap):
    form = zxw.normalise(q.z_box(0, 0, [-1 + gap * 2**0.5, 0])).result
    return zxw.amplitude(form) == 0


def is_same_scalar(gap):
    return q.scalar(0.3).scalar.is_close(q.scalar(0.3 * (1 + gap)).scalar)


def is_same_tensor(gap):
    return zxw.equal(q.z_box(0, 1, [0.3, 1e-9]), q.z_box(0, 1, [0.3, 1e-9 * (1 + gap)]))


def is_same_zero(gap):
    return zxw.equal(q.hadamard() >> q.z_box(1, 1, [1, 1 + 3 * gap]) >> q.hadamard(-1), q.identity())


def is_unitary(gap):
    return succeeds(lambda: zxw.Circuit(1, 3).add_gate("UNITARY", 0, matrix=np.diag([1, 1, 1 + gap / 2])))


def is_phase(gap):
    return succeeds(lambda: zxw.extract_circuit(q.hadamard() @ q.scalar(2**gap)))


def is_hermitian(gap):
    terms = [(1, {0: np.diag([0, 1, 1 + gap * 1j])})]
    return succeeds(lambda: zxw.evolution(1, 3, terms, 0.1))


@pytest.mark.parametrize(
    ("holds", "tolerance"),
    [
        (is_removed, 1e-14),
        (is_recognised, 1e-13),
        (is_same_label, 1e-12),
        (is_stabiliser, 1e-12),
        (lambda gap: is_stabiliser(gap, 100), 1e-11),
        (lambda gap: is_stabiliser(gap, 50_000), 1e-9),
        (has_cancelled, 5e-13),
        (is_hermitian, 1e-12),
        (is_same_scalar, 1e-10),
        (is_same_tensor, 1e-10),
        (is_same_zero, 1e-10),
        (is_unitary, 1e-8),
        (is_phase, 1e-8),
    ],
)
def test_either_side(holds, tolerance):
    assert holds(tolerance / 3)
    assert not holds(tolerance * 3)


def test_the_manual_has_the_table():
    page = (Path(__file__).parents[2] / "docs/equality.md").read_text(encoding="utf-8")
    for name in filter(str.isupper, vars(tolerances)):
        assert f"| `{name}` | {getattr(tolerances, name):.0e} |".replace("e-0", "e-") in page
