"""The normal form of a diagram or an array, from its entries."""

import math
import sys
from collections import defaultdict
from contextlib import suppress
from typing import Any

import numpy as np

from ..algebra import labels
from ..algebra.numbers import Number, total
from ..algebra.scalar import as_label
from ..diagram import normal
from ..diagram.normal import Entries, Levels
from ..diagram.wiring import Diagram
from ..errors import DiagramError, DimensionError, TooLargeError
from ..tensor.exact import exact_entries, first_float
from ..tensor.limits import memory_budget
from ..tensor.measured import ZERO_BELOW, measure
from .redrawing import unique_form

# For an exact sum. A small tensor gets more, since that may be a long diagram whose floats would cancel.
_MAX_PRODUCTS, _FEW_ENTRIES = 50_000, 100


def form_of_diagram(diagram: Diagram, sparse: bool) -> Diagram:
    diagram.check()
    outputs, inputs = len(diagram.outputs), len(diagram.inputs)
    if not sparse:
        normal.check_size(diagram.dim ** min(outputs + inputs, 64), outputs + inputs)
    return unique_form(diagram.dim, _entries(diagram, outputs + inputs), outputs, inputs, sparse)


def _entries(diagram: Diagram, wires: int) -> Entries:
    if first_float(diagram) is None:
        with suppress(TooLargeError):
            exact = exact_entries(diagram, 10**9, 2**28, reduces=True)
            return {levels: labels.as_entry(value, "An entry") for levels, value in exact.items()}
    found = measure(diagram, memory_budget(None))
    kept = np.flatnonzero(abs(found.values) > ZERO_BELOW * found.terms)
    normal.check_size(len(kept), wires)
    strings = found.levels_at(kept, [diagram.dim] * wires).T.tolist()
    return {
        tuple(xs): as_label(found.entry(i, diagram.dim)) for xs, i in zip(strings, kept.tolist(), strict=True)
    }


def form_of_array(given: Any, dim: int, sparse: bool | None) -> Diagram:
    is_sparse = "scipy.sparse" in sys.modules and sys.modules["scipy.sparse"].issparse(given)
    array = given if is_sparse else _as_array(given)
    if array.ndim > 2:
        raise DimensionError(
            f"Expected a number, a vector or a matrix, not an array of shape {array.shape}. Reshape a tensor "
            "to outputs × inputs."
        )
    outputs, inputs = (_wires(length, dim) for length in (*array.shape, 1, 1)[:2])
    sparse = is_sparse if sparse is None else sparse
    count = (array.nnz if is_sparse else np.count_nonzero(array != 0)) if sparse else math.prod(array.shape)
    normal.check_size(int(count), outputs + inputs)
    if is_sparse:
        listed = array.tocoo()
        places, values = listed.coords, listed.data
    else:
        places = np.nonzero((array := np.atleast_1d(array)) != 0)
        values = array[places]
    terms: dict[Levels, list[Number]] = defaultdict(list)
    for *place, value in zip(*(axis.tolist() for axis in places), values.tolist(), strict=True):
        row, column = (*place, 0)[:2]
        levels = normal.digits(row, outputs, dim) + normal.digits(column, inputs, dim)
        terms[levels].append(labels.as_entry(value, f"The entry at {place}"))
    entries = {levels: labels.as_entry(total(some), "A sum of entries") for levels, some in terms.items()}
    return unique_form(dim, entries, outputs, inputs, sparse)


def _as_array(given: Any) -> Any:
    try:
        # As objects, integers beside floats stay exact.
        array = np.asarray(given) if hasattr(given, "__array__") else np.array(given, object)
    except ValueError:
        array = None
    if array is None or array.dtype.kind not in "biufcO":
        raise DiagramError(f"Expected an array of numbers with rows of one length, not {given!r:.60}.")
    return array


def _wires(length: int, dim: int) -> int:
    wires = round(math.log(max(length, 1), dim))
    if dim**wires != length:
        raise DimensionError(
            f"The array has a side of length {length:,}, which is no power of d = {dim}. Pad it with zeros, "
            "or give the dimension of one wire."
        )
    return wires
