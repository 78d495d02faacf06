"""The vertex type that holds a matrix."""

import math
import sys
from collections import defaultdict
from collections.abc import Sequence
from functools import cached_property
from typing import Any

import numpy as np

from ..algebra import labels, numbers
from ..algebra.modular import as_dimension, as_dimensions, as_integer
from ..algebra.numbers import Number
from ..algebra.tolerances import ROUNDING
from ..errors import DiagramError, DimensionError, TooLargeError
from .generators import Generator
from .semantics import Legs, Run, Semantics
from .stored import Stored, as_values

MAX_SIDE, _MAX_NAME = 2**62, 100
# A matrix is listed if it has more entries than this, and fewer than one in `_FILL` is not 0.
_SMALL, _FILL = 2**10, 8
_MAX_WRITTEN = 10**6
# Products of exact numbers, each of some microseconds.
_MAX_EXACT_PRODUCTS = 50_000


class Matrix(Generator):
    """A vertex that holds a matrix, dense or sparse. Its legs are ordered: "in", "in1", …, "out", "out1", …

    Args:
        array: Outputs × inputs, with sides that are powers of `dim`. A vector is a state. It is copied.
        dim: The dimension of each leg. For legs that differ, it is a pair of lists: the dimensions of the
            inputs and those of the outputs, both with the controls first.
        name: What its box shows. It plays no part in comparisons.
        controls: A level for each further wire. Those wires come first and pass through; a square matrix
            acts where all are at their levels, and the identity acts elsewhere.

    >>> Matrix([[0, 1], [1, 0]], 2, name="X", controls=[1, 1])
    Matrix(<2 × 2>, name='X', controls=(1, 1))
    """

    noun = "matrix"
    _is_ordered = True
    name: str
    controls: tuple[int, ...]
    # The axes are the outputs and then the inputs, without the controls.
    _stored: Stored
    _outputs: int
    _control_dims: tuple[int, ...]
    # Whether it is a gate's, and so near enough to unitary that rounding errors do not grow.
    _is_gate: bool

    def __init__(
        self, array: Any, dim: int | Sequence[Sequence[int]], name: str = "U", controls: Any = ()
    ) -> None:
        control_dims: int | tuple[int, ...]
        if isinstance(dim, list | tuple):
            control_dims, inputs, outputs = _sorted_legs(dim, len(_as_levels(controls)))
            found = read_array(array, (outputs, inputs))
        else:
            control_dims = as_dimension(dim)
            found = read_array(array, control_dims)
        vars(self).update(vars(checked_matrix(*found, control_dims, name, controls)))

    def __setattr__(self, name: str, value: object) -> None:
        raise AttributeError("Vertex types are frozen. Make a new one and use g.set_generator(v, new).")

    @property
    def input_dims(self) -> tuple[int, ...]:
        """The dimension of each input, controls included."""
        return self._control_dims + self._stored.shape[self._outputs :]

    @property
    def output_dims(self) -> tuple[int, ...]:
        """The dimension of each output, controls included."""
        return self._control_dims + self._stored.shape[: self._outputs]

    @property
    def _dims(self) -> set[int]:
        return {*self._stored.shape, *self._control_dims}

    @cached_property
    def _is_mixed(self) -> bool:  # type: ignore[override]
        return len(self._dims) > 1 or 1 in self._dims

    @property
    def _sides(self) -> tuple[int, int]:
        return math.prod(self._stored.shape[: self._outputs]), math.prod(self._stored.shape[self._outputs :])

    @property
    def array(self) -> Any:
        """The matrix without its controls, in floats: a NumPy array, or a SciPy one if it is kept sparse."""
        stored = self._stored.in_floats()
        if stored.full is not None:
            return stored.full.reshape(self._sides)
        import scipy.sparse

        places, shape = stored.places(self._outputs)
        return scipy.sparse.coo_array((stored.values.copy(), places), shape)

    @cached_property
    def is_unitary(self) -> bool:
        """Exactly if its entries are exact, and otherwise up to rounding. It is worked out once."""
        if self.input_dims != self.output_dims or len(self._stored) < self._sides[0]:
            return False
        if self._stored.size_range[1] > 1:
            return False
        try:
            return is_identity(product(self._flipped().conjugate(), self))
        except TooLargeError:
            return self._is_gate

    def _with(self, **fields: Any) -> "Matrix":
        """A copy with other fields. What is known of its unitarity stays."""
        other = object.__new__(Matrix)
        vars(other).update(vars(self), **fields)
        vars(other).pop("_is_mixed", None)
        return other

    def conjugate(self) -> "Matrix":
        return self._with(_stored=self._stored.conjugate(), name=_marked(self.name, 1))

    def _flipped(self) -> "Matrix":
        count, outputs = len(self._stored.shape), self._outputs
        stored = self._stored.transposed([*range(outputs, count), *range(outputs)])
        return self._with(_stored=stored, _outputs=count - outputs, name=_marked(self.name, 2))

    @property
    def legs_wanted(self) -> str:  # type: ignore[override]
        """The legs that it takes, in words."""
        return f"{len(self.input_dims)} input and {len(self.output_dims)} output legs"

    def _accepts(self, inputs: int, outputs: int) -> bool:
        count = len(self.controls)
        return outputs == count + self._outputs and inputs + outputs == 2 * count + len(self._stored.shape)

    def _define(self, semantics: Semantics, inputs: Legs, outputs: Legs) -> None:
        if not self._accepts(len(inputs), len(outputs)):
            raise DiagramError(f"{self!r} has ordered legs. Unfold it first, with zxw.rules.Mat.")
        runs = [Run(levels, x) for levels, x in written_out(self).entries().items()]
        semantics.table([*outputs, *inputs], runs)

    def _text(self, dim: int) -> str:
        return self.name + (f" if {','.join(map(str, self.controls))}" if self.controls else "")

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Matrix) and self._is_same(other, True)

    def _is_same(self, other: Generator, is_strict: bool = False) -> bool:
        return (
            isinstance(other, Matrix)
            and (self.controls, self._outputs) == (other.controls, other._outputs)
            and self._control_dims == other._control_dims
            and self._stored.is_same(other._stored, is_strict)
        )

    def __hash__(self) -> int:
        return hash((self.controls, self._outputs, self._stored.shape, len(self._stored)))

    def __repr__(self) -> str:
        controls = f", controls={self.controls}" if self.controls else ""
        return "Matrix(<{} × {}>".format(*self._sides) + f", name={self.name!r}{controls})"


def _marked(name: str, change: int) -> str:
    """Conjugating is bit 0 of the mark at the end of a name, and transposing bit 1."""
    marks = "", "*", "ᵀ", "†"
    mark = marks.index(name[-1:]) if name[-1:] in marks else 0
    return name.removesuffix(marks[mark]) + marks[mark ^ change]


# What the floors above may ask of a matrix. They trust each other, so `matrix_of` checks nothing.


def matrix_of(stored: Stored, outputs: int, name: str, is_gate: bool = False) -> Matrix:
    matrix = object.__new__(Matrix)
    vars(matrix).update(
        _stored=stored, _outputs=outputs, name=name, controls=(), _control_dims=(), _is_gate=is_gate
    )
    return matrix


def with_controls(matrix: Matrix, levels: tuple[int, ...], dim: int | tuple[int, ...]) -> Matrix:
    """`dim` is that of all the controls, or of each."""
    return matrix._with(controls=levels, _control_dims=(dim,) * len(levels) if isinstance(dim, int) else dim)


def with_entries(matrix: Matrix, stored: Stored) -> Matrix:
    other = matrix._with(_stored=stored, _is_gate=False)
    vars(other).pop("is_unitary", None)
    return other


def stored_in(matrix: Matrix) -> Stored:
    return matrix._stored


def keeps_norms(matrix: Matrix) -> bool:
    return matrix._is_gate or matrix.is_unitary


def is_gate(matrix: Matrix) -> bool:
    return matrix._is_gate


def checked_matrix(
    stored: Stored, outputs: int, dim: int | tuple[int, ...], name: Any, controls: Any
) -> Matrix:
    """`dim` is that of all the controls, or of each."""
    if not isinstance(name, str) or len(name) > _MAX_NAME + 1 or not name.isprintable():
        raise DiagramError(f"A matrix's name is one line of up to {_MAX_NAME} characters, not {name!r:.60}.")
    levels = _as_levels(controls)
    dims = (dim,) * len(levels) if isinstance(dim, int) else dim
    for level, top in zip(levels, dims, strict=True):
        if not 0 <= level < top:
            raise DimensionError(f"The controls are {levels!r:.60}, but the levels are 0 to {top - 1}.")
    if levels and stored.shape[:outputs] != stored.shape[outputs:]:
        raise DimensionError("Only a square matrix can have controls. For others, see zxw.controlled.")
    return with_controls(matrix_of(stored, outputs, name), levels, dims)


def _as_levels(controls: Any) -> tuple[int, ...]:
    if not isinstance(controls, list | tuple | range | np.ndarray):
        raise DiagramError(f"controls= must list a level for each control wire, not {controls!r:.60}.")
    return tuple(as_integer(level, "The level of a control", DiagramError) for level in controls)


def _sorted_legs(given: Sequence[Any], controls: int) -> tuple[tuple[int, ...], ...]:
    """The dimensions of the controls, of the other inputs and of the other outputs."""
    if len(given) != 2:
        raise DimensionError(f"Expected a dimension, or those of the inputs and outputs, not {given!r:.60}.")
    inputs, outputs = map(as_dimensions, given)
    if inputs[:controls] != outputs[:controls] or len(inputs) < controls or 1 in inputs[:controls]:
        raise DimensionError(
            f"The {controls} controls pass through, so the inputs {inputs!r:.60} and the outputs "
            f"{outputs!r:.60} must both start with their dimensions, of 2 or more."
        )
    return inputs[:controls], inputs[controls:], outputs[controls:]


def read_array(given: Any, dim: int | tuple[tuple[int, ...], tuple[int, ...]]) -> tuple[Stored, int]:
    """A user's array, checked, and its number of outputs. `dim` may list the outputs and the inputs."""
    is_sparse = "scipy.sparse" in sys.modules and sys.modules["scipy.sparse"].issparse(given)
    try:
        # As objects, integers beside floats stay exact.
        array: Any = (
            given if is_sparse else np.array(given, None if isinstance(given, np.ndarray) else object)
        )
    except ValueError:
        array = None
    if array is None or array.dtype.kind not in "biufcO":
        raise DiagramError(f"Expected an array of numbers with rows of one length, not {given!r:.60}.")
    if array.ndim > 2:
        raise DimensionError(
            f"Expected a matrix, not the shape {array.shape}. Reshape it to outputs × inputs."
        )
    sides = (*array.shape, 1, 1)[:2]
    outputs, inputs = ((dim,) * wires_for(side, dim) for side in sides) if isinstance(dim, int) else dim
    if sides != (wanted := (math.prod(outputs), math.prod(inputs))) or max(sides) > MAX_SIDE:
        raise DimensionError(
            f"The matrix has the shape {sides}, but outputs {outputs!r:.60} and inputs {inputs!r:.60} need "
            f"{wanted}, with sides up to 2^62. The rows are the outputs."
        )
    if is_sparse:
        array = array.tocoo(copy=True)
        array.sum_duplicates()
    values = array.data if is_sparse else array.ravel()
    if values.dtype.kind in "Oiu":
        values = as_values([labels.as_entry(x, "An entry of the matrix") for x in values.tolist()])
    elif not np.isfinite(values := values.astype(complex, copy=False)).all():
        raise DiagramError("The entries of a matrix must be finite: no NaN, no infinity.")
    if is_sparse:
        rows, columns = (*array.coords, None)[:2]
        return compact(Stored.of_places(outputs, inputs, rows, columns, values)), len(outputs)
    return compact(Stored(values.reshape(outputs + inputs))), len(outputs)


def wires_for(side: int, dim: int) -> int:
    wires = round(math.log(max(side, 1), dim))
    if dim**wires != side or side > MAX_SIDE:
        raise DimensionError(
            f"The matrix has a side of length {side:,}, which is no power of d = {dim} up to 2^62. Pad it "
            "with zeros, or give the dimension of one wire, or a list with that of each."
        )
    return wires


def compact(stored: Stored) -> Stored:
    """Full or listed, whichever suits it."""
    size = math.prod(stored.shape)
    if size <= _SMALL or size <= _FILL * len(stored):
        return stored if stored.full is not None else Stored(stored.dense())
    return stored if stored.full is None else Stored.of_list(stored.shape, *stored.listed)


def written_out(matrix: Matrix) -> Stored:
    """The tensor with its controls."""
    if not matrix.controls:
        return matrix._stored
    dims, stored = matrix.input_dims, matrix._stored
    if math.prod(dims) > _MAX_WRITTEN:
        raise TooLargeError(f"{matrix!r} has too many controls to list. Unfold it with zxw.rules.Mat.")
    (rows, columns), (side, _) = stored.places(matrix._outputs)
    first = side * int(np.ravel_multi_index(matrix.controls, matrix._control_dims))
    idle = np.r_[:first, first + side : math.prod(dims)].astype(np.int64)
    values = np.r_[stored.listed[1], np.ones(len(idle), stored.values.dtype)]
    return Stored.of_places(dims, dims, np.r_[first + rows, idle], np.r_[first + columns, idle], values)


def product(first: Matrix, second: Matrix) -> Matrix:
    """`first` and then `second`, which have the same controls. It may raise `TooLargeError`."""
    a, b = second._stored, first._stored
    outputs, inputs = a.shape[: second._outputs], b.shape[first._outputs :]
    too_large = TooLargeError("The product of these matrices is too large to hold. Keep them apart.")
    if a.full is None or b.full is None or (a.is_exact and b.is_exact):
        (a_rows, a_columns), _ = a.places(second._outputs)
        (b_rows, b_columns), _ = b.places(first._outputs)
        inner = np.sort(a_columns)
        work = int((inner.searchsorted(b_rows, "right") - inner.searchsorted(b_rows)).sum())
    largest = 4 * a.size_range[1] * b.size_range[1] * second._sides[1]
    is_whole = object not in (a.values.dtype, b.values.dtype) and largest < 2**52
    if a.is_exact and b.is_exact and not is_whole:
        if work > _MAX_EXACT_PRODUCTS:
            raise too_large
        column, sums = defaultdict(list), defaultdict[tuple[int, int], list[Number]](list)
        for i, k, x in zip(a_rows.tolist(), a_columns.tolist(), a.listed[1].tolist(), strict=True):
            column[k].append((i, x))
        for k, j, y in zip(b_rows.tolist(), b_columns.tolist(), b.listed[1].tolist(), strict=True):
            for i, x in column[k]:
                sums[i, j].append(numbers.multiply(x, y))
        values = [numbers.total(some) for some in sums.values()]
        if not all(map(numbers.fits_float, values)):
            raise too_large
        places = np.array(list(sums), np.int64).reshape(-1, 2).T
        stored = Stored.of_places(outputs, inputs, places[0], places[1], as_values(values))
    elif largest > 1e300 or a.size_range[0] * b.size_range[0] < 1e-300:
        raise too_large
    elif a.full is not None and b.full is not None:
        if math.prod(outputs + inputs) > 2**26:
            raise too_large
        stored = Stored((second.array @ first.array).reshape(outputs + inputs))
    else:
        import scipy.sparse

        if work > 2**26 or max(*first._sides, *second._sides) > 2**26:
            raise too_large
        found: Any = (scipy.sparse.csr_array(second.array) @ scipy.sparse.csr_array(first.array)).tocoo()
        stored = Stored.of_places(outputs, inputs, found.row, found.col, found.data)
    name = f"{second.name}·{first.name}"
    result = matrix_of(compact(stored), len(outputs), name if len(name) <= 12 else "U")
    return result._with(
        controls=first.controls,
        _control_dims=first._control_dims,
        _is_gate=first._is_gate and second._is_gate,
    )


def is_identity(matrix: Matrix) -> bool:
    """Exactly if its entries are exact, and otherwise up to rounding."""
    stored = matrix._stored
    if matrix.input_dims != matrix.output_dims:
        return False
    (rows, columns), (side, _) = stored.places(matrix._outputs)
    values, wanted = stored.listed[1], (rows == columns).astype(int)
    if wanted.sum() != side:
        return False
    if stored.is_exact:
        return bool((values == wanted).all())
    return bool(abs(values.astype(complex) - wanted).max() < ROUNDING / 10)
