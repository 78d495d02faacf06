"""A circuit for a matrix or a state."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from ..algebra import tolerances
from ..algebra.modular import as_dimension, as_integer
from ..algebra.numbers import ComplexArray, IntArray
from ..circuit.gates import Gate
from ..circuit.synthesis.breaking import steps_of
from ..circuit.synthesis.dense import resolved
from ..circuit.synthesis.states import prepared
from ..errors import CircuitError, DimensionError, TooLargeError
from ..memory import within_limits
from .circuit import Circuit

# An entry of a state below this is rounding.
_NEGLIGIBLE = 1e-16
_MAX_STATE_DIM = 2**16


@within_limits
def synthesise(array: Any, dim: int) -> Circuit:
    """Find a circuit of basic gates that has a given unitary, or that makes a given state from |0…0⟩.

    It is right up to a global phase, and the same every time. A Clifford matrix gets Clifford gates, and
    a sparse state a circuit that grows with its non-zero entries.

    Args:
        array: A unitary, or a vector of norm 1, dense or sparse, with the first wire most significant. A
            state may also be a dict, from the levels of the wires to the amplitude.
        dim: The dimension of each wire. The number of wires follows from it.

    >>> synthesise({(0, 0): 3**-0.5, (1, 1): 3**-0.5, (2, 2): 3**-0.5}, 3).gates
    [Gate('H', 0), Gate('SUM', 0, 1)]
    """
    if isinstance(dim, list | tuple):
        raise DimensionError(
            "synthesise takes one dimension for all wires. On mixed ones, add a UNITARY gate."
        )
    dim = as_dimension(dim)
    if isinstance(array, Mapping):
        return _state(_levels(array, dim), _numbers([*array.values()]), dim)
    array = array if hasattr(array, "tocoo") or isinstance(array, np.ndarray) else _numbers(array)
    shape = tuple(array.shape)
    if not shape or shape[1:] not in ((), (1,), shape[:1]):
        raise DimensionError(f"Expected a square matrix or a vector, not the shape {shape}. Reshape it.")
    count = next(n for n in range(64) if dim**n >= shape[0])
    if dim**count != shape[0]:
        raise DimensionError(f"The size {shape[0]:,} is no power of d = {dim}. Pad the array, or change dim.")
    if shape[1:] == shape[:1]:
        circuit = Circuit(count, dim)
        try:
            gate = Gate("UNITARY", *range(count), matrix=array)
        except CircuitError as error:
            raise CircuitError(str(error).replace("matrix= of UNITARY", "The matrix")) from None
        circuit.gates = resolved(steps_of(gate, dim), dim)
        return circuit
    if hasattr(array, "tocoo"):
        sparse = array.reshape((-1, 1)).tocoo(copy=True)
        sparse.sum_duplicates()
        places, values = sparse.row.astype(np.int64), _numbers(sparse.data)
    else:
        values = _numbers(array).ravel()
        places = np.flatnonzero(values)
        values = values[places]
    return _state(places[:, None] // dim ** np.arange(count)[::-1] % dim, values, dim)


def _numbers(given: Any) -> ComplexArray:
    try:
        return np.asarray(given, complex)
    except (TypeError, ValueError, OverflowError):
        raise CircuitError(
            f"Expected an array of numbers, not {given!r:.60}. A graph or a circuit has to_matrix()."
        ) from None


def _levels(state: Mapping[Any, Any], dim: int) -> IntArray:
    if not all(isinstance(key, tuple) for key in state) or len({*map(len, state)}) != 1:
        raise CircuitError("The keys of a state are tuples with a level for each wire, as in {(0, 2): 1}.")
    rows = [[as_integer(level, "A level", CircuitError) for level in key] for key in state]
    if not all(0 <= level < dim for row in rows for level in row):
        raise DimensionError(f"With d = {dim} the levels of a state are 0 to {dim - 1}.")
    return np.array(rows, np.int64)


def _state(levels: IntArray, values: ComplexArray, dim: int) -> Circuit:
    if values.ndim != 1:
        raise CircuitError("Each amplitude of a state must be one number.")
    if not abs((norm := np.linalg.norm(values)) - 1) <= tolerances.TYPED:
        raise CircuitError(f"A state must have the norm 1, and this has {norm:.9g}. Divide it by its norm.")
    if dim > _MAX_STATE_DIM:
        raise TooLargeError(f"A state is limited to d ≤ {_MAX_STATE_DIM:,}. Build its circuit from gates.")
    circuit, kept = Circuit(levels.shape[1], dim), abs(values) > _NEGLIGIBLE
    circuit.gates = prepared(levels[kept], values[kept] / norm, dim)
    return circuit
