"""The normal form of a diagram or an array, from its entries."""

import math
import sys
import warnings
from collections import defaultdict
from collections.abc import Sequence
from contextlib import suppress
from typing import Any

import numpy as np

from ..algebra import labels
from ..algebra.modular import as_dimension, as_dimensions
from ..algebra.numbers import Number, total
from ..algebra.scalar import as_label
from ..comparison.entries import MARGIN, as_scalar, entry, has_noisy_entry, is_accurate
from ..comparison.evaluating import LONG_WORK, WIDE
from ..comparison.gaps import range_of
from ..diagram import normal
from ..diagram.matrix import wires_for
from ..diagram.normal import Entries, Levels
from ..diagram.wiring import Diagram
from ..errors import DiagramError, DimensionError, PrecisionWarning, TooLargeError
from ..tensor.estimates import estimate, refined
from ..tensor.exact import exact_entries, first_float
from ..tensor.limits import memory_budget
from ..tensor.programs import levels_of
from .redrawing import check_dense_size, closed_dim, unique_form


def form_of_diagram(diagram: Diagram, sparse: bool) -> Diagram:
    diagram.check()
    if not sparse:
        check_dense_size(diagram.shape)
    return unique_form(closed_dim(diagram), entries_of(diagram), diagram.shape, len(diagram.outputs), sparse)


def entries_of(diagram: Diagram) -> Entries:
    """Those that are not 0."""
    budget, dim, wires = memory_budget(None), diagram.scalar.dim, len(diagram.shape)
    if is_exact := first_float(diagram) is None:
        exact = None
        with suppress(TooLargeError):
            exact = exact_entries(diagram, LONG_WORK, budget, reduces=True)
        if exact is not None:
            normal.check_size(len(exact), wires)
            return {levels: as_label(as_scalar(value, dim)) for levels, value in exact.items()}
    found = estimate(diagram, budget, reduces=True)
    if not is_accurate(found) or (range_of(diagram).spread > WIDE and has_noisy_entry(found)):
        with suppress(TooLargeError):
            found = refined(diagram, LONG_WORK, budget, reduces=True)
    kept = np.flatnonzero(abs(found.values) > MARGIN * found.errors)
    normal.check_size(len(kept), wires)
    if is_exact:
        message = "The exact entries would take too long, so this normal form has floats."
        warnings.warn(message, PrecisionWarning, stacklevel=4)
    elif not is_accurate(found) and (len(kept) or range_of(diagram).spread > WIDE / 2):
        message = "Terms cancel, so the labels of this normal form have lost digits. Give exact labels."
        warnings.warn(message, PrecisionWarning, stacklevel=4)
    strings = levels_of(found.levels, kept, diagram.shape).T.tolist()
    return {tuple(xs): as_label(entry(found, i, dim)) for xs, i in zip(strings, kept.tolist(), strict=True)}


def form_of_array(given: Any, dim: Any, sparse: bool | None) -> Diagram:
    is_sparse = "scipy.sparse" in sys.modules and sys.modules["scipy.sparse"].issparse(given)
    array = given if is_sparse else _as_array(given)
    if array.ndim > 2:
        raise DimensionError(
            f"Expected a number, a vector or a matrix, not an array of shape {array.shape}. Reshape a tensor "
            "to outputs × inputs."
        )
    sides = (*array.shape, 1, 1)[:2]
    is_listed = isinstance(dim, list | tuple | range) or getattr(dim, "ndim", 0) > 0
    closed = 2 if is_listed else as_dimension(dim)
    outputs, inputs = (
        _listed_wires(sides, dim) if is_listed else ((closed,) * wires_for(x, closed) for x in sides)
    )
    sparse = is_sparse if sparse is None else sparse
    count = (array.nnz if is_sparse else np.count_nonzero(array != 0)) if sparse else math.prod(array.shape)
    normal.check_size(int(count), len(outputs + inputs))
    if is_sparse:
        listed = array.tocoo()
        places, values = listed.coords, listed.data
    else:
        places = np.nonzero((array := np.atleast_1d(array)) != 0)
        values = array[places]
    terms: dict[Levels, list[Number]] = defaultdict(list)
    for *place, value in zip(*(axis.tolist() for axis in places), values.tolist(), strict=True):
        row, column = (*place, 0)[:2]
        levels = normal.levels_of(row, outputs) + normal.levels_of(column, inputs)
        terms[levels].append(labels.as_entry(value, f"The entry at {place}"))
    entries: Entries = {
        levels: labels.as_entry(total(some), "A sum of entries") for levels, some in terms.items()
    }
    return unique_form(closed, entries, outputs + inputs, len(outputs), sparse)


def _as_array(given: Any) -> Any:
    try:
        # As objects, integers beside floats stay exact.
        array = np.asarray(given) if hasattr(given, "__array__") else np.array(given, object)
    except ValueError:
        array = None
    if array is None or array.dtype.kind not in "biufcO":
        raise DiagramError(f"Expected an array of numbers with rows of one length, not {given!r:.60}.")
    return array


def _listed_wires(sides: tuple[int, ...], given: Sequence[Any]) -> tuple[tuple[int, ...], tuple[int, ...]]:
    """The outputs and the inputs. One list is for both, or for the only side that the array has."""
    if len(given) == 2 and not any(hasattr(x, "__index__") and not getattr(x, "ndim", 0) for x in given):
        readings = [(as_dimensions(given[1]), as_dimensions(given[0]))]
    else:
        dims = as_dimensions(given)
        readings = [(dims, dims), (dims, ()), ((), dims)]
    for outputs, inputs in readings:
        if sides == (math.prod(outputs), math.prod(inputs)):
            return outputs, inputs
    outputs, inputs = readings[0]
    raise DimensionError(
        f"The array has the shape {sides}, but outputs {outputs!r:.60} and inputs {inputs!r:.60} need "
        f"{math.prod(outputs), math.prod(inputs)}. If the two differ, give dim=(inputs, outputs)."
    )
