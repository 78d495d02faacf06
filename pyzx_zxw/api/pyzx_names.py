"""PyZX's functions on tensors and text, with its arguments."""

import math
import re
from typing import Any

import numpy as np
import pyzx
from pyzx.graph.base import BaseGraph

from ..algebra.numbers import ComplexArray
from ..algebra.tolerances import EQUAL
from ..errors import DiagramError
from ..memory import within_limits
from .circuit import Circuit
from .completeness import equal
from .evaluation import tensorfy

_DIAGRAMS = (BaseGraph, Circuit, pyzx.Circuit)


@within_limits
def compare_tensors(t1: Any, t2: Any, preserve_scalar: bool = False, strategy: str = "auto") -> bool:
    """Decide whether two graphs, circuits or arrays are the same map, by default up to a non-zero factor.

    Graphs and circuits go to `equal`. An array agrees if it does so to 1e-10 of the largest entry, however
    small that is. A tensor is the same as its matrix; otherwise arrays of different shapes differ.
    An array with two unequal sides counts as a matrix, so pass a state on two unequal wires as its graph.

    Args:
        t1: A graph or circuit, ours or PyZX's, or an array.
        t2: What to compare it with, of any of those kinds.
        preserve_scalar: Whether the factor must be 1.
        strategy: PyZX's choice of algorithm, on which the answer does not depend.

    >>> import pyzx_zxw as zxw
    >>> h = zxw.Calculus(3).hadamard()
    >>> zxw.compare_tensors(h, 2 * h), zxw.compare_tensors(h, 2 * h.to_matrix(), preserve_scalar=True)
    (True, False)
    """
    if isinstance(t1, _DIAGRAMS) and isinstance(t2, _DIAGRAMS):
        return equal(t1, t2, up_to_scalar=not preserve_scalar)
    a, b = _as_array(t1), _as_array(t2)
    if (
        a.shape != b.shape
        and a.shape not in _flat_shapes(t2, b.shape)
        and b.shape not in _flat_shapes(t1, a.shape)
    ):
        return False
    a, b = a.ravel(), b.ravel()
    if not a.any() or not b.any():
        return not (a.any() or b.any())
    if preserve_scalar:
        a, b = _normalised(np.stack([a, b]))
    else:
        a, b = _normalised(a), _normalised(b)
        overlap = np.vdot(b, a)
        b = b * overlap / np.vdot(b, b)
    return bool(abs(a - b).max() <= EQUAL)


def _as_array(value: Any) -> ComplexArray:
    if isinstance(value, _DIAGRAMS):
        return tensorfy(value)
    try:
        array = np.asarray(value.toarray() if hasattr(value, "toarray") else value, complex)
    except (TypeError, ValueError, OverflowError):
        raise DiagramError(
            f"Expected a graph, a circuit or an array of numbers, not {value!r:.60}."
        ) from None
    if not np.isfinite(array).all():
        raise DiagramError(f"Only finite numbers can be compared, not {value!r:.60}.")
    return array


def _flat_shapes(given: Any, shape: tuple[int, ...]) -> list[tuple[int, ...]]:
    """Those of a tensor as a vector, and as a matrix with any number of outputs."""
    # An array with two unequal sides is taken for a matrix.
    if len(set(shape)) > 1 and len(shape) < 3 and not isinstance(given, _DIAGRAMS):
        return []
    splits = [(math.prod(shape[:i]), math.prod(shape[i:])) for i in range(len(shape) + 1)]
    return [(math.prod(shape),), *splits]


def _normalised(array: ComplexArray) -> ComplexArray:
    """With its largest entry near 1. The parts are taken apart, since a complex quotient can overflow."""
    size = max(abs(array.real).max(), abs(array.imag).max())
    result: ComplexArray = array.real / size + 1j * (array.imag / size)
    return result


def qasm(s: str, *, measurements: bool = False) -> Circuit:
    """Read a circuit from its text, as `Circuit.from_qasm` does.

    Args:
        s: The text. As in PyZX, OpenQASM's header may be left out.
        measurements: Whether to keep measurements, resets and conditions, as for `Circuit.load`.

    >>> qasm("qreg q[2]; h q[0]; cx q[0], q[1];").gates
    [Gate('H', 0), Gate('SUM', 0, 1)]
    """
    if isinstance(s, str) and not re.search(r"(OPEN|DIT)QASM", s):
        register = re.search(r"(?:^|;)\s*(qreg|qubit)\b", s, re.MULTILINE)
        # On the first line, so that errors name the user's lines.
        s = s if register is None else f"OPENQASM {2 if register[1] == 'qreg' else 3}.0; {s}"
    return Circuit.from_qasm(s, measurements=measurements)
